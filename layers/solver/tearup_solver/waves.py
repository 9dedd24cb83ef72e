"""Valid trades a few groups at a time, so that a search which is cut short has trades in proportion to its time.

Each wave is relaxed and settled alone, within the room that those before it left.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tearup_solver.bound import usable
from tearup_solver.cool import Cooler
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide, Relaxer, no_guide
from tearup_solver.model import Model
from tearup_solver.problem import Integers
from tearup_solver.repricing import repriced
from tearup_solver.rounding import rounded
from tearup_solver.settle import settle
from tearup_solver.walk import Walk

_FIRST_SHARE, _MOST_SHARE = 0.07, 0.6  # of the legs: a wave that is cut short gives nothing
_OVERHEAD = 1500  # legs that take as long as a wave's fixed work
_SLOWEST_FIRST = 1.8  # times its relaxation: one group that was slow to settle says little of the rest
_SHARE_OF_TIME = 0.5  # of that left, for a wave


class Waves:
    """`quantity` is within every limit."""

    def __init__(self, model: Model, crew: Crew, seed: int, offer: Callable[[Integers], None]) -> None:
        self._model, self._crew, self._seed, self._offer = model, crew, seed, offer
        self.quantity, self._guide = np.zeros(model.size, dtype=np.int64), no_guide(model)
        self._charges = np.zeros(model.size)  # what a contract of each leg paid for shared limits, in its wave
        richness = np.bincount(model.group, np.maximum(model.benefit, 0) * model.capacity) / np.bincount(model.group)
        self._waiting = [model.legs_by_group[number] for number in np.argsort(-richness)]
        self._legs_done, self._seconds = 0, 0.0

    @property
    def seconds_for_all(self) -> float:
        """How long the whole model would take to relax and settle, at the pace of the waves so far."""
        return self._seconds * (self._model.size + _OVERHEAD) / max(self._legs_done, 1)

    def advance(self, deadline: Deadline) -> None:
        """The first wave is small. A later one is as large as the time left allows."""
        share = _SHARE_OF_TIME * deadline.left / self.seconds_for_all if self._legs_done else _FIRST_SHARE
        sizes = np.cumsum([len(legs) for legs in self._waiting])
        taken = max(int(np.searchsorted(sizes, min(share, _MOST_SHARE) * self._model.size)), self._crew.size)
        legs, self._waiting = np.sort(np.concatenate(self._waiting[:taken])), self._waiting[taken:]
        watch = Deadline(np.inf)
        relaxing_seconds = self._trade(legs, deadline)
        self._seconds += watch.spent if self._legs_done else min(watch.spent, _SLOWEST_FIRST * relaxing_seconds)
        self._legs_done += len(legs) + _OVERHEAD
        self._offer(self.quantity)

    def finish(self, deadline: Deadline) -> None:
        while self._waiting and not deadline.passed:
            self.advance(deadline)

    def guide(self, deadline: Deadline) -> Guide:
        """Pieced together from the waves'."""
        prices = repriced(self._model, self._guide, self._charges, self._crew, deadline)
        return replace(self._guide, row_prices=usable(self._model, prices))

    def _trade(self, legs: Integers, deadline: Deadline) -> float:
        """Returns the seconds that the relaxation took."""
        model, watch = self._model, Deadline(np.inf)
        part, rows = model.part(legs, self.quantity, model.by_row @ self.quantity)
        part = replace(part, minimum=np.minimum(part.minimum, 0), maximum=np.maximum(part.maximum, 0))
        if not (guide := Relaxer(part, self._crew).cushioned(deadline.share(0.6))).is_optimal:
            guide = no_guide(part)
        relaxing_seconds = watch.spent
        walk = Walk(part, guide, rounded(part, guide.quantity), self._crew, self._seed)
        settle(walk, guide, deadline)
        if not guide.is_optimal:  # from no trades, it has all the way to climb
            Cooler(walk, part.worth(part.capacity * (part.benefit > 0)), lambda _: None).cool_once(deadline)
        self.quantity[legs] = walk.quantity
        self._guide.quantity[legs], self._guide.leg_prices[legs] = guide.quantity, guide.leg_prices
        shared_prices = guide.row_prices * (model.home[rows] < 0)
        self._guide.row_prices[rows] = guide.row_prices - shared_prices
        self._charges[legs] = shared_prices @ part.matrix
        return relaxing_seconds
