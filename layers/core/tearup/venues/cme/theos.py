"""Whether a firm's own prices can be in points, as the settlements are."""

import math

import numpy as np

from tearup.domain.models.black76 import Flags, Floats

# As logarithms of ratios. The settlements may be a day old, and other units are out by 20 times or more.
MOST_MISFIT = math.log(2)
_MOST_FOR_ONE = math.log(10)


def misfit(theos: Floats, prices: Floats) -> float:
    """How far a column of theos is from the settlements, on average. All zeros are no prices at all."""
    if prices.any() and not theos.any():
        return math.inf
    return float(_distances(theos, prices).mean()) if len(theos) else 0.0


def is_wild(theos: Floats, prices: Floats) -> Flags:
    return np.asarray(_distances(theos, prices) > _MOST_FOR_ONE)


def _distances(theos: Floats, prices: Floats) -> Floats:
    """A point is added to both, as the cheapest options differ by any ratio."""
    return np.asarray(np.where(theos < 0, math.inf, np.abs(np.log((np.abs(theos) + 1) / (prices + 1)))))
