"""Shares a search out among machines, which do not speak to each other until it is over.

All start from one quick result and its relaxation. The first goes on with every group, as one machine would, and each
of the others takes some. A few groups can hardly move if they must keep to a part of a limit that most share. So they
pay its price instead, and the merge mends it. Of any other limit that crosses shares, each gets a part of the room.
Machines beyond the number of groups search the same ones again, from other seeds.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tearup_solver.bound import upper_bound
from tearup_solver.cool import Cooler
from tearup_solver.crew import Crew, usable_cores
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide
from tearup_solver.model import Model
from tearup_solver.problem import Integers, Problem, Result
from tearup_solver.walk import Walk

_WHOLE = 0  # the worker that searches every group


class Shares:
    """`start` is a result of `solve` for the same problem, and has a relaxation."""

    def __init__(self, problem: Problem, start: Result, workers: int) -> None:
        assert start.relaxation
        whole, kept = tradable(problem)
        searched = Searched.of(whole, too_coarse(whole), start.quantity[kept])
        self._model, self._start, self._kept = (model := searched.model), start, kept[searched.legs]
        self._quantity = start.quantity[self._kept]
        self._guide = Guide.at(model, start.relaxation.quantity, start.relaxation.row_prices, is_optimal=True)
        largest_first = np.argsort(-np.bincount(model.group), kind="stable")
        self._count = min(max(workers - 1, 1), len(largest_first))
        self._share_of_group = np.argsort(largest_first) % self._count
        is_used = np.zeros((self._count, len(model.minimum)), dtype=np.bool_)
        for share, rows in zip(self._share_of_group, model.rows_by_group, strict=True):
            is_used[share, rows] = True
        self._sharers = is_used.sum(axis=0)
        self._priced = model.common & (self._sharers > 1)

    def search(self, worker: int, *, seconds: float, seed: int) -> Integers:
        """The start's quantities, with this worker's groups improved."""
        deadline, found = Deadline(seconds), self._start.quantity.copy()
        part, legs, rows = self._part(worker)
        guide = self._guide.part(legs, rows)

        def offer(quantity: Integers) -> None:
            if part.allows(quantity):
                found[self._kept[legs]] = quantity

        with Crew(usable_cores()) as crew:
            walk = Walk(part, guide, self._quantity[legs], crew, seed + worker, WIDE)
            Cooler(walk, upper_bound(part, guide.row_prices), offer).cool_until_stalled(deadline)
        return found

    def merged(self, found: Mapping[int, Integers], *, seconds: float, seed: int) -> Result:
        """Within every limit, and no worse than the start, whichever workers' quantities are `found`."""
        model, deadline, best = self._model, Deadline(seconds), self._quantity.copy()

        def offer(quantity: Integers) -> None:
            if model.worth(quantity) > model.worth(best) and model.allows(quantity):
                best[:] = quantity

        if _WHOLE in found:
            offer(found[_WHOLE][self._kept])
        joined = self._joined(found)
        is_behind = model.allows(joined) and model.worth(joined) < model.worth(best)
        with Crew(usable_cores()) as crew:
            walk = Walk(model, self._guide, best if is_behind else joined, crew, seed, WIDE)
            knit(walk, upper_bound(model, self._guide.row_prices), best, offer, deadline)
        everything = self._start.quantity.copy()
        everything[self._kept] = best
        gained = model.worth(best) - model.worth(self._quantity)
        return replace(self._start, quantity=everything, benefit=self._start.benefit + gained)

    def _joined(self, found: Mapping[int, Integers]) -> Integers:
        """The best for each share. It may break the limits that were priced."""
        joined = self._quantity.copy()
        for worker in found.keys() - {_WHOLE}:
            part, legs, _ = self._part(worker)
            if part.allows(own := found[worker][self._kept[legs]]) and part.worth(own) > part.worth(joined[legs]):
                joined[legs] = own
        return joined

    def _part(self, worker: int) -> tuple[Model, Integers, Integers]:
        """A worker's model, and which legs and rows it has."""
        model = self._model
        if worker == _WHOLE:
            return model, np.arange(model.size), np.arange(len(model.minimum))
        legs = np.flatnonzero(self._share_of_group[model.group] == (worker - 1) % self._count)
        part, rows = model.part(legs, self._quantity, model.by_row @ self._quantity)
        own, sharers = part.by_row @ self._quantity[legs], self._sharers[rows]
        low, high = np.minimum(part.minimum - own, 0) / sharers, np.maximum(part.maximum - own, 0) / sharers
        part = replace(part, minimum=own + low, maximum=own + high)
        return part.paying_for(self._priced[rows], self._guide.row_prices[rows]), legs, rows[~self._priced[rows]]
