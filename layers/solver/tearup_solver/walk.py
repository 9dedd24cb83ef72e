"""A random walk among whole quantities that prefers more benefit, and pays a weight for breaking a limit."""

from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from tearup_solver import kernels
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide
from tearup_solver.model import Model
from tearup_solver.moves import Group, Moves
from tearup_solver.problem import Flags, Floats, Integers

_SOFT = 0.5  # temperatures that a typical contract past a limit costs at first
_HARD = 1e15  # times that
_PLAY_PER_WIDTH = 1 / 3
_LEAST_PLAY = 1e-4  # of a typical contract's use
_SWEEPS_APART = 10  # that threads make before they share their limits out again
_MOST_TEAMS = 4  # more would leave each too thin a share of a narrow limit


class Walk:
    """`heat` is each group's temperature, in benefits of its average contract. Every leg has some capacity."""

    def __init__(self, model: Model, guide: Guide, start: Integers, pool: Executor, cores: int, seed: int) -> None:
        self.model, self.quantity = model, start.copy()
        self._pool, self._cores, self._random = pool, cores, np.random.default_rng(seed)
        self._groups = [Group(model, legs, guide) for legs in model.legs_by_group]
        self.heat = np.ones(len(self._groups))
        self.pairs_mixed = float(np.mean([group.pairs for group in self._groups]))
        self._moves: dict[int, Moves] = {}

        sizes = np.abs(model.benefit)
        averages = np.array([sizes[group.legs].mean() for group in self._groups])
        self._scale = np.where(averages > 0, averages, sizes.mean() or 1.0)
        uses = np.array([np.bincount(group.rows, minlength=len(model.minimum)) for group in self._groups])
        self.home = np.where(uses.sum(axis=0) == 1, uses.argmax(axis=0), -1)  # a row's only group, or -1
        self.common = (self.home < 0) & ((uses > 0).mean(axis=0) > 0.5)  # the rows that most groups share
        self._row_scale = self._scale @ uses / uses.sum(axis=0)
        self._typical_use = model.magnitudes.sum(axis=1) / np.diff(model.magnitudes.indptr)
        self._prices = np.maximum(np.column_stack([-guide.row_prices, guide.row_prices]), 0)
        self._weights = np.zeros_like(self._prices)  # of each limit's low and high side

        teams = min(cores, _MOST_TEAMS, len(self._groups))
        self._teams = [range(team, len(self._groups), teams) for team in range(teams)]
        self._team_uses = np.array([uses[team].any(axis=0) for team in self._teams])
        self._team_moves: list[Moves] = []

    def another(self, model: Model, guide: Guide, start: Integers) -> "Walk":
        return Walk(model, guide, start, self._pool, self._cores, self._seeds(1)[0])

    def soften(self, rows: Flags | slice = slice(None)) -> None:
        """Lets limits be broken for little more than their price."""
        soft = _SOFT * np.median(self.heat) * self._row_scale / self._typical_use
        self._weights[rows] = (self._prices + soft[:, None])[rows]

    def harden(self) -> None:
        self._weights[:] = (_HARD * self._row_scale / self._typical_use)[:, None]

    def choose_moves(self, groups: Iterable[int], deadline: Deadline) -> None:
        """Fits the moves of `groups` to their heat, their limits' weights and the quantities now."""
        usage = self.model.by_row @ self.quantity
        slack = np.maximum(np.minimum(usage - self.model.minimum, self.model.maximum - usage), 0)
        overrun = (usage > self.model.maximum).astype(np.float64) - (usage < self.model.minimum)
        firmness = np.maximum((self._weights - self._prices).max(axis=1, initial=0), 1e-300)

        def choose(number: int, seed: int) -> None:
            if not deadline.passed:
                group, temperature = self._groups[number], self.heat[number] * self._scale[number]
                rows = group.rows
                with np.errstate(divide="ignore"):
                    priced = temperature / self._prices[rows].max(axis=1) + slack[rows]
                    within = 1 / (1 / priced + 1 / (_PLAY_PER_WIDTH * self.model.widths[rows]))
                play = np.maximum(within + temperature / firmness[rows], _LEAST_PLAY * self._typical_use[rows])
                self._moves[number] = group.moves(self.quantity, temperature, play, overrun[rows], seed)

        numbers = list(groups)
        list(self._pool.map(choose, numbers, self._seeds(len(numbers))))
        if len(self._moves) == len(self._groups):
            self._team_moves = [Moves.concatenate([self._moves[number] for number in team]) for team in self._teams]

    def step(self, broken_growth: float = 1.0, growth: float = 1.0) -> None:
        """A few sweeps of every move. The weights grow by these factors after each."""
        if not self._team_moves:
            return
        model, usage = self.model, self.model.by_row @ self.quantity
        # Teams that share a limit each get an equal part of its room, so together they cannot break it.
        sharers = self._team_uses.sum(axis=0)
        limits = (np.clip((limit - usage) / sharers, -1e300, 1e300) for limit in (model.minimum, model.maximum))
        rows = np.column_stack([np.zeros(len(usage)), *limits, self._weights])

        def sweep(moves: Moves, seed: int) -> Floats:
            own, steps, uses = rows.copy(), moves.steps, moves.uses
            cells = (*_indices(steps), steps.data, *_indices(uses), uses.data)
            state = self.quantity, model.capacity, own
            kernels.sweep(moves.gain, moves.temperature, *cells, *state, _SWEEPS_APART, broken_growth, growth, seed)
            return own[:, kernels.LOW_WEIGHT :]

        weights = np.array(list(self._pool.map(sweep, self._team_moves, self._seeds(len(self._teams)))))
        self._weights = (weights * self._team_uses[:, :, None]).sum(axis=0) / sharers[:, None]

    def _seeds(self, count: int) -> list[int]:
        return [int(seed) for seed in self._random.integers(2**62, size=count)]


def _indices(columns: sparse.csc_array) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Unsigned, which spares the kernel a test for negative indices."""
    starts, rows = (array.astype(np.int32, copy=False).view(np.uint32) for array in (columns.indptr, columns.indices))
    return starts, rows
