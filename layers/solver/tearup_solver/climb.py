"""The search of the legs that a walk can move: relax, round, settle and cool, with a fallback wherever one can fail."""

import logging

import numpy as np

from tearup_solver.best import Best
from tearup_solver.bound import upper_bound
from tearup_solver.cool import Cooler
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide, Relaxer, no_guide
from tearup_solver.moves import WIDE
from tearup_solver.pace import SHARE_TO_RELAX, Pace
from tearup_solver.problem import Integers, Relaxation, Stage
from tearup_solver.searched import Searched
from tearup_solver.settle import settle
from tearup_solver.walk import Walk
from tearup_solver.waves import Waves

TINY = 400  # legs
_LEGS_WORTH_WAVES, _GROUPS_WORTH_WAVES = 5_000, 5
_MOST_STARTS, _GAP_WORTH_A_START = 4, 0.002  # for a walk that gave up trades to settle
_TIME_WORTH_SHARING = 3.0  # times that spent: with less left, a merge would take most of it
_SHARE_TO_LEAD = 0.1  # of the time left

_log = logging.getLogger(__name__)


class Climb:
    """`start` finds the first trades, and `finish` improves them. `guide` is the best relaxation so far."""

    def __init__(self, searched: Searched, best: Best, crew: Crew, seed: int) -> None:
        self._searched, self._model, self._best, self._crew, self._seed = searched, searched.model, best, crew, seed
        self._pace = Pace(self._model)
        self._waves = Waves(self._model, self._pace, crew, seed, self._offer)
        self._relaxer: Relaxer | None = None
        self.guide = self._cushioned = no_guide(self._model)
        self._quantity, self._gave_up, self.is_unfinished = self._waves.quantity, False, False
        self._bound = self._reach = np.inf
        self._barred_worth = 0.0

    def start(self, deadline: Deadline) -> None:
        """From the whole model's relaxation if there is time for that, and otherwise in waves."""
        model, waves, may_wave = self._model, self._waves, not self._searched.held.any()  # they start from no trades
        self._best.enter(Stage.RELAXING)
        if may_wave and model.size > _LEGS_WORTH_WAVES and len(model.legs_by_group) >= _GROUPS_WORTH_WAVES:
            waves.advance(deadline)
        if deadline.left > self._pace.safe_seconds:
            relaxer = Relaxer(model, self._crew)
            self._follow(relaxer.cushioned(deadline.share(SHARE_TO_RELAX), self._pace.spare_steps))
            if self.guide.is_usable:
                self._relaxer, self._cushioned = relaxer if self.guide.is_optimal else None, self.guide
                self._settle(deadline, self._seed)
                return
            _log.debug("The relaxation was not solved, so the search goes on without it.")
            self._pace.slow_down()
        if may_wave:
            self._best.enter(Stage.SETTLING)
            waves.finish(deadline)
            self._barred_worth = waves.barred_worth
        self._follow(waves.guide(deadline) if may_wave else self.guide)

    def finish(self, deadline: Deadline, *, quick: bool) -> None:
        """`quick` ends after one cooling if others could go on from there, and then `is_unfinished`.

        The exact relaxation only sharpens the bound and the cooling, so it has waited for the first trades.
        """
        if self._relaxer:
            self._best.enter(Stage.RELAXING)
            if (exact := self._relaxer.exact(deadline.share(0.5))).is_optimal:
                self._follow(exact)
            self._best.relaxation = Relaxation(self.guide.quantity, self.guide.row_prices)
        for tries in range(1, _MOST_STARTS + 1):
            is_near = self._cool(deadline, self._seed + tries, quick=quick) <= _GAP_WORTH_A_START * self._reach
            if is_near or not self._gave_up or deadline.passed or self._model.size <= TINY or tries == _MOST_STARTS:
                return
            self._settle(deadline, self._seed + tries)

    def _follow(self, guide: Guide) -> None:
        self.guide, self._bound = guide, upper_bound(self._model, guide.row_prices)
        self._reach = min(self._reach, self._bound + self._searched.held_worth)
        if self._searched.is_whole:
            self._best.offer_bound(self._reach)

    def _settle(self, deadline: Deadline, seed: int) -> None:
        """The groups that it drops go to the waves."""
        model, waves, may_wave = self._model, self._waves, bool(self._pace.seconds)
        self._best.enter(Stage.SETTLING)
        self._quantity, barred, dropped = settle(
            model, self._cushioned, self._crew, seed, deadline, may_give_up=may_wave
        )
        self._gave_up = bool((barred | dropped).any())
        self._barred_worth = model.worth(self._cushioned.quantity * barred)
        self._offer(self._quantity)
        if dropped.any() and may_wave:
            self._pace.slow_down()
            waves.fill_in(self._quantity, deadline)
            self._quantity = waves.quantity

    def _cool(self, deadline: Deadline, seed: int, *, quick: bool) -> float:
        """Returns how far from the guide's bound it ends."""
        if deadline.passed or not self._model.allows(self._quantity):
            return np.inf
        self._best.enter(Stage.COOLING)
        cooler = Cooler(Walk(self._model, self.guide, self._quantity, self._crew, seed, WIDE), self._bound, self._offer)
        has_time_to_share = deadline.left > _TIME_WORTH_SHARING * deadline.spent
        self.is_unfinished = quick and self._relaxer is not None and has_time_to_share
        if self.is_unfinished:
            cooler.cool_once(deadline.share(_SHARE_TO_LEAD))
        else:
            cooler.cool_until_stalled(deadline)
        return cooler.gap

    def _offer(self, quantity: Integers) -> None:
        self._best.offer(self._searched.of_all_legs(quantity))
