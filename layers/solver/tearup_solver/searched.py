"""The part of a model that a walk can search, with the legs that are too coarse for it held where they are."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tearup_solver.model import Model
from tearup_solver.presolve import without
from tearup_solver.problem import Flags, Integers, buys_and_sells


@dataclass(frozen=True, eq=False)
class Searched:
    model: Model
    legs: Integers  # of the whole model
    held: Integers  # for each leg of the whole model; zero for `legs`
    held_worth: float

    @classmethod
    def of(cls, whole: Model, coarse: Flags, quantity: Integers) -> Self:
        """The coarse legs are held at `quantity`, and so are any that this leaves no choice."""
        if not (held := quantity * coarse).any():
            return cls(*without(whole, coarse), held, 0.0)
        low, high = _ranges(whole, coarse, held)
        held, legs = np.where(low < high, 0, low), np.flatnonzero(low < high)
        part, _ = whole.part(legs, held, whole.by_row @ held)
        net = -whole.per_series(whole.side * held)[np.unique(whole.series[legs])].astype(np.int64)
        return cls(replace(part, net=net), legs, held, whole.worth(held))

    @property
    def is_whole(self) -> bool:
        return len(self.legs) == len(self.held)

    def of_all_legs(self, quantity: Integers) -> Integers:
        everything = self.held.copy()
        everything[self.legs] = quantity
        return everything


def overbearing(model: Model, coarse: Flags, held: Integers) -> Flags:
    """The coarse legs that force a contra to trade so much, or so little, that it must break a limit."""
    (low, high), ups, downs = _ranges(model, coarse, held), model.by_row.maximum(0), model.by_row.minimum(0)
    broken = (ups @ low + downs @ high > model.maximum) | (ups @ high + downs @ low < model.minimum)
    forced = (broken @ model.magnitudes > 0) & (high - low < model.capacity) & ~coarse
    return coarse & np.isin(model.series, model.series[forced])


def _ranges(model: Model, coarse: Flags, held: Integers) -> tuple[Integers, Integers]:
    """The least and the most of each leg at which its series can balance."""
    capacity = model.capacity * ~coarse
    buys, sells = buys_and_sells(model.series, model.side, capacity)[:, model.series]
    same, other = np.where(model.side > 0, [buys, sells], [sells, buys])
    needed = -model.side * model.per_series(model.side * held)[model.series]
    low, high = np.clip([needed - same + capacity, needed + other], 0, capacity).astype(np.int64) + held
    return low, high
