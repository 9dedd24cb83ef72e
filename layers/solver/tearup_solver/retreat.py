"""Keeps what it can of quantities that have not settled."""

import numpy as np
from scipy import sparse

from tearup_solver.deadline import Deadline
from tearup_solver.mend import Mender
from tearup_solver.model import Model
from tearup_solver.problem import Flags, Floats, Integers

_MOST_DROPPED = 0.25  # of the legs: spreads cannot mend the shared limits for the loss of more


def retreat(model: Model, quantity: Integers, mender: Mender, deadline: Deadline) -> Flags:
    """The groups that have settled keep their trades, as far as the shared limits allow. Says which legs do not."""
    dropped = np.isin(model.group, model.home[model.broken(quantity)])
    quantity[dropped] = 0
    if dropped.mean() <= _MOST_DROPPED:
        mender.mend_shared(deadline, np.unique(model.group[~dropped]))
    dropped |= ~_groups_that_fit(model, quantity)[model.group]
    dropped |= model.broken(quantity * ~dropped).any()
    quantity[dropped] = 0
    return dropped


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
