"""The series listed on a day, and their compression prices. They are apart because prices are secret."""

from dataclasses import dataclass

import numpy as np

from tearup.domain.series import SeriesArray
from tearup.domain.units import MICROS_PER_CENT, Integers

UNPRICED = -1


@dataclass(frozen=True, eq=False)
class Listing:
    """Each listed series, once."""

    series: SeriesArray
    multiplier: Integers  # a contract is worth this many times its price


@dataclass(frozen=True, eq=False)
class Prices:
    listing: Listing
    price_micros: Integers  # in points, for each row of the listing, or UNPRICED

    def trade_price_micros(self, series: SeriesArray) -> Integers:
        """The price in points of each series. One that is not listed is UNPRICED too."""
        return self._look_up(self.price_micros, series)

    def contract_price_cents(self, series: SeriesArray) -> Integers:
        """The price of one contract of each series, rounded half up to the cent, or UNPRICED."""
        cents = (self.price_micros * self.listing.multiplier + MICROS_PER_CENT // 2) // MICROS_PER_CENT
        return self._look_up(np.where(self.price_micros == UNPRICED, UNPRICED, cents), series)

    def _look_up(self, values: Integers, series: SeriesArray) -> Integers:
        # A missing series has row -1, which is the appended element.
        return np.append(values, UNPRICED)[series.rows_in(self.listing.series)]
