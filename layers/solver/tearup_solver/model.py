"""The problem in the form that the search works on, and the parts of it that can be searched alone."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from tearup_solver.problem import Flags, Floats, Integers, Legs, Limits, Problem

# Far more than a float sum can be off by, as a share of the sum of its terms' sizes.
ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Model:
    """Legs in order of group and series, which are numbered from zero, and rows whose largest value is about one."""

    series: Integers
    side: Integers
    capacity: Integers
    benefit: Floats
    owner: Integers
    group: Integers
    matrix: sparse.csc_array  # a row for each limit and a column for each leg
    minimum: Floats
    maximum: Floats
    net: Integers  # what buys less sells must come to in each series: zero, but for a part with legs held fixed

    @property
    def size(self) -> int:
        return len(self.series)

    @cached_property
    def by_row(self) -> sparse.csr_array:
        return self.matrix.tocsr()

    @cached_property
    def magnitudes(self) -> sparse.csr_array:
        return abs(self.by_row)

    @cached_property
    def legs_by_group(self) -> list[Integers]:
        return np.split(np.arange(self.size), np.flatnonzero(np.diff(self.group)) + 1)

    @cached_property
    def widths(self) -> Floats:
        """How far each row can range, within its limits and its legs' capacities."""
        most, least = (cells @ self.capacity for cells in (self.by_row.maximum(0), self.by_row.minimum(0)))
        widths: Floats = np.minimum(self.maximum, most) - np.maximum(self.minimum, least)
        return widths

    def all_rows(self) -> tuple[sparse.csc_array, Floats, Floats]:
        """The limits and then each series' balance, with their minimums and maximums."""
        balance = sparse.csc_array((self.side, self.series, np.arange(self.size + 1)), (len(self.net), self.size))
        matrix = sparse.vstack([self.matrix, balance], format="csc")
        return matrix, np.append(self.minimum, self.net), np.append(self.maximum, self.net)

    def per_series(self, values: NDArray[Any]) -> Floats:
        return np.bincount(self.series, values, len(self.net)).astype(np.float64)

    def rank_in_series(self, values: Floats) -> Integers:
        """Each leg's place among those of its series, from 0 for the least value."""
        rank = np.empty(self.size, dtype=np.int64)
        rank[np.lexsort((values, self.series))] = np.arange(self.size) - np.searchsorted(self.series, self.series)
        return rank

    def broken(self, quantity: Integers) -> Flags:
        """The rows outside their limits. Those too near to tell in floats are summed as fractions."""
        usage = self.by_row @ quantity
        beyond: Floats = np.maximum(usage - self.maximum, self.minimum - usage)
        broken = beyond > 0
        for row in np.flatnonzero(np.abs(beyond) < ROUNDING * (self.magnitudes @ quantity)):
            cells = slice(*self.by_row.indptr[row : row + 2])
            terms = zip(self.by_row.data[cells].tolist(), quantity[self.by_row.indices[cells]].tolist(), strict=True)
            exact = sum(Fraction(value) * contracts for value, contracts in terms if contracts)
            broken[row] = not float(self.minimum[row]) <= exact <= float(self.maximum[row])
        return broken

    def allows(self, quantity: Integers) -> bool:
        within = bool(((quantity >= 0) & (quantity <= self.capacity)).all())
        balanced = np.array_equal(self.per_series(self.side * quantity), self.net)
        return within and balanced and not self.broken(quantity).any()

    def part(self, legs: Integers, quantity: NDArray[Any], usage: Floats) -> tuple["Model", Integers]:
        """The model of `legs` (ascending) with the others fixed at `quantity`, and the rows that it keeps."""
        columns = self.matrix[:, legs]
        rows, renumbered = np.unique(columns.indices, return_inverse=True)
        matrix = sparse.csc_array((columns.data, renumbered, columns.indptr), shape=(len(rows), len(legs)))
        fixed = usage[rows] - matrix @ quantity[legs]
        series = np.unique(self.series[legs], return_inverse=True)[1]
        net = np.rint(np.bincount(series, self.side[legs] * quantity[legs])).astype(np.int64)
        side, capacity, owner = (values[legs] for values in (self.side, self.capacity, self.owner))
        group = np.unique(self.group[legs], return_inverse=True)[1]
        limits = self.minimum[rows] - fixed, self.maximum[rows] - fixed
        return Model(series, side, capacity, self.benefit[legs], owner, group, matrix, *limits, net), rows

    def without(self, barred: Flags) -> tuple["Model", Integers]:
        """The model of the legs that can still trade if those `barred` do not, and which legs they are."""
        if not barred.any():
            return self, np.arange(self.size)
        legs = Legs(self.series, self.side, np.where(barred, 0, self.capacity), self.benefit, self.owner, self.group)
        cells = self.matrix.tocoo()
        return presolve(Problem(legs, Limits(cells.row, cells.col, cells.data, self.minimum, self.maximum)))


def presolve(problem: Problem) -> tuple[Model, Integers]:
    """The model of the legs that can trade and the limits that can be broken, and which legs those are."""
    legs, limits = problem.legs, problem.limits
    series = np.unique(legs.series, return_inverse=True)[1]
    capacity = legs.closable()
    order = np.lexsort((series, legs.group))
    kept = order[capacity[order] > 0]
    capacity = capacity[kept]

    shape = len(limits.minimum), len(series)
    matrix = sparse.csc_array((limits.value, (limits.row, limits.leg)), shape=shape, dtype=np.float64)[:, kept].tocsr()
    matrix.eliminate_zeros()
    most, least = ((1 + ROUNDING) * (cells @ capacity) for cells in (matrix.maximum(0), matrix.minimum(0)))
    minimum = np.where(least < limits.minimum, limits.minimum, -np.inf)
    maximum = np.where(most > limits.maximum, limits.maximum, np.inf)
    rows = np.flatnonzero(np.isfinite(minimum) | np.isfinite(maximum))
    matrix = matrix[rows]
    # A power of two changes no digit, so the scaled row is exactly the row given.
    scale = 2.0 ** -np.ceil(np.log2(np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1])))
    matrix.data *= np.repeat(scale, np.diff(matrix.indptr))

    starts = np.diff(series[kept], prepend=-1) != 0
    model = Model(
        series=np.cumsum(starts) - 1,
        side=legs.side[kept],
        capacity=capacity,
        benefit=legs.benefit[kept].astype(np.float64),
        owner=np.unique(legs.owner[kept], return_inverse=True)[1],
        group=np.unique(legs.group[kept], return_inverse=True)[1],
        matrix=matrix.tocsc(),
        minimum=minimum[rows] * scale,
        maximum=maximum[rows] * scale,
        net=np.zeros(starts.sum(), dtype=np.int64),
    )
    return model, kept
