"""From a relaxation to whole quantities within the limits.

It rounds, and mends owner by owner. Where an owner's limits defeat the mending, its legs in them start from no trades,
which always fit, and the others are relaxed again around that. They stay in the model, and in the bound.
"""

from dataclasses import replace

import numpy as np

from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide, Relaxer
from tearup_solver.mend import Mender
from tearup_solver.model import Model
from tearup_solver.presolve import without
from tearup_solver.problem import Flags, Floats, Integers
from tearup_solver.rounding import rounded


class Repair:
    """`defeated` are the limits that it could meet only with no trades. `guide` counts on no trades in shared ones."""

    def __init__(self, model: Model, guide: Guide, crew: Crew, seed: int) -> None:
        self._model, self.guide, self._crew, self._random = model, guide, crew, np.random.default_rng(seed)
        self._ideal = guide.quantity.copy()
        self.quantity = rounded(model, self._ideal)
        self.defeated = np.zeros(len(model.minimum), dtype=np.bool_)
        self._capacity = model.capacity

    def mend_groups(self, deadline: Deadline) -> bool:
        """Whether every group ends within its own limits."""
        model = self._model
        while True:
            troubled = np.unique(model.home[model.broken(self.quantity) & (model.home >= 0)])
            if not len(troubled) or deadline.passed:
                return not len(troubled)
            defeated = self._mender(self._ideal).mend_groups(troubled, self._crew, deadline)
            if defeated.any():
                self.give_way(defeated, deadline)

    def mend_shared(self, deadline: Deadline) -> Flags:
        """Returns the limits that are still broken."""
        groups = np.arange(len(self._model.legs_by_group))
        self._mender(self.quantity.astype(np.float64)).mend_shared(groups, deadline)
        return self._model.broken(self.quantity)

    def give_way(self, defeated: Flags, deadline: Deadline) -> None:
        """The groups that it relaxes again are left to be mended. For their own limits, they only pay for the shared."""
        model, is_shared = self._model, (defeated & (self._model.home < 0)).any()
        self.defeated |= defeated
        held = model.legs_in(self.defeated)
        self._capacity = model.capacity * ~held
        legs = np.flatnonzero(np.isin(model.group, model.home[defeated]) | is_shared)
        priced = model if is_shared else model.paying_for(model.home < 0, self.guide.row_prices)
        part, _ = priced.part(legs, 0 * self.quantity, np.zeros(len(priced.minimum)))
        part, kept = without(part, held[legs])
        self._ideal[legs] = 0
        if part.size:
            guide = Relaxer(part, self._crew).cushioned(deadline)
            self._ideal[legs[kept]] = guide.quantity * guide.is_usable
            if is_shared and guide.is_usable:
                prices = np.zeros(len(model.minimum))
                prices[np.searchsorted(model.source_row, part.source_row)] = guide.row_prices
                leg_prices = np.bincount(kept, guide.leg_prices, model.size)
                self.guide = replace(guide, quantity=self._ideal.copy(), row_prices=prices, leg_prices=leg_prices)
        self.quantity[legs] = rounded(model, self._ideal)[legs]

    def _mender(self, ideal: Floats) -> Mender:
        seed = int(self._random.integers(2**62))
        return Mender(self._model, self.guide, self.quantity, ideal, self._capacity, seed)
