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
from tearup_solver.pace import SHARE_TO_RELAX, Pace
from tearup_solver.problem import Integers
from tearup_solver.repricing import repriced
from tearup_solver.settle import settle
from tearup_solver.walk import Walk

_FIRST_SHARE = 0.07  # of the legs
_LEAST_RATION = 30.0  # typical contracts: a narrower limit is hard to settle in
_SHARE_OF_TIME = 0.4  # of that left, for a wave


class Waves:
    """`quantity` is within every limit. `barred_worth` is that of the fractions which settling had to bar."""

    def __init__(self, model: Model, pace: Pace, crew: Crew, seed: int, offer: Callable[[Integers], None]) -> None:
        self._model, self._pace, self._crew, self._seed, self._offer = model, pace, crew, seed, offer
        self.quantity, self._guide = np.zeros(model.size, dtype=np.int64), no_guide(model)
        self.barred_worth = 0.0
        self._charges = np.zeros(model.size)  # what a contract of each leg paid for shared limits, in its wave
        richness = np.bincount(model.group, np.maximum(model.benefit, 0) * model.capacity) / np.bincount(model.group)
        self._waiting = self._richest_first = [model.legs_by_group[number] for number in np.argsort(-richness)]

    def advance(self, deadline: Deadline) -> None:
        """The first wave is small. A later one is as large as the time left allows, and waits if that was misjudged."""
        share = _SHARE_OF_TIME * deadline.left / self._pace.seconds if self._pace.seconds else _FIRST_SHARE
        sizes = np.cumsum([len(legs) for legs in self._waiting])
        taken = min(max(int(np.searchsorted(sizes, share * self._model.size)), self._crew.size), len(sizes))
        legs, watch = np.sort(np.concatenate(self._waiting[:taken])), Deadline(np.inf)
        part, rows = self._model.part(legs, self.quantity, self._model.by_row @ self.quantity)
        part = self._rationed(part, rows)
        may_wait = bool(self._pace.seconds) and taken > self._crew.size
        spare_steps = self._pace.spare_steps if may_wait else 0
        guide = Relaxer(part, self._crew).cushioned(deadline.share(SHARE_TO_RELAX), spare_steps)
        if may_wait and not guide.is_usable:
            self._pace.slow_down()
            return
        relaxing_seconds, guide = watch.spent, guide if guide.is_usable else no_guide(part)
        settled = settle(part, guide, self._crew, self._seed, deadline, may_give_up=may_wait)
        self._keep(part, legs, rows, guide, settled.quantity, deadline)
        self.barred_worth += part.worth(guide.quantity * (settled.barred & ~settled.dropped))
        dropped = [own for own in self._waiting[:taken] if may_wait and own[0] in legs[settled.dropped]]
        self._waiting = dropped + self._waiting[taken:]
        if dropped:
            self._pace.slow_down()
        else:
            self._pace.note(part, relaxing_seconds, watch.spent - relaxing_seconds)
        self._offer(self.quantity)  # after the timing, as the caller may audit and save it

    def finish(self, deadline: Deadline) -> None:
        while self._waiting and not deadline.passed:
            self.advance(deadline)

    def fill_in(self, quantity: Integers, deadline: Deadline) -> None:
        """Goes on with the groups that have no trades, from these valid ones if they are better than its own."""
        if self._model.worth(quantity) > self._model.worth(self.quantity):
            self.quantity = quantity.copy()
        self._waiting = [legs for legs in self._richest_first if not self.quantity[legs].any()]
        self.finish(deadline)

    def guide(self, deadline: Deadline) -> Guide:
        """Pieced together from the waves'."""
        prices = repriced(self._model, self._guide, self._charges, self._crew, deadline)
        return replace(self._guide, row_prices=usable(self._model, prices))

    def _rationed(self, part: Model, rows: Integers) -> Model:
        """A wave gets only its share of a cap: a limit that every trade uses up, and no later wave can make room in."""
        model, is_waiting = self._model, np.bincount(np.concatenate(self._waiting), minlength=self._model.size)
        could_trade = model.capacity * is_waiting
        most, net = (model.magnitudes @ could_trade)[rows], (model.by_row @ could_trade)[rows]
        share = np.where(np.isclose(np.abs(net), most), part.magnitudes @ part.capacity / most, 1)
        room = np.maximum([-part.minimum, part.maximum], 0)
        below, above = np.minimum(room, np.maximum(share * room, _LEAST_RATION * model.typical_use[rows]))
        return replace(part, minimum=-below, maximum=above)

    def _keep(
        self, part: Model, legs: Integers, rows: Integers, guide: Guide, quantity: Integers, deadline: Deadline
    ) -> None:
        self.quantity[legs] = quantity
        if not guide.is_usable:  # from no trades, it has all the way to climb
            walk = Walk(part, guide, quantity, self._crew, self._seed)
            Cooler(walk, part.worth(part.capacity * (part.benefit > 0)), lambda _: None).cool_once(deadline)
            self.quantity[legs] = walk.quantity
        self._guide.quantity[legs], self._guide.leg_prices[legs] = guide.quantity, guide.leg_prices
        shared_prices = guide.row_prices * (self._model.home[rows] < 0)
        self._guide.row_prices[rows] = guide.row_prices - shared_prices
        self._charges[legs] = shared_prices @ part.matrix
