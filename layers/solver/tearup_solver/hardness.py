"""Some groups freeze at three times the heat of others. So each is cooled about its own freezing point."""

import numpy as np

from tearup_solver.bound import reduced_benefit
from tearup_solver.problem import Floats
from tearup_solver.walk import Walk

_MOLTEN = 0.5  # of a cooling's levels: in these, a group's gap is in proportion to its heat
_LEAST, _MOST = 0.5, 3.0


class Hardness:
    """Watches the levels of one cooling."""

    def __init__(self, walk: Walk) -> None:
        self._walk, self._gains = walk, reduced_benefit(walk.model, walk.row_prices)
        self._gaps: list[Floats] = []
        self._heats: list[Floats] = []

    def note_level(self) -> None:
        """A group's part of the gap is what its legs have strayed, and the room unused in its own limits, priced."""
        model, prices, quantity = self._walk.model, self._walk.row_prices, self._walk.quantity
        own = np.flatnonzero((model.home >= 0) & (prices != 0))
        unused = prices[own] * (np.where(prices > 0, model.maximum, model.minimum) - model.by_row @ quantity)[own]
        strayed = np.bincount(model.group, self._gains * (model.capacity * (self._gains > 0) - quantity))
        self._gaps.append(strayed + np.bincount(model.home[own], unused, len(strayed)) + model.benefit_unit)
        self._heats.append(self._walk.heat.copy())

    def freezing_points(self) -> Floats:
        """Each group's freezing point, over the middle one's."""
        gaps, heats = np.array(self._gaps), np.array(self._heats)
        molten = slice(int(np.ceil(_MOLTEN * len(gaps))))
        frozen_at = gaps[-1] * heats[molten].sum(axis=0) / gaps[molten].sum(axis=0)
        return np.asarray(np.clip(frozen_at / np.median(frozen_at), _LEAST, _MOST))
