"""SPAN's scanning risk: the worst loss over 16 moves of price and volatility. It is not all of SPAN."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from tearup.errors import Refused

SCENARIOS = 16


@dataclass(frozen=True)
class Scan:
    """The operator's scan ranges."""

    price_range: Decimal = Decimal(120)  # in points
    volatility_range: Decimal = Decimal("0.04")  # added to a volatility such as 0.15
    extreme_ranges: Decimal = Decimal(3)  # how far the last two scenarios move the price
    extreme_share: Decimal = Decimal("0.33")  # how much of their loss counts

    def __post_init__(self) -> None:
        if not (0 < self.price_range < 10**7 and 0 < self.extreme_ranges <= 10):
            raise Refused("The price scan is in points, above 0. The extreme move is in price scans, up to 10.")
        if not (0 <= self.volatility_range < 1 and 0 <= self.extreme_share <= 1):
            raise Refused("The volatility scan and the extreme move's share are from 0 to 1: write 0.04 for 4%.")

    def scenarios(self) -> list[tuple[float, float, float]]:
        """Each one's move in price, move in volatility, and the share of its loss that counts."""
        price, volatility = float(self.price_range), float(self.volatility_range)
        usual = [(price * thirds / 3, way * volatility, 1.0) for thirds in (0, 1, -1, 2, -2, 3, -3) for way in (1, -1)]
        return usual + [(way * float(self.extreme_ranges) * price, 0.0, float(self.extreme_share)) for way in (1, -1)]


def scanning_risk(losses: Iterable[int]) -> int:
    """From a portfolio's loss in each scenario."""
    return max(0, *losses)
