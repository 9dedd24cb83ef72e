"""Reads a position file in its clean form."""

import csv
from datetime import date
from decimal import Decimal
from pathlib import Path

import numpy as np

from tearup.domain.listing import Listing
from tearup.domain.series import Series, SeriesArray
from tearup.domain.submission import Coefficients, Limit, Submission
from tearup.domain.units import to_units
from tearup.formats.positions.verdict import Verdict
from tearup.formats.tabular.findings import Findings, Rule, Weight


def read_positions(
    source: Path | bytes, listing: Listing, business_date: date, *, match_only: bool = False, strict: bool = False
) -> Verdict:
    findings = Findings()
    try:
        submission = _read(source.read_text() if isinstance(source, Path) else source.decode())
        if (submission.series.rows_in(listing.series) >= 0).all():
            return Verdict(submission, (), labels=tuple(limit.label for limit in submission.limits))
        findings.add(Rule("A series is not listed."))
    except (ValueError, ArithmeticError, IndexError):
        findings.add(Rule("The file is not a clean position file."))
    return Verdict(None, findings.weighing(Weight.ERROR))


def _read(text: str) -> Submission:
    def units(cell: str, places: int) -> int:
        return to_units(Decimal(cell), places)

    rows = csv.reader(text.splitlines())
    header, low, high = (next(rows, []) for _ in range(3))
    series, amounts, cells = [], [], []
    for row in rows:
        series.append(Series(row[0], date.fromisoformat(row[1]), units(row[2], 6), row[3]))
        amounts.append((int(row[4]), units(row[5], 2), units(row[6], 2)))
        cells.append(np.rint(np.array(row[11:], dtype=float) * 1e6).astype(np.int64))
    grid = np.array(cells).T
    limit, position = (np.ascontiguousarray(index) for index in np.nonzero(grid))
    qty, theo, benefit = np.array(amounts, dtype=np.int64).T.copy()
    limits = tuple(Limit(header[at], units(low[at], 2), units(high[at], 2)) for at in range(11, len(header)))
    coefficients = Coefficients(limit, position, grid[limit, position])
    return Submission(
        SeriesArray.of(series), qty, theo, benefit, units(high[9], 2), units(high[10], 6), limits, coefficients
    )
