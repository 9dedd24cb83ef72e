"""The cheapest whole change to some legs that a lattice gives, within bounds on the legs and on their limits."""

from typing import NamedTuple

import numpy as np

from tearup_solver.deadline import Deadline
from tearup_solver.lattice import Lattice
from tearup_solver.problem import Flags, Floats

_HEATS = (0.3, 1.0, 4.0, 20.0, 200.0)  # average contracts that one variable's straying may cost, tried in turn
_MARGINS = (0.8, 1.4, 2.2)  # spreads: how far inside its bounds a variable aims
_LEGS, _LEGS_PER_ROW, _MOST_LEGS = 20, 6, 160
_PLAYS_PER_WIDTH = 4


class Changes(NamedTuple):
    """To the legs' quantities, and then to the limits' usage."""

    low: Floats
    high: Floats
    ideal: Floats
    price: Floats  # of straying from the ideal by one, in average contracts
    least_play: Floats
    is_hard: Flags  # the others only aim to be within their bounds

    def allows(self, changes: Floats) -> Flags:
        return np.asarray((((self.low <= changes) & (changes <= self.high)) | ~self.is_hard).all(axis=-1))

    def play(self, heat: float) -> Floats:
        with np.errstate(divide="ignore"):
            play: Floats = 1 / (self.price / heat + _PLAYS_PER_WIDTH / (self.high - self.low))
        return np.maximum(play, self.least_play)

    def aim(self, margin: Floats) -> Floats:
        margin = np.clip(margin, 0, (self.high - self.low) / 2)
        return np.clip(self.ideal, self.low + margin, self.high - margin)


def fitted(values: Floats, wanted: Changes, deadline: Deadline) -> Floats | None:
    """`values` has a row for each leg, with what a contract of it uses of each limit. None if nothing fits."""
    legs, rows = values.shape
    if not legs:
        return np.zeros(0) if wanted.allows(np.zeros(rows)) else None
    for heat in _HEATS:
        if deadline.passed:
            break
        freest = np.argsort(-wanted.play(heat)[:legs])[: min(_LEGS + _LEGS_PER_ROW * rows, _MOST_LEGS)]
        kept = np.append(freest, legs + np.arange(rows))
        if (found := _cheapest(values[freest], Changes._make(one[kept] for one in wanted), heat)) is not None:
            return np.bincount(freest, found, legs).astype(np.float64)
    return None


def _cheapest(values: Floats, wanted: Changes, heat: float) -> Floats | None:
    lattice = Lattice(values, wanted.play(heat))
    rounding = np.where(np.arange(len(wanted.low)) < len(values), 0.5, 0)  # a leg that is this far out rounds back in
    for margin in _MARGINS:
        changes = lattice.changes(lattice.near(wanted.aim(margin * lattice.spread - rounding)))
        if len(changes := changes[wanted.allows(changes)]):
            costs = (np.abs(changes - wanted.ideal) * wanted.price).sum(axis=1)
            return np.asarray(changes[np.argmin(costs), : len(values)])
    return None
