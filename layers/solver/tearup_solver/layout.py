"""An order for one group's limits and series in which their equations are quick to set up and to factor.

Limits on buckets of strikes share no series with those on other buckets. So each bucket's series are a batch, its
limits go side by side, and the limits that span the buckets go last. Any order gives the same answer.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from tearup_solver.columns import columns_of
from tearup_solver.kernels.arrays import Columns, Indices
from tearup_solver.kernels.normal import Batch
from tearup_solver.model import Model
from tearup_solver.problem import Flags, Integers

_NARROW = 0.4  # of the legs in the widest limit that a leg is in
_ROUNDS = 3  # in which series that share a narrow limit find each other
_MOST_BATCHES = 40  # each is a call from Python


class Layout(NamedTuple):
    """Legs and rows are numbered within the group."""

    rows: Integers  # of the model: the group's own, and then in ascending order those that it shares
    buys: Columns  # what buying a contract of each leg uses
    batches: list[Batch]
    firsts: Indices  # for each row, the first that shares a batch with it

    @classmethod
    def of(cls, model: Model, number: int) -> Self:
        legs, rows = model.legs_by_group[number], model.rows_by_group[number]
        starts = model.matrix.indptr[legs[0] : legs[-1] + 2]
        cells, sizes, series = slice(starts[0], starts[-1]), np.diff(starts), model.series[legs] - model.series[legs[0]]
        place = np.zeros(len(model.minimum), dtype=np.int64)
        place[rows] = np.arange(len(rows))
        row, leg, is_shared = place[model.matrix.indices[cells]], np.repeat(legs - legs[0], sizes), model.home[rows] < 0

        in_narrow = (_narrow(row, leg) & ~is_shared)[row]
        batch, batch_of_row = _batched(series[leg[in_narrow]], row[in_narrow], series[-1] + 1, len(rows))
        order = np.lexsort((batch_of_row, is_shared))
        row = np.argsort(order)[row]
        is_in = np.zeros((batch.max() + 1, len(rows)), dtype=np.bool_)
        is_in[batch[series][leg], row] = True
        firsts = np.where(is_in, np.cumsum(~np.logical_or.accumulate(is_in, axis=1), axis=1), len(rows)).min(axis=0)

        ends = np.flatnonzero(np.diff(series, prepend=-1, append=-1)).astype(np.uint32)
        batches = [
            Batch(ends[:-1][batch == at], ends[1:][batch == at], np.flatnonzero(own).astype(np.uint32))
            for at, own in enumerate(is_in)
        ]
        values = model.matrix.data[cells] * model.side[legs][leg]
        (buys := sparse.csc_array((values, row, starts - starts[0]), shape=(len(rows), len(legs)))).sort_indices()
        return cls(rows[order], columns_of(buys.indptr, buys.indices, buys.data), batches, firsts.astype(np.uint32))


def _narrow(row: Integers, leg: Integers) -> Flags:
    """Of the rows of these cells. A small firm's limit on a whole expiry has few legs, but spans the buckets."""
    sizes, widest = np.bincount(row), np.zeros(leg.max(initial=0) + 1, dtype=np.int64)
    np.maximum.at(widest, leg, sizes[row])
    return np.asarray(np.bincount(row, sizes[row] > _NARROW * widest[leg]) == 0)


def _batched(series: Integers, row: Integers, all_series: int, all_rows: int) -> tuple[Integers, Integers]:
    """The batch of each series and of each row, from the cells of narrow rows. Any other row's is past the last."""
    of_series, of_row = np.full(all_series, all_series), np.full(all_rows, all_series + 1)
    of_series[series] = series
    for _ in range(_ROUNDS):
        np.minimum.at(of_row, row, of_series[series])
        np.minimum.at(of_series, series, of_row[row])
    labels, batch = np.unique(of_series, return_inverse=True)
    return batch * min(len(labels), _MOST_BATCHES) // len(labels), of_row
