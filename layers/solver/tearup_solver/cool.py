"""Lowers a walk's temperature, within every limit, so that it climbs towards the bound."""

from collections.abc import Callable

import numpy as np

from tearup_solver.deadline import Deadline
from tearup_solver.hardness import Hardness
from tearup_solver.problem import Integers
from tearup_solver.walk import Walk

# The first heat of a cooling over the last, before its quench. The first cooling does not know where to aim.
_FIRST_RANGE, _RANGE = 8.0, 5.5
_QUENCH = 0.2  # of a cooling: its end, in which the heat falls by the first range and the cushion goes
_MELTED = 2.8  # times the best gap: the gap at which a cooling should start
_SWEEPING_PER_CHOOSING, _MOST_LEVELS, _STEPS_PER_LEVEL = 1.5, 40, 6
_FIRST_LEVELS, _LONGER = 6, 4.0
_PROGRESS = 0.05  # of the gap, which a longer cooling must close
_SHARE_OF_TIME = 0.97
_FEWEST_SWEEPS, _MOST_SWEEPS, _LONGEST_STEP = 3, 100_000, 0.3  # in a step, which no deadline can cut short


class Cooler:
    """`bound` is the most that the walk's quantities could be worth."""

    def __init__(self, walk: Walk, bound: float, offer: Callable[[Integers], None], first_heat: float = 1.0) -> None:
        self._walk, self._bound, self._offer = walk, bound, offer
        self._choosing_seconds, self._sweeps, self._first_heat = 0.0, 5.0, first_heat
        self._shape = np.ones(len(walk.heat))
        self.gap, self._is_cold = self._gap_now(), False

    def cool_once(self, deadline: Deadline) -> None:
        self._cool(min(self._begin(deadline), _SHARE_OF_TIME * deadline.left), deadline)

    def cool_to_the_end(self, deadline: Deadline) -> None:
        """One slow cooling from `first_heat`. Several would each start hotter, and melt what the walk began with."""
        self._begin(deadline)
        self._cool_last(deadline)

    def cool_until_stalled(self, deadline: Deadline) -> None:
        """Each cooling is longer than the last. The one that no longer one could follow takes all the time left."""
        seconds, last_gap = self._begin(deadline), np.inf
        while not deadline.passed and self.gap > 1e-11 * abs(self._bound):
            if deadline.left < (1 + _LONGER) * seconds:
                self._cool_last(deadline)
                return
            self._cool_and_aim(seconds, deadline)
            if self.gap >= (1 - _PROGRESS) * last_gap:
                return
            seconds, last_gap = _LONGER * seconds, self.gap

    def _begin(self, deadline: Deadline) -> float:
        """The seconds that a first cooling should take."""
        self._walk.harden()
        self._set_heat(0.0)
        self._choose(deadline)
        return _FIRST_LEVELS * (1 + _SWEEPING_PER_CHOOSING) * self._choosing_seconds

    def _cool(self, seconds: float, deadline: Deadline, after_level: Callable[[], None] = lambda: None) -> None:
        """The heat follows the clock, so a cooling ends cold and on time whatever share of the cores it gets."""
        until, has_fresh_moves = Deadline(seconds, deadline), not self._is_cold
        while not until.passed:
            self._set_heat(until.spent / seconds)
            if not has_fresh_moves and until.left > 2 * self._choosing_seconds:
                self._choose(until)
            level = Deadline(max(_SWEEPING_PER_CHOOSING * self._choosing_seconds, seconds / _MOST_LEVELS), until)
            step_seconds, has_fresh_moves = level.left / _STEPS_PER_LEVEL, False
            while not level.passed:
                self._set_heat(until.spent / seconds)
                self._step(step_seconds)
            after_level()
            self._keep()
        self._is_cold = True

    def _cool_and_aim(self, seconds: float, deadline: Deadline) -> None:
        """Learns from this cooling where each group's next should start."""
        hardness = Hardness(self._walk)
        trail: list[tuple[float, float]] = []  # each level's gap and heat

        def note_level() -> None:
            trail.append((self._gap_now(), float(np.mean(self._walk.heat / self._shape))))
            hardness.note_level()

        self._cool(seconds, deadline, note_level)
        if trail:
            gap, heat = min(trail, key=lambda level: abs(level[0] - _MELTED * self.gap))
            self._first_heat = heat * float(np.clip(_MELTED * self.gap / max(gap, 1e-300), 0.3, 2.0))
            self._shape = hardness.freezing_points()

    def _cool_last(self, deadline: Deadline) -> None:
        self._cool(_SHARE_OF_TIME * deadline.left, deadline)
        while not deadline.passed:
            self._step(deadline.left / 2)
            self._keep()

    def _set_heat(self, progress: float) -> None:
        cooled, quenched = min(progress / (1 - _QUENCH), 1), float(np.clip((progress - 1) / _QUENCH + 1, 0, 1))
        fall = (_RANGE if self._is_cold else _FIRST_RANGE) ** cooled * _FIRST_RANGE**quenched
        self._walk.heat[:] = self._first_heat * self._shape / fall
        self._walk.cushion = 1 - np.ceil(4 * quenched) / 4

    def _choose(self, deadline: Deadline) -> None:
        watch = Deadline(np.inf)
        self._walk.choose_moves(range(len(self._walk.heat)), deadline)
        self._choosing_seconds = watch.spent

    def _step(self, seconds: float) -> None:
        watch = Deadline(np.inf)
        self._walk.step(round(self._sweeps))
        change = np.clip(min(seconds, _LONGEST_STEP) / watch.spent, 0.5, 2)
        self._sweeps = float(np.clip(self._sweeps * change, _FEWEST_SWEEPS, _MOST_SWEEPS))

    def _keep(self) -> None:
        if (gap := self._gap_now()) < self.gap:
            self.gap = gap
            self._offer(self._walk.quantity)

    def _gap_now(self) -> float:
        return self._bound - self._walk.model.worth(self._walk.quantity)
