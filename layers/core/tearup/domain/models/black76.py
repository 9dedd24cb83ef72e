"""Black-76: European options on a forward. Every function works on arrays, element by element."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

DAYS_A_YEAR = 365
QUICK_ERROR = 3e-9  # of the forward

# The range searched for volatility times the root of time. At the low end an option is worth its intrinsic value.
_LEAST_DEVIATION = 1e-9
_MOST_DEVIATION = 20.0
_HALVINGS = 42
_TABLE_EDGE, _TABLE_STEPS = 7.0, 1 << 16


@dataclass(frozen=True, eq=False)
class Greeks:
    """Changes in the price, in points, with the discount factor held still."""

    delta: Floats  # for one point of the forward
    gamma: Floats  # in delta, for one point of the forward
    vega: Floats  # for one point (0.01) of volatility
    theta: Floats  # for one calendar day


@dataclass(frozen=True, eq=False)
class Options:
    """The terms of many options. A single number stands for them all."""

    is_call: Flags | bool
    strike: Floats | float
    forward: Floats | float
    years: Floats | float
    discount: Floats | float = 1.0

    def price(self, volatility: Floats | float) -> Floats:
        return self.discount * (self._intrinsic() + self._time_value(self._deviation(volatility), normal_cdf))

    def quick_price(self, volatility: Floats | float) -> Floats:
        """Many times faster than `price`, and within `QUICK_ERROR` of it."""
        return self.discount * (self._intrinsic() + self._time_value(self._deviation(volatility), _tabled_cdf))

    def greeks(self, volatility: Floats | float) -> Greeks:
        deviation = self._deviation(volatility)
        d1 = self._d1(deviation)
        density = self.discount * np.exp(-(d1**2) / 2) / math.sqrt(2 * math.pi)
        sign = np.where(self.is_call, 1.0, -1.0)
        one_day = np.maximum(self.years * DAYS_A_YEAR, 1)  # all the time value goes within the last day
        return Greeks(
            delta=self.discount * sign * normal_cdf(sign * d1),
            gamma=density / (self.forward * deviation),
            vega=density * self.forward * np.sqrt(self.years) / 100,
            theta=-density * self.forward * deviation / (2 * one_day),
        )

    def implied_volatility(self, price: Floats | float) -> Floats:
        """The volatility that gives each price, or NaN where none does, as at or below the intrinsic value."""
        target = price / self.discount - self._intrinsic()
        exists = (target > 0) & (target < np.minimum(self.forward, self.strike)) & (self.years > 0)
        low = np.full(np.shape(exists), _LEAST_DEVIATION)
        high = np.full(np.shape(exists), _MOST_DEVIATION)
        # Bisection, because Newton's method diverges in the far wings, where vega vanishes.
        for _ in range(_HALVINGS):
            middle = np.sqrt(low * high)
            too_dear = self._time_value(middle, normal_cdf) > target
            low, high = np.where(too_dear, low, middle), np.where(too_dear, middle, high)
        return np.asarray(high / np.sqrt(np.where(exists, self.years, np.nan)))

    def _deviation(self, volatility: Floats | float) -> Floats:
        return np.asarray(np.maximum(volatility * np.sqrt(self.years), _LEAST_DEVIATION))

    def _d1(self, deviation: Floats) -> Floats:
        return np.asarray(np.log(self.forward / self.strike) / deviation + deviation / 2)

    def _intrinsic(self) -> Floats:
        return np.asarray(np.maximum(np.where(self.is_call, 1.0, -1.0) * (self.forward - self.strike), 0))

    def _time_value(self, deviation: Floats, cdf: Callable[[Floats], Floats]) -> Floats:
        """Undiscounted. By parity it is the value of whichever right is out of the money, which loses no digits."""
        sign = np.where(self.strike >= self.forward, 1.0, -1.0)
        d1 = self._d1(deviation)
        value = self.forward * cdf(sign * d1) - self.strike * cdf(sign * (d1 - deviation))
        return np.asarray(np.maximum(sign * value, 0))


def normal_cdf(x: Floats) -> Floats:
    # numpy has no error function, and SciPy does not fit in a zip Lambda.
    tails = map(math.erfc, np.ravel(-x / math.sqrt(2)).tolist())
    return np.fromiter(tails, np.float64, np.size(x)).reshape(np.shape(x)) / 2


def _tabled_cdf(x: Floats) -> Floats:
    values, slopes = _table()
    place = (np.clip(x, -_TABLE_EDGE, _TABLE_EDGE) + _TABLE_EDGE) * (_TABLE_STEPS / (2 * _TABLE_EDGE))
    step = place.astype(np.intp)
    return np.asarray(values[step] + slopes[step] * (place - step))


@cache
def _table() -> tuple[Floats, Floats]:
    values = normal_cdf(np.linspace(-_TABLE_EDGE, _TABLE_EDGE, _TABLE_STEPS + 1))
    return values, np.diff(values, append=values[-1])
