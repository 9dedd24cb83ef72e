"""From a relaxation to whole quantities within every limit. A group that resists gets more tries, with fewer legs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tearup_solver.coarse import coarser_than
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide, Relaxer
from tearup_solver.mend import Mender
from tearup_solver.model import Model
from tearup_solver.problem import Flags, Integers
from tearup_solver.retreat import retreat
from tearup_solver.rounding import rounded
from tearup_solver.squeeze import squeeze
from tearup_solver.strain import Strain
from tearup_solver.walk import Walk


class _Try(NamedTuple):
    widths: float = np.inf  # of a limit that is to blame: a leg of which a contract uses more is barred
    blame: float = 1.0  # the share of the most strain in its group from which a limit is to blame
    by_walk: bool = False


_BARS = ((4, 0.9), (4, 0.9), (2, 0.9), (2, 0.7), (1, 0.7), (1, 0.4), (0.5, 0.2), (0.2, 0.1), *[(0, 0)] * 3)
_RETRIES = (_Try(), _Try(by_walk=True), *(_Try(widths, blame) for widths, blame in _BARS))
_ROOMIER = 5.0  # times the usual cushions, for another try by spreads
_HOPELESS = 10  # limits broken in the average troubled group: only barring legs will help
_MOST_PAIRS = 350  # a walk with more takes seconds for each group, and rarely settles
_SHARE_TO_RETRY = 0.5  # of the time left, so that a harsher try can follow
_SHARE_OF_TIME = 0.8  # the rest is for a retreat


class Settled(NamedTuple):
    quantity: Integers
    barred: Flags  # the legs that were too coarse for a limit
    dropped: Flags  # the legs of the groups that had not settled in time


def settle(
    model: Model, guide: Guide, crew: Crew, seed: int, deadline: Deadline, *, may_give_up: bool = False
) -> Settled:
    """With `may_give_up`, it hands the time back as soon as the first groups show that it is too little."""
    return _Settling(model, guide, crew, seed).run(deadline, may_give_up=may_give_up)


def _retries(deadline: Deadline) -> Iterator[_Try]:
    """The gentler ones are skipped if the time would not last until the harshest."""
    seconds = deadline.left
    for number, again in enumerate(_RETRIES, 1):
        if deadline.left > seconds * (1 - number / len(_RETRIES)) or seconds == np.inf:
            yield again


class _Settling:
    """`_fractions` are from each group's last relaxation."""

    def __init__(self, model: Model, guide: Guide, crew: Crew, seed: int) -> None:
        self._model, self._crew, self._random = model, crew, np.random.default_rng(seed)
        self._fractions, self._quantity = guide.quantity.copy(), rounded(model, guide.quantity)
        self._mender = Mender(model, guide, self._quantity, crew, self._seed())
        self._barred, self._strain = np.zeros(model.size, dtype=np.bool_), Strain(model)

    def run(self, deadline: Deadline, *, may_give_up: bool) -> Settled:
        model, trying = self._model, deadline.share(_SHARE_OF_TIME)
        rounds = self._mender.mend_groups(trying, may_give_up=may_give_up)
        self._strain.note(model.group, np.arange(len(rounds)), rounds)
        for_own, for_shared = _retries(trying), _retries(trying)
        while (broken := self._still_broken(trying)).any():
            retries = for_own if (model.home[broken] >= 0).any() else for_shared
            if not any(self._retry(broken, again, trying) for again in retries):
                return Settled(self._quantity, self._barred, retreat(model, self._quantity, self._mender, deadline))
        return Settled(self._quantity, self._barred, np.zeros_like(self._barred))

    def _still_broken(self, deadline: Deadline) -> Flags:
        """The groups' own limits if any are. Otherwise the shared ones that the groups cannot mend."""
        model = self._model
        if (own := (broken := model.broken(self._quantity)) & (model.home >= 0)).any() or not broken.any():
            return own
        self._mender.mend_shared(deadline, np.arange(len(model.legs_by_group)))
        return model.broken(self._quantity)

    def _retry(self, broken: Flags, again: _Try, deadline: Deadline) -> bool:
        """False if it changed no quantity."""
        model, homes = self._model, np.unique(self._model.home[broken])
        troubled = homes[homes >= 0]
        # A group's own limits need only the others' fractions to fit the shared ones, which are mended last.
        others = self._fractions if len(troubled) else self._quantity
        if again.widths < np.inf:
            coarse = coarser_than(model, again.widths, self._strain.blamed(broken, again.blame))
            troubled, self._barred = np.union1d(troubled, model.group[coarse]), self._barred | coarse
        elif len(troubled) and broken.sum() > _HOPELESS * len(troubled):
            return False
        for groups in self._strain.with_helpers(troubled):
            chosen = np.isin(model.group, groups)
            if (legs := np.flatnonzero(chosen & ~self._barred)).size:
                part, rows = model.part(legs, rest := np.where(chosen, 0, others), model.by_row @ rest)
                guide = Relaxer(part, self._crew, 1.0 if again.by_walk else _ROOMIER).cushioned(deadline)
                if not guide.is_optimal and not deadline.passed:
                    continue
                if (
                    deadline.passed
                    or (found := self._whole(part, groups, rows, guide, again, deadline.share(_SHARE_TO_RETRY))) is None
                ):
                    return False
                self._fractions[legs], self._quantity[legs] = guide.quantity, found
            self._fractions[chosen & self._barred] = self._quantity[chosen & self._barred] = 0
            return True
        return False

    def _whole(
        self, part: Model, groups: Integers, rows: Integers, guide: Guide, again: _Try, deadline: Deadline
    ) -> Integers | None:
        quantity = rounded(part, guide.quantity)
        if not again.by_walk:
            self._strain.note(
                groups, rows, Mender(part, guide, quantity, self._crew, self._seed()).mend_groups(deadline)
            )
            return quantity
        if (walk := Walk(part, guide, quantity, self._crew, self._seed())).pairs > _MOST_PAIRS:
            return None
        squeeze(walk, deadline)
        return walk.quantity

    def _seed(self) -> int:
        return int(self._random.integers(2**62))
