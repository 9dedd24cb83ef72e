"""Whole contracts for the owners whose limits are far narrower than one contract, and may be exactly zero.

No walk finds these. But a group has so many whole-number mixes of an owner's legs that some offset to the last digit,
a few contracts from the relaxation's fractions. The other owners are only counted on to have a contra.
"""

import numpy as np

from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.fitting import Changes, fitted
from tearup_solver.guide import Guide, Relaxer
from tearup_solver.lattice import finest_play
from tearup_solver.model import Model
from tearup_solver.presolve import without
from tearup_solver.problem import Flags, Floats, Integers, buys_and_sells
from tearup_solver.rounding import rounded
from tearup_solver.searched import overbearing

_WORTHWHILE = 0.001  # of the relaxation's benefit, in an owner's coarse legs
_ROOM = 2.0  # contracts that a contra must be able to follow by
_LEAST_PRICE = 0.1  # average contracts: a contra that seems free still has limits of its own
_MOST_TRIES = 4
_MENDERS = (1, 3, 8)  # groups that mend a shared limit together, tried in turn
_SOFT_PLAY, _MOST_PULL = 0.1, 10  # of a typical contract's use, and in plays: for a limit that can be mended later


def offset(model: Model, guide: Guide, coarse: Flags, crew: Crew, deadline: Deadline) -> Integers | None:
    """Quantities for the `coarse` legs, near a cushioned guide. What will not fit is given up before another try."""
    worth = np.bincount(model.owner, coarse * model.benefit * guide.quantity)
    narrow, barred = (worth > _WORTHWHILE * model.worth(guide.quantity))[model.owner], np.zeros_like(coarse)
    part, legs = model, np.arange(model.size)
    for _ in range(_MOST_TRIES):
        if not guide.is_optimal or narrow[legs].all() or not narrow[legs].any():
            break
        search = _Offsets(part, guide, narrow[legs], ~(coarse | narrow)[legs], deadline)
        is_found = search.find()
        barred[legs] = search.failed
        quantity = np.bincount(legs, search.quantity * coarse[legs], model.size).astype(np.int64)
        if is_found and not (too_much := overbearing(model, coarse, quantity)).any():
            return quantity if quantity.any() else None
        if is_found:
            barred |= too_much
        part, legs = without(model, barred)
        if not part.size or deadline.passed:
            break
        guide = Relaxer(part, crew).cushioned(deadline)
    return None


class _Offsets:
    """`quantity` ends whole for the `narrow` legs. `failed` are those for which no offset was found."""

    def __init__(self, model: Model, guide: Guide, narrow: Flags, ordinary: Flags, deadline: Deadline) -> None:
        self._model, self._guide, self._narrow, self._deadline = model, guide, narrow, deadline
        self._rounded, self._ideal_usage = rounded(model, guide.quantity), model.by_row @ guide.quantity
        self.quantity, self.failed = guide.quantity.copy(), np.zeros_like(narrow)
        self._is_open = narrow | ordinary  # it can still be a contra

    def find(self) -> bool:
        """False if what was found is of no use, as it breaks a limit or lacks a contra."""
        owner = self._model.owner
        found = [self._find_for(owner == number) for number in np.unique(owner[self._narrow])]
        return all(found)

    def _find_for(self, own: Flags) -> bool:
        model = self._model
        self._is_open &= ~own
        self._wanted, self._prices = self._wanted_by_contras(own), self._prices_with_contras()
        blocks = sorted((legs[own[legs]] for legs in model.legs_by_group if own[legs].any()), key=len)
        for legs in blocks:
            if not self._fit(legs, sharers=1):
                self.quantity[legs], self.failed[legs] = 0, True
        shared = np.flatnonzero((model.magnitudes @ own > 0) & (model.home < 0))
        if not all(self._mend(row, blocks) for row in shared[np.argsort(model.sharers[shared], kind="stable")]):
            if not self.failed[own].any():
                self.failed |= own
            return False
        bought = model.per_series(model.side * self.quantity * own)
        return bool(((self._wanted[0] <= bought) & (bought <= self._wanted[1])).all())

    def _mend(self, row: int, blocks: list[Integers]) -> bool:
        """The largest blocks bring a shared limit within its bounds, and keep all that are no more shared."""
        model, cells = self._model, self._model.by_row[[row]]
        if model.minimum[row] <= (cells @ self.quantity)[0] <= model.maximum[row]:
            return True
        can_mend = (np.bincount(cells.indices, minlength=model.size) > 0) & ~self.failed
        menders = [legs for legs in reversed(blocks) if can_mend[legs].any()]
        counts = sorted({min(count, len(menders)) for count in _MENDERS} - {0})
        return any(self._fit(np.sort(np.concatenate(menders[:count])), model.sharers[row]) for count in counts)

    def _wanted_by_contras(self, own: Flags) -> Floats:
        """The least and the most that the owner can buy, net, in each series."""
        model = self._model
        settled = model.per_series(model.side * self.quantity * (self._narrow & ~own & ~self._is_open))
        buys, sells = buys_and_sells(model.series, model.side, model.capacity * self._is_open)
        return np.array([-buys - settled, sells - settled])

    def _prices_with_contras(self) -> Floats:
        """What it costs for each leg to stray by a contract, with the freest contra that has room to follow it."""
        model, quantity = self._model, self._guide.quantity
        prices = self._guide.leg_prices / model.benefit_unit
        rooms = np.array([model.capacity - quantity, quantity])  # to trade more, and less
        following = np.full((2, len(model.net)), prices.max())  # a buy, and a sale
        for least, has_room in zip(following, np.where(model.side < 0, rooms, rooms[::-1]) > _ROOM, strict=True):
            np.minimum.at(least, model.series[has_room & self._is_open], prices[has_room & self._is_open])
        can_go = np.where(model.side > 0, rooms, rooms[::-1]) > 0.5
        return np.asarray(prices + (following[:, model.series] * can_go).max(axis=0) + _LEAST_PRICE)

    def _fit(self, legs: Integers, sharers: int) -> bool:
        """Keeps the limits that at most so many groups share, and stays near the others. False changes nothing."""
        start = self.quantity.copy()
        start[legs] = self._rounded[legs]
        free, low, high = self._ranges(legs, start)
        if self._deadline.passed or (low > high).any():
            return False
        start[free] = np.clip(start[free], low, high)
        free, low, high = free[low < high], low[low < high], high[low < high]
        now, ideal = start[free], self._guide.quantity[free]
        of_legs = Changes(low - now, high - now, ideal - now, self._prices[free], 0 * now, np.full(len(free), True))
        values, of_rows = self._row_changes(legs, free, start, sharers)
        if (change := fitted(values, Changes._make(map(np.append, of_legs, of_rows)), self._deadline)) is not None:
            start[free] += change
            self.quantity = start
        return change is not None

    def _ranges(self, legs: Integers, start: Floats) -> tuple[Integers, Floats, Floats]:
        """The freest of `legs` in each series, and the least and the most of it for which there is a contra."""
        model = self._model
        ordered = legs[np.lexsort((self._prices[legs], model.series[legs]))]
        firsts = np.flatnonzero(np.diff(model.series[ordered], prepend=-1))
        free, bought = ordered[firsts], np.add.reduceat(model.side[ordered] * start[ordered], firsts)
        low, high = np.sort(start[free] + model.side[free] * (self._wanted[:, model.series[free]] - bought), axis=0)
        return free, np.maximum(low, 0), np.minimum(high, model.capacity[free])

    def _row_changes(self, legs: Integers, free: Integers, start: Floats, sharers: int) -> tuple[Floats, Changes]:
        """What a contract of each `free` leg uses of the limits on `legs`, and how those should change from `start`."""
        model = self._model
        rows = np.flatnonzero(np.bincount(model.matrix[:, legs].indices))
        cells, ideal, is_hard = model.by_row[rows], self._ideal_usage[rows], model.sharers[rows] <= sharers
        usage, values, widths = cells @ start, cells[:, free].toarray().T, model.widths[rows]
        soft_play = np.maximum(_SOFT_PLAY * model.typical_use[rows], abs(cells @ self.quantity - ideal) / _MOST_PULL)
        low, high = np.maximum(model.minimum[rows], ideal - widths), np.minimum(model.maximum[rows], ideal + widths)
        price = np.abs(self._guide.row_prices[rows]) / model.benefit_unit
        least_play = np.where(is_hard, finest_play(values), soft_play)
        low, high = np.minimum(low, model.maximum[rows]), np.maximum(high, model.minimum[rows])
        return values, Changes(low - usage, high - usage, ideal - usage, price, least_play, is_hard)
