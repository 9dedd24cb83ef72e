"""The two inner loops, compiled by Numba. They free the interpreter's lock, so threads can use every core.

Importing this module compiles them, or loads them from Numba's cache.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from tearup_solver.problem import Floats, Integers

# The columns of `rows`. A weight is what a unit past that side of the limit costs.
USAGE, MINIMUM, MAXIMUM, LOW_WEIGHT, HIGH_WEIGHT = range(5)
_HOPELESS = 12.0  # temperatures: a move that loses more is never taken
_LOVASZ = 0.9
_MOST_STEPS = 50  # of a reduction, for each pair of vectors: rounding could make it cycle

Function = TypeVar("Function", bound=Callable[..., object])
_SPARSE = "uint32[::1], uint32[::1]"


def _compiled(signature: str) -> Callable[[Function], Function]:
    def compile_(function: Function) -> Function:
        options = {"nogil": True, "fastmath": {"contract", "nsz", "reassoc"}, "error_model": "numpy"}
        try:
            return cast(Function, numba.njit(signature, cache=True, **options)(function))
        except RuntimeError:  # there is no folder that the cache can be written to
            return cast(Function, numba.njit(signature, **options)(function))

    return compile_


@_compiled(
    f"void(f8[::1], f8[::1], {_SPARSE}, i8[::1], {_SPARSE}, f8[::1], i8[::1], i8[::1], f8[:, ::1], i8, f8, f8, i8)"
)
def sweep(
    gain: Floats,
    temperature: Floats,
    leg_starts: NDArray[np.uint32],
    legs: NDArray[np.uint32],
    steps: Integers,
    row_starts: NDArray[np.uint32],
    rows_used: NDArray[np.uint32],
    uses: Floats,
    quantity: Integers,
    capacity: Integers,
    rows: Floats,
    sweeps: int,
    broken_growth: float,
    growth: float,
    seed: int,
) -> None:
    """Tries each move `sweeps` times, forwards or backwards, by Metropolis's rule. Changes `quantity` and `rows`.

    After each sweep every weight grows, by `broken_growth` if its side of the limit is broken.
    """
    state = np.uint64(seed)
    for _ in range(sweeps):
        for move in range(len(gain)):
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            bits = np.int64(state >> np.uint64(32))
            times = 1 if bits >> 31 else -1
            if (bits >> 27) & 15 == 0:
                times *= 2 << int(((bits >> 23) & 15) * ((bits >> 19) & 15) >> 4)
            fits = True
            for at in range(leg_starts[move], leg_starts[move + 1]):
                if not 0 <= quantity[legs[at]] + times * steps[at] <= capacity[legs[at]]:
                    fits = False
                    break
            if not fits:
                continue

            loss = -gain[move] * times
            for at in range(row_starts[move], row_starts[move + 1]):
                row = rows_used[at]
                before, low, high = rows[row, USAGE], rows[row, MINIMUM], rows[row, MAXIMUM]
                after = before + times * uses[at]
                loss += rows[row, HIGH_WEIGHT] * (max(after, high) - max(before, high))
                loss += rows[row, LOW_WEIGHT] * (min(before, low) - min(after, low))
            heats = loss / temperature[move]
            if heats > _HOPELESS or (heats > 0 and (bits & 65535) + 0.5 > 65536 * np.exp(-heats)):
                continue
            for at in range(leg_starts[move], leg_starts[move + 1]):
                quantity[legs[at]] += times * steps[at]
            for at in range(row_starts[move], row_starts[move + 1]):
                rows[rows_used[at], USAGE] += times * uses[at]

        if broken_growth > 1:
            for row in range(len(rows)):
                rows[row, LOW_WEIGHT] *= broken_growth if rows[row, USAGE] < rows[row, MINIMUM] else growth
                rows[row, HIGH_WEIGHT] *= broken_growth if rows[row, USAGE] > rows[row, MAXIMUM] else growth


@_compiled("void(f8[:, ::1], f4[:, ::1])")
def reduce_basis(gram: Floats, mix: NDArray[np.float32]) -> None:
    """Lenstra, Lenstra and Lovász's reduction of the vectors whose inner products are `gram`, which it overwrites.

    `mix` starts as the identity, and ends with a short vector in each row as whole multiples of those given.
    """
    size = len(gram)
    basis = gram  # its Cholesky factor, row by row
    for k in range(size):
        row, least = basis[k], 1e-13 * gram[k, k]
        for j in range(k + 1):
            other, rest = basis[j], row[j]
            for i in range(j):
                rest -= row[i] * other[i]
            row[j] = rest / other[j] if j < k else np.sqrt(max(rest, least))
    inverses = 1 / np.diag(basis)
    k = 1
    for _ in range(_MOST_STEPS * size * size):
        if k >= size:
            break
        row, row_mix = basis[k], mix[k]
        left = row[k - 1] - np.rint(row[k - 1] * inverses[k - 1]) * basis[k - 1, k - 1]
        swap = _LOVASZ * basis[k - 1, k - 1] ** 2 > left**2 + row[k] ** 2
        for j in range(k - 1, k - 2 if swap else -1, -1):  # before a swap, only the nearest vector matters
            if abs(row[j] * inverses[j]) > 0.5:
                multiple, other, other_mix = np.rint(row[j] * inverses[j]), basis[j], mix[j]
                for i in range(j + 1):
                    row[i] -= multiple * other[i]
                for i in range(size):
                    row_mix[i] -= np.float32(multiple) * other_mix[i]
        if not swap:
            k += 1
            continue
        other, other_mix = basis[k - 1], mix[k - 1]
        other[k] = 0.0
        for i in range(k + 1):
            row[i], other[i] = other[i], row[i]
        for i in range(size):
            row_mix[i], other_mix[i] = other_mix[i], row_mix[i]
        length = np.hypot(other[k - 1], other[k])
        cosine, sine = other[k - 1] / length, other[k] / length
        for i in range(k - 1, size):
            one, two = basis[i, k - 1], basis[i, k]
            basis[i, k - 1], basis[i, k] = cosine * one + sine * two, cosine * two - sine * one
        inverses[k - 1], inverses[k] = 1 / other[k - 1], 1 / row[k]
        k = max(k - 1, 1)
