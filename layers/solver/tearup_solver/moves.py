"""The moves that one group's search tries: pairs of legs, and mixes of pairs that all but cancel in every limit.

A firm's Greeks are nearly proportional to each other, so its limits leave a long thin space. One pair of contracts
steps out of it. Lattice reduction finds the whole-number mixes that step along it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from tearup_solver.guide import Guide
from tearup_solver.kernels import reduce_basis
from tearup_solver.model import Model
from tearup_solver.problem import Floats, Integers

_LEAST_PAIRS, _PAIRS_PER_BINDING_ROW, _MOST_PAIRS = 40, 1.3, 900  # that are mixed
_PLAIN_PER_MIXED = 1.3  # more would let legs stray that no mix brings back
_NEAR_BOUND = 8  # contracts: how far a leg on its bound is expected to stray if that costs nothing
_MOST_MENDED, _MENDERS_PER_ROW = 30, 4
_JITTER = 0.1
_LARGEST_STEP = 1 << 20  # a mix is computed in 24-bit floats


@dataclass(frozen=True, eq=False)
class Moves:
    """A column for each move. Every move keeps buys equal to sells."""

    gain: Floats
    temperature: Floats
    steps: sparse.csc_array  # contracts of each leg
    uses: sparse.csc_array  # of each limit

    @classmethod
    def concatenate(cls, parts: list["Moves"]) -> Self:
        return cls(
            np.concatenate([part.gain for part in parts]),
            np.concatenate([part.temperature for part in parts]),
            sparse.hstack([part.steps for part in parts], format="csc"),
            sparse.hstack([part.uses for part in parts], format="csc"),
        )


class Group:
    def __init__(self, model: Model, legs: Integers, guide: Guide) -> None:
        self.legs = legs
        self.part, self.rows = model.part(legs, np.zeros(model.size), np.zeros(len(model.minimum)))
        self._sizes = model.size, len(model.minimum)
        self._centre, self._leg_prices = guide.quantity[legs], guide.leg_prices[legs]
        binding = np.count_nonzero(guide.row_prices[self.rows])
        self.pairs = min(_LEAST_PAIRS + int(_PAIRS_PER_BINDING_ROW * binding), _MOST_PAIRS)

    def moves(self, quantity: Integers, temperature: float, row_play: Floats, overrun: Floats, seed: int) -> Moves:
        """Moves that suit these quantities, given how far each of the group's rows can be expected to vary.

        `overrun` is 1 for a row above its maximum, -1 for one below its minimum, and otherwise 0.
        """
        play = self._leg_play(quantity[self.legs], temperature)
        play *= np.exp(_JITTER * np.random.default_rng(seed).standard_normal(len(play)))
        pairs, menders = self._freest_pairs(play, quantity[self.legs], overrun)
        mixed = pairs[:, : self.pairs + menders]
        strain = sparse.vstack(
            [sparse.diags_array(1 / row_play) @ (self.part.matrix @ mixed), sparse.diags_array(1 / play) @ mixed]
        )
        gram = (strain.T @ strain).toarray()
        order = np.argsort(np.diag(gram))  # shortest first halves the reduction's work
        mixed, mix = mixed[:, order], np.eye(len(order), dtype=np.float32)
        reduce_basis(np.ascontiguousarray(gram[np.ix_(order, order)]), mix)
        sizes = np.abs(mix).sum(axis=1)
        mixes = sparse.csr_array(mix[(sizes > 1) & (sizes < _LARGEST_STEP)].astype(np.int64)).T
        steps = sparse.hstack([pairs, mixed @ mixes], format="csc")
        return Moves(
            self.part.benefit @ steps,
            np.full(steps.shape[1], temperature),
            _renumbered(steps, self.legs, self._sizes[0]),
            _renumbered(self.part.matrix @ steps, self.rows, self._sizes[1]),
        )

    def _leg_play(self, quantity: Integers, temperature: float) -> Floats:
        """How many contracts each leg can be expected to vary by. One that has strayed needs room to come back."""
        capacity = self.part.capacity
        room = np.minimum(_NEAR_BOUND + np.minimum(quantity, capacity - quantity) / 2, capacity / 2)
        strayed = np.abs(quantity - self._centre)
        cost = self._leg_prices / temperature
        play: Floats = 1 / (cost + 1 / room) + strayed * np.minimum(1, cost * strayed)
        return play

    def _freest_pairs(self, play: Floats, quantity: Integers, overrun: Floats) -> tuple[sparse.csc_array, int]:
        """The legs with most play, each paired with the freest leg of its series.

        Pairs that could mend a broken row come first, whatever their play. Their number is returned too.
        """
        part = self.part
        rank = part.rank_in_series(-play)
        legs = np.flatnonzero(rank)
        legs = legs[np.argsort(-play[legs])]
        contras = np.flatnonzero(rank == 0)[part.series[legs]]
        cells = np.append(legs, contras), np.tile(np.arange(len(legs)), 2)
        pairs = sparse.csc_array((np.append(part.side[legs], -part.side[contras]), cells), (part.size, len(legs)))

        first = np.zeros(len(legs), dtype=np.bool_)
        if (broken := np.flatnonzero(overrun)[:_MOST_MENDED]).size:
            effect = (part.by_row[broken] @ pairs).toarray() * overrun[broken, None]
            # Whether each leg can buy, and sell, one more contract.
            buys, sells = (np.where(part.side == way, quantity < part.capacity, quantity > 0) for way in (1, -1))
            mends = np.where(effect < 0, buys[legs] & sells[contras], sells[legs] & buys[contras])
            merit = np.abs(effect) * mends * play[legs]
            best = np.argsort(-merit, axis=1)[:, :_MENDERS_PER_ROW]
            first[best[np.take_along_axis(merit, best, axis=1) > 0]] = True
        menders = int(first.sum())
        return pairs[:, np.argsort(~first, kind="stable")[: menders + int(_PLAIN_PER_MIXED * self.pairs)]], menders


def _renumbered(columns: sparse.csc_array, numbers: Integers, size: int) -> sparse.csc_array:
    rows = numbers[columns.indices].astype(np.int32)
    return sparse.csc_array((columns.data, rows, columns.indptr.astype(np.int32)), shape=(size, columns.shape[1]))
