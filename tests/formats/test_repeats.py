"""A table whose runs of like cells are cut short reads as it does with none cut."""

import gzip
import random

import numpy as np
import pytest

from tearup.formats.tabular import repeats, text
from tearup.formats.tabular.findings import Findings, Unreadable, Weight
from tearup.formats.tabular.table import Table

ODD = ("", "1", "00", "-0.00", "0.001", "10.00", "0.00", "0.000000", "0.000001", "\n", "\n\n")


def table_of(content, findings=None):
    return Table(content, findings or Findings(), max_bytes=1 << 30, least_columns=1)


def read(content, usual):
    """Each row's line, width, cells, fifth cell, and columns that are not `usual`; then the findings."""
    table, rows, was_folded = table_of(content, findings := Findings()), [], False
    for block in table.blocks():
        was_folded |= block.cells.places is not None
        unusual, texts = block.cells.other_than(usual)
        assert block.cells.texts.take(texts) == block.cells.take(unusual)
        for at, (start, fifth) in enumerate(zip(block.starts, block.column(4).to_pylist(), strict=True)):
            own = unusual[(start <= unusual) & (unusual < start + block.filled[at])] - start
            rows.append((block.lines[at], block.widths[at], block.row(at), fifth, own.tolist()))
    said = [(finding.rule, finding.lines, finding.columns) for finding in findings.weighing(*Weight)]
    return (rows, table.ends_in_line_break, said), was_folded


def wide_text(seed):
    drawn = random.Random(seed)
    usual, delimiter = drawn.choice(["0", "0.00", "0.000000"]), drawn.choice(",;\t")
    odd = (*ODD, *drawn.choice([(), (), (" 0", '"0"', "é")]))
    lines = []
    for _ in range(60):
        cells = []
        for _ in range(drawn.randrange(5)):
            cells += [usual] * drawn.choice([0, 1, 5, 6, 7, 8, 150])
            cells += drawn.choices(odd if drawn.random() < 0.1 else ODD[:-2], k=drawn.choice([0, 1, 2])) * drawn.choice(
                [1, 1, 12]
            )
        lines.append(delimiter.join(cells))
    return f"sep={delimiter}\n{chr(10).join(lines)}{drawn.choice(['', chr(10)])}".encode(), usual


@pytest.mark.parametrize("piece_bytes", [1 << 21, 3000])
def test_every_cell_keeps_its_text_line_and_column(piece_bytes, monkeypatch):
    monkeypatch.setattr(text, "PIECE_BYTES", piece_bytes)
    monkeypatch.setattr(repeats, "_BLOCK_CELLS", 2000)
    files = [wide_text(seed) for seed in range(40)]
    folded = [read(*file) for file in files]

    monkeypatch.setattr(repeats, "_fold", lambda piece, _: repeats.Folded(piece))

    assert sum(was_folded for _, was_folded in folded) > 20
    assert [found for found, _ in folded] == [read(*file)[0] for file in files]


def test_a_line_that_is_too_long_is_refused_however_short_it_folds():
    fits = b"0," * (text.MAX_LINE_BYTES // 2 - 1) + b"0\n"

    assert [block.widths.tolist() for block in table_of(2 * fits).blocks()] == [[text.MAX_LINE_BYTES // 2] * 2]
    with pytest.raises(Unreadable) as refusal:
        list(table_of(fits + b"1" + fits).blocks())
    assert (refusal.value.rule, refusal.value.line) == (text.LONG_LINE, 2)


def test_the_rows_before_a_break_in_the_file_still_come_out(monkeypatch):
    monkeypatch.setattr(text, "PIECE_BYTES", 4000)
    packed, lines = gzip.compress(b"".join(b"%d" % line + b",0" * 99 + b"\n" for line in range(500))), []

    with pytest.raises(Unreadable, match="truncated"):
        for block in table_of(packed[:-200]).blocks():
            lines += block.lines.tolist()

    assert len(lines) > 300
    assert np.array_equal(lines, 1 + np.arange(len(lines)))
