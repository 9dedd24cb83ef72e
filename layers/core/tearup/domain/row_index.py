"""Finds rows of a table by the values in all of its columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tearup.domain.units import Integers


class RowIndex:
    """A row's key is one integer, made of each value's rank in its column."""

    def __init__(self, columns: Sequence[NDArray[Any]]) -> None:
        self._distinct = [np.unique(column) for column in columns]
        self._keys, self._first_rows = np.unique(self._keys_of(columns), return_index=True)

    def rows_of(self, columns: Sequence[NDArray[Any]]) -> Integers:
        """For each row of `columns`, the table's first with the same values, or -1."""
        return np.append(self._first_rows, -1)[_ranks(self._keys_of(columns), self._keys)]

    def _keys_of(self, columns: Sequence[NDArray[Any]]) -> Integers:
        ranks = [_ranks(column, distinct) for column, distinct in zip(columns, self._distinct, strict=True)]
        return np.asarray(np.ravel_multi_index(ranks, [len(distinct) + 1 for distinct in self._distinct]))


def _ranks(values: NDArray[Any], distinct: NDArray[Any]) -> Integers:
    """Each value's place among the sorted `distinct`, or the place after the last if it is not there."""
    places = np.searchsorted(distinct, values)
    if len(distinct):
        places[distinct.take(places, mode="clip") != values] = len(distinct)
    return places
