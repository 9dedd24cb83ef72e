"""Brings whole quantities within the limits, one owner after another.

Each owner's change passes to contras whose turn is still to come, and whose limits do not count yet. The owners whose
limits are thinnest for their number of legs go first, while every contra is open to them. The last have to share their
breach out among owners that are done, as far as each has room.
"""

from collections.abc import Callable

import numpy as np

from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.fit import Fitter, Request
from tearup_solver.guide import Guide
from tearup_solver.model import Model
from tearup_solver.problem import Flags, Floats, Integers

_FIRST_HEAT, _HEAT_GROWTH = 0.7, 1.35  # average contracts, and after each try that makes no headway
_MOST_TRIES, _MOST_IN_VAIN, _MOST_IN_VAIN_IF_PATIENT = 100, 14, 40
_MOST_HEAT = 40.0
_HEADWAY = 0.9  # of the breach
_MOST_FAILURES = 3  # of one owner in one group. Failing with every contra open counts double
_MOST_GROUPS = (1, 2, 1, 4, 2)  # that mend a shared limit together, in turn
_SECOND_CHOICE = 0.7  # the appeal of a contra whose limits must hold too
# In turn: how many contras keep their limits, and whether all that have not had a turn are open, or only those broken.
_CONTRAS = ((0, False), (1, False), (2, False), (0, True), (1, False), (3, False), (1, True))
_MORE_PAIRS = 20
_PULL = 5.0
_SPARING = 3
STATS = []


class Mender:
    """It changes `quantity` in place, within `capacity`. It keeps buys equal to sells, and stays near `ideal`."""

    def __init__(
        self, model: Model, guide: Guide, quantity: Integers, ideal: Floats, capacity: Integers, seed: int
    ) -> None:
        self._model, self._quantity, self._random = model, quantity, np.random.default_rng(seed)
        self._fitter = Fitter(model, guide, quantity, ideal, capacity)
        self._owners = int(model.owner.max()) + 1
        self._freedom = np.log1p(1 / (guide.leg_prices / model.benefit_unit + 3 / (capacity + 1))) * (capacity > 0)

    def mend_groups(self, groups: Integers, crew: Crew, deadline: Deadline) -> Flags:
        """Mends the limits that lie within each group. Returns those that defeated an owner."""
        usage, defeated = self._model.usage(self._quantity), np.zeros(len(self._model.minimum), dtype=np.bool_)

        def mend(number: int, random: np.random.Generator) -> None:
            defeated[self._mend_group(number, usage, random, deadline)] = True

        crew.each(mend, groups, self._random.spawn(len(groups)))
        return defeated

    def mend_shared(self, groups: Integers, deadline: Deadline, *, patient: bool) -> Flags:
        """These groups are within their own limits, and stay so. Returns the limits that defeated an owner.

        Unless it is `patient`, it ends at the first such owner.
        """
        model, usage = self._model, self._model.usage(self._quantity)
        shared, legs = np.flatnonzero(model.home < 0), np.flatnonzero(np.isin(model.group, groups))
        urgency, is_done = self._urgency(legs, shared), np.zeros(self._owners, dtype=np.bool_)
        while not deadline.passed:
            waiting = model.row_owner[shared[self._is_broken(shared, usage)]]
            waiting = waiting[~is_done[waiting]]
            if not len(waiting):
                break
            owner = int(waiting[np.argmax(urgency[waiting])])
            rows = shared[model.row_owner[shared] == owner]
            request = self._across_groups(owner, legs, rows, is_done, usage)
            most_in_vain = _MOST_IN_VAIN_IF_PATIENT if patient else _MOST_IN_VAIN
            is_mended = self._mend_owner(rows, request, usage, most_in_vain, self._random, deadline)
            is_done[owner] = True
            if not is_mended and not patient:
                break
        broken = model.broken(self._quantity)
        defeated = broken & is_done[model.row_owner]
        return defeated if defeated.any() else broken

    def _mend_group(self, number: int, usage: Floats, random: np.random.Generator, deadline: Deadline) -> Integers:
        """An owner that fails goes to the front, and the group starts again."""
        model, legs = self._model, self._model.legs_by_group[number]
        rows = model.rows_by_group[number]
        rows = rows[model.home[rows] >= 0]
        start, urgency, failures = self._quantity[legs], self._urgency(legs, rows), np.zeros(self._owners)
        defeated = [rows[:0]]
        while not deadline.passed:
            failed, was_first = self._in_turn(legs, rows, urgency, usage.copy(), random, deadline)
            if failed is None:
                break
            failures[failed] += 1 + was_first
            if failures[failed] >= _MOST_FAILURES:
                defeated.append(self._thinnest(rows[model.row_owner[rows] == failed]))
                rows = rows[model.row_owner[rows] != failed]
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
        row_owner, is_done = self._model.row_owner[rows], np.zeros(self._owners, dtype=np.bool_)
        while not deadline.passed:
            waiting = row_owner[self._is_broken(rows, usage)]
            if not len(waiting):
                break
            owner = int(waiting[np.argmax(urgency[waiting])])
            is_sound = np.bincount(waiting, minlength=self._owners) == 0
            request = self._within_group(owner, legs, rows, is_done, is_sound, random)
            if not self._mend_owner(rows[row_owner == owner], request, usage, _MOST_IN_VAIN, random, deadline):
                return owner, not is_done.any()
            is_done[owner] = True
        return None, False

    def _mend_owner(
        self,
        rows: Integers,
        request: Callable[[int, float], Request],
        usage: Floats,
        most_in_vain: int,
        random: np.random.Generator,
        deadline: Deadline,
    ) -> bool:
        """Makes one `request` after another, and keeps what lessens the breach of the owner's `rows`."""
        breach, in_vain = self._breach(rows, usage), 0
        for tries in range(_MOST_TRIES):
            if not breach or in_vain >= most_in_vain or deadline.passed:
                break
            heat = min(_FIRST_HEAT * _HEAT_GROWTH ** (in_vain % _MOST_IN_VAIN), _MOST_HEAT)
            change = self._fitter.fit(request(tries, heat), usage, random)
            after = usage if change is None else self._fitter.usage_after(change, usage)
            left = self._breach(rows, after)
            in_vain = in_vain // 2 if left < _HEADWAY * breach else in_vain + 1
            if change is not None and left < breach:
                self._fitter.make(change)
                usage[:], breach = after, left
        STATS.append(min(tries, 99) if not breach else -1)
        return not breach

    def _within_group(
        self, owner: int, legs: Integers, rows: Integers, is_done: Flags, is_sound: Flags, random: np.random.Generator
    ) -> Callable[[int, float], Request]:
        """It starts with contras that need a turn anyway, and then takes one or two whose limits it keeps."""
        model, row_owner = self._model, self._model.row_owner[rows]
        own, others = legs[model.owner[legs] == owner], np.arange(self._owners) != owner
        is_waiting = others & ~is_sound & ~is_done

        def request(tries: int, heat: float) -> Request:
            helpers, opens_all = _CONTRAS[tries % len(_CONTRAS)]
            is_open = others & ~is_done if opens_all else is_waiting
            helpers = helpers or int(not is_open.any())
            is_held = np.zeros_like(is_done)
            is_held[self._best_contras(own, legs, rows, others & ~is_open, helpers, random)] = True
            appeal = is_open + _SECOND_CHOICE * is_held
            held = rows[(is_held | ~others)[row_owner]]
            return Request(own, appeal, held, (model.row_owner[held] == owner) & bool(helpers), heat)

        return request

    def _across_groups(
        self, owner: int, legs: Integers, rows: Integers, is_done: Flags, usage: Floats
    ) -> Callable[[int, float], Request]:
        """Each try is in a few groups and with a few contras, as all their own limits must hold."""
        model, random = self._model, self._random
        own, others = legs[model.owner[legs] == owner], np.arange(self._owners) != owner

        def request(tries: int, heat: float) -> Request:
            can_help = model.legs_in(np.bincount(rows, self._is_broken(rows, usage), len(usage)) > 0)[own]
            freedom = np.bincount(model.group[own], self._freedom[own] * can_help)
            groups = np.sort(_draw(freedom**2, _MOST_GROUPS[tries % len(_MOST_GROUPS)], random))
            near = np.concatenate([legs[:0], *(model.legs_by_group[number] for number in groups)])
            counted = np.unique(np.concatenate([rows, *(model.rows_by_group[number] for number in groups)]))
            is_spared = ~self._is_broken(counted, usage) & ~model.is_exacting[counted] & (tries % _SPARING == 0)
            counted = counted[(model.home[counted] >= 0) | is_done[model.row_owner[counted]] | is_spared]
            moving = near[model.owner[near] == owner]
            among = others & ~is_done if tries % 7 < 6 and (others & ~is_done).any() else others
            is_held = np.zeros_like(is_done)
            is_held[self._best_contras(moving, near, counted, among, 1 + (tries % 4 == 1), random)] = True
            held = np.union1d(counted[(is_held | ~others)[model.row_owner[counted]]], rows)
            pull = _PULL if tries % 4 == 3 else np.inf
            return Request(
                moving, is_held.astype(np.float64), held, self._is_broken(held, usage), heat, pull, _MORE_PAIRS
            )

        return request

    def _thinnest(self, rows: Integers) -> Integers:
        """Of those that still have a leg that may trade. The rows that are broken may only have been pushed out."""
        model = self._model
        rows = rows[model.magnitudes[rows] @ self._freedom > 0]
        widths = model.widths[rows] / model.typical_use[rows]
        return rows[widths <= 2 * widths.min()]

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
        """It favours the owners with most freedom in the series of `own`, for the limits that they would bring in."""
        if not count or not among.any():
            return own[:0]
        model = self._model
        common = legs[np.isin(model.series[legs], model.series[own])]
        freedom = np.bincount(model.owner[common], self._freedom[common], self._owners)
        return _draw(among * (freedom / (self._bits(rows) + 10)) ** 2, count, random)


def _draw(weights: Floats, count: int, random: np.random.Generator) -> Integers:
    """At most so many, with no repeats, and none of weight zero."""
    drawn = np.argsort(-weights / random.exponential(size=len(weights)))[:count]
    return drawn[weights[drawn] > 0]
