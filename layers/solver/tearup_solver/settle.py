"""Brings a walk inside every limit: by making the limits ever harder, then by more heat, then by barring legs."""

from itertools import product

import numpy as np

from tearup_solver.coarse import coarser_than
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide, Relaxer
from tearup_solver.model import Model
from tearup_solver.problem import Flags, Integers
from tearup_solver.retreat import could_spare, mend_shared, retreat
from tearup_solver.rounding import rounded
from tearup_solver.walk import Walk

_FIRST_HEAT, _HURRIED_HEAT = 2.0, 10.0  # the second settles sooner, and leaves more for the cooling to do
_HEAT_GROWTH, _MOST_HEAT = 2.0, 40.0
# For each further try: its heat, and how many widths of a limit a contract may use if it is in a broken one.
_RETRIES = ((5.0, np.inf), (12.0, np.inf), (4.0, 1.0), (4.0, 0.3), (6.0, 0.1), *[(8.0, 0.0)] * 3)
_RETRIES_IF_LOST = ((10.0, 3.0), (10.0, 1.5), *_RETRIES[2:])  # more heat alone would not help
_ROUNDS_TO_BE_LOST, _LOST, _FEWEST_LOST = 3, 0.1, 20  # then still broken: a share of the limits, and a number
_ROUNDS, _STEPS, _SWEEPS = 12, 10, 10
_BROKEN_GROWTH, _GROWTH = 1.6, 1.15
_STRAGGLERS, _STEPS_TO_STRAGGLE = 0.2, 4  # so few of the groups get more heat and new moves so often
_STEPS_TO_CATCH_UP = 20  # nearly every straggler does, and sooner than the others could mend its loss
_FEW = 0.34  # of the legs
_SHARE_OF_TIME = 0.6  # the rest is for a retreat


def settle(
    walk: Walk, guide: Guide, deadline: Deadline, patience_seconds: float = np.inf, *, hurried: bool = False
) -> bool:
    """Ends within every limit, if need be by giving up some legs' or groups' trades. True if it gave up none."""
    model, trying = walk.model, Deadline(patience_seconds, deadline.share(_SHARE_OF_TIME))
    # In a hurry, a walk that is slow to settle gets more heat in place of more time.
    heat, slowness = (_HURRIED_HEAT * walk.slowness, 1.0) if hurried else (_FIRST_HEAT, walk.slowness)
    _squeeze(walk, heat, slowness, Deadline(patience_seconds, deadline), trying)
    barred = np.zeros(model.size, dtype=np.bool_)
    for heat, widths in _RETRIES_IF_LOST if _is_lost(model, model.broken(walk.quantity)) else _RETRIES:
        if not (broken := model.broken(walk.quantity)).any() or trying.passed:
            break
        own = broken & (walk.model.home >= 0)
        culprits = _legs_in(model, own if own.any() else broken) | _is_lost(model, broken)
        troubled = np.isin(model.group, model.group[culprits])
        if np.isfinite(widths):
            barred |= culprits & coarser_than(model, widths)
        # Where few legs are troubled, the others can mend the limits that they share.
        for priced in (model.common, model.home < 0) if troubled.mean() < _FEW else (np.zeros_like(broken),):
            if _retry(walk, guide, troubled, barred, priced, heat, trying):
                break
        mend_shared(walk, trying)
    if is_unsettled := model.broken(walk.quantity).any():
        retreat(walk, deadline)
    return not (barred.any() or is_unsettled)


def _squeeze(walk: Walk, heat: float, slowness: float, deadline: Deadline, for_stragglers: Deadline) -> None:
    """Starts with soft limits, under which legs spread out from their bounds, and hardens them sweep by sweep.

    A group that stays outside its limits gets more heat. If only a few do, and for long, it ends in time for a retreat.
    """
    groups, steps_behind = np.arange(len(walk.heat)), 0
    walk.heat[:] = heat
    walk.soften()
    for round_, step in product(range(_ROUNDS), range(round(_STEPS * slowness))):
        if not (broken := walk.model.broken(walk.quantity)).any() or deadline.passed:
            return
        if round_ >= _ROUNDS_TO_BE_LOST and _is_lost(walk.model, broken):
            return
        troubled, is_shared = np.intersect1d(walk.model.home[broken], groups), broken[walk.model.home < 0].any()
        is_straggling = 0 < len(troubled) < _STRAGGLERS * len(groups)
        steps_behind += is_straggling
        has_had_its_chance = is_straggling and steps_behind > _STEPS_TO_CATCH_UP and for_stragglers.passed
        if has_had_its_chance and could_spare(walk, troubled):
            return
        if not round_ and not step:
            walk.choose_moves(groups, deadline)
        elif is_straggling and not is_shared and not step % _STEPS_TO_STRAGGLE:
            _heat_up(walk, troubled)
            walk.choose_moves(troubled, deadline)
        elif not step:
            _heat_up(walk, troubled)
            if round_ % 2:
                walk.choose_moves(groups if not len(troubled) or (is_shared and round_ == 1) else troubled, deadline)
        walk.step(_SWEEPS, None if is_shared else troubled)
        walk.raise_fines(_BROKEN_GROWTH ** (1 / slowness), _GROWTH ** (1 / slowness))


def _is_lost(model: Model, broken: Flags) -> bool:
    """So many limits are broken that they must be too narrow for any mix of these legs."""
    return bool(broken.sum() > max(_LOST * len(model.minimum), _FEWEST_LOST))


def _heat_up(walk: Walk, groups: Integers) -> None:
    walk.heat[groups] = np.minimum(_HEAT_GROWTH * walk.heat[groups], _MOST_HEAT)


def _retry(
    walk: Walk, guide: Guide, troubled: Flags, barred: Flags, priced: Flags, heat: float, until: Deadline
) -> bool:
    """Squeezes the troubled legs again, as a model of their own. False if not even fractions fit it.

    They pay the prices of the `priced` rows, and need not keep to them.
    """
    model = walk.model
    rest, legs = np.where(troubled, 0, walk.quantity), np.flatnonzero(troubled & ~barred)
    if len(legs):
        part, rows = model.part(legs, rest, model.by_row @ rest)
        part, rows = part.paying_for(priced[rows], guide.row_prices[rows]), rows[~priced[rows]]
        own = guide.part(legs, rows)
        if (troubled & barred).any() and not (own := Relaxer(part, walk.crew).cushioned(until.share(1 / 3))).is_optimal:
            return False
        again = walk.another(part, own, rounded(part, own.quantity))
        _squeeze(again, heat, again.slowness, until, until)
        rest[legs] = again.quantity
    walk.quantity[:] = rest
    walk.heat[np.unique(model.group[troubled])] = heat
    return True


def _legs_in(model: Model, rows: Flags) -> Flags:
    return np.bincount(model.by_row[np.flatnonzero(rows)].indices, minlength=model.size) > 0
