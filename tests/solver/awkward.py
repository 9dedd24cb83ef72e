"""Seeded problems of two firms that floats get wrong, each with its optimum in exact arithmetic."""

import math
from fractions import Fraction
from itertools import product

import numpy as np

from tearup_solver import Legs, Limits, Problem


def two_firms(capacities, benefits, rows):
    """One firm buys each series, and has the benefits and the (minimum, maximum, values) rows. The other only sells."""
    size = len(capacities)
    series, owner = np.tile(np.arange(size), 2), np.repeat([0, 1], size)
    benefit = np.append(np.array(benefits, dtype=float), np.zeros(size))
    minimums, maximums, values = (np.array(field, dtype=float) for field in zip(*rows, strict=True))
    row, leg = np.nonzero(values)
    legs = Legs(series, 1 - 2 * owner, np.tile(capacities, 2), benefit, owner, 0 * series)
    return Problem(legs, Limits(row, leg, values[row, leg], minimums, maximums))


def total(values, counts):
    return sum(Fraction(value) * int(count) for value, count in zip(values, counts, strict=True))


def few_contracts(seed):
    """Rows of huge and nearly equal values, with limits that some quantities meet to the last digit, or just miss."""
    random = np.random.default_rng(seed)
    capacities = random.integers(1, 6, random.integers(2, 5)).tolist()
    benefits, rows = _benefits(random, len(capacities)), []
    for _ in range(random.integers(1, 4)):
        values = _nearly_equal(random, len(capacities)) * random.choice([-1, 1], len(capacities))
        values = np.where(random.random(len(values)) < 0.2, random.integers(-3, 4, len(values)), values)
        values = (values * random.choice([1, 1, 1e-6])).tolist()
        edge = abs(float(total(values, random.integers(np.add(capacities, 1)))))
        edge = float(np.nextafter(edge, random.choice([0, edge])))
        rows.append((-random.choice([0, 3, edge, np.inf]), random.choice([0, 3, edge]), values))
    points = sorted(product(*(range(most + 1) for most in capacities)), key=lambda point: -total(benefits, point))
    best = next(point for point in points if all(_is_within(row, point) for row in rows))
    return two_firms(capacities, benefits, rows), total(benefits, best)


def many_contracts(seed):
    """Two series of up to a trillion contracts, and one of a few, under an equality or a very narrow range."""
    random = np.random.default_rng(seed)
    capacities = [*(10 ** random.uniform(7, 12, 2)).astype(int).tolist(), int(random.integers(0, 6))]
    up, down, third = _nearly_equal(random, 3, most_digits=11).tolist()
    minimum, maximum = (random.choice([0, 0, 1, 7], 2) * [-1, 1]).tolist()
    benefits = _benefits(random, 3)
    optimum = max(
        total(benefits, (*pair, few))
        for few, usage in product(range(capacities[2] + 1), range(minimum, maximum + 1))
        for pair in _first_and_last_solutions(up, down, usage - third * few, capacities)
    )
    return two_firms(capacities, benefits, [(minimum, maximum, [up, -down, third])]), optimum


def _first_and_last_solutions(up, down, wanted, capacities):
    """Of up * x - down * y = wanted. They lie on a line, so one of its ends is best."""
    divisor = math.gcd(up, down)
    if wanted % divisor:
        return []
    up, down, wanted = up // divisor, down // divisor, wanted // divisor
    x = wanted * pow(up, -1, down) % down
    y = (up * x - wanted) // down
    first, last = max(0, -(y // up)), min((capacities[0] - x) // down, (capacities[1] - y) // up)
    return [(x + steps * down, y + steps * up) for steps in (first, last) if first <= last]


def _nearly_equal(random, size, most_digits=15.9):
    return int(10 ** random.uniform(1, most_digits)) + random.integers(0, 40, size)


def _benefits(random, size):
    """Small, or so large that their sums round, or fractions as normalising gives. A few are losses."""
    benefits = random.integers(1, 2000, size) if random.random() < 0.5 else _nearly_equal(random, size, 14)
    benefits = benefits * random.choice([1, 1, 1, 1, -1], size)
    return (benefits / (np.abs(benefits).mean() if random.random() < 0.3 else 1)).tolist()


def _is_within(row, point):
    minimum, maximum, values = row
    return float(minimum) <= total(values, point) <= float(maximum)
