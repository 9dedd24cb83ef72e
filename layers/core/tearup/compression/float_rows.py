"""Limits are in whole numbers of any size, and the optimiser takes floats, which skip some of those above 2**53.

A row that floats cannot state is given twice: a little narrower for the search, and a little wider for the bound.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tearup.domain.exact import Amounts
from tearup.domain.models.black76 import Floats
from tearup.domain.units import Integers
from tearup_solver import Limits

HUGE = 10**100  # more than any trades add up to, and still a float
_EXACT = 2**53  # floats hold every whole number below it


class WholeRows(NamedTuple):
    """As the optimiser's `Limits`, but exact. A limit is an integer, or infinite."""

    row: Integers
    leg: Integers
    value: Amounts
    minimum: Sequence[float]
    maximum: Sequence[float]


class FloatRows(NamedTuple):
    """The two are one object if nothing was rounded."""

    safe: Limits  # whatever these allow, the exact rows allow
    wide: Limits  # whatever the exact rows allow, these allow


class _Row(NamedTuple):
    value: Floats
    minimum: float
    maximum: float


def in_floats(rows: WholeRows, capacity: Integers) -> FloatRows:
    """Both hold for whole contracts, up to each leg's `capacity`."""
    minimum = np.array([_nearest(limit) for limit in rows.minimum])
    maximum = np.array([_nearest(limit) for limit in rows.maximum])
    safe = Limits(rows.row, rows.leg, rows.value.astype(np.float64), minimum, maximum)
    doubtful = _doubtful(rows, safe, capacity)
    if not len(doubtful):
        return FloatRows(safe, safe)
    wide = replace(safe, value=safe.value.copy(), minimum=minimum.copy(), maximum=maximum.copy())
    order = np.argsort(rows.row, kind="stable")
    starts = np.searchsorted(rows.row[order], np.arange(len(minimum) + 1))
    for row in doubtful:
        cells = order[starts[row] : starts[row + 1]]
        most = capacity[rows.leg[cells]].astype(object)
        simplest = _simplest(rows.value[cells].astype(object), most, rows.minimum[row], rows.maximum[row])
        safe.value[cells], safe.minimum[row], safe.maximum[row] = _safe(most, *simplest)
        wide.value[cells], wide.minimum[row], wide.maximum[row] = _wide(most, *simplest)
    is_exact = all(map(np.array_equal, vars(safe).values(), vars(wide).values()))
    return FloatRows(safe, safe if is_exact else wide)


def rounded_up(values: Amounts) -> Floats:
    nearest = values.astype(np.float64)
    large = np.flatnonzero(np.abs(nearest) >= _EXACT)
    # Python compares an integer with a float exactly, where NumPy would round it first.
    under = large[nearest[large].astype(object) < values[large].astype(object)]
    nearest[under] = np.nextafter(nearest[under], np.inf)
    return nearest


def _nearest(limit: float) -> float:
    """Firms write any huge number to mean "none", even one that a float cannot hold."""
    return limit if isinstance(limit, float) else float(max(-HUGE, min(limit, HUGE)))


def _doubtful(rows: WholeRows, nearest: Limits, capacity: Integers) -> Integers:
    """The rows that rounding may have changed. It cannot change a limit that no trades come near."""
    is_doubtful = np.zeros(len(rows.minimum), np.bool_)
    largest = max(nearest.value.max(initial=0), -nearest.value.min(initial=0))
    if largest >= _EXACT:
        is_doubtful[rows.row[np.abs(nearest.value) >= _EXACT]] = True
    sizes = np.minimum(_rounded_sizes(rows.minimum), _rounded_sizes(rows.maximum))
    # Half a limit leaves far more room than these sums in floats can be off by.
    if (sizes / 2 <= largest * capacity.max(initial=0) * len(rows.leg)).any():
        most_use = np.bincount(rows.row, np.abs(nearest.value) * capacity[rows.leg], len(sizes))
        is_doubtful |= sizes / 2 <= most_use
    return np.flatnonzero(is_doubtful)


def _rounded_sizes(limits: Sequence[float]) -> Floats:
    """Infinite for a limit that a float holds."""
    return np.array([math.inf if _nearest(limit) == limit else abs(_nearest(limit)) for limit in limits])


def _simplest(value: Amounts, capacity: Amounts, minimum: float, maximum: float) -> tuple[Amounts, float, float]:
    """The row in the smallest numbers that allow the very same trades."""
    value = np.where(capacity > 0, value, 0)
    least, most = _span(value, capacity)
    minimum = minimum if minimum > least else -math.inf
    maximum = maximum if maximum < most else math.inf
    if minimum == -math.inf:
        # One contract that makes room for all the others does no more by making more.
        value = np.maximum(value, min(maximum - most, 0))
    if maximum == math.inf:
        value = np.minimum(value, max(minimum - least, 0))
    step = math.gcd(*value.tolist()) or 1
    minimum = minimum if minimum == -math.inf else -(-minimum // step)
    maximum = maximum if maximum == math.inf else maximum // step
    return value // step, minimum, maximum


def _safe(capacity: Amounts, value: Amounts, minimum: float, maximum: float) -> _Row:
    """Values rounded up cannot hide a breach of the maximum, so only the minimum comes in; or the other way round."""
    above, below = rounded_up(value), -rounded_up(-value)
    for rounded in (above, below):
        under, over = _span(_whole(rounded) - value, capacity)
        if minimum + over <= 0 <= maximum + under:
            return _Row(rounded, _at_least(minimum + over), _at_most(maximum + under))
    # Neither side has room for the error. A value that nothing could offset bars each leg that has any.
    least, _ = _span(value, capacity)
    barring = 2.0 * (maximum - least)
    return _Row(np.where(above == below, above, barring), _at_least(minimum), _at_most(maximum))


def _wide(capacity: Amounts, value: Amounts, minimum: float, maximum: float) -> _Row:
    rounded = value.astype(np.float64)
    under, over = _span(_whole(rounded) - value, capacity)
    return _Row(rounded, _at_most(minimum + under), _at_least(maximum + over))


def _span(value: Amounts, capacity: Amounts) -> tuple[int, int]:
    """The least and the most that the row can add up to."""
    uses = value * capacity
    return uses[uses < 0].sum(), uses[uses > 0].sum()


def _whole(values: Floats) -> Amounts:
    return np.array([int(value) for value in values.tolist()], dtype=object)


def _at_least(limit: float) -> float:
    nearest = float(limit)
    return nearest if nearest >= limit else math.nextafter(nearest, math.inf)


def _at_most(limit: float) -> float:
    return -_at_least(-limit)
