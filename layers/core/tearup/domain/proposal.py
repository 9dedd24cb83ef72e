"""The closing trades offered to the firms."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from tearup.domain.units import Integers


class Shortfall(StrEnum):
    """Why a proposal is far from its bound."""

    UNRELAXED = "unrelaxed"
    OUT_OF_TIME = "out of time"
    INTERRUPTED = "interrupted"
    TIGHT_LIMITS = "tight limits"
    BARRED = "barred"
    SET_ASIDE = "set aside"

    def explained(self, more_time: str) -> str:
        """The cause and the cure. `more_time` names the way to allow more."""
        return _EXPLANATIONS[self].format(more_time=more_time)


_EXPLANATIONS = {
    Shortfall.UNRELAXED: "Time ran out before the whole market could be searched at once, so trades were missed and the"
    " bound is loose. Allow several times as long, with {more_time}.",
    Shortfall.OUT_OF_TIME: "Time ran out while the search was still gaining. Allow more, with {more_time}.",
    Shortfall.INTERRUPTED: "The search was stopped while it was still gaining. Let it finish for a better proposal.",
    Shortfall.TIGHT_LIMITS: "The search stopped gaining, so more time will not help. Some limits are too tight for"
    " whole contracts to do what fractions could. Ask the firms with the narrowest to widen them.",
    Shortfall.BARRED: "Some limits are so much narrower than a contract that positions had to be left out to meet them."
    " Ask the firms with the narrowest to widen them. More time, with {more_time}, will help far less.",
    Shortfall.SET_ASIDE: "Some positions could trade only where they offset exactly, as one contract is over 30 times"
    " the width of a limit on it. The bound counts the rest of them and the gap does not. Ask firms with limits at or"
    " near zero to widen them.",
}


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
    gap: float  # the share of its bound that what is maximised did not reach
    seed: int  # replays the random tie-break
    shortfall: Shortfall | None = None
    normalised: Normalised | None = None  # None if the benefit itself is maximised

    @property
    def trading_firms(self) -> list[str]:
        """The firms whose approval is needed."""
        return sorted(firm for firm, qty in self.traded_qty.items() if qty.any())

    @property
    def contracts(self) -> int:
        """Contracts closed, counting both sides."""
        return sum(int(abs(qty).sum()) for qty in self.traded_qty.values())
