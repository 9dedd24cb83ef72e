"""The best quantities and the best bound so far."""

import time
from collections.abc import Callable

import numpy as np

from tearup_solver.bound import upper_bound
from tearup_solver.deadline import Deadline
from tearup_solver.model import Model
from tearup_solver.problem import Floats, Integers, Result, Status

_SECONDS_BETWEEN_REPORTS = 2.0
_SEARCH_PER_SECOND_REPORTING = 10


class Best:
    """Starts from no trades, takes only what is within every limit, and cancels the deadline at the gap target."""

    def __init__(
        self, model: Model, deadline: Deadline, gap_target: float, report: Callable[[Result], None] | None
    ) -> None:
        self._model, self._deadline, self._gap_target, self._report = model, deadline, gap_target, report
        self.quantity = np.zeros(model.size, dtype=np.int64)
        self.benefit = self._reported = 0.0
        self.bound = upper_bound(model, np.zeros(len(model.minimum)))
        self.reason: Status | None = None  # to stop
        self._next_report = Deadline(0)
        self._check_gap()

    @property
    def gap(self) -> float:
        return self.result(Status.SEARCHING).gap

    def result(self, status: Status) -> Result:
        return Result(status, self.quantity, self.benefit, max(self.bound, self.benefit))

    def offer(self, quantity: Integers) -> None:
        benefit = float((self._model.benefit * quantity).sum())
        if benefit > self.benefit and self._model.allows(quantity):
            self.quantity, self.benefit = quantity.copy(), benefit
            self._check_gap()
        if self._report and self.benefit > self._reported and self._next_report.passed:
            started, self._reported = time.monotonic(), self.benefit
            self._report(self.result(Status.SEARCHING))
            took = time.monotonic() - started
            self._next_report = Deadline(max(_SECONDS_BETWEEN_REPORTS, _SEARCH_PER_SECOND_REPORTING * took))

    def offer_prices(self, row_prices: Floats) -> None:
        self.bound = min(self.bound, upper_bound(self._model, row_prices))
        self._check_gap()

    def prove(self) -> None:
        self.bound = self.benefit
        self._check_gap()

    def _check_gap(self) -> None:
        if self.gap <= max(self._gap_target, 1e-11):
            self.reason = Status.OPTIMAL if self.gap <= 1e-11 else Status.WITHIN_GAP
            self._deadline.cancel()
