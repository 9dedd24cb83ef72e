"""A small table as a list of rows."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tearup.formats.tabular.findings import Findings, Unreadable, Weight
from tearup.formats.tabular.table import Table

MAX_SMALL_TABLE_BYTES = 64 * 1024 * 1024


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed, and as many as the line has, empty ones included


@dataclass(frozen=True)
class Rows:
    rows: list[Row]  # without the empty ones
    decimal_comma: bool | None  # None if the file does not show; pass it to `parse_number` as it is
    ends_in_line_break: bool  # if not, the last cell may have been cut short


def read_rows(source: Path | bytes, *, max_bytes: int = MAX_SMALL_TABLE_BYTES) -> Rows:
    """The rows of delimited text, gzipped or not, or of an .xlsx sheet. Raises Refused if it is none of them."""
    findings = Findings()
    rows = []
    with closing(Table(source, findings, max_bytes=max_bytes, least_columns=4)) as table:
        for block in table.blocks():
            cells = block.cells.take(np.arange(len(block.cells))).to_pylist()
            shapes = np.column_stack((block.lines, block.starts, block.filled, block.widths))
            for line, start, filled, width in shapes[block.filled > 0].tolist():
                rows.append(Row(line, cells[start : start + filled] + [""] * (width - filled)))
    if errors := findings.weighing(Weight.ERROR):
        raise Unreadable(errors[0].rule, errors[0].examples[0].line)
    return Rows(rows, table.decimal_comma, table.ends_in_line_break)
