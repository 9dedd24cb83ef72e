"""The best quantities and the best bounds so far."""

import time
from collections.abc import Callable

import numpy as np

from tearup_solver.bound import upper_bound
from tearup_solver.deadline import Deadline
from tearup_solver.model import Model
from tearup_solver.problem import FAR, Integers, Progress, Relaxation, Result, Stage, Status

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
        self._report, self._show, self._stage = report, show, Stage.RELAXING
        self.quantity = np.zeros(model.size, dtype=np.int64)
        self.benefit = self._reported = self.barred_worth = 0.0
        self._bound, self._reach = upper_bound(model, np.zeros(len(model.minimum))), np.inf
        self.relaxation: Relaxation | None = None
        self.reason: Status | None = None  # to stop
        self._next_report = Deadline(0)
        self._changed()

    @property
    def gap(self) -> float:
        return self.result(Status.SEARCHING).gap

    def result(self, status: Status) -> Result:
        bound = max(self._bound, self.benefit)
        reach = self._reach if self.benefit <= self._reach < (1 - FAR) * bound else bound
        return Result(status, self.quantity, self.benefit, bound, reach, self.relaxation, self.barred_worth)

    def enter(self, stage: Stage) -> None:
        self._stage = stage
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

    def offer_reach(self, reach: float) -> None:
        """The bound with the coarse legs where they are. It counts only if it is well under the true one."""
        self._reach = reach
        self._changed()

    def prove(self) -> None:
        self.offer_bound(self.benefit)

    def _changed(self) -> None:
        is_proven = self._bound - self.benefit <= 1e-11 * self._bound
        if is_proven or (self._gap_target and self.gap <= self._gap_target):
            self.reason = Status.OPTIMAL if is_proven else Status.WITHIN_GAP
            self._deadline.cancel()
        if self._show:
            self._show(Progress(self._stage, self.quantity, self.gap))
