"""detail.csv (section 4.1.2 of Cboe's manual): the firm's submission, with what each trade adds to each limit."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tearup.domain import exact
from tearup.domain.listing import UNPRICED, Prices
from tearup.domain.submission import Submission
from tearup.domain.totals import Totals, unit_cost_cents
from tearup.domain.units import CENT_PLACES, MICRO_PLACES, MICROS_PER_CENT, Integers, divide_half_up, to_text
from tearup.formats.csv_text import csv_line, decimals, end_to_end, joined, series_cells, text_cell, whole_numbers

_HEADER = (
    *("class", "expiry", "strike", "put_call", "qty", "traded_qty", "residual_qty", "theo", "compression_price"),
    *("close_benefit", "reserved", "reserved", "total_benefit", "cost", "cost_benefit"),
)
_ZERO_CELL = f",{to_text(0, MICRO_PLACES)}"
_BLOCK_CELLS = 1 << 18  # a few megabytes of text at a time


def detail_text(
    submission: Submission, prices: Prices, traded_qty: Integers, totals: Totals, token: str
) -> Iterator[bytes | memoryview]:
    yield from _preamble(submission, totals, token)
    starts = _line_starts(submission, prices, traded_qty)
    cells, limits = submission.coefficients, len(submission.limits)
    shown = np.flatnonzero((traded_qty != 0)[cells.position])
    shown = shown[np.argsort(cells.position[shown], kind="stable")]  # by position, and still by limit within one
    first_cell = np.append(0, np.cumsum(np.bincount(cells.position[shown], minlength=len(starts))))
    step = max(1, _BLOCK_CELLS // (len(_HEADER) + limits))
    for top in range(0, len(starts), step):
        bottom = min(top + step, len(starts))
        block = shown[first_cell[top] : first_cell[bottom]]
        position = cells.position[block]
        values = decimals(exact.products(traded_qty[position], cells.value_micros[block]), MICRO_PLACES)
        yield _lines(starts[top:bottom], limits, position - top, cells.limit[block], values)


def _preamble(submission: Submission, totals: Totals, token: str) -> Iterator[bytes]:
    """The header, then the aggregate, minimum and maximum rows."""
    limits = submission.limits
    yield csv_line([*_HEADER, *(text_cell(limit.label) for limit in limits)])
    yield _summary_row(
        [divide_half_up(value, MICROS_PER_CENT) for value in totals.limit_micros],
        token=token,
        total_benefit=to_text(totals.benefit_cents, CENT_PLACES),
        cost=to_text(totals.cost_cents, CENT_PLACES),
        cost_benefit=to_text(totals.cost_benefit_micros, MICRO_PLACES),
    )
    yield _summary_row([limit.minimum_cents for limit in limits])
    yield _summary_row(
        [limit.maximum_cents for limit in limits],
        cost=to_text(submission.max_cost_cents, CENT_PLACES),
        cost_benefit=to_text(submission.max_cost_benefit_micros, MICRO_PLACES),
    )


def _summary_row(limit_cents: list[int], token: str = "", **cells: str) -> bytes:
    limit_cells = (to_text(cents, CENT_PLACES) for cents in limit_cents)
    return csv_line([token, *(cells.get(column, "") for column in _HEADER[1:]), *limit_cells])


def _line_starts(submission: Submission, prices: Prices, traded_qty: Integers) -> pa.Array:
    """Each position's line, up to its first custom limit."""
    price = prices.contract_price_cents(submission.series)
    return joined(
        *series_cells(submission.series),
        whole_numbers(submission.qty),
        whole_numbers(traded_qty),
        whole_numbers(submission.qty + traded_qty),
        decimals(submission.theo_cents, CENT_PLACES),
        pc.if_else(price == UNPRICED, "", decimals(price, CENT_PLACES)),
        decimals(submission.benefit_cents, CENT_PLACES),
        "",
        "",
        decimals(exact.products(exact.magnitudes(traded_qty), submission.benefit_cents), CENT_PLACES),
        decimals(exact.products(traded_qty, unit_cost_cents(submission, price)), CENT_PLACES),
        "",
        separator=",",
    )


def _lines(starts: pa.Array, limits: int, line: Integers, limit: Integers, values: pa.Array) -> memoryview:
    """Whole lines, from their starts and the cells that are not zero.

    Nearly all cells of a large file are zero, so each piece of text is followed by a run of zeros up to the next.
    """
    width = limits + 1  # a line has a slot for its start and for each limit
    slots = np.concatenate([np.arange(len(starts)) * width, line * width + 1 + limit])
    order = np.argsort(slots, kind="stable")
    zeros = np.diff(slots[order], append=len(starts) * width) - 1
    ends_line = np.append(order[1:] < len(starts), True)
    runs = pa.array(2 * zeros + ends_line).dictionary_encode()
    run_texts = [_ZERO_CELL * (run // 2) + ("\n" if run % 2 else ",") for run in runs.dictionary.to_pylist()]
    texts = pa.concat_arrays([starts, values, pa.array(run_texts, pa.string())])
    return end_to_end(texts.take(np.column_stack((order, len(slots) + np.asarray(runs.indices))).ravel()))
