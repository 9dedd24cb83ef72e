"""Solves the equations of an interior-point step group by group.

Nearly every limit lies within one group. So each group's are factored alone, and only those that groups share are left
to be factored together.
"""

import numpy as np
from scipy import sparse

from tearup_solver.crew import Crew
from tearup_solver.kernels import cholesky
from tearup_solver.kernels.arrays import Columns
from tearup_solver.kernels.normal import assemble
from tearup_solver.model import Model
from tearup_solver.problem import Floats, Integers

_DAMPING = 1e-12  # of the diagonal, as limits can repeat each other
_MOST_DENSE_ROWS = 5_000  # a factor of more takes seconds, in which the deadline is not looked at


class _Block:
    """One group's limits: its own, and then those that it shares."""

    def __init__(self, model: Model, buys: sparse.csc_array, number: int, shared: Integers) -> None:
        legs, rows = model.legs_by_group[number], model.rows_by_group[number]
        self.legs, is_own = slice(legs[0], legs[-1] + 1), model.home[rows] >= 0
        self.own, self.rows = rows[is_own], np.append(rows[is_own], rows[~is_own])
        self.shared = np.searchsorted(shared, rows[~is_own])
        place = np.zeros(len(model.minimum), dtype=np.uint32)
        place[self.rows] = np.arange(len(rows))
        starts = buys.indptr[legs[0] : legs[-1] + 2]
        cells = slice(starts[0], starts[-1])
        self._buys = Columns((starts - starts[0]).astype(np.uint32), place[buys.indices[cells]], buys.data[cells])
        self._series_starts = np.flatnonzero(np.diff(model.series[legs], prepend=-1, append=-1)).astype(np.uint32)
        self.factors = np.empty((len(rows), len(rows)))

    def factor(self, leg_freedom: Floats, row_freedom: Floats) -> None:
        size, own = len(self.rows), np.arange(len(self.own))
        room = np.zeros(size), np.zeros(size, dtype=np.uint32)
        assemble(self._buys, self._series_starts, leg_freedom[self.legs], self.factors, *room)
        self.factors.ravel()[:: size + 1] *= 1 + _DAMPING
        self.factors[own, own] += row_freedom[self.own]
        cholesky.factor(self.factors, len(own))


class Blocks:
    def __init__(self, model: Model, crew: Crew) -> None:
        self._crew, self._shared = crew, np.flatnonzero(model.home < 0)
        buys = model.matrix.copy()
        buys.data *= np.repeat(model.side, np.diff(buys.indptr))
        self._blocks = [_Block(model, buys, number, self._shared) for number in range(len(model.legs_by_group))]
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
        cholesky.factor(self._factors, len(self._shared))

    def solve(self, usage: Floats) -> Floats:
        """The change in the limits' prices that goes with this change in their usage."""
        prices, shared, halfway = np.empty_like(usage), usage[self._shared], []
        for block in self._blocks:
            values = np.append(usage[block.own], np.zeros(len(block.shared)))
            cholesky.solve_forwards(block.factors, len(block.own), values)
            shared[block.shared] += values[len(block.own) :]
            halfway.append(values)
        cholesky.solve_forwards(self._factors, len(shared), shared)
        cholesky.solve_backwards(self._factors, len(shared), shared)
        prices[self._shared] = shared
        for block, values in zip(self._blocks, halfway, strict=True):
            values[len(block.own) :] = shared[block.shared]
            cholesky.solve_backwards(block.factors, len(block.own), values)
            prices[block.own] = values[: len(block.own)]
        return prices
