"""Legs of which one contract is too large for a limit."""

import numpy as np

from tearup_solver.lattice import Lattice, finest_play
from tearup_solver.model import Model
from tearup_solver.problem import Flags

_TOO_COARSE = 30  # times the width of a limit
_FEW_VALUES = 4
_MOST_PROVEN, _FINEST = 40, 1e-10  # legs in a limit, and of its whole range: floats can prove no more


def coarser_than(model: Model, widths: float, rows: Flags | None = None) -> Flags:
    """The legs of which one contract uses more than so many widths of some limit, of all or of `rows`."""
    cells = model.magnitudes
    most = widths * model.widths if rows is None else np.where(rows, widths * model.widths, np.inf)
    return np.bincount(cells.indices[cells.data > np.repeat(most, np.diff(cells.indptr))], minlength=model.size) > 0


def too_coarse(model: Model) -> Flags:
    """The legs of which one contract dwarfs a limit. Fractions of them offset; a walk's whole ones all but never do.

    Limits with only a few different values, such as a count of contracts, offset exactly and bar nothing.
    """
    suspects = _narrow(model)
    for row in np.flatnonzero(suspects):
        values = model.magnitudes.data[slice(*model.magnitudes.indptr[row : row + 2])]
        suspects[row] = len(np.unique(values)) > min(_FEW_VALUES, len(values) // _FEW_VALUES)
    return coarser_than(model, _TOO_COARSE, suspects)


def stuck(model: Model) -> Flags:
    """The legs that are proven not to trade, as a narrow limit has too few for whole contracts of them to offset."""
    found, rows = np.zeros(model.size, dtype=np.bool_), np.flatnonzero(_narrow(model))
    cells = model.by_row[rows]
    sizes, limits = np.diff(cells.indptr), np.maximum(-model.minimum[rows], model.maximum[rows])
    supports = {tuple(cells.indices[slice(*cells.indptr[at : at + 2])]) for at in np.flatnonzero(sizes <= _MOST_PROVEN)}
    for legs in map(list, supports):
        own = cells[:, legs]
        within = np.flatnonzero((np.diff(own.indptr) == sizes) & np.isfinite(limits))
        values, capacity = own[within].toarray().T, model.capacity[legs]
        play = np.maximum.reduce([limits[within], finest_play(values), _FINEST * (capacity @ np.abs(values))])
        # In any valid trades, no variable is further from zero than its play.
        found[legs] |= Lattice(values, np.append(capacity, play)).stuck(1.01 * np.sqrt(len(legs) + len(within)))
    return found


def _narrow(model: Model) -> Flags:
    return _TOO_COARSE * model.widths < 1  # no value is larger than 1
