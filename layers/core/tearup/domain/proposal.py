"""The closing trades offered to the firms."""

from collections.abc import Mapping
from dataclasses import dataclass

from tearup.domain.units import Integers


@dataclass(frozen=True, eq=False)
class Proposal:
    traded_qty: Mapping[str, Integers]  # by firm, one for each position of its submission; a buy is positive
    benefit_cents: int  # all firms' benefit, each in its own units
    bound_cents: int  # no proposal within the limits has more benefit than this
    gap: float  # the share of the objective's bound that was not reached
    seed: int  # replays the random tie-break

    @property
    def trading_firms(self) -> list[str]:
        """The firms whose approval is needed."""
        return sorted(firm for firm, qty in self.traded_qty.items() if qty.any())

    @property
    def contracts(self) -> int:
        """Contracts closed, counting both sides."""
        return sum(int(abs(qty).sum()) for qty in self.traded_qty.values())
