"""The scales in which brokers and desks give a theo or a Greek."""

from dataclasses import dataclass
from enum import Enum
from itertools import product
from typing import NamedTuple

import numpy as np

from tearup.domain.models.black76 import DAYS_A_YEAR, Floats
from tearup.domain.units import Integers

_TRADING_DAYS_A_YEAR = 252


class Extent(Enum):
    """How much of a position a row's figure is for."""

    CONTRACT = ""
    SIGNED_CONTRACT = "with the position's sign"
    POSITION = "for the whole position"
    UNSIGNED_POSITION = "for the whole position, as if it were long"

    @property
    def is_whole(self) -> bool:
        return self in (Extent.POSITION, Extent.UNSIGNED_POSITION)

    def contracts(self, qty: Integers) -> Integers:
        """How many long contracts that is, for rows of those quantities."""
        size = np.abs(qty) if self.is_whole else np.ones_like(qty)
        return size * np.sign(qty) if self in (Extent.SIGNED_CONTRACT, Extent.POSITION) else size


class _Unit(NamedTuple):
    words: str
    times: int = 1
    index_power: int = 0  # it is also multiplied by the index, this many times
    over: int = 1
    is_exact: bool = True  # if not, it rests on a price or a count of days that the book does not give


_OTHER_UNITS = {
    "theo": [],
    "delta": [_Unit("in percent", 100), _Unit("in money", 1, 1, is_exact=False)],
    "gamma": [
        _Unit("in percent", 100),
        _Unit("in money", 1, 1, is_exact=False),
        _Unit("for a move of 1%", 1, 1, 100, is_exact=False),
        _Unit("in money, for a move of 1%", 1, 2, 100, is_exact=False),
    ],
    "vega": [_Unit("for 100 points of volatility", 100)],
    "theta": [
        _Unit("for a year", int(DAYS_A_YEAR)),
        _Unit("for a year of trading days", _TRADING_DAYS_A_YEAR, is_exact=False),
    ],
}


@dataclass(frozen=True)
class Scale:
    unit: _Unit
    has_multiplier: bool
    extent: Extent

    def __str__(self) -> str:
        if self.has_multiplier:
            parts = [self.unit.words, self.extent.value]
        elif self.extent.is_whole:
            parts = [self.unit.words, self.extent.value, "without the multiplier"]
        else:
            parts = ["for one share, in points", self.unit.words, self.extent.value]
        return ", ".join(filter(None, parts)) or "for one long contract"

    def factor(self, qty: Integers, multiplier: Integers, index: Floats) -> Floats:
        """Each row's figure over that of one long contract."""
        unit = self.unit.times / self.unit.over * index**self.unit.index_power
        return np.asarray(unit * self.extent.contracts(qty) / (1 if self.has_multiplier else multiplier))


OURS = Scale(_Unit(""), True, Extent.CONTRACT)


def scales_of(name: str) -> list[Scale]:
    """The plainest first. Percent is of one share's figure, and a gamma for 1% is known only with the multiplier."""
    return [
        Scale(unit, has_multiplier, extent)
        for unit, extent, has_multiplier in product([OURS.unit, *_OTHER_UNITS[name]], Extent, (True, False))
        if not (has_multiplier and unit.words == "in percent")
        if has_multiplier or unit.over == 1
    ]
