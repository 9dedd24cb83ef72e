"""The series listed on a day, and their compression prices. They are apart because prices are secret."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tearup.domain.series import SeriesArray
from tearup.domain.units import MICROS_PER_CENT, Integers

UNPRICED = -1


class Gap(NamedTuple):
    """A line of a listing's source that could not be read. It holds no price, as firms may be shown it."""

    said: str  # the file, the line and why
    # As much as is known of the contracts that went with it
    product: str = ""
    period: int = 0
    put_call: str = ""
    strike_micros: int = 0

    def may_hold(self, contract: tuple[str, int, str, int]) -> bool:
        return all(not known or known == own for known, own in zip(self[1:], contract, strict=True))


@dataclass(frozen=True, eq=False)
class OnFutures:
    """What a listing of futures and their options adds. A future is a series with no strike, and F as its right."""

    period: Integers  # as YYYYMM
    underlying: Integers  # the row of its future, which for a future is its own


@dataclass(frozen=True, eq=False)
class Listing:
    """Each listed series, once."""

    series: SeriesArray
    multiplier: Integers  # a contract is worth this many times its price
    futures: OnFutures | None = None
    gaps: tuple[Gap, ...] = ()

    @property
    def on_futures(self) -> OnFutures:
        if not self.futures:
            raise ValueError("This is not a listing of futures and their options.")
        return self.futures


@dataclass(frozen=True, eq=False)
class Prices:
    listing: Listing
    price_micros: Integers  # in points, for each row of the listing, or UNPRICED
    risk_micros: Integers | None = (
        None  # where the service computes it: a row for each measure, a column for each series
    )
    losses_source: str = ""  # the SPAN file that the risk's scenarios are from, if there is one
    has_stopped: NDArray[np.bool_] | None = None  # for each row: its last trading is over, though it has a value

    def trade_price_micros(self, series: SeriesArray) -> Integers:
        """The price in points of each series. One that is not listed is UNPRICED too."""
        return self._look_up(self.price_micros, series)

    def contract_price_cents(self, series: SeriesArray) -> Integers:
        """The price of one contract of each series, rounded half up to the cent, or UNPRICED."""
        cents = (self.price_micros * self.listing.multiplier + MICROS_PER_CENT // 2) // MICROS_PER_CENT
        return self._look_up(np.where(self.price_micros == UNPRICED, UNPRICED, cents), series)

    def offered_price_cents(self, series: SeriesArray) -> Integers:
        """As `contract_price_cents`, but UNPRICED for every series that cannot be traded."""
        return np.where(self.stopped_among(series), UNPRICED, self.contract_price_cents(series))

    def stopped_among(self, series: SeriesArray) -> NDArray[np.bool_]:
        if self.has_stopped is None:
            return np.zeros(len(series), np.bool_)
        return np.append(self.has_stopped, False)[series.rows_in(self.listing.series)]

    def _look_up(self, values: Integers, series: SeriesArray) -> Integers:
        # A missing series has row -1, which is the appended element.
        return np.append(values, UNPRICED)[series.rows_in(self.listing.series)]
