"""Option series: class, expiry, strike and right. Two classes never offset, whatever else they share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from tearup.domain.row_index import RowIndex
from tearup.domain.units import MICRO_PLACES, Integers, to_short_text

_DAY_BEFORE_ORDINALS = np.datetime64(date.min) - 1


class Series(NamedTuple):
    option_class: str
    expiry: date
    strike_micros: int
    put_call: str

    def __str__(self) -> str:
        return f"{self.option_class} {self.expiry} {to_short_text(self.strike_micros, MICRO_PLACES)} {self.put_call}"


@dataclass(frozen=True, eq=False)
class SeriesArray:
    """Many series, a column for each field of `Series`."""

    option_class: NDArray[np.str_]
    expiry: NDArray[np.datetime64]  # in days
    strike_micros: Integers
    put_call: NDArray[np.str_]

    @classmethod
    def of(cls, series: Iterable[Series]) -> Self:
        rows = list(series)
        return cls(
            np.array([row.option_class for row in rows], dtype=np.str_),
            _DAY_BEFORE_ORDINALS + np.array([row.expiry.toordinal() for row in rows], dtype=np.int64),
            np.array([row.strike_micros for row in rows], dtype=np.int64),
            np.array([row.put_call for row in rows], dtype=np.str_),
        )

    @classmethod
    def concatenate(cls, parts: Sequence["SeriesArray"]) -> Self:
        columns = zip(cls.of([])._columns, *(part._columns for part in parts), strict=True)
        return cls(*(np.concatenate(column) for column in columns))

    def __len__(self) -> int:
        return len(self.strike_micros)

    def __getitem__(self, row: int) -> Series:
        return Series(*[column.item(row) for column in self._columns])

    def __iter__(self) -> Iterator[Series]:
        return map(Series, *(column.tolist() for column in self._columns))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SeriesArray) and all(map(np.array_equal, self._columns, other._columns))

    def take(self, rows: Integers | NDArray[np.bool_] | slice) -> "SeriesArray":
        return SeriesArray(*(column[rows] for column in self._columns))

    def rows_in(self, other: "SeriesArray") -> Integers:
        """For each series, its first row in `other`, or -1 where `other` lacks it."""
        # A firm's series are looked up in one listing for every price, so the last answer is kept.
        index, rows = self._last_found[0]
        if index is not other._index:
            rows = other._index.rows_of(self._keys)
            self._last_found[0] = other._index, rows
        return rows.copy()

    @property
    def _columns(self) -> tuple[NDArray[Any], ...]:
        return self.option_class, self.expiry, self.strike_micros, self.put_call

    @property
    def _keys(self) -> tuple[NDArray[Any], ...]:
        return self.option_class, self.expiry.astype(np.int64), self.strike_micros, self.put_call

    @cached_property
    def _index(self) -> RowIndex:
        return RowIndex(self._keys)

    @cached_property
    def _last_found(self) -> list[tuple[RowIndex | None, Integers]]:
        return [(None, np.zeros(0, np.int64))]
