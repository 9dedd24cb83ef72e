"""Brings whole quantities within the limits by spreads, one group after another.

It goes straight downhill in costs and fines. A limit that stays broken gets a larger fine, which passes its breach on
to the owners that have room for it.
"""

from threading import Lock

import numpy as np

from tearup_solver.columns import columns_of
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide
from tearup_solver.kernels.spreads import Book, Limits, Trades, mend_by_spreads
from tearup_solver.model import Model
from tearup_solver.pace import Forecast
from tearup_solver.problem import Floats, Integers

_MARGIN = 0.25  # of a limit's width, or of a typical contract's use if that is less: it aims so far inside
_FIRST_FINE = 100.0  # average contracts, for lacking all of that width or use
_BROKEN_GROWTH, _GROWTH, _MEMORY = 3.0, 1.15, 0.8  # of a fine in each round, and the power of its past growth kept
_MOST_ROUNDS, _PATIENCE = 80, 25  # for a group; and since it last had fewer limits broken
_FEW = 5  # broken limits: with more, it has less patience in proportion
_MOST_CONTRAS, _MOST_TRADES = 30, 512  # in a round, and between two owners
_MOST_PASSES, _SHARED_GROWTH, _MOST_SHARED = 40, 2.0, 100.0  # over the groups, and the same for a shared limit's fine
_PROGRESS, _PASSES_TO_PROGRESS = 0.9, 4  # the shared limits' fines must fall to this share in so many


class Mender:
    """It changes `quantity` in place, and keeps buys equal to sells.

    If that `is_cooled`, it presses against the groups' own limits, and a margin in those would undo the cooling.
    """

    def __init__(
        self, model: Model, guide: Guide, quantity: Integers, crew: Crew, seed: int, *, is_cooled: bool = False
    ) -> None:
        self._model, self._guide, self._crew, self._random = model, guide, crew, np.random.default_rng(seed)
        uses = columns_of(model.matrix.indptr, model.matrix.indices, model.matrix.data)
        firsts = np.searchsorted(model.series, np.arange(len(model.net) + 1))
        gain = (model.benefit - guide.row_prices @ model.matrix) / model.benefit_unit
        self._book = Book(uses, model.series, firsts, model.owner, model.side, model.capacity, gain, quantity)
        self._margin = _MARGIN * np.clip(model.widths, 0, model.typical_use) * ((model.home < 0) | (not is_cooled))
        self._fines = np.outer(_FIRST_FINE * (2**model.narrowness / model.typical_use) ** 2, [1, 1])
        self._broken_rounds = np.zeros(len(model.minimum))

    def mend_groups(self, deadline: Deadline, *, may_give_up: bool = False) -> Floats:
        """Mends each group's own limits, and the shared ones as far as that allows. Groups to come count as the guide.

        Returns after how many rounds each own limit was broken. To give up, it cancels `deadline`.
        """
        model, quantity, groups = self._model, self._book.quantity, len(self._model.legs_by_group)
        usage, forecast, lock = model.by_row @ self._guide.quantity, Forecast(model.size), Lock()

        def mend(number: int, random: np.random.Generator) -> None:
            if deadline.passed:
                return
            legs = model.span_of(number)
            with lock:  # if each thread mended all of a shared limit's breach, together they would overshoot
                breach = (usage - np.clip(usage, model.minimum, model.maximum)) * (model.home < 0)
                before = usage - breach * (1 - 1 / self._crew.size)
            after = before + model.matrix[:, legs] @ (quantity[legs] - self._guide.quantity[legs])
            is_mended = self._descend(number, after, self._fines, random, deadline)
            with lock:
                usage[:] += after - before
                if forecast.after(legs.stop - legs.start, is_mended=is_mended) > deadline.left and may_give_up:
                    deadline.cancel()

        self._crew.each(mend, self._random.permutation(groups), self._random.spawn(groups))
        return self._broken_rounds

    def mend_shared(self, deadline: Deadline, groups: Integers) -> None:
        """These groups are within their own limits, and stay so."""
        model, quantity, is_shared = self._model, self._book.quantity, self._model.home < 0
        usage, growth, owed = model.by_row @ quantity, np.ones_like(self._fines), [np.inf] * _PASSES_TO_PROGRESS
        for _ in range(_MOST_PASSES):
            lacking = np.maximum(-model.room(usage), 0) * is_shared[:, None]
            owed.append((lacking**2 * self._fines).sum())
            if owed[-1] > _PROGRESS * owed[-1 - _PASSES_TO_PROGRESS]:
                return
            for number in self._random.permutation(groups):
                if deadline.passed or not (model.room(usage)[is_shared] < 0).any():
                    return
                legs, rows = model.legs_by_group[number], model.rows_by_group[number]
                before = quantity[legs], usage[rows]
                if not self._descend(number, usage, self._fines * growth, self._random, deadline):
                    quantity[legs], usage[rows] = before
            growth = np.minimum(growth * np.where(lacking > 0, _SHARED_GROWTH, 1), _MOST_SHARED)

    def _descend(self, number: int, usage: Floats, fines: Floats, random: np.random.Generator, until: Deadline) -> bool:
        """Whether the group ends within its own limits. It keeps `usage` up to date."""
        model, quantity = self._model, self._book.quantity
        legs, rows = model.legs_by_group[number], model.rows_by_group[number]
        owners, owner, counts = np.unique(model.owner[legs], return_inverse=True, return_counts=True)
        starts, trades, before = np.append(0, np.cumsum(counts)), _trades(len(rows), len(usage)), quantity[legs]
        limits = Limits(model.room(usage) - self._margin[:, None], self._margin, np.sqrt(fines))
        is_own, margin = model.home[rows, None] >= 0, self._margin[rows, None]
        growth, fewest, fewest_at = np.ones((len(rows), 2)), np.inf, 0
        for round_ in range(_MOST_ROUNDS):
            shuffled = legs[np.argsort(owner + random.random(len(legs)))]
            contras = random.permutation(owners)[:_MOST_CONTRAS]
            mend_by_spreads(self._book, limits, trades, shuffled, starts, random.permutation(len(owners)), contras)
            broken = is_own & (limits.room[rows] < -margin)
            self._broken_rounds[rows[broken.any(axis=1)]] += 1
            if broken.sum() < fewest:
                fewest, fewest_at = broken.sum(), round_
            if not fewest or round_ - fewest_at > _PATIENCE * min(_FEW / fewest, 1) or until.passed:
                break
            # Each end of a limit has its own fine, as the way in may be to overshoot and come back from the other side.
            growth = np.where(broken, _BROKEN_GROWTH * growth, growth**_MEMORY)
            limits.weight[rows] = np.sqrt(fines[rows] * growth * np.where(is_own, _GROWTH ** (round_ + 1), 1))
        usage += model.matrix[:, model.span_of(number)] @ (quantity[legs] - before)
        return not fewest


def _trades(rows: int, all_rows: int) -> Trades:
    leg, contra = np.empty((2, _MOST_TRADES), dtype=np.uint32)
    cost, help_, total = np.zeros((3, _MOST_TRADES), dtype=np.float32)
    uses, way = np.empty((rows, _MOST_TRADES), dtype=np.float32), np.empty(_MOST_TRADES, dtype=np.int64)
    return Trades(leg, contra, way, cost, help_, total, uses, np.empty(rows, dtype=np.uint32), np.full(all_rows, -1))
