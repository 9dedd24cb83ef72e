"""Array arithmetic that never overflows: in 64 bits where the result surely fits, else in Python's integers."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tearup.domain.units import Integers

Amounts: TypeAlias = NDArray[Any]  # of int64, or of Python integers

_ROOM = 2**62  # half the range, which leaves a margin for a size that was estimated in floats
_BLOCK = 1 << 18


def magnitudes(values: Amounts) -> Amounts:
    return np.abs(_widened(values, _largest(values)))


def differences(left: Amounts, right: Amounts) -> Amounts:
    return np.asarray(_widened(left, _largest(left) + _largest(right)) - right)


def products(left: Amounts, right: Amounts | int) -> Amounts:
    size = abs(right) if isinstance(right, int) else _largest(right)
    return np.asarray(_widened(left, max(_largest(left), 1) * size) * right)


def total(values: Amounts) -> int:
    return int(_widened(values, _largest(values) * len(values)).sum())


def sums_of_products(left: Integers, right: Integers, group: Integers, groups: int) -> list[int]:
    """For each group from 0 to `groups` - 1, the sum of `left` times `right` over its members."""
    sums = np.zeros(groups, dtype=object)
    for start in range(0, len(group), _BLOCK):
        block = slice(start, start + _BLOCK)
        sums += _block_sums(left[block], right[block], group[block], groups)
    return list(sums)


def _block_sums(left: Integers, right: Integers, group: Integers, groups: int) -> Amounts:
    # Only the groups that could overflow pay for Python's integers.
    too_large = np.bincount(group, np.abs(left.astype(np.float64) * right), groups) >= _ROOM
    narrow = np.zeros(groups, dtype=np.int64)
    np.add.at(narrow, group, left * right)
    sums = np.where(too_large, 0, narrow).astype(object)
    if too_large.any():
        wide = too_large[group]
        np.add.at(sums, group[wide], left[wide].astype(object) * right[wide].astype(object))
    return sums


def _largest(values: Amounts) -> int:
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def _widened(values: Amounts, largest_result: int) -> Amounts:
    return values if largest_result < _ROOM else values.astype(object)
