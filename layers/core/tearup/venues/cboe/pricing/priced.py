"""A day's prices, with where each came from."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from tearup.domain.as_of import UNDATED, AsOf
from tearup.domain.listing import UNPRICED, Prices
from tearup.formats.price_list import without_zeros

LEAST_PRICED_SHARE = 0.5  # a file with quotes or settlement prices for fewer of its series is unfit


class PriceSource(StrEnum):
    MIDPOINT = "midpoint"
    MODEL = "model"
    SETTLEMENT = "settlement"
    UNPRICED = "unpriced"


_IN_WORDS = {
    PriceSource.MIDPOINT: "at the midpoint",
    PriceSource.MODEL: "from the model",
    PriceSource.SETTLEMENT: "at the settlement price",
    PriceSource.UNPRICED: "unpriced, which stay out of compression",
}


@dataclass(frozen=True, eq=False)
class PricedQuotes:
    prices: Prices
    sources: Sequence[PriceSource]  # for each row of the listing
    notes: Sequence[str]
    too_early: str = ""  # why they are not as of the time that the venue's rule gives, if the table shows that
    as_of: AsOf = UNDATED

    def __post_init__(self) -> None:
        """Whatever made them, a price of zero becomes none."""
        prices, zeros = without_zeros(self.prices)
        pairs = zip(self.sources, prices.price_micros.tolist(), strict=True)
        object.__setattr__(
            self, "sources", [PriceSource.UNPRICED if price == UNPRICED else one for one, price in pairs]
        )
        object.__setattr__(self, "prices", prices)
        object.__setattr__(self, "notes", [*self.notes, *zeros])

    def summary(self) -> str:
        """Counts and notes for the operator. It holds no price."""
        counts = Counter(self.sources)
        parts = [f"{counts[source]:,} {words}" for source, words in _IN_WORDS.items() if counts[source]]
        return "\n".join([f"{len(self.sources):,} series: {', '.join(parts)}.", *self.notes])
