"""The days on which a venue's market trades, and the last of them for each series."""

from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from tearup.domain.listing import Prices
from tearup.domain.series import SeriesArray
from tearup.domain.venue import Venue
from tearup.errors import Refused


def holidays_of(venue: Venue, *years: int) -> list[date]:
    import holidays  # slow to import, and many commands have no use for it

    try:
        return list(holidays.financial_holidays(venue.calendar, years=years))
    except NotImplementedError:
        raise Refused(f"{venue.calendar!r} is not a market calendar. Use a code such as XNYS.") from None


def open_days(venue: Venue, near: date) -> np.busdaycalendar:
    return np.busdaycalendar(holidays=holidays_of(venue, near.year - 1, near.year, near.year + 1))


def has_stopped_trading(series: SeriesArray, day: date, venue: Venue) -> NDArray[np.bool_]:
    """A day's trades and crosses come after its close, so a series whose last trading day it is can be in none.

    That is its expiry, or the trading day before for a class that settles at the opening. An expiry that is dated
    on a weekend or a holiday falls on the trading day before.
    """
    days_before = np.isin(series.option_class, venue.stops_day_before).astype(np.int64)
    last_day = np.busday_offset(series.expiry, -days_before, roll="backward", busdaycal=open_days(venue, day))
    return np.asarray(last_day <= np.datetime64(day))


def for_trading_on(prices: Prices, day: date, venue: Venue) -> Prices:
    """The prices that a proposal is made from. What has stopped trading keeps its price, and so its value and risk."""
    return replace(prices, has_stopped=has_stopped_trading(prices.listing.series, day, venue))
