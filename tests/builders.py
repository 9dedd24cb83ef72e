"""Small made-up books for tests."""

from datetime import date
from decimal import Decimal

import numpy as np

from tearup.domain.listing import UNPRICED, Listing, Prices
from tearup.domain.series import Series, SeriesArray
from tearup.domain.submission import Coefficients, Limit, Submission
from tearup.domain.units import to_units

TODAY = date(2026, 6, 30)
EXPIRY = date(2026, 9, 18)


def cents(amount):
    return to_units(Decimal(str(amount)), 2)


def micros(amount):
    return to_units(Decimal(str(amount)), 6)


def integers(values):
    return np.array(list(values), dtype=np.int64)


def call(strike, expiry=EXPIRY, option_class="SPX"):
    return Series(option_class, expiry, micros(strike), "C")


def put(strike, expiry=EXPIRY, option_class="SPX"):
    return Series(option_class, expiry, micros(strike), "P")


def prices(points, multiplier=100):
    """From {series: price in points, or None for unpriced}."""
    listing = Listing(SeriesArray.of(points), integers(multiplier for _ in points))
    return Prices(listing, integers(UNPRICED if price is None else micros(price) for price in points.values()))


def submission(positions, limits=None, max_cost=0, max_cost_benefit=0):
    """From {series: (qty, theo, benefit)} and {label: (minimum, maximum, a coefficient for each position)}."""
    limits = limits or {}
    cells = [
        (limit, position, micros(value))
        for limit, (_, _, values) in enumerate(limits.values())
        for position, value in enumerate(values)
        if micros(value)
    ]
    return Submission(
        SeriesArray.of(positions),
        integers(qty for qty, _, _ in positions.values()),
        integers(cents(theo) for _, theo, _ in positions.values()),
        integers(cents(benefit) for _, _, benefit in positions.values()),
        cents(max_cost),
        micros(max_cost_benefit),
        tuple(Limit(label, cents(low), cents(high)) for label, (low, high, _) in limits.items()),
        Coefficients(*(integers(cell[field] for cell in cells) for field in range(3))),
    )
