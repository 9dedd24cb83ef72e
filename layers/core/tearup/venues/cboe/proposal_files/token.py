"""Finds the approval token in a detail file, even one that a spreadsheet has saved again."""

import re
from contextlib import closing
from itertools import islice
from pathlib import Path

from tearup.errors import Refused
from tearup.formats.tabular.findings import Findings
from tearup.formats.tabular.table import Table

_MOST_BYTES = 4 << 30


def token_in_detail_file(path: Path) -> str:
    with closing(Table(path, Findings(), max_bytes=_MOST_BYTES, least_columns=4)) as table:
        starts = ((block, start) for block in table.blocks() for start in block.starts[block.filled > 0].tolist())
        first_cells = [block.cells.text(start) for block, start in islice(starts, 5)]
    for cell in first_cells:
        if found := re.fullmatch(r"([0-9]{11}|[0-9]{2}([,. ][0-9]{3}){3})([.,]0{1,2})?", cell):
            return re.sub(r"\D", "", found[1])
    raise Refused(f"{path} has no approval token under its header. Give the detail file as it was downloaded.")
