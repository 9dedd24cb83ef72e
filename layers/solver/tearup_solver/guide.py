"""Fractional quantities and prices on the limits, from which the search for whole quantities sets out."""

from dataclasses import dataclass, replace

import numpy as np

from tearup_solver.bound import reduced_benefit, usable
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
    leg_prices: Floats  # the benefit lost for each contract that a leg strays from its quantity


def no_guide(model: Model) -> Guide:
    return Guide(np.zeros(model.size), np.zeros(len(model.minimum)), np.zeros(model.size))


def exact_guide(model: Model, cbc: Cbc, deadline: Deadline) -> Guide | None:
    """The optimum of the linear relaxation."""
    answer = cbc.relax(model, deadline)
    if not (answer and answer.optimal):
        return None
    row_prices = usable(model, answer.row_prices)
    return Guide(answer.quantity, row_prices, np.abs(reduced_benefit(model, row_prices)))


def rough_guide(model: Model, cbc: Cbc, deadline: Deadline) -> Guide:
    """A far quicker guide: each group in turn is relaxed alone, within the room that those before it left.

    Groups that there is no time for do not trade.
    """
    guide, sharers = no_guide(model), np.zeros(len(model.minimum))
    for legs in model.legs_by_group:
        if deadline.passed:
            break
        part, rows = model.part(legs, guide.quantity, model.by_row @ guide.quantity)
        if found := exact_guide(part, cbc, deadline):
            guide.quantity[legs], guide.leg_prices[legs] = found.quantity, found.leg_prices
            guide.row_prices[rows] += found.row_prices
            sharers[rows] += 1
    return replace(guide, row_prices=guide.row_prices / np.maximum(sharers, 1))


def coarser_than(model: Model, widths: float, rows: Flags | None = None) -> Flags:
    """The legs of which one contract uses more than so many widths of some limit, of all or of `rows`."""
    cells = model.magnitudes
    most = widths * model.widths if rows is None else np.where(rows, widths * model.widths, np.inf)
    return np.bincount(cells.indices[cells.data > np.repeat(most, np.diff(cells.indptr))], minlength=model.size) > 0


def too_coarse(model: Model) -> Flags:
    """The legs of which one contract dwarfs a limit. Fractions of them offset; whole ones all but never do.

    Limits with only a few different values, such as a count of contracts, offset exactly and bar nothing.
    """
    suspects = _TOO_COARSE * model.widths < 1  # no value is larger than 1
    for row in np.flatnonzero(suspects):
        values = model.magnitudes.data[slice(*model.magnitudes.indptr[row : row + 2])]
        suspects[row] = len(np.unique(values)) > min(_FEW_VALUES, len(values) // _FEW_VALUES)
    return coarser_than(model, _TOO_COARSE, suspects)
