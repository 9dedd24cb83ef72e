"""The moves that one group's search tries: pairs of legs, and mixes of pairs that all but cancel in every limit.

A firm's Greeks are nearly proportional to each other, so its limits leave a long thin space. One pair of contracts
steps out of it. Lattice reduction finds the whole-number mixes that step along it.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tearup_solver import columns
from tearup_solver.columns import Mixer, columns_of
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide
from tearup_solver.kernels.arrays import Columns
from tearup_solver.model import Model
from tearup_solver.problem import Flags, Floats, Integers

_LEAST_PAIRS = 40
_PAIRS_PER_HALVING = 3.0  # mixes cancel more finely only if there are more pairs to mix
_MOST_MENDED, _MENDERS, _MOST_MENDERS_PER_ROW = 30, 120, 16
_INSIDE = 0.75  # of the way to its nearer bound: how much further a leg that is not on one may stray
_SHORT, _STRIDE = 0.2, 0.7  # of its play: a move that is shorter than the first also gets a multiple of the second


class Breadth(NamedTuple):
    """How many pairs are mixed, for each of a group's binding limits. More let legs stray that no mix brings back."""

    per_own_row: float
    per_shared_row: float
    most: int
    near_bound: float  # contracts: how far a leg on its bound is expected to stray if that costs nothing
    jitter: float  # of each leg's play, so that one choice of moves differs from the last


NARROW = Breadth(1.3, 1.3, 600, near_bound=8, jitter=0.1)  # quick to choose
WIDE = Breadth(1.9, 1.2, 900, near_bound=1.4, jitter=0.1)  # best to cool with


class Group:
    def __init__(self, model: Model, number: int, guide: Guide, binding: Flags, breadth: Breadth) -> None:
        self.legs, self.rows, self._model = model.span_of(number), model.rows_by_group[number], model
        self._breadth = breadth
        self._centre, self._leg_prices = guide.quantity[self.legs], guide.leg_prices[self.legs]
        self._side, self._capacity = model.side[self.legs], model.capacity[self.legs]
        self._series = model.series[self.legs] - model.series[self.legs.start]
        self._firsts = np.flatnonzero(np.diff(self._series, prepend=-1))
        per_row = np.where(model.home[self.rows] < 0, breadth.per_shared_row, breadth.per_own_row)
        wanted = per_row[binding[self.rows]].sum() + _PAIRS_PER_HALVING * model.narrowness[self.rows].sum()
        self.pairs = min(_LEAST_PAIRS + int(wanted), breadth.most)

    @cached_property
    def _by_row(self) -> sparse.csr_array:
        return self._model.matrix[:, self.legs].tocsr()

    def moves(
        self,
        mixer: Mixer,
        quantity: Integers,
        temperature: float,
        play: Floats,
        overrun: Floats,
        seed: int,
        deadline: Deadline,
    ) -> Columns:
        """Moves that suit these quantities. Each keeps buys equal to sells.

        `play` is how far each variable can be expected to vary: it comes with the rows', and gets this group's legs'.
        `overrun` is 1 for a row above its maximum, -1 for one below its minimum, and otherwise 0.
        """
        jitter = np.exp(self._breadth.jitter * np.random.default_rng(seed).standard_normal(len(self._series)))
        play[self.legs] = self._leg_play(quantity[self.legs], temperature) * jitter
        both = self.legs.start + self._freest_pairs(play[self.legs], quantity[self.legs], overrun)
        steps = columns_of(2 * np.arange(len(both) + 1), both.ravel(), (self._model.side[both] * [1, -1]).ravel())
        pairs = mixer.combined(self._model.columns, steps)
        moves = columns.joined([pairs, mixer.reduced(pairs, play, deadline)])
        lengths = np.sqrt(columns.squared_lengths(moves, play))
        short = np.flatnonzero(lengths < _SHORT)
        return columns.joined(
            [moves, mixer.multiples(moves, short, np.rint(_STRIDE / np.maximum(lengths[short], 1e-6)))]
        )

    def _leg_play(self, quantity: Integers, temperature: float) -> Floats:
        """How many contracts each leg can be expected to vary by. One that has strayed needs room to come back."""
        inside = np.minimum(quantity, self._capacity - quantity)
        room = np.minimum(self._breadth.near_bound + _INSIDE * inside, self._capacity / 2)
        strayed = np.abs(quantity - self._centre)
        cost = self._leg_prices / temperature
        play: Floats = 1 / (cost + 1 / room) + strayed * np.minimum(1, cost * strayed)
        return play

    def _freest_pairs(self, play: Floats, quantity: Integers, overrun: Floats) -> Integers:
        """The legs with most play and those that could mend a broken row, each beside the freest leg of its series."""
        freest = np.flatnonzero(play == np.maximum.reduceat(play, self._firsts)[self._series])
        contra = freest[np.searchsorted(self._series[freest], self._series)]
        legs = np.flatnonzero(contra != np.arange(len(contra)))
        if len(legs) <= self.pairs:
            return np.column_stack([legs, contra[legs]])
        chosen = np.argpartition(-play[legs], self.pairs)[: self.pairs]
        if (broken := self.rows[overrun[self.rows] != 0][:_MOST_MENDED]).size:
            merit = self._mending(legs, contra[legs], quantity, broken, overrun[broken]) * play[legs]
            each = min(_MENDERS // len(broken), _MOST_MENDERS_PER_ROW)
            best = np.argpartition(-merit, each)[:, :each]
            menders = best[np.take_along_axis(merit, best, axis=1) > 0]
            play[legs[menders]] = np.maximum(play[legs[menders]], 1)
            chosen = np.union1d(chosen, menders)
        return np.column_stack([legs[chosen], contra[legs[chosen]]])

    def _mending(
        self, legs: Integers, contras: Integers, quantity: Integers, rows: Integers, overrun: Floats
    ) -> Floats:
        """How much each pair changes each of `rows`. It counts for little if it cannot go the way that would help."""
        buying = self._by_row[rows].toarray() * overrun[:, None] * self._side
        effect = buying[:, legs] - buying[:, contras]
        # Whether each leg can buy, and sell, one more contract.
        buys, sells = (np.where(self._side == way, quantity < self._capacity, quantity > 0) for way in (1, -1))
        helps = np.where(effect < 0, buys[legs] & sells[contras], sells[legs] & buys[contras])
        merit: Floats = np.abs(effect) * (helps + 0.1)
        return merit
