"""Mends the shared limits that groups broke while they were searched apart, and keeps what they gained."""

from collections.abc import Callable
from itertools import count

import numpy as np

from tearup_solver.cool import Cooler
from tearup_solver.deadline import Deadline
from tearup_solver.mend import Mender
from tearup_solver.problem import Integers
from tearup_solver.walk import Walk

_FIRST_HEAT, _HEATS, _HEAT_STEP = 0.2, (0.15, 0.6), 1.02
# Times the best gap. At the first, a walk can move and does not melt. Cooling cannot come back from the second.
_WARM, _HOPELESS = 1.1, 2.0
_FIRST_FINES, _GROWTH, _SWEEPS, _STEPS_PER_CHOICE = 0.5, 1.1, 10, 10
_SHARE_TO_EASE, _SHARE_TO_MEND = 0.5, 0.7  # of the time


def knit(walk: Walk, bound: float, best: Integers, offer: Callable[[Integers], None], deadline: Deadline) -> None:
    """If the walk cannot be mended, or is then far worse than `best`, the time left goes to that."""
    model, easing, mending = walk.model, deadline.share(_SHARE_TO_EASE), deadline.share(_SHARE_TO_MEND)

    def is_behind_by(times: float) -> bool:
        return bound - model.worth(walk.quantity) > times * (bound - model.worth(best))

    walk.cushion, walk.heat[:] = 0.0, _FIRST_HEAT
    walk.soften(model.home < 0)
    walk.raise_fines(_FIRST_FINES, _FIRST_FINES)
    in_use = Deadline(0)
    for step in count():  # the fines grow slowly, so that only the cheapest moves are made
        if not model.broken(walk.quantity).any() or is_behind_by(_HOPELESS) or easing.passed:
            break
        if not step % _STEPS_PER_CHOICE and in_use.passed:  # large lattices would leave no time to use their moves
            watch = Deadline(np.inf)
            walk.choose_moves(range(len(walk.heat)), easing)
            in_use = Deadline(watch.spent)
        walk.step(_SWEEPS)
        walk.raise_fines(_GROWTH, 1.0)
        walk.heat[:] = np.clip(walk.heat * (1 / _HEAT_STEP if is_behind_by(_WARM) else _HEAT_STEP), *_HEATS)
    if not is_behind_by(_HOPELESS) and not mending.passed:
        mender = Mender(model, walk.guide, walk.quantity, walk.crew, 0, is_cooled=True)
        mender.mend_shared(mending, np.arange(len(walk.heat)))
    if is_behind_by(_HOPELESS) or not model.allows(walk.quantity):
        walk.quantity[:] = best
    offer(walk.quantity)
    Cooler(walk, bound, offer, max(walk.heat[0], _FIRST_HEAT)).cool_to_the_end(deadline)
