"""Brings whole quantities within the limits, one owner after another.

Each owner's change passes to contras whose turn is still to come, so only the last must fit two owners' limits at once.
The owners whose limits are thinnest for their number of legs go first, while every contra is open to them.
"""

from collections.abc import Iterator
from itertools import cycle, islice

import numpy as np

from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.fit import Fitter, Request
from tearup_solver.guide import Guide
from tearup_solver.model import Model
from tearup_solver.problem import Flags, Floats, Integers

# The heat, and how many owners that have had their turn may be contras. Each try costs more than the last.
_OWN_TRIES = ((0.7, 0), (2.0, 1), (2.0, 0), (3.0, 2), (8.0, 1), (8.0, 9), (30.0, 0), (30.0, 3))
# The heat, the number of groups and the number of contras.
_SHARED_TRIES = ((0.5, 2, 2), (1.0, 4, 1), (1.0, 1, 4), (2.0, 8, 2), (4.0, 3, 2), (8.0, 6, 1))
_MOST_SHARED_TRIES, _TRIES_TO_PROGRESS, _PROGRESS = 400, 24, 0.7
_PULL = 5.0
_SECOND_CHOICE = 0.7  # the appeal of a contra whose limits must hold too
STATS = []


class Mender:
    """It changes `quantity` in place, keeps buys equal to sells, and stays near `ideal`."""

    def __init__(self, model: Model, guide: Guide, quantity: Integers, ideal: Floats, capacity: Integers, seed: int) -> None:
        self._model, self._quantity, self._random = model, quantity, np.random.default_rng(seed)
        self._fitter = Fitter(model, guide, quantity, ideal, capacity)
        self._owners = int(model.owner.max()) + 1
        self._freedom = np.log1p(1 / (guide.leg_prices / model.benefit_unit + 3 / (capacity + 1))) * (capacity > 0)

    def mend_groups(self, groups: Integers, crew: Crew, deadline: Deadline) -> Flags:
        """Mends the limits that lie within each group. Returns those that defeated an owner with every contra open."""
        usage, defeated = self._model.usage(self._quantity), np.zeros(len(self._model.minimum), dtype=np.bool_)

        def mend(number: int, random: np.random.Generator) -> None:
            defeated[self._mend_group(number, usage, random, deadline)] = True

        crew.each(mend, groups, self._random.spawn(len(groups)))
        return defeated

    def _mend_group(self, number: int, usage: Floats, random: np.random.Generator, deadline: Deadline) -> Integers:
        """An owner that fails goes to the front, and the group starts again."""
        model, legs = self._model, self._model.legs_by_group[number]
        rows = model.rows_by_group[number]
        rows = rows[model.home[rows] >= 0]
        start, urgency = self._quantity[legs], self._urgency(legs, rows)
        failures, defeated = np.zeros(self._owners), [rows[:0]]
        is_given_up = np.zeros(self._owners, dtype=np.bool_)
        while not deadline.passed:
            own_usage = usage.copy()
            counted = rows[~is_given_up[model.row_owner[rows]]]
            failed, was_first = self._in_turn(legs, counted, urgency, own_usage, random, deadline)
            if failed is None:
                break
            failures[failed] += 1
            if (was_first and failures[failed] > 1) or failures[failed] > 4:
                is_given_up[failed] = True
                broken = rows[self._is_broken(rows, own_usage)]
                defeated.append(broken[model.row_owner[broken] == failed])
            urgency[failed] = 2 * urgency.max() + 1
            self._quantity[legs] = start
        return np.concatenate(defeated)

    def _in_turn(
        self,
        legs: Integers,
        rows: Integers,
        urgency: Floats,
        usage: Floats,
        random: np.random.Generator,
        deadline: Deadline,
    ) -> tuple[int | None, bool]:
        """The owner that failed, if one did, and whether it was the first."""
        model, is_done = self._model, np.zeros(self._owners, dtype=np.bool_)
        row_owner = model.row_owner[rows]
        is_roomy = np.bincount(row_owner, model.bits[rows], self._owners) < 0.5
        while not deadline.passed:
            waiting = row_owner[self._is_broken(rows, usage)]
            if not len(waiting):
                break
            owner = int(waiting[np.argmax(urgency[waiting])])
            own = legs[model.owner[legs] == owner]
            is_sound = ~np.isin(np.arange(self._owners), waiting)
            for tries, (heat, helpers) in enumerate(_OWN_TRIES):
                is_held = is_roomy & (is_done if tries > 1 else is_sound)
                is_held[self._best_contras(own, legs, rows, is_done & ~is_roomy, helpers, random)] = True
                appeal = np.where(is_done, _SECOND_CHOICE * is_held, 1.0)
                is_held[owner] = True
                held = rows[is_held[row_owner]]
                if self._fitter.fit(Request(own, appeal, held, np.zeros(len(held), np.bool_), heat), usage, random):
                    STATS.append(tries)
                    break
            else:
                STATS.append(len(_OWN_TRIES))
                return owner, not is_done.any()
            is_done[owner] = True
        return None, False

    def mend_shared(self, groups: Integers, deadline: Deadline) -> Flags:
        """These groups are within their own limits, and stay so. Returns the limits that defeated an owner."""
        model, usage = self._model, self._model.usage(self._quantity)
        shared, legs = np.flatnonzero(model.home < 0), np.flatnonzero(np.isin(model.group, groups))
        urgency, is_done = self._urgency(legs, shared), np.zeros(self._owners, dtype=np.bool_)
        defeated = np.zeros(len(usage), dtype=np.bool_)
        while not deadline.passed:
            broken = shared[self._is_broken(shared, usage)]
            waiting = model.row_owner[broken]
            waiting = waiting[~is_done[waiting]]
            if not len(waiting):
                break
            owner = int(waiting[np.argmax(urgency[waiting])])
            rows = shared[model.row_owner[shared] == owner]
            self._mend_owner(owner, legs, rows, is_done, usage, deadline)
            defeated[rows], is_done[owner] = self._is_broken(rows, usage), True
        return defeated

    def _mend_owner(
        self, owner: int, legs: Integers, rows: Integers, is_done: Flags, usage: Floats, deadline: Deadline
    ) -> None:
        """Step by step, each in a few groups and with a few contras, as their own limits must hold too."""
        model, random = self._model, self._random
        own = legs[model.owner[legs] == owner]
        breaches = [np.inf] * _TRIES_TO_PROGRESS
        for tries, (heat, groups, contras) in enumerate(islice(cycle(_SHARED_TRIES), _MOST_SHARED_TRIES)):
            broken = rows[self._is_broken(rows, usage)]
            breaches.append(self._breach(rows, usage))
            if not len(broken) or deadline.passed or breaches[-1] > _PROGRESS * breaches[-1 - _TRIES_TO_PROGRESS]:
                STATS.append(-1 - tries - 1000 * bool(len(broken)))
                return
            can_help = model.magnitudes[broken].sum(axis=0)[own] > 0
            worth = np.bincount(model.group[own], self._freedom[own] * can_help)
            chosen = _draw(worth**2, groups, random)
            near = legs[np.isin(model.group[legs], chosen)]
            moving = near[model.owner[near] == owner]
            others = np.arange(self._owners) != owner
            is_open = others & ~is_done & (random.random() < 0.8)
            is_held = np.zeros_like(is_done)
            all_rows = np.unique(np.concatenate([model.rows_by_group[number] for number in chosen]))
            counted = all_rows[(model.home[all_rows] >= 0) | is_done[model.row_owner[all_rows]]]
            is_held[self._best_contras(moving, near, counted, is_open if is_open.any() else others, contras, random)] = 1
            appeal = is_held.astype(np.float64)
            is_held[owner] = True
            held = np.union1d(counted[is_held[model.row_owner[counted]]], rows)
            is_soft = np.isin(held, rows) | self._is_broken(held, usage)
            pull = np.inf if tries % 2 == tries // len(_SHARED_TRIES) % 2 else _PULL
            before = self._quantity[near], usage.copy()
            self._fitter.fit(Request(moving, appeal, held, is_soft, heat, pull), usage, random)
            if self._breach(rows, usage) >= breaches[-1]:
                self._quantity[near], usage[:] = before

    def _is_broken(self, rows: Integers, usage: Floats) -> Flags:
        return np.asarray((usage[rows] > self._model.maximum[rows]) | (usage[rows] < self._model.minimum[rows]))

    def _breach(self, rows: Integers, usage: Floats) -> float:
        model = self._model
        beyond = usage[rows] - np.clip(usage[rows], model.minimum[rows], model.maximum[rows])
        return float((np.abs(beyond) / model.typical_use[rows]).sum())

    def _bits(self, rows: Integers) -> Floats:
        """How much each owner's limits among these ask of a lattice."""
        return np.bincount(self._model.row_owner[rows], self._model.bits[rows] + 1, self._owners)

    def _urgency(self, legs: Integers, rows: Integers) -> Floats:
        return self._bits(rows) / (1 + np.bincount(self._model.owner[legs], self._freedom[legs], self._owners))

    def _best_contras(
        self, own: Integers, legs: Integers, rows: Integers, among: Flags, count: int, random: np.random.Generator
    ) -> Integers:
        """The owners with most freedom in the series of `own`, for the limits that they would bring in."""
        if not count:
            return own[:0]
        model = self._model
        common = legs[np.isin(model.series[legs], model.series[own])]
        freedom = np.bincount(model.owner[common], self._freedom[common], self._owners)
        return _draw(among * (freedom / (self._bits(rows) + 10)) ** 3, count, random)


def _draw(weights: Floats, count: int, random: np.random.Generator) -> Integers:
    """At most so many, with no repeats, and none of weight zero."""
    drawn = np.argsort(-weights / random.exponential(size=len(weights)))[:count]
    return drawn[weights[drawn] > 0]
