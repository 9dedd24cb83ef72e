"""Capital before and after a proposal, from the firm's own detail file."""

from datetime import date

import numpy as np

from tearup.desk.capital import ESTIMATE, PREMIUM, Capital, figures
from tearup.desk.detail import Detail
from tearup.desk.market import classes_by_underlying
from tearup.domain.capital import Agreement, NettingSet, Underlying
from tearup.domain.listing import UNPRICED, Listing
from tearup.domain.models.black76 import DAYS_A_YEAR, Flags, Floats
from tearup.venues.cboe.pricing.surface import parity_forward

_NO_PRICE = (
    "SA-CCR needs the underlying's price, which your positions do not show. Use `tearup capital`, with a quote table."
)


def proposal_capital(detail: Detail, listing: Listing, day: date, known_prices: dict[str, float]) -> Capital:
    """At the compression prices. An underlying's price is a known one, or else the nearest forward that they imply."""
    series, is_priced = detail.series, detail.price_cents != UNPRICED
    days, multiplier = (
        (series.expiry - np.datetime64(day)).astype(np.int64),
        listing.multiplier[series.rows_in(listing.series)],
    )
    terms = NettingSet(series, days, multiplier, np.where(is_priced, detail.price_cents, detail.theo_cents))
    points = np.where(is_priced, detail.price_cents / 100 / multiplier, np.nan)
    underlyings: dict[Underlying, Flags] | None = {}
    for name, classes in classes_by_underlying(np.unique(listing.series.option_class).tolist()).items():
        if underlyings is not None and (rows := np.isin(series.option_class, classes)).any():
            price = known_prices.get(name) or _nearest_forward(terms, points, rows)
            underlyings = {**underlyings, Underlying(name, price): rows} if price else None
    before, after = (
        figures(qty, terms, underlyings, Agreement()) for qty in (detail.qty, detail.qty + detail.traded_qty)
    )
    prices = [f"SA-CCR takes {one.name} as an index, at {one.price:,.2f}." for one in underlyings or ()]
    return Capital(before, after, [ESTIMATE, PREMIUM, *(prices or [_NO_PRICE])])


def _nearest_forward(terms: NettingSet, points: Floats, rows: Flags) -> float | None:
    for days, name in sorted(
        set(zip(terms.days[rows].tolist(), terms.series.option_class[rows].tolist(), strict=True))
    ):
        chain = (terms.days == days) & (terms.series.option_class == name)
        if found := parity_forward(terms.series.take(chain), points[chain], days / DAYS_A_YEAR):
            return found[0]
    return None
