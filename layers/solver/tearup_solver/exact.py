"""Sums of floats times whole numbers, held to their limits with no rounding."""

from math import fsum

import numpy as np

from tearup_solver.problem import Floats, Integers

_HALF = 2**27  # a float's digits, cut in two


def sums_to_within(values: Floats, counts: Integers, minimum: float, maximum: float) -> bool:
    """Halves of floats multiply exactly (Veltkamp's split), and `fsum` rounds only once, which keeps the sign."""
    scaled = values * (_HALF + 1)
    high, low_counts = scaled - (scaled - values), counts % _HALF
    products = np.array([half * part for half in (high, values - high) for part in (low_counts, counts - low_counts)])
    terms = products[products != 0].tolist()
    return fsum([*terms, -maximum]) <= 0 <= fsum([*terms, -minimum])
