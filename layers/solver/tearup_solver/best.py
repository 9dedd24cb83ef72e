"""The best quantities and the best bounds so far."""

import time
from collections.abc import Callable

import numpy as np

from tearup_solver import clock
from tearup_solver.bound import upper_bound
from tearup_solver.deadline import Deadline
from tearup_solver.model import Model
from tearup_solver.problem import Integers, LogLine, Progress, Relaxation, Result, Stage, Status

_SECONDS_BETWEEN_REPORTS = 2.0
_NEWS = 1.5  # times the benefit last reported: so much more does not wait
_SEARCH_PER_SECOND_REPORTING = 10


class Best:
    """Starts from no trades, takes only what is within every limit, and cancels the deadline at the gap target."""

    def __init__(
        self,
        model: Model,
        deadline: Deadline,
        gap_target: float,
        report: Callable[[Result], None] | None = None,
        show: Callable[[Progress], None] | None = None,
    ) -> None:
        self._model, self._deadline, self._gap_target = model, deadline, gap_target
        self._report, self._show, self._stage = report, show, Stage.PRESOLVING
        self.quantity = np.zeros(model.size, dtype=np.int64)
        self.benefit = self._reported = 0.0
        self._bound = upper_bound(model, np.zeros(len(model.minimum)))
        self.blamed: tuple[int, ...] = ()  # rows of the problem
        self._log: list[LogLine] = []
        self._working_on = model
        self.relaxation: Relaxation | None = None
        self.reason: Status | None = None  # to stop
        self._next_report = Deadline(0)
        self._changed()

    @property
    def gap(self) -> float:
        return self.result(Status.SEARCHING).gap

    def result(self, status: Status) -> Result:
        bound = max(self._bound, self.benefit)
        log = (*self._log, self._log_line())
        return Result(status, self.quantity, self.benefit, bound, self.relaxation, self.blamed, log)

    def enter(self, stage: Stage, part: Model | None = None) -> None:
        """`part` is what the stage works on, if that is not the whole model."""
        self._log.append(self._log_line())
        self._stage, self._working_on = stage, part or self._model
        self._changed()

    def offer(self, quantity: Integers) -> None:
        benefit = self._model.worth(quantity)
        if benefit > self.benefit and self._model.allows(quantity):
            self.quantity, self.benefit = quantity.copy(), benefit
            self._changed()
        is_due = self._next_report.passed or self.benefit > _NEWS * self._reported
        if self._report and self.benefit > self._reported and is_due:
            started, self._reported = time.monotonic(), self.benefit
            self._report(self.result(Status.SEARCHING))
            took = time.monotonic() - started
            self._next_report = Deadline(max(_SECONDS_BETWEEN_REPORTS, _SEARCH_PER_SECOND_REPORTING * took))

    def offer_bound(self, bound: float) -> None:
        self._bound = min(self._bound, bound)
        self._changed()

    def prove(self) -> None:
        self.offer_bound(self.benefit)

    def _log_line(self) -> LogLine:
        times = self._deadline.seconds_spent, clock.meter().work
        size = self._working_on.size, len(self._working_on.minimum)
        return LogLine(self._stage, *times, *size, self.benefit, max(self._bound, self.benefit), self.blamed)

    def _changed(self) -> None:
        is_proven = self._bound - self.benefit <= 1e-11 * self._bound
        if is_proven or (self._gap_target and self.gap <= self._gap_target):
            self.reason = Status.OPTIMAL if is_proven else Status.WITHIN_GAP
            self._deadline.cancel()
        if self._show:
            self._show(Progress(self._stage, self.quantity, self.gap))
