"""prices.csv: the series listed on a day, each with its compression price if it has one."""

import csv
import io
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import BinaryIO

import numpy as np

from tearup.domain.listing import UNPRICED, Listing, Prices
from tearup.domain.series import Series, SeriesArray
from tearup.domain.units import CENT_PLACES, MICRO_PLACES, MICROS_PER_CENT, to_short_text, to_units
from tearup.domain.venue import Venue
from tearup.errors import Refused


def read_listing(source: Path | bytes, venue: Venue) -> Listing:
    """The series and multipliers of a price list. Its prices, if it has any, are not looked at."""
    return _read(source, venue, priced=False).listing


def read_prices(source: Path | bytes, venue: Venue) -> Prices:
    return _read(source, venue, priced=True)


def write_prices(prices: Prices, sink: BinaryIO, venue: Venue, *, sources: Sequence[str] | None = None) -> None:
    """Write a price list. It has a multiplier column only if the venue's own multipliers would not do."""
    series = list(prices.listing.series)
    columns: dict[str, Sequence[object]] = {
        "class": [one.option_class for one in series],
        "expiry": [one.expiry for one in series],
        "strike": [to_short_text(one.strike_micros, MICRO_PLACES) for one in series],
        "put_call": [one.put_call for one in series],
        "price": [
            "" if price == UNPRICED else to_short_text(price, MICRO_PLACES, CENT_PLACES)
            for price in prices.price_micros.tolist()
        ],
    }
    multipliers = prices.listing.multiplier.tolist()
    if multipliers != [venue.multipliers.get(one.option_class) for one in series]:
        columns["multiplier"] = multipliers
    if sources is not None:
        columns["source"] = sources
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns.keys(), *zip(*columns.values(), strict=True)])
    sink.write(text.getvalue().encode())


def _read(source: Path | bytes, venue: Venue, *, priced: bool) -> Prices:
    data = source if isinstance(source, bytes) else source.read_bytes()
    series, multipliers, prices = [], [], []
    for line, row in enumerate(csv.DictReader(io.StringIO(data.decode("utf-8-sig", "replace"))), 2):
        try:
            strike = to_units(Decimal(row["strike"]), MICRO_PLACES)
            series.append(Series(row["class"], date.fromisoformat(row["expiry"]), strike, row["put_call"]))
            multipliers.append(int(row.get("multiplier") or venue.multipliers[row["class"]]))
            if not (priced and row["price"]):
                prices.append(UNPRICED)
            elif venue.multipliers:
                prices.append(to_units(Decimal(row["price"]), CENT_PLACES) * MICROS_PER_CENT)
            else:
                prices.append(to_units(Decimal(row["price"]), MICRO_PLACES))
        except (KeyError, ValueError, TypeError, ArithmeticError):
            raise Refused(f"Line {line} of the price list cannot be read.") from None
    return Prices(Listing(SeriesArray.of(series), np.array(multipliers, np.int64)), np.array(prices, np.int64))
