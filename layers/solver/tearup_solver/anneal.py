"""The schedules of the walk: settling inside the limits, or retreating there, and then cooling towards the bound."""

import time
from collections.abc import Callable

import numpy as np

from tearup_solver.deadline import Deadline
from tearup_solver.problem import Flags, Integers
from tearup_solver.walk import Walk

_FIRST_HEAT, _REHEAT, _LAST_HEAT = 2.0, 0.4, 0.02
_MELTS, _ROUNDS, _FULL_ROUNDS, _STEPS = 5, 12, 2, 10
_RETREATS = 3
_BROKEN_GROWTH, _GROWTH = 1.02, 1.007
_PAIRS_PER_SLOWNESS = 350  # a larger lattice needs longer to settle
_LEVELS = 14


def settle(walk: Walk, deadline: Deadline) -> Flags:
    """Makes the limits ever harder until none is broken. Returns those that still are, if it has to give up.

    A group that freezes outside its limits is melted at more heat, which brings more legs into play.
    """
    model, groups = walk.model, np.arange(len(walk.heat))
    walk.heat[:] = _FIRST_HEAT
    melted = groups
    slowness = max(1.0, walk.pairs_mixed / _PAIRS_PER_SLOWNESS)
    for _ in range(_MELTS):
        walk.soften((walk.home < 0) | np.isin(walk.home, melted))
        for round_ in range(_ROUNDS):
            if not (broken := model.broken(walk.quantity)).any() or deadline.passed:
                return broken
            troubled = np.intersect1d(walk.home[broken], groups)
            if round_ < _FULL_ROUNDS:
                walk.choose_moves(melted, deadline)
            elif round_ % 2:
                walk.choose_moves(troubled if len(troubled) else groups, deadline)
            for _ in range(round(_STEPS * slowness)):
                walk.step(_BROKEN_GROWTH ** (1 / slowness), _GROWTH ** (1 / slowness))
                if not (broken := model.broken(walk.quantity)).any() or deadline.passed:
                    return broken
        troubled = np.intersect1d(walk.home[broken], groups)
        melted = troubled if len(troubled) else groups
        walk.heat[melted] *= 2.5
    return broken


def retreat(walk: Walk, deadline: Deadline) -> None:
    """Gives up the trades of the groups that did not settle and, if the rest cannot make up for that, all trades."""
    model = walk.model
    for _ in range(_RETREATS):
        walk.quantity[np.isin(model.group, walk.home[model.broken(walk.quantity)])] = 0
        for _ in range(_STEPS * _ROUNDS):
            if not model.broken(walk.quantity).any():
                return
            if not deadline.passed:
                walk.step(_BROKEN_GROWTH)
    walk.quantity[:] = 0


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
