"""What goes into the optimiser and what comes out."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

FAR = 0.005  # from a bound: a gap that wants explaining


def buys_and_sells(series: Integers, side: Integers, contracts: Integers) -> Floats:
    """The two totals of each series. Series are numbered from zero."""
    return np.array([np.bincount(series, contracts * (side == way)) for way in (1, -1)])


@dataclass(frozen=True, eq=False)
class Legs:
    """What may be traded: of each leg, a whole number of contracts from zero to its capacity."""

    series: Integers  # in each series, buys must equal sells
    side: Integers  # 1 buys and -1 sells
    capacity: Integers
    benefit: Floats  # per contract, of any sign
    owner: Integers
    group: Integers  # series that tend to share limits, such as an expiry; it guides the search and binds nothing

    def closable(self) -> Integers:
        """Each leg's capacity, or the other side's in its series if that is less."""
        series = np.unique(self.series, return_inverse=True)[1]
        bought, sold = buys_and_sells(series, self.side, self.capacity)[:, series]
        return np.asarray(np.minimum(self.capacity, np.where(self.side > 0, sold, bought)), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Limits:
    """Sparse rows, each a sum of value times contracts that must stay between its minimum and maximum.

    Zero lies between the two, and either may be infinite. A row is kept exactly as the floats given,
    so whole numbers are the way to state a decimal limit without error.
    """

    row: Integers
    leg: Integers
    value: Floats
    minimum: Floats
    maximum: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    legs: Legs
    limits: Limits


class Status(StrEnum):
    """Why the search stopped. The quantities are within every limit whatever it says."""

    SEARCHING = "searching"
    OPTIMAL = "optimal"  # proven: exactly if benefits are whole numbers, and otherwise to 1e-13 of the benefit
    WITHIN_GAP = "within gap"
    STALLED = "stalled"
    OUT_OF_TIME = "out of time"
    INTERRUPTED = "interrupted"


class Stage(StrEnum):
    PRESOLVING = "presolving"
    RELAXING = "relaxing"
    REPAIRING = "repairing"
    ANNEALING = "annealing"
    POLISHING = "polishing"
    PROVING = "proving"
    MERGING = "merging"


@dataclass(frozen=True)
class LogLine:
    """How things stood at the end of a stage. Its times count from the start of the search."""

    stage: Stage
    seconds: float
    work: float
    legs: int  # in the model that it worked on
    limits: int
    benefit: float
    bound: float
    blamed: tuple[int, ...]  # as a result's


@dataclass(frozen=True, eq=False)
class Progress:
    stage: Stage
    quantity: Integers  # the best so far
    gap: float


class Relaxation(NamedTuple):
    """Fractional quantities to aim for and their prices, in the order of the search's own model of the problem."""

    quantity: Floats
    row_prices: Floats
    leg_prices: Floats
    held: Flags  # the legs that must not trade, as no way was found for them to meet a limit


@dataclass(frozen=True, eq=False)
class Result:
    status: Status
    quantity: Integers  # contracts of each leg
    benefit: float
    bound: float  # no quantities within the limits have more benefit
    relaxation: Relaxation | None = None  # if there was time for it
    blamed: tuple[int, ...] = ()  # the problem's limits that whole contracts could meet only at great loss, worst first
    log: tuple[LogLine, ...] = ()

    @property
    def gap(self) -> float:
        """The share of the bound that was not reached."""
        return max(0.0, 1 - self.benefit / self.bound) if self.bound > 0 else 0.0
