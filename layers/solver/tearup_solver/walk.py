"""A random walk among whole quantities that prefers more benefit, and keeps to the limits or pays to break them."""

from collections.abc import Iterable, Iterator

import numpy as np

from tearup_solver import columns
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide
from tearup_solver.kernels.arrays import Columns
from tearup_solver.kernels.sweeps import Moves, Turns, sweep_paying, sweep_within
from tearup_solver.model import Model
from tearup_solver.moves import NARROW, Breadth, Group
from tearup_solver.problem import Flags, Floats, Integers

_SOFT = 4.0  # temperatures that a typical contract past a limit costs at first
_HARD = 1e15  # times that
_FLAT_FINE = 0.3  # typical contracts, or widths if that is less: what any breach counts for, on top of its size
_BINDING = 0.01  # average contracts: the price of a typical contract's use of a limit that matters
_PLAY_PER_WIDTH = 1 / 3
_LEAST_PLAY = 1e-4  # of a typical contract's use


class Walk:
    """`heat` is each group's temperature, in benefits of an average contract. Every leg has some capacity.

    It counts the price of a limit that groups share as far lower than it is, which keeps a cushion of room in it, until
    `cushion` goes from 1 to 0.
    """

    def __init__(
        self, model: Model, guide: Guide, start: Integers, crew: Crew, seed: int, breadth: Breadth = NARROW
    ) -> None:
        self.model, self.quantity, self.crew, self.cushion = model, start.copy(), crew, 1.0
        self._random, self._mixer = np.random.default_rng(seed), columns.Mixer(model.size, self._variables)
        self._scale = model.benefit_unit
        self.guide, self.row_prices = guide, guide.row_prices
        binding = np.abs(guide.row_prices) * model.typical_use > _BINDING * self._scale
        self._groups = [Group(model, number, guide, binding, breadth) for number in range(len(model.legs_by_group))]
        self.heat = np.ones(len(self._groups))
        self.pairs = float(np.mean([group.pairs for group in self._groups]))
        self._fines = np.zeros((self._variables, 2))  # over the price, for a unit past a maximum and past a minimum
        self._moves: dict[int, Moves] = {}
        self._priced_for = self.cushion
        self.harden()

    def soften(self, rows: Flags | slice = slice(None)) -> None:
        """Lets limits be broken for little more than their price."""
        heat = np.where(self.model.home < 0, np.median(self.heat), self.heat[self.model.home])
        self._row_fines[rows] = (_SOFT * heat * self._scale / self.model.typical_use)[rows, None]
        self._is_hard = False

    def harden(self) -> None:
        self._row_fines[:] = (_HARD * self._scale / self.model.typical_use)[:, None]
        self._is_hard = True

    def raise_fines(self, if_broken: float, otherwise: float) -> None:
        self._row_fines[:] *= np.where(self.model.room(self.model.by_row @ self.quantity) < 0, if_broken, otherwise)

    def choose_moves(self, groups: Iterable[int], deadline: Deadline) -> None:
        """Fits the moves of `groups` to their heat, their limits' fines and the quantities now."""
        room = self.model.room(self.model.by_row @ self.quantity)
        overrun, play, worth = (room[:, 0] < 0) * 1.0 - (room[:, 1] < 0), self._play(room), self._worth()

        def choose(number: int, seed: int) -> None:
            if not deadline.passed:
                group, temperature = self._groups[number], self.heat[number] * self._scale
                changes = group.moves(self._mixer, self.quantity, temperature, play, overrun, seed, deadline)
                self._moves[number] = _fresh(changes, worth)

        numbers = sorted(groups, key=lambda number: -self._groups[number].pairs)
        self.crew.each(choose, numbers, self._seeds(len(numbers)))

    def step(self, sweeps: int, groups: Iterable[int] | None = None) -> None:
        """Tries every move of `groups`, or of all, so many times."""
        if self._priced_for != self.cushion:
            self._priced_for, worth = self.cushion, self._worth()
            self._moves = {n: own._replace(gain=columns.totals(own.changes, worth)) for n, own in self._moves.items()}
        numbers = self._random.permutation([n for n in (self._moves if groups is None else groups) if n in self._moves])
        fines = None if self._is_hard else self._full_fines()
        jobs = iter(list(zip(numbers.tolist(), self._seeds(len(numbers)), strict=True)))
        rooms = self._rooms(max(min(self.crew.size, len(numbers)), 1))
        self.crew.each(lambda room: self._sweep(jobs, room, fines, sweeps), rooms)

    def _rooms(self, threads: int) -> list[Floats]:
        """Each thread gets an equal part of a shared limit's room, so together they cannot break it.

        One alone gets the breach of a narrow limit to mend. If each mended its part, they would overshoot.
        """
        model, usage = self.model, self.model.by_row @ self.quantity
        is_shared, legs = model.home < 0, np.column_stack([model.capacity - self.quantity, self.quantity])
        is_narrow = is_shared & (model.widths < model.typical_use)
        breach = np.where(is_narrow, usage - np.clip(usage, model.minimum, model.maximum), 0)
        part = model.room(usage - breach) / np.where(is_shared, threads, 1)[:, None]
        return [np.concatenate([legs, part + np.outer(breach, [-1, 1]) * (not n)]).ravel() for n in range(threads)]

    def _sweep(self, jobs: Iterator[tuple[int, int]], room: Floats, fines: Floats | None, sweeps: int) -> None:
        """A thread takes the next group when it is free, so one on a busy core holds nobody up."""
        for number, seed in jobs:
            moves, legs, temperature = self._moves[number], self._groups[number].legs, self.heat[number] * self._scale
            if fines is None:
                turns = Turns(*np.empty((3, len(moves.stopper)), dtype=np.uint32))
                sweep_within(moves, turns, room, temperature, sweeps, seed)
            else:
                sweep_paying(moves, room, fines, self.model.size, temperature, sweeps, seed)
            self.quantity[legs] = room[1::2][legs]

    @property
    def _variables(self) -> int:
        return self.model.size + len(self.model.minimum)

    @property
    def _row_fines(self) -> Floats:
        return self._fines[self.model.size :]

    @property
    def _prices(self) -> Floats:
        prices: Floats = self.row_prices / self.model.cushions**self.cushion
        return prices

    def _worth(self) -> Floats:
        """What a unit of each variable adds to the walk's objective."""
        return np.append(self.model.benefit, self._prices - self.row_prices)

    def _full_fines(self) -> Floats:
        """Without a flat fine, a limit that is broken by a hair would cost next to nothing, and stay broken."""
        fines = np.zeros((self._variables, 4))
        flat = _FLAT_FINE * np.minimum(self.model.widths, self.model.typical_use)
        fines[self.model.size :, :2] = self._row_fines + np.maximum(np.outer(self._prices, [1, -1]), 0)
        fines[self.model.size :, 2:] = self._row_fines * flat[:, None]
        return fines.ravel()

    def _play(self, room: Floats) -> Floats:
        """How far each row can be expected to vary, after a place for each leg."""
        home = self.model.home
        temperature = self._scale * np.where(home < 0, np.median(self.heat), self.heat[home])
        with np.errstate(divide="ignore"):
            priced = temperature / np.abs(self._prices) + np.maximum(room.min(axis=1), 0)
            within = 1 / (1 / priced + 1 / np.maximum(_PLAY_PER_WIDTH * self.model.widths, 0))
        play = np.maximum(within + temperature / self._row_fines.max(axis=1), _LEAST_PLAY * self.model.typical_use)
        return np.append(np.ones(self.model.size), play)

    def _seeds(self, count: int) -> list[int]:
        return [int(seed) for seed in self._random.integers(2**62, size=count)]


def _fresh(changes: Columns, worth: Floats) -> Moves:
    ways = 2 * columns.count(changes)
    stopper = np.zeros(ways, dtype=np.uint32)
    return Moves(changes, columns.totals(changes, worth), stopper, np.zeros(ways), np.ones(ways // 2))
