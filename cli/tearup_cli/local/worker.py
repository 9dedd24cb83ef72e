"""Stands in for Lambda's runtime: runs one handler on each line of its input, and answers with a line."""

import json
import os
import sys
import time
import traceback
import uuid
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from tearup import clock
from tearup_cli.local.calls import Call, record_calls
from tearup_cli.local.clock import read_clock


@dataclass(frozen=True)
class _Context:
    function_name: str
    invoked_function_arn: str
    memory_limit_in_mb: int
    seconds: int
    aws_request_id: str = field(default_factory=lambda: str(uuid.uuid4()))
    started: float = field(default_factory=time.monotonic)

    def get_remaining_time_in_millis(self) -> int:
        return int(1000 * (self.started + self.seconds - time.monotonic()))


def main(handler_name: str, clock_file: str) -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what the handler prints goes to its log
    clock.now = partial(read_clock, Path(clock_file))
    calls: list[Call] = []
    record_calls(calls)
    module, _, name = handler_name.rpartition(".")
    handler = getattr(import_module(module), name)
    for line in sys.stdin:
        request = json.loads(line)
        answer: dict[str, Any]
        try:
            answer = {"payload": json.dumps(handler(request["event"], _Context(**request["context"]))), "failed": False}
        except Exception as error:
            traceback.print_exc()
            failure = {"errorType": type(error).__name__, "errorMessage": str(error)}
            answer = {"payload": json.dumps(failure), "failed": True}
        sys.stdout.flush()
        print(json.dumps(answer | {"calls": calls}), file=answers, flush=True)
        calls.clear()


if __name__ == "__main__":
    main(*sys.argv[1:])
