"""The closing trades offered to the firms."""

from collections.abc import Mapping
from dataclasses import dataclass

from tearup.domain.shortfall import BlamedLimit, Shortfall
from tearup.domain.solve_log import SolveLog
from tearup.domain.units import Integers


@dataclass(frozen=True)
class Normalised:
    """What is maximised when benefits are normalised: at every firm, an average contract counts for 1."""

    total: float
    bound: float  # no proposal within the limits has a greater total


@dataclass(frozen=True, eq=False)
class Proposal:
    traded_qty: Mapping[str, Integers]  # by firm, one for each position of its submission; a buy is positive
    benefit_cents: int  # all firms' benefit, each in its own units
    bound_cents: int  # no proposal within the limits has more benefit than this
    gap: float  # the share not reached of `normalised.bound`, or with none, of `bound_cents`
    seed: int  # replays the random tie-break
    shortfall: Shortfall | None = None
    normalised: Normalised | None = None  # None if the benefit itself is maximised
    blamed: tuple[BlamedLimit, ...] = ()  # for the shortfall: the worst few
    log: SolveLog | None = None  # None if there was no search, or its release kept no log

    @property
    def trading_firms(self) -> list[str]:
        """The firms whose approval is needed."""
        return sorted(firm for firm, qty in self.traded_qty.items() if qty.any())

    @property
    def contracts(self) -> int:
        """Contracts closed, counting both sides."""
        return sum(int(abs(qty).sum()) for qty in self.traded_qty.values())
