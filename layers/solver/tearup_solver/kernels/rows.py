"""Passes over the limits, one row at a time. `rows` has a column for each limit, which lists its legs."""

import numpy as np

from tearup_solver.kernels.arrays import Columns, Floats, Integers
from tearup_solver.native.calling import kernel

EXACT = 2.0**53  # floats hold every whole number below it


@kernel
def sum_each_way(rows: Columns, capacity: Floats, least: Floats, most: Floats) -> None:
    """Each row's usage if only the legs that lower it trade, in full, and if only those that raise it do."""
    for row in range(len(least)):
        down = up = 0.0
        for cell in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
            use = rows.values[cell] * capacity[rows.rows[cell]]
            down += min(use, 0.0)
            up += max(use, 0.0)
        least[row], most[row] = down, up


@kernel
def cut_to_fit(rows: Columns, rise: Floats, fall: Floats, capacity: Integers) -> int:
    """Cuts each leg to the contracts that fit in every row's `rise` and its negative `fall`. Counts the cuts."""
    cuts = 0
    for row in range(len(rise)):
        up, down = rise[row], fall[row]
        for cell in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
            leg, value = rows.rows[cell], rows.values[cell]
            fit = max(up / value, down / value)  # the other is not positive, and a branch on the sign is slower
            if fit < capacity[leg]:
                capacity[leg] = int(fit)
                cuts += 1
    return cuts


@kernel
def find_divisors(rows: Columns, divisors: Integers) -> None:
    """The greatest common divisor of each row's values, or zero unless they are all whole."""
    for row in range(len(divisors)):
        divisor = 0
        for cell in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
            size = abs(rows.values[cell])
            if size >= EXACT or size != int(size):
                divisor = 0
                break
            rest = 0 if divisor == 1 else int(size)
            while rest:
                divisor, rest = rest, divisor % rest
        divisors[row] = divisor
