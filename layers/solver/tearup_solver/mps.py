"""Writes a model as an MPS file, straight from its arrays: PuLP's objects take far more time and memory."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from tearup_solver.model import Model

_LEGS_PER_PIECE = 5_000


def mps_text(model: Model, benefit_unit: float, *, integer: bool) -> Iterator[str]:
    """The file in pieces. Its rows are the limits and then the series, and it minimises the benefit's negative."""
    matrix, minimum, maximum = model.all_rows()
    capped = np.isfinite(maximum)
    kinds = np.where(minimum == maximum, "E", np.where(capped, "L", "G"))

    yield "NAME tearup FREE\nROWS\n N loss\n"
    yield "".join(f" {kind} r{row}\n" for row, kind in enumerate(kinds.tolist()))
    yield "COLUMNS\n" + (" m 'MARKER' 'INTORG'\n" if integer else "")
    for first in range(0, model.size, _LEGS_PER_PIECE):
        legs = slice(first, first + _LEGS_PER_PIECE)
        yield _columns(first, matrix[:, legs], (-model.benefit[legs] / benefit_unit).tolist())
    yield (" m 'MARKER' 'INTEND'\n" if integer else "") + "RHS\n"
    sides = np.where(capped, maximum, minimum).tolist()
    yield "".join(f" rhs r{row} {side!r}\n" for row, side in enumerate(sides))
    widths = (maximum - minimum).tolist()
    yield "RANGES\n" + "".join(f" rng r{row} {width!r}\n" for row, width in enumerate(widths) if 0 < width < np.inf)
    yield "BOUNDS\n" + "".join(f" UP bnd x{leg} {most}\n" for leg, most in enumerate(model.capacity.tolist()))
    yield "ENDATA\n"


def _columns(first: int, matrix: sparse.csc_array, losses: list[float]) -> str:
    cells = [f"r{row} {value:.15g}\n" for row, value in zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True)]
    starts = matrix.indptr.tolist()
    return "".join(
        f" x{first + leg} ".join(["", f"loss {loss:.15g}\n", *cells[starts[leg] : starts[leg + 1]]])
        for leg, loss in enumerate(losses)
    )
