"""Sparse columns of changes to variables, and the short whole-number mixes of them."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tearup_solver.deadline import Deadline
from tearup_solver.kernels import columns as products
from tearup_solver.kernels.arrays import Columns, Floats, Indices
from tearup_solver.reduction import short_mixes

_MOST_CELLS = 1 << 22  # in one set of columns
_LARGEST_STEP = 1 << 20  # a mix is computed in 24-bit floats
_LOVASZ = 0.9


def columns_of(starts: NDArray[Any], rows: NDArray[Any], values: NDArray[Any]) -> Columns:
    return Columns(starts.astype(np.uint32), rows.astype(np.uint32), values.astype(np.float64))


def count(columns: Columns) -> int:
    return len(columns.starts) - 1


def joined(parts: Sequence[Columns]) -> Columns:
    sizes = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
    rows, values = np.concatenate([part.rows for part in parts]), np.concatenate([part.values for part in parts])
    return Columns(np.cumsum(sizes).astype(np.uint32), rows, values)


def squared_lengths(columns: Columns, play: Floats) -> Floats:
    products.squared_lengths(columns, play, lengths := np.empty(count(columns)))
    return lengths


def totals(columns: Columns, weights: Floats) -> Floats:
    products.totals(columns, weights, out := np.empty(count(columns)))
    return out


class Mixer(threading.local):
    """Each thread has its own room to work in."""

    def __init__(self, legs: int, variables: int) -> None:
        self._legs, self._sums, self._met = legs, np.zeros(variables), np.empty(variables, dtype=np.uint32)
        self._rows, self._values = np.empty(_MOST_CELLS, dtype=np.uint32), np.empty(_MOST_CELLS)

    def combined(self, columns: Columns, mixes: Columns) -> Columns:
        out = Columns(np.empty_like(mixes.starts), self._rows, self._values)
        starts = out.starts[: 1 + products.combine(columns, mixes, out, self._legs, self._sums, self._met)]
        return Columns(starts, out.rows[: starts[-1]].copy(), out.values[: starts[-1]].copy())

    def multiples(self, columns: Columns, chosen: NDArray[Any], times: Floats) -> Columns:
        return self.combined(columns, columns_of(np.arange(len(chosen) + 1), chosen, times))

    def reduced(self, columns: Columns, play: Floats, deadline: Deadline) -> Columns:
        """Mixes of the columns that are short, with each variable in units of its play."""
        order: Indices = np.argsort(squared_lengths(columns, play)).astype(np.uint32)  # shortest first halves the work
        products.inner_products(columns, order, play, gram := np.empty((len(order), len(order))), self._sums)
        mix = short_mixes(gram, _LOVASZ, deadline)
        sizes = np.abs(mix).sum(axis=1)
        mix = mix[(sizes > 1) & (sizes < _LARGEST_STEP)]
        cells = np.flatnonzero(mix != 0)
        starts = np.searchsorted(cells, len(order) * np.arange(len(mix) + 1))
        return self.combined(columns, columns_of(starts, order[cells % max(len(order), 1)], mix.ravel()[cells]))
