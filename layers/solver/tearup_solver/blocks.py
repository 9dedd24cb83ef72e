"""Solves the equations of an interior-point step group by group.

Nearly every limit lies within one group. So each group's are factored alone, and only those that groups share are left
to be factored together.
"""

import numpy as np
from scipy.linalg import solve_triangular

from tearup_solver import clock
from tearup_solver.crew import Crew
from tearup_solver.kernels import cholesky, normal
from tearup_solver.kernels.arrays import Indices
from tearup_solver.layout import Layout
from tearup_solver.model import Model
from tearup_solver.problem import Floats, Integers

_DAMPING = 1e-12  # of the diagonal, as limits can repeat each other
_WORK, _WORK_PER_PRODUCT = 8e-4, 1e-10
_PANEL_DEPTH = 108  # series, in fours
_MOST_DENSE_ROWS = 5_000  # a factor of more takes seconds, in which the deadline is not looked at


class _Block:
    """One group's limits: its own, and then those that it shares."""

    def __init__(self, model: Model, number: int, shared: Integers) -> None:
        legs, layout = model.legs_by_group[number], Layout.of(model, number)
        self.legs, self._layout, self.firsts = slice(legs[0], legs[-1] + 1), layout, layout.firsts
        is_own = model.home[layout.rows] >= 0
        self.own, self.shared = layout.rows[is_own], np.searchsorted(shared, layout.rows[~is_own])
        self.factors = np.zeros((len(is_own), len(is_own)))
        spans, cells = np.arange(len(is_own)) - layout.firsts, np.diff(layout.buys.starts).astype(np.float64)
        panels = sum(len(batch.first_legs) * len(batch.rows) ** 2 for batch in layout.batches)
        self._work = _WORK + _WORK_PER_PRODUCT * ((spans**2.0).sum() + panels + 10 * (cells**2).sum())

    def factor(self, leg_freedom: Floats, row_freedom: Floats) -> None:
        size, own = len(self.factors), np.arange(len(self.own))
        normal.clear(self.factors, self.firsts)
        scratch = normal.Scratch(np.zeros(size), np.empty(size, dtype=np.uint32), np.zeros((size + 3, _PANEL_DEPTH)))
        for batch in self._layout.batches:
            normal.add_batch(self._layout.buys, batch, leg_freedom[self.legs], self.factors, scratch)
        self.factors.ravel()[:: size + 1] *= 1 + _DAMPING
        self.factors[own, own] += row_freedom[self.own]
        cholesky.factor(self.factors, self.firsts, len(own))
        clock.charge(self._work)


class Blocks:
    def __init__(self, model: Model, crew: Crew) -> None:
        self._crew, self._shared = crew, np.flatnonzero(model.home < 0)
        self._blocks = crew.each(lambda number: _Block(model, number, self._shared), range(len(model.legs_by_group)))
        self._firsts = np.zeros(len(self._shared), dtype=np.uint32)
        self._factors = np.zeros((len(self._shared), len(self._shared)))

    @staticmethod
    def can_factor(model: Model) -> bool:
        return max(int((model.home < 0).sum()), *map(len, model.rows_by_group)) <= _MOST_DENSE_ROWS

    def factor(self, leg_freedom: Floats, row_freedom: Floats) -> None:
        self._crew.each(lambda block: block.factor(leg_freedom, row_freedom), self._blocks)
        self._factors = np.diag(row_freedom[self._shared])
        for block in self._blocks:
            own = len(block.own)
            if len(block.shared) == len(self._shared):
                self._factors += block.factors[own:, own:]
            else:
                self._factors[np.ix_(block.shared, block.shared)] += block.factors[own:, own:]
        cholesky.factor(self._factors, self._firsts, len(self._shared))
        clock.charge(_WORK_PER_PRODUCT * len(self._shared) ** 3 / 3)

    def solve(self, usage: Floats) -> Floats:
        """The change in the limits' prices that goes with this change in their usage."""
        return self.backwards(self.forwards(usage))

    def forwards(self, usage: Floats) -> Floats:
        """The first half of `solve`, for one change in usage or for a column of each of many."""
        halfway, shared = np.empty_like(usage), usage[self._shared]
        for block in self._blocks:
            values = np.concatenate([usage[block.own], np.zeros((len(block.shared), *usage.shape[1:]))])
            _solve_forwards(block.factors, block.firsts, len(block.own), values)
            shared[block.shared] += values[len(block.own) :]
            halfway[block.own] = values[: len(block.own)]
        _solve_forwards(self._factors, self._firsts, len(shared), shared)
        halfway[self._shared] = shared
        return halfway

    def backwards(self, halfway: Floats) -> Floats:
        prices, shared = np.empty_like(halfway), halfway[self._shared]
        cholesky.solve_backwards(self._factors, self._firsts, len(shared), shared)
        prices[self._shared] = shared
        for block in self._blocks:
            values = np.append(halfway[block.own], shared[block.shared])
            cholesky.solve_backwards(block.factors, block.firsts, len(block.own), values)
            prices[block.own] = values[: len(block.own)]
        return prices


def _solve_forwards(factors: Floats, firsts: Indices, pivots: int, values: Floats) -> None:
    if values.ndim == 1:
        cholesky.solve_forwards(factors, firsts, pivots, values)
    elif pivots:
        values[:pivots] = solve_triangular(factors[:pivots, :pivots], values[:pivots], lower=True, check_finite=False)
        values[pivots:] -= factors[pivots:, :pivots] @ values[:pivots]
