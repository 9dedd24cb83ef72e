"""Runs each function's handler in a process of its own, with the environment and time-out that the template gives."""

import json
import os
import select
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tearup_cli.local.calls import Call

Event = dict[str, Any]


class Reply(NamedTuple):
    payload: str  # JSON
    failed: bool

    @classmethod
    def failure(cls, error: str) -> "Reply":
        return cls(json.dumps({"errorType": error, "errorMessage": ""}), True)


class Function:
    """It stays warm, and takes one event at a time."""

    def __init__(self, configuration: dict[str, Any], folder: Path, clock_file: Path) -> None:
        self.configuration = configuration  # as Lambda's API describes it
        self.name: str = configuration["Environment"]["Variables"]["POWERTOOLS_SERVICE_NAME"]
        self.log = folder / f"{self.name}.log"
        self.calls: list[Call] = []
        # A test can put this in the handler's place. It gets the event, and a function that runs the handler.
        self.stand_in: Callable[[Event, Callable[[], Reply]], Reply] | None = None
        self._temporary, self._clock_file = folder / f"{self.name}.tmp", clock_file
        self._temporary.mkdir()
        self._turn, self._stopped = threading.Lock(), False
        self._process = self._start()

    def invoke(self, event: Event) -> Reply:
        return self.stand_in(event, lambda: self._run(event)) if self.stand_in else self._run(event)

    def stop(self) -> None:
        self._stopped = True
        self._kill()

    def _run(self, event: Event) -> Reply:
        context = {
            "function_name": self.configuration["FunctionName"],
            "invoked_function_arn": self.configuration["FunctionArn"],
            "memory_limit_in_mb": self.configuration["MemorySize"],
            "seconds": self.configuration["Timeout"],
        }
        with self._turn:
            requests, answers = self._process.stdin, self._process.stdout
            assert requests and answers
            error = "Runtime.ExitError"
            with suppress(OSError, ValueError):
                print(json.dumps({"event": event, "context": context}), file=requests, flush=True)
                if not select.select([answers], [], [], context["seconds"])[0]:
                    error = "Sandbox.Timedout"
                elif line := answers.readline():
                    answer = json.loads(line)
                    self.calls += answer["calls"]
                    return Reply(answer["payload"], answer["failed"])
            self._kill()
            if not self._stopped:
                self._process = self._start()
            return Reply.failure(error)

    def _start(self) -> subprocess.Popen[str]:
        local = {"TMPDIR": str(self._temporary), "POWERTOOLS_TRACE_DISABLED": "true"}
        with self.log.open("a") as log:
            return subprocess.Popen(
                [sys.executable, "-m", "tearup_cli.local.worker", self.configuration["Handler"], str(self._clock_file)],
                env=os.environ | self.configuration["Environment"]["Variables"] | local,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                start_new_session=True,  # so that CBC is killed with it
            )

    def _kill(self) -> None:
        with suppress(OSError), self._process:
            if self._process.poll() is None:
                os.killpg(self._process.pid, signal.SIGKILL)
