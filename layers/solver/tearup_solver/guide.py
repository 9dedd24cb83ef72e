"""Fractional quantities and prices on the limits, from which the search for whole quantities sets out."""

from dataclasses import dataclass, replace

import numpy as np

from tearup_solver.bound import usable
from tearup_solver.cbc import Cbc
from tearup_solver.deadline import Deadline
from tearup_solver.model import Model
from tearup_solver.problem import Flags, Floats

_TOO_COARSE = 30  # times the width of a limit
_FEW_VALUES = 4


@dataclass(frozen=True, eq=False)
class Guide:
    quantity: Floats
    row_prices: Floats


def no_guide(model: Model) -> Guide:
    return Guide(np.zeros(model.size), np.zeros(len(model.minimum)))


def exact_guide(model: Model, cbc: Cbc, deadline: Deadline) -> Guide | None:
    """The optimum of the linear relaxation."""
    answer = cbc.relax(model, deadline)
    return Guide(answer.quantity, usable(model, answer.row_prices)) if answer and answer.optimal else None


def rough_guide(model: Model, cbc: Cbc, deadline: Deadline) -> Guide:
    """A far quicker guide: each group is relaxed alone, with an equal share of each limit that it counts towards.

    Groups that there is no time for do not trade.
    """
    guide = no_guide(model)
    parts = [model.part(legs, guide.quantity, guide.row_prices) for legs in model.legs_by_group]
    sharers = np.bincount(np.concatenate([rows for _, rows in parts]), minlength=len(model.minimum))
    for legs, (part, rows) in zip(model.legs_by_group, parts, strict=True):
        share = replace(part, minimum=part.minimum / sharers[rows], maximum=part.maximum / sharers[rows])
        if found := exact_guide(share, cbc, deadline):
            guide.quantity[legs] = found.quantity
            guide.row_prices[rows] += found.row_prices / sharers[rows]
    return guide


def too_coarse(model: Model) -> Flags:
    """The legs of which one contract dwarfs a limit. Fractions of them offset; whole ones all but never do.

    Limits with only a few different values, such as a count of contracts, offset exactly and bar nothing.
    """
    cells = model.magnitudes
    row = np.repeat(np.arange(len(model.minimum)), np.diff(cells.indptr))
    coarse = cells.data > _TOO_COARSE * model.widths[row]
    for suspect in np.unique(row[coarse]):
        span = slice(*cells.indptr[suspect : suspect + 2])
        if len(np.unique(cells.data[span])) <= min(_FEW_VALUES, len(cells.data[span]) // _FEW_VALUES):
            coarse[span] = False
    return np.bincount(cells.indices[coarse], minlength=model.size) > 0
