"""Whether a firm's custom limits leave room for any trade. Cost limits are not judged, as that would take prices."""

import numpy as np
from numpy.typing import NDArray

from tearup.domain.submission import Submission
from tearup.domain.units import MICROS_PER_CENT
from tearup.formats.tabular.findings import Rule, Weight

_MOST_PASSES = 8
_NO_LIMIT_CENTS = 10**40
_ROUNDING = 1e-9

NOTHING_HELD = Rule("Every qty is zero, so there is nothing to close.", "Give your positions.", Weight.WARNING)
NO_ROOM = Rule(
    "Your custom limits forbid every trade: closing any position would pass one, whatever else were closed with it.",
    "Widen them. A limit bounds the sum of traded quantity times its column.",
    Weight.WARNING,
)
ONLY_EXACT = Rule(
    "Your custom limits forbid every trade, unless several cancel exactly: each position counts towards a limit "
    "whose minimum and maximum are both zero.",
    "Give such limits some room. For no limit, write a huge one, such as 1e15.",
    Weight.WARNING,
)


def room_warning(submission: Submission) -> Rule | None:
    if not submission.qty.any():
        return NOTHING_HELD
    if not (can_close := _can_close(submission)).any():
        return NO_ROOM
    return None if (can_close & ~_is_pinned(submission)).any() else ONLY_EXACT


def _can_close(submission: Submission) -> NDArray[np.bool_]:
    """False where one contract passes a limit even with all the help that other closing trades could give."""
    cells, qty = submission.coefficients, submission.qty
    can_close = qty != 0
    starts = np.searchsorted(cells.limit, np.arange(len(submission.limits) + 1))
    np.maximum.at(largest := np.zeros(len(submission.limits), np.int64), cells.limit, np.abs(cells.value_micros))
    passable = [
        (limit, start, end)
        for limit, most, start, end in zip(submission.limits, largest.tolist(), starts, starts[1:], strict=False)
        if most > min(limit.maximum_cents, -limit.minimum_cents) * MICROS_PER_CENT
    ]
    for _ in range(_MOST_PASSES):
        before = can_close.sum()
        for limit, start, end in passable:
            rows = cells.position[start:end]
            step = -np.sign(qty[rows]) * cells.value_micros[start:end].astype(np.float64)
            for towards, bound in ((step, limit.maximum_cents), (-step, -limit.minimum_cents)):
                most_help = (np.maximum(-towards, 0) * np.abs(qty[rows]) * can_close[rows]).sum()
                room = min(bound, _NO_LIMIT_CENTS) * MICROS_PER_CENT + most_help
                can_close[rows[towards > room * (1 + _ROUNDING)]] = False
        if can_close.sum() in (0, before):
            break
    return np.asarray(can_close)


def _is_pinned(submission: Submission) -> NDArray[np.bool_]:
    """A limit with one size of value, such as a count of contracts, is easy to hold at zero, and pins nothing."""
    cells, pinned = submission.coefficients, np.zeros(len(submission.qty), np.bool_)
    for index, limit in enumerate(submission.limits):
        if limit.minimum_cents == limit.maximum_cents == 0:
            own = slice(*np.searchsorted(cells.limit, (index, index + 1)))
            if len(np.unique(np.abs(cells.value_micros[own]))) > 1:
                pinned[cells.position[own]] = True
    return pinned
