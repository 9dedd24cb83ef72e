"""Simulated annealing: lowers a walk's temperature and tightens its penalty, so that it ends within every limit."""

from collections.abc import Callable

import numpy as np

from tearup_solver.bound import upper_bound
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide
from tearup_solver.hardness import Hardness
from tearup_solver.mend import Mender
from tearup_solver.problem import Flags, Floats, Integers
from tearup_solver.walk import Walk

# Each is a value at these shares of a cooling, and changes geometrically between them.
_SHARES = (0.0, 0.25, 0.8, 1.0)
_HEAT = (1.0, 0.8, 0.2, 0.05)  # of the first
_LOOSENESS = (15.0, 4.0, 0.3, 0.1)
_SOFTNESS = (100.0, 30.0, 0.6, 0.1)
_CHOICES_TO_LAND = 15
_STIFF, _LEAST_CAUTION = 9.0, 0.12
_FIRST_HEAT = 0.45
_MELTED = 1.7  # times the last gap: the gap at which a cooling should start
_SWEEPING_PER_CHOOSING, _MOST_LEVELS, _STEPS_PER_LEVEL = 3.0, 40, 10
_FIRST_LEVELS, _LONGER = 6, 4.0
_MOST_IN_VAIN = 2  # coolings in a row
_PROGRESS = 0.02  # of the gap, which a longer cooling must close
_SHARE_TO_LAND, _MOST_TO_LAND = 0.08, 0.3  # of a cooling
_LANDING_HEAT, _LANDING_DARING, _LANDING_STEPS = 0.15, 4.0, 12
_FEWEST_SWEEPS, _MOST_SWEEPS, _LONGEST_STEP = 64, 100_000, 0.3  # in a step, which no deadline can cut short
_MOST_LANDINGS = 4
DEBUG = lambda *a: None


class Cooler:
    """`bound` is the most that the walk's quantities could be worth. `gap` is that of its best within every limit.

    `defeated` are the shared limits that the last cooling could not bring it within.
    """

    def __init__(self, walk: Walk, exact: Guide, offer: Callable[[Integers], None], seed: int) -> None:
        self._walk, self._offer, self._random = walk, offer, np.random.default_rng(seed)
        self._exact, self._cushioned, self._bound = exact, walk.guide, upper_bound(walk.model, exact.row_prices)
        self._caution = 1.0
        self._choosing_seconds, self._landing_seconds, self._sweeps = 0.0, 0.0, 64.0
        self._first_heat, self._shape = (
            _FIRST_HEAT * (1 + walk.model.narrowness.sum() / max(len(walk.model.minimum), 1)) ** 2,
            np.ones(len(walk.heat)),
        )
        self.gap, self.defeated = np.inf, np.zeros(len(walk.model.minimum), dtype=np.bool_)
        self._most_worth, self.has_landed = -np.inf, False
        self._keep()

    def cool_from(self, heat: Floats, deadline: Deadline) -> None:
        """One cooling of a walk that has no shared limits, from each group's `heat` to the usual end."""
        seconds = deadline.left
        self._first_heat = 1.0
        while not deadline.passed:
            progress = deadline.spent / seconds
            self._walk.heat[:] = heat ** (1 - progress) * (_FIRST_HEAT * _HEAT[-2]) ** progress
            self._choose(deadline)
            self._step(max(_SWEEPING_PER_CHOOSING * self._choosing_seconds, seconds / _MOST_LEVELS))

    def cool_once(self, deadline: Deadline) -> None:
        self._cool(min(self._begin(deadline), deadline.left), deadline)

    def cool_until_stalled(self, deadline: Deadline) -> None:
        """Each cooling is longer than the last. The one that no longer one could follow takes all the time left."""
        seconds, vain = self._begin(deadline), 0
        while not deadline.passed and self.gap > 1e-11 * abs(self._bound) and vain < _MOST_IN_VAIN:
            if deadline.left < (1 + _LONGER / 2) * seconds:
                self._cool(deadline.left, deadline)
                return
            before = self.gap
            self._cool(seconds, deadline)
            vain = 0 if self.gap < (1 - _PROGRESS) * before else vain + 1
            seconds *= _LONGER

    def _begin(self, deadline: Deadline) -> float:
        """The seconds that a first cooling should take."""
        if not self._choosing_seconds:
            watch = Deadline(np.inf)
            self._walk.heat[:] = self._first_heat / 2
            self._walk.measure(deadline)
            self._choosing_seconds = watch.spent
            penalty = self._walk.penalty
            stiffness = (
                np.abs(self._exact.row_prices[penalty.rows]) * penalty.whitening.spread / self._walk.model.benefit_unit
            )
            self._caution = float(np.clip(np.quantile(np.append(stiffness, 0), 0.9) / _STIFF, _LEAST_CAUTION, 1))
            is_exacting = self._walk.model.is_exacting[penalty.rows].any()
            self._landing_seconds = (
                _CHOICES_TO_LAND * self._choosing_seconds * (1 if is_exacting else max(self._caution, 0.3))
            )
            DEBUG("caution %.2f" % self._caution, self)
        return _FIRST_LEVELS * (1 + _SWEEPING_PER_CHOOSING) * self._choosing_seconds

    def _cool(self, seconds: float, deadline: Deadline) -> None:
        """The heat follows the clock, so a cooling ends cold and on time whatever share of the cores it gets."""
        whole = Deadline(seconds, deadline)
        self._walk.follow(self._exact.towards(self._cushioned, self._caution))
        reserve = np.clip(1.5 * self._landing_seconds, _SHARE_TO_LAND * seconds, _MOST_TO_LAND * seconds)
        hardness = Hardness(self._walk)
        self._anneal(Deadline(seconds - reserve, deadline), hardness)
        watch = Deadline(np.inf)
        self.defeated = self._land(Deadline(max(whole.left, seconds), deadline))
        self._landing_seconds = watch.spent
        DEBUG("landed", self)
        if self.defeated.any():
            self._caution = min(3 * self._caution, 1)
        else:
            self._quench(whole)
        DEBUG("quenched", self)
        if hardness.has_levels:
            self._first_heat, self._shape = hardness.heat_at(_MELTED, self._shape), hardness.freezing_points()

    def _anneal(self, until: Deadline, hardness: Hardness) -> None:
        seconds = until.left
        walk = self._walk
        walk.daring = 1.0
        while until.left > self._choosing_seconds:
            self._set(until.spent / seconds)
            self._choose(until)
            level = Deadline(max(_SWEEPING_PER_CHOOSING * self._choosing_seconds, seconds / _MOST_LEVELS), until)
            step_seconds = level.left / _STEPS_PER_LEVEL
            while not level.passed or (until.left <= 2 * self._choosing_seconds and not until.passed):
                self._set(until.spent / seconds)
                self._step(step_seconds)
                if until.spent > _SHARES[-2] * seconds:
                    walk.penalty.tighten(walk.broken & ~walk.model.is_exacting[walk.penalty.rows])
            hardness.note_level()
            self._keep()
            DEBUG("level", self)

    def _land(self, deadline: Deadline) -> Flags:
        """Tightens the penalty where it is broken, and leaves what the walk cannot meet to the lattice."""
        walk, model, defeated = self._walk, self._walk.model, self._walk.model.broken(self._walk.quantity)
        for _ in range(_MOST_LANDINGS):
            self._walk_in(deadline)
            DEBUG("walked", self)
            quantity, seed = walk.quantity.copy(), int(self._random.integers(2**62))
            defeated = model.broken(quantity)
            if defeated.any() and not deadline.passed:
                mender = Mender(
                    model, walk.guide, quantity, quantity.astype(np.float64), model.capacity * ~walk.held, seed
                )
                defeated = mender.mend_shared(np.arange(len(walk.heat)), deadline, patient=False)
            if not defeated.any():
                walk.go_to(quantity)
                self._keep()
            if not defeated.any() or deadline.passed:
                break
        return defeated

    def _walk_in(self, deadline: Deadline) -> None:
        walk = self._walk
        is_walkable = ~walk.model.is_exacting[walk.penalty.rows]
        walk.heat[:], walk.daring = _LANDING_HEAT * self._first_heat * self._shape, _LANDING_DARING
        for step in range(_LANDING_STEPS):
            if not (walk.broken & is_walkable).any() or deadline.passed:
                return
            walk.penalty.tighten(walk.broken & is_walkable)
            if step == _LANDING_STEPS // 3:
                self._choose(deadline)
            self._step(self._choosing_seconds / _STEPS_PER_LEVEL)

    def _quench(self, until: Deadline) -> None:
        """Uses up the room that is left in the shared limits, which are now hard."""
        walk, seconds = self._walk, until.left
        walk.penalty.is_hard, walk.daring = True, 1.0
        if seconds < 1.5 * self._choosing_seconds:
            return
        walk.heat[:] = 2 * _HEAT[-1] * self._first_heat * self._shape
        self._choose(until)
        while not until.passed:
            before = walk.quantity.copy()
            walk.heat[:] = 2 * _HEAT[-1] * self._first_heat * self._shape * max(until.left / seconds, 0.05)
            self._step(seconds / (2 * _STEPS_PER_LEVEL))
            if walk.broken.any():  # a limit that was not watched
                walk.go_to(before)
                self._choose(until)
            self._keep()

    def _set(self, progress: float) -> None:
        def now(values: tuple[float, ...]) -> float:
            return float(np.exp(np.interp(progress, _SHARES, np.log(values))))

        penalty = self._walk.penalty
        self._walk.heat[:] = self._first_heat * self._shape * now(_HEAT)
        penalty.looseness, penalty.softness = now(_LOOSENESS) / self._caution ** min(progress / 0.8, 1), now(_SOFTNESS)

    def _choose(self, deadline: Deadline) -> None:
        watch = Deadline(np.inf)
        self._walk.choose_moves(deadline)
        self._choosing_seconds = watch.spent

    def _step(self, seconds: float) -> None:
        watch = Deadline(np.inf)
        self._walk.step(round(self._sweeps))
        change = np.clip(min(seconds, _LONGEST_STEP) / max(watch.spent, 1e-9), 0.5, 2)
        self._sweeps = float(np.clip(self._sweeps * change, _FEWEST_SWEEPS, _MOST_SWEEPS))

    def _keep(self) -> None:
        walk = self._walk
        worth = walk.model.worth(walk.quantity)
        if worth > self._most_worth and not walk.broken.any() and walk.model.allows(walk.quantity):
            self._most_worth, self.gap, self.has_landed = worth, self._bound - worth, True
            self._offer(walk.quantity)
