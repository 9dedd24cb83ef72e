"""The linear relaxation, by Mehrotra's interior-point method with Gondzio's correction.

Its variables are the legs' quantities and then the limits' usage, each between two bounds. Every step gives prices
that bound the benefit, and quantities that can guide a search, so it can stop at any time.

It aims short of the optimum, at a point with a cushion of room in every limit, which is far easier to make whole.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from tearup_solver import clock
from tearup_solver.blocks import Blocks
from tearup_solver.border import Bordered
from tearup_solver.model import Model
from tearup_solver.problem import Floats

_SHORT = 0.1  # of a whole step
_LEAST_WIDTH = 1e-7  # that an equality is given, so that it has an inside
_CUSHION = 1.2  # average contracts: what the room kept back in a limit is worth
_PER_HALVING = 4.0  # more cushions, for a limit that is narrower than a contract
_PER_SHARER, _PER_DENSE_SHARER = 0.07, 0.01  # more, for each group in a limit. Room in a dense one is room in its like
_MARGIN, _MOST_MARGIN = 0.25, 0.4  # of a typical contract's use, and of the limit: kept back where groups share it
_HASTY_MARGIN, _HASTY_SHARED_MARGIN, _MOST_HASTY_MARGIN = (
    8.0,
    100.0,
    0.8,
)  # the same, where there is little time to repair
_FIRST_PUSH = 300  # far from every bound, so that the few very large positions do not hold the first steps back
_WORK, _WORK_PER_LEG, _WORK_PER_CELL = 1e-3, 2.5e-7, 1e-8  # in a step, but for the factors


class _Residuals(NamedTuple):
    gain: Floats  # each variable's benefit that its prices leave over
    overuse: Floats  # each limit's usage by the legs, less its own variable
    excess: Floats  # each series' buys over its sells


class _Direction(NamedTuple):
    values: Floats
    row_prices: Floats
    series_prices: Floats
    pushes: Floats


class Interior:
    """`_room` is each variable's distance from its lower bound and, in a second row, from its upper. `_pushes` are
    the prices of those bounds.
    """

    def __init__(self, model: Model, equations: Blocks | Bordered, roomier: float, haste: float) -> None:
        self._model, self._equations = model, equations
        self._unit = model.benefit_unit
        self._side, self._firsts = model.side.astype(np.float64), np.flatnonzero(np.diff(model.series, prepend=-1))
        reach = 1 + 2 * (model.magnitudes @ model.capacity)
        limits = np.array([np.maximum(model.minimum, -reach), np.minimum(model.maximum, reach)])
        wanted = np.where(model.home < 0, roomier * _MARGIN + haste * _HASTY_SHARED_MARGIN, haste * _HASTY_MARGIN)
        margins = np.clip(
            (_MOST_MARGIN + haste * (_MOST_HASTY_MARGIN - _MOST_MARGIN)) * limits * [[-1], [1]],
            0,
            wanted * model.typical_use,
        )
        self._margins = np.hstack([np.zeros((2, model.size)), margins])
        self._low = np.append(np.zeros(model.size), limits[0] + margins[0] - _LEAST_WIDTH)
        high = np.append(model.capacity, limits[1] - margins[1] + _LEAST_WIDTH)
        self._room = np.tile((high - self._low) / 2, (2, 1))
        self._row_prices, self._series_prices = np.zeros(len(reach)), np.zeros(len(model.net))
        self._benefit = np.append(model.benefit / self._unit, np.zeros(len(reach)))
        self._pushes = _FIRST_PUSH * np.mean(model.capacity) / self._room
        self._pushes += np.maximum([-self._benefit, self._benefit], 0)
        sharing = 1 + np.where(model.dense, _PER_DENSE_SHARER, _PER_SHARER) * (model.sharers - 1)
        cushions = roomier * _CUSHION * sharing * (1 + _PER_HALVING * model.narrowness)
        self._floor = np.append(np.zeros(model.size), cushions)  # of each room times its push
        self._before_cushions: Interior | None = None
        self.infeasibility = 1.0  # as a share of that at the start

    @property
    def quantity(self) -> Floats:
        return np.asarray(np.clip(self._room[0, : self._model.size], 0, self._model.capacity))

    @property
    def row_prices(self) -> Floats:
        return self._unit * self._row_prices

    @property
    def shortfall(self) -> float:
        """About how far the benefit is below the most that it can be with the cushions as they are."""
        return self._unit * float(np.maximum(self._room * self._pushes - 2 * self._floor, 0).sum())

    def without_cushions(self) -> "Interior":
        """A copy of the last point that was far enough from every bound to have hardly felt them."""
        bare = copy(self._before_cushions or self)
        bare._floor = np.zeros_like(self._floor)
        bare._low, bare._room = bare._low - self._margins[0], bare._room + self._margins
        return bare

    def step(self, *, landing: bool = False) -> None:
        """A step that is `landing` seeks no more benefit, and so can go further towards meeting the limits."""
        if (self._room * self._pushes).mean() > _CUSHION:
            self._before_cushions = None  # so that the copies make no chain
            self._before_cushions = copy(self)
        legs = self._model.size
        clock.charge(_WORK + _WORK_PER_LEG * legs + _WORK_PER_CELL * self._model.matrix.nnz)
        self._freedom = 1 / (self._pushes / self._room).sum(axis=0)
        self._series_freedom = self._per_series(self._freedom[:legs])
        self._equations.factor(self._freedom[:legs], self._freedom[legs:])
        direction = self._best_direction(self._residuals(), landing=landing)
        # The sooner a step is blocked, the further it stays from the bound, or the next would be blocked at once.
        primal, dual = (length * (0.9 + 0.095 * length) for length in self._lengths(direction))
        # None is changed in place, as a copy may share it.
        self._room = self._room + primal * _both_ways(direction.values)
        self._pushes = self._pushes + dual * direction.pushes
        self._row_prices = self._row_prices + dual * direction.row_prices
        self._series_prices = self._series_prices + dual * direction.series_prices
        self.infeasibility *= 1 - primal

    def _residuals(self) -> _Residuals:
        model, values = self._model, self._low + self._room[0]
        charges = self._charges(self._row_prices, self._series_prices)
        return _Residuals(
            gain=self._benefit - charges + self._pushes[0] - self._pushes[1],
            overuse=model.by_row @ values[: model.size] - values[model.size :],
            excess=self._per_series(self._side * values[: model.size]) - model.net,
        )

    def _best_direction(self, residuals: _Residuals, *, landing: bool) -> _Direction:
        """A guess shows how far a step can aim. A correction then evens out the products that would hold it back."""
        products = self._room * self._pushes
        now = np.maximum(products - self._floor, 0).mean()
        if not landing:
            guess = self._direction(self._floor - products, residuals)
            hoped = np.maximum(self._products(guess, *self._lengths(guess)) - self._floor, 0).mean()
            target = self._floor + now * np.clip(hoped / now, 0.03, 1) ** 3
            wanted = target - products - _both_ways(guess.values) * guess.pushes
            lengths = self._lengths(direction := self._direction(wanted, residuals))
        if landing or min(lengths) < _SHORT:  # the guess was too wild to learn from
            target = self._floor + (now if landing else 0.7 * now)
            lengths = self._lengths(direction := self._direction(wanted := target - products, residuals))
        reached = self._products(direction, *(min(1.0, 1.5 * length + 0.1) for length in lengths))
        wanted += np.maximum(np.clip(reached, 0.1 * target, 10 * target) - reached, -10 * target)
        corrected = self._direction(wanted, residuals)
        return corrected if sum(self._lengths(corrected)) > sum(lengths) else direction

    def _direction(self, wanted: Floats, residuals: _Residuals) -> _Direction:
        """Newton's step that mends the residuals, and changes each room times its push by `wanted`."""
        gain, overuse, excess = residuals
        model, legs, freedom = self._model, self._model.size, self._freedom
        pull = wanted / self._room
        free = freedom * (gain + pull[0] - pull[1])
        balanced, _ = self._balanced(free[:legs], excess)
        row_prices = self._equations.solve(model.by_row @ balanced - free[legs:] + overuse)
        quantity, series_prices = self._balanced(free[:legs] - freedom[:legs] * (row_prices @ model.matrix), excess)
        values = np.append(quantity, free[legs:] + freedom[legs:] * row_prices)
        return _Direction(values, row_prices, series_prices, pull - self._pushes / self._room * _both_ways(values))

    def _balanced(self, change: Floats, excess: Floats) -> tuple[Floats, Floats]:
        """The change in quantities once each series' price has moved to balance it, and those moves."""
        prices = (self._per_series(self._side * change) + excess) / self._series_freedom
        return change - self._freedom[: len(change)] * self._side * prices[self._model.series], prices

    def _charges(self, row_prices: Floats, series_prices: Floats) -> Floats:
        return np.append(row_prices @ self._model.matrix + self._side * series_prices[self._model.series], -row_prices)

    def _per_series(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._firsts)

    def _lengths(self, direction: _Direction) -> tuple[float, float]:
        """How much of a step the quantities can take, and how much the prices."""
        primal = max(-(direction.values / self._room[0]).min(), (direction.values / self._room[1]).max(), 1.0)
        return 1 / primal, 1 / max(-(direction.pushes / self._pushes).min(), 1.0)

    def _products(self, direction: _Direction, primal: float, dual: float) -> Floats:
        room: Floats = self._room + _both_ways(primal * direction.values)
        room *= self._pushes + dual * direction.pushes
        return room


def _both_ways(change: Floats) -> Floats:
    return np.array([change, -change])
