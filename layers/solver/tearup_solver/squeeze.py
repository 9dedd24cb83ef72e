"""Brings a walk inside every limit by making the limits ever harder. It is slow, but finds finer steps than spreads."""

from itertools import product

import numpy as np

from tearup_solver.deadline import Deadline
from tearup_solver.walk import Walk

_FIRST_HEAT, _HEAT_GROWTH, _MOST_HEAT = 5.0, 2.0, 40.0
_ROUNDS, _STEPS, _SWEEPS = 12, 10, 10
_BROKEN_GROWTH, _GROWTH = 1.6, 1.15


def squeeze(walk: Walk, deadline: Deadline) -> None:
    """Starts with soft limits, under which legs spread out from their bounds. A group that lags gets more heat."""
    groups = np.arange(len(walk.heat))
    walk.heat[:] = _FIRST_HEAT
    walk.soften()
    for round_, step in product(range(_ROUNDS), range(_STEPS)):
        if not (broken := walk.model.broken(walk.quantity)).any() or deadline.passed:
            return
        troubled, is_shared = np.intersect1d(walk.model.home[broken], groups), broken[walk.model.home < 0].any()
        if not round_ and not step:
            walk.choose_moves(groups, deadline)
        elif not step:
            walk.heat[troubled] = np.minimum(_HEAT_GROWTH * walk.heat[troubled], _MOST_HEAT)
            if round_ % 2:
                walk.choose_moves(groups if not len(troubled) or (is_shared and round_ == 1) else troubled, deadline)
        walk.step(_SWEEPS, None if is_shared else troubled)
        walk.raise_fines(_BROKEN_GROWTH, _GROWTH)
