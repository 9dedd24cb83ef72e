"""Exact amounts are integers: `*_cents` counts hundredths and `*_micros` counts millionths."""

from decimal import Decimal
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.int64]

CENT_PLACES = 2
MICRO_PLACES = 6
MICROS = 10**MICRO_PLACES
MICROS_PER_CENT = 10 ** (MICRO_PLACES - CENT_PLACES)


def divide_half_up(numerator: int, denominator: int) -> int:
    """The quotient by a positive denominator, with halves rounded away from zero."""
    size = (2 * abs(numerator) + denominator) // (2 * denominator)
    return -size if numerator < 0 else size


def to_units(amount: Decimal, places: int) -> int:
    """A finite amount as a count of 10**-places, with halves rounded away from zero."""
    numerator, denominator = amount.as_integer_ratio()
    return divide_half_up(numerator * 10**places, denominator)


def to_text(units: int, places: int) -> str:
    """A count of 10**-places as a decimal with exactly that many places, and never a negative zero."""
    whole, fraction = divmod(abs(units), 10**places)
    return f"{'-' if units < 0 else ''}{whole}.{fraction:0{places}}"


def to_short_text(units: int, places: int, least_places: int = 0) -> str:
    """As `to_text`, without trailing zeros past `least_places`: 3900 and 3902.5."""
    whole, fraction = to_text(units, places).split(".")
    fraction = fraction.rstrip("0").ljust(least_places, "0")
    return f"{whole}.{fraction}" if fraction else whole
