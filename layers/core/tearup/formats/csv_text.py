"""Exact CSV text, a column at a time."""

import csv
import io
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from tearup.domain.exact import Amounts
from tearup.domain.series import SeriesArray
from tearup.domain.units import MICRO_PLACES, Integers, to_text
from tearup.formats.tabular import as_text_cell


def text_cell(text: str) -> str:
    """A cell for what a user typed: never a formula, and in quotes if it holds a comma or a quote."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow([as_text_cell(text)])
    return line.getvalue()


def csv_line(cells: Iterable[str]) -> bytes:
    return f"{','.join(cells)}\n".encode()


def whole_numbers(values: Integers) -> pa.Array:
    return pa.array(values).cast(pa.string())


def decimals(units: Amounts, places: int) -> pa.Array:
    """Counts of 10**-places, each with exactly that many places. Arrow would use an exponent past 6 places."""
    if units.dtype != np.int64:
        return pa.array([to_text(amount, places) for amount in units], pa.string())
    words = np.column_stack([units, units >> 63])  # a decimal128 is two little-endian words
    return pa.Array.from_buffers(pa.decimal128(19, places), len(units), [None, pa.py_buffer(words)]).cast(pa.string())


def short_decimals(micros: Integers, least_places: int = 0) -> pa.Array:
    """Millionths, without trailing zeros past `least_places`."""
    full = decimals(micros, MICRO_PLACES)
    short = pc.ascii_rtrim(pc.ascii_rtrim(full, "0"), ".")
    if not 0 < least_places < MICRO_PLACES:
        return full if least_places else short
    shortest = pc.utf8_slice_codeunits(full, 0, least_places - MICRO_PLACES)
    return pc.if_else(micros % 10 ** (MICRO_PLACES - least_places) == 0, shortest, short)


def each_distinct(values: NDArray[Any], write: Callable[[Any], str]) -> pa.Array:
    """The text of each value, calling `write` once for each distinct one."""
    distinct, which = np.unique(values, return_inverse=True)
    return pa.array([write(value) for value in distinct.tolist()], pa.string()).take(which)


def series_cells(series: SeriesArray, least_strike_places: int = 0) -> tuple[pa.Array, pa.Array, pa.Array, pa.Array]:
    """The class, expiry, strike and put_call columns."""
    return (
        each_distinct(series.option_class, text_cell),
        each_distinct(series.expiry, str),
        short_decimals(series.strike_micros, least_strike_places),
        pa.array(series.put_call, pa.string()),
    )


def joined(*columns: pa.Array | str, separator: str = "") -> pa.Array:
    """Row by row, the columns' texts as one. A `str` stands for the same text in every row."""
    parts = [pa.scalar(part, pa.string()) if isinstance(part, str) else part for part in (*columns, separator)]
    return pc.binary_join_element_wise(*parts)


def end_to_end(texts: pa.Array) -> memoryview:
    """The bytes of all the texts. Arrow stores them that way, so nothing is copied."""
    if not len(texts):
        return memoryview(b"")
    _, offsets, data = texts.buffers()
    starts = np.frombuffer(offsets, dtype=np.int32)
    return memoryview(data)[starts[texts.offset] : starts[texts.offset + len(texts)]]
