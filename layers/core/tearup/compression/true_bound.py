"""Where firms may open, the search's own bound is net of its charge for opening. This finds the true one beside it."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event

from tearup_solver import Problem, relaxed_bound


class TrueBound:
    """`problem` has no such charge. `ends` is on the clock of `time.monotonic`."""

    def __init__(self, problem: Problem, ends: float, stop: Event | None) -> None:
        self._problem, self._ends, self._stop = problem, ends, stop
        self._relaxing: Future[float] | None = None

    def start(self) -> Future[float]:
        """It takes a core, so it is best started once the search has its first trades."""
        if not self._relaxing:
            background, seconds = ThreadPoolExecutor(1), self._ends - time.monotonic()
            self._relaxing = background.submit(relaxed_bound, self._problem, seconds=seconds, stop=self._stop)
            background.shutdown(wait=False)
        return self._relaxing

    def so_far(self) -> float | None:
        return self.final() if self._relaxing and self._relaxing.done() else None

    def final(self) -> float:
        return self.start().result()
