"""What a walk pays for its use of the limits that groups share.

Such a limit would let no group move, were it thin and hard. So it is soft, as in an augmented Lagrangian: a move pays
the limit's price, and a fine on the square of the distance from a target inside it. One group's error is then another's
to mend.

An owner's limits are nearly proportional, as scenarios are. So the distance is measured against the covariance of the
moves, which holds a direction in which they make little headway as firmly as any other. On top of that there is a fine
on any breach, which ends as a wall.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from tearup_solver import clock
from tearup_solver.guide import Guide
from tearup_solver.kernels.sweeps import Shared
from tearup_solver.model import Model
from tearup_solver.problem import Flags, Floats, Integers

_LEAST_SPREAD = 1e-3  # of a typical contract's use
_OUTLIER = 4.0  # times the usual squared size: a few moves are far larger than the rest, and would hide them
_STRAY = 0.4  # of the target's room in a limit: how far the usage may stray at no great cost
_MOST_STRAY, _FARTHEST_STRAY = 1e4, 200.0  # moves: a direction in which the usage may stray further is left out
_FAR = 60.0  # spreads: a limit with more room has no wall, unless it has been broken
_WALL_PLAY = 2.0
_REPRICING, _FOLLOWING = 0.04, 0.2  # the shares of the way that prices and targets go in a step
_HARD = 1e-12  # a softness
_WORK_PER_CUBE, _WORK_PER_BLOCK = 2e-9, 2e-4


class Axes(NamedTuple):
    """The terms of the fine. The first are distances, in units that cost half a temperature, and the rest are walls."""

    rows: Integers  # the shared ones
    prices: Floats
    of_rows: sparse.csr_array  # a column for each of those
    walls: Integers  # among the shared rows
    play: Floats


class Penalty:
    """Its settings count in `spread`, which is a typical move's use of each limit.

    `looseness` is the distance, and `softness` each limit's breach, that costs half a temperature.
    """

    def __init__(self, model: Model, guide: Guide) -> None:
        self.rows = np.flatnonzero(model.home < 0)
        self._low, self._high = model.minimum[self.rows], model.maximum[self.rows]
        self.aim(guide.row_prices, model.by_row @ guide.quantity)
        owner = model.row_owner[self.rows]
        self._blocks = [np.flatnonzero(owner == one) for one in np.unique(owner)]
        self._covariances: list[Floats] = []
        self._slackness, self._strays, self._block_of_distance = np.ones(len(self._blocks)), np.zeros(0), self.rows[:0]
        self._least_spread = _LEAST_SPREAD * model.typical_use[self.rows]
        self.spread = model.typical_use[self.rows].copy()
        self.looseness, self.softness = np.inf, np.full(len(self.rows), np.inf)
        self.is_hard, self._was_broken = False, np.zeros(len(self.rows), dtype=np.bool_)
        self.axes = self._walls_alone(np.arange(len(self.rows)), np.full(len(self.rows), np.inf))
        self.surcharges = np.zeros(len(self.rows))  # for a unit of each term, since the axes were set

    def aim(self, prices: Floats, usage: Floats) -> None:
        """The target starts at this usage, and always keeps as much room in each limit."""
        self._prices, self._target = prices[self.rows], np.clip(usage[self.rows], self._low, self._high)
        self._margin = np.maximum(self._room(self._target), 0)

    def measure(self, uses: sparse.csc_array, weights: Floats) -> None:
        """`uses` has a row for each of a sample of moves. Until then, each limit is a term that binds nothing."""
        for block in self._blocks:
            touching = np.unique(uses[:, block].indices)
            own = uses[:, block][touching].toarray()
            counted = weights[touching] / max(weights[touching].sum(), 1e-300)
            self.spread[block] = np.maximum(counted @ np.abs(own), self._least_spread[block])
            sizes = ((own / self.spread[block]) ** 2).mean(axis=1)
            covariance = (own.T * counted / np.maximum(sizes / _OUTLIER, 1)) @ own
            self._covariances.append(covariance + np.diag(self._least_spread[block] ** 2))
            clock.charge(_WORK_PER_BLOCK + _WORK_PER_CUBE * own.size * 10)

    def set_axes(self, usage: Floats) -> None:
        """For the settings now. They hold until the moves are chosen again."""
        if not self._covariances:
            return
        room = self._room(usage[self.rows])
        is_watched = (room < _FAR * self.spread) | self._was_broken
        walls = np.flatnonzero(is_watched & (self.is_hard | np.isfinite(self.softness)))
        give = self._give() + np.maximum(room, self._room(self._target)) + self._least_spread
        self.axes = self._walls_alone(walls, _WALL_PLAY * give[walls])
        if not self.is_hard:
            whitening = self._whitening()
            terms = sparse.vstack([whitening, self.axes.of_rows], format="csr")
            self.axes = self.axes._replace(of_rows=terms, play=np.append(self._distance_give(), self.axes.play))
        self.surcharges = np.zeros(len(self.axes.play))

    def terms(self, usage: Floats, temperature: float, lanes: int) -> Shared:
        """Each lane gets an equal part of every room and breach, so together they do no worse than each finds.

        The weights are in units of benefit.
        """
        own, walls = usage[self.rows], self.axes.walls
        distances = self._distances(own)
        above = np.append(-distances, (self._high - own)[walls])
        below = np.append(distances, (own - self._low)[walls])
        give = np.append(self._distance_give()[: len(distances)], self._give()[walls])
        return Shared(above / lanes, below / lanes, lanes * temperature / (2 * give**2))

    def adapt(self, usage: Floats, temperature: float) -> None:
        """Prices move towards the slope of the fine, as in the method of multipliers. Targets go where those pull."""
        own = usage[self.rows]
        self._was_broken |= self._room(own) < 0
        if self.is_hard or not self._covariances:
            return
        change = _REPRICING * temperature * np.append(self._distances(own) / self._distance_give() ** 2, np.zeros(len(self.axes.walls)))
        self._prices, self.surcharges = self._prices + change @ self.axes.of_rows, self.surcharges + change
        room = self._room(self._target)
        pull = np.clip((_STRAY * room) ** 2 * self._prices / temperature, -room, room)
        moved = self._target + _FOLLOWING * (own - self._target + pull)
        self._target = np.clip(moved, self._low + self._margin, self._high - self._margin)

    def _walls_alone(self, walls: Integers, play: Floats) -> Axes:
        terms = sparse.eye_array(len(self.rows), format="csr")[walls]
        return Axes(self.rows, self._prices * (not self.is_hard), terms, walls, play)

    def _distances(self, own: Floats) -> Floats:
        return np.asarray(self.axes.of_rows @ (own - self._target))[: len(self.axes.play) - len(self.axes.walls)]

    def _give(self) -> Floats:
        return (_HARD if self.is_hard else self.softness) * self.spread

    def _room(self, own: Floats) -> Floats:
        return np.minimum(self._high - own, own - self._low)

    def _distance_give(self) -> Floats:
        return np.asarray(np.hypot(self.looseness, self._strays) * self._slackness[self._block_of_distance])

    def _whitening(self) -> sparse.csr_array:
        """Directions in which neither the moves nor the usage that may stray are correlated, in units of a move."""
        parts, strays = [], []
        stray = _STRAY * np.minimum(self._room(self._target), _MOST_STRAY * self.spread)
        for block, covariance in zip(self._blocks, self._covariances, strict=True):
            whitening = np.linalg.inv(np.linalg.cholesky(covariance))
            directions, sizes, _ = np.linalg.svd(whitening * stray[block])
            is_kept = sizes < max(_FARTHEST_STRAY, sizes.min() * 1.01)
            parts.append(directions[:, is_kept].T @ whitening)
            strays.append(sizes[is_kept])
            clock.charge(_WORK_PER_BLOCK + _WORK_PER_CUBE * len(block) ** 3)
        self._strays = np.concatenate(strays)
        self._block_of_distance = np.repeat(np.arange(len(strays)), [len(one) for one in strays])
        return sparse.block_diag(parts, format="csc")[:, np.argsort(np.concatenate(self._blocks))].tocsr()

    def tighten(self, broken: Flags, factor: float, wall: float) -> None:
        self.softness[broken] *= wall
        self._slackness[[broken[block].any() for block in self._blocks]] *= factor

    def slacken(self) -> None:
        self._slackness[:] = 1
