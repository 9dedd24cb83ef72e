"""Lowers a walk's temperature, within every limit, so that it climbs towards the bound."""

import time
from collections.abc import Callable

import numpy as np

from tearup_solver.deadline import Deadline
from tearup_solver.problem import Integers
from tearup_solver.walk import Walk

_REHEAT, _LAST_HEAT = 0.6, 0.05
_LEVELS = 14


def cool(walk: Walk, steps: int, deadline: Deadline, offer: Callable[[Integers], None]) -> None:
    """Lowers the heat level by level, within every limit, and offers the quantities after each.

    It takes `steps` at a level. If time is short, it takes fewer and skips levels, so as to end cold.
    A walk that is cold already is first warmed.
    """
    walk.harden()
    hottest = np.maximum(walk.heat, _REHEAT)
    budget, progress = deadline.left, 0.0
    while progress < 1 and not deadline.passed:
        progress = min(1.0, max(progress + 1 / _LEVELS + 1e-9, 1.15 * (1 - deadline.left / budget)))
        walk.heat[:] = hottest * (_LAST_HEAT / hottest) ** progress
        started = time.monotonic()
        walk.choose_moves(range(len(walk.heat)), deadline)
        level = Deadline(max(budget / _LEVELS / 2, time.monotonic() - started), within=deadline)
        for _ in range(steps):
            if not level.passed:
                walk.step()
        offer(walk.quantity)
