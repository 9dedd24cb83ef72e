"""Whole numbers of a few legs whose use of some limits is all but exactly that wanted.

The variables are the legs' quantities and then the limits' usage, each measured in units of its play.
"""

from functools import cached_property

import numpy as np

from tearup_solver.problem import Flags, Floats
from tearup_solver.reduction import short_mixes

_FINER = 1e3  # each pass of a reduction: floats cannot take in a billionth of a contract's use at once
_FINEST = 1e-13  # no value is larger than 1
_LOVASZ = 0.99
_BEAM, _TURNS = 200, np.array([-1.0, 0.0, 1.0])
_ROUNDINGS = 3  # each starts from the last, so its numbers are smaller and floats lose less of them


class Lattice:
    """`values` has a row for each leg, with what a contract of it uses of each limit."""

    def __init__(self, values: Floats, play: Floats) -> None:
        legs = len(values)
        self._steps, self._play, self._basis = np.hstack([np.eye(legs), values]), play, np.eye(legs)
        for_now = np.maximum(play, np.append(np.zeros(legs), (np.abs(values) * play[:legs, None]).max(axis=0)))
        while True:
            self._reduce(for_now := np.maximum(play, for_now / _FINER))
            if (for_now == play).all():
                break
        self._axes, self._triangle = np.linalg.qr((self.changes(self._basis) / play).T)

    def changes(self, quantities: Floats) -> Floats:
        """Of every variable, for each row of `quantities`."""
        return np.asarray(np.einsum("...i,ij->...j", quantities, self._steps))

    @cached_property
    def spread(self) -> Floats:
        """How far each variable typically is from its aim in what `near` finds."""
        return np.asarray(self._play * np.sqrt(((self._axes * np.diag(self._triangle)) ** 2).sum(axis=1) / 12))

    def near(self, aim: Floats) -> Floats:
        """Some rows of quantities that bring the variables near their `aim`."""
        found = np.zeros((1, len(self._basis)))
        for beam in (*[1] * _ROUNDINGS, _BEAM):
            multiples = self._nearest(((aim - self.changes(found[0])) / self._play) @ self._axes, beam)
            found = found[0] + np.einsum("ki,ij->kj", multiples, self._basis)
        return found

    def _nearest(self, target: Floats, beam: int) -> Floats:
        """Babai's nearest plane, which keeps the `beam` best choices at each plane and not only one."""
        rows, distance, turns = target[None].copy(), np.zeros(1), _TURNS if beam > 1 else np.zeros(1)
        for at in reversed(range(len(target))):
            step = self._triangle[: at + 1, at]
            multiples = np.rint(rows[:, at, None] / step[at]) + turns
            distances = (distance[:, None] + (rows[:, at, None] - multiples * step[at]) ** 2).ravel()
            kept = np.argsort(distances)[:beam]
            rows, distance, chosen = rows[kept // len(turns)], distances[kept], multiples.ravel()[kept]
            rows[:, :at] -= chosen[:, None] * step[:at]
            rows[:, at] = chosen
        return rows

    def stuck(self, radius: float) -> Flags:
        """The legs that are zero in every point within `radius` of no trades.

        A point that uses a vector of the basis, and no later one, is at least as long as that vector's height.
        """
        short = np.flatnonzero(np.abs(np.diag(self._triangle)) <= radius)
        return np.asarray(~self._basis[: short.max(initial=-1) + 1].any(axis=0))

    def _reduce(self, play: Floats) -> None:
        vectors = self.changes(self._basis) / play
        whole = short_mixes(np.einsum("ik,jk->ij", vectors, vectors, order="C"), _LOVASZ).astype(np.float64)
        if np.isfinite(whole).all() and abs(np.linalg.slogdet(whole)[1]) < 0.1:  # or rounding has lost some points
            self._basis = np.einsum("ik,kj->ij", whole, self._basis)


def finest_play(values: Floats) -> Floats:
    """For each column, well under the least by which two whole-number mixes of its values can differ."""
    fractions, exponents = np.frexp(values)
    digits = np.abs(np.ldexp(fractions, 53)).astype(np.int64)
    steps = np.ldexp((digits & -digits).astype(np.float64), exponents - 53).min(axis=0, where=digits > 0, initial=1)
    return np.asarray(np.maximum(steps / 8, _FINEST))
