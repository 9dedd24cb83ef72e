"""Keeps what it can of a walk that has not settled."""

import numpy as np
from scipy import sparse

from tearup_solver.deadline import Deadline
from tearup_solver.model import Model
from tearup_solver.problem import Flags, Floats, Integers
from tearup_solver.walk import Walk

_HEAT, _MOST_MENDED = 10.0, 15
_MOST_STEPS, _STEPS_PER_CHOICE, _FIRST_CHOICE, _SWEEPS = 120, 10, 2, 10
_SHARE_TO_CHOOSE = 0.3  # of the time left
_BROKEN_GROWTH, _GROWTH = 1.3, 1.15  # any faster, and a broken limit's fine would in the end outweigh a hard one


def retreat(walk: Walk, deadline: Deadline) -> None:
    """Ends within every limit. The groups that have settled keep their trades, as far as the shared limits allow."""
    model = walk.model
    unsettled = model.home[model.broken(walk.quantity)]
    walk.quantity[np.isin(model.group, unsettled)] = 0
    walk.heat[:] = _HEAT
    mend_shared(walk, deadline, np.setdiff1d(model.group, unsettled))
    walk.quantity *= _groups_that_fit(model, walk.quantity)[model.group]
    if model.broken(walk.quantity).any():
        walk.quantity[:] = 0


def could_spare(walk: Walk, groups: Integers) -> bool:
    """Whether so few limits would be broken without these groups' trades that the others could soon mend them."""
    return bool(walk.model.broken(walk.quantity * ~np.isin(walk.model.group, groups)).sum() <= _MOST_MENDED)


def mend_shared(walk: Walk, deadline: Deadline, groups: Integers | None = None) -> None:
    """Lets all groups, or these, help with the limits that groups share, once those alone are broken."""
    model, groups = walk.model, np.arange(len(walk.heat)) if groups is None else groups
    if (model.home[model.broken(walk.quantity)] >= 0).any():
        return
    walk.harden()
    walk.soften(model.home < 0)
    for step in range(_MOST_STEPS):
        if deadline.passed or not model.broken(walk.quantity).any():
            return
        if step % _STEPS_PER_CHOICE == _FIRST_CHOICE:  # the moves were chosen before these limits broke
            walk.choose_moves(groups, deadline.share(_SHARE_TO_CHOOSE))
        walk.step(_SWEEPS, groups)
        walk.raise_fines(_BROKEN_GROWTH, _GROWTH)


def _groups_that_fit(model: Model, quantity: Integers) -> Flags:
    """Drops the group without which the shared limits are least broken until none is, then takes back any that fit."""
    shared, groups = np.flatnonzero(model.home < 0), len(model.legs_by_group)
    by_group = sparse.csr_array((quantity, model.group, np.arange(model.size + 1)), (model.size, groups))
    usage, worth = (model.by_row[shared] @ by_group).toarray(), model.benefit @ by_group
    low, high = model.minimum[shared, None], model.maximum[shared, None]
    scale, kept = np.abs(usage).sum(axis=1, keepdims=True) + model.typical_use[shared, None], np.ones(groups, np.bool_)

    def breach(change: Floats | float) -> Floats:
        total = usage[:, kept].sum(axis=1, keepdims=True) + change
        return np.asarray((np.abs(total - np.clip(total, low, high)) / scale).sum(axis=0))

    while kept.any() and breach(0.0).any():
        kept[np.argmin(np.where(kept, breach(-usage), np.inf))] = False
    while (fits := ~kept & (breach(usage) == 0)).any():
        kept[np.argmax(np.where(fits, worth, -np.inf))] = True
    return kept
