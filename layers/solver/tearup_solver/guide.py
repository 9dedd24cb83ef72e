"""Fractional quantities and prices on the limits, from which the search for whole quantities sets out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tearup_solver.blocks import Blocks
from tearup_solver.bound import reduced_benefit, usable
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.interior import Interior
from tearup_solver.model import Model
from tearup_solver.problem import Floats, Integers

_EXACT, _ROUGH, _GOOD_ENOUGH = 1e-6, 1e-4, 1e-3  # shares of the optimum; the last is for when the steps run out
_MOST_STEPS = 80


@dataclass(frozen=True, eq=False)
class Guide:
    quantity: Floats
    row_prices: Floats
    leg_prices: Floats  # the benefit lost for each contract that a leg strays from its quantity
    is_optimal: bool

    @classmethod
    def at(cls, model: Model, quantity: Floats, row_prices: Floats, *, is_optimal: bool) -> Self:
        row_prices = usable(model, row_prices)
        return cls(quantity, row_prices, np.abs(reduced_benefit(model, row_prices)), is_optimal)

    def part(self, legs: Integers, rows: Integers) -> "Guide":
        return Guide(self.quantity[legs], self.row_prices[rows], self.leg_prices[legs], self.is_optimal)


def no_guide(model: Model) -> Guide:
    return Guide(np.zeros(model.size), np.zeros(len(model.minimum)), np.zeros(model.size), is_optimal=False)


class Relaxer:
    """Solves the linear relaxation, or gets as near as there is time to."""

    def __init__(self, model: Model, crew: Crew) -> None:
        self._model, self._interior = model, Interior(model, crew) if Blocks.can_factor(model) else None
        self._answer: tuple[Floats, Floats] | None = None

    def cushioned(self, deadline: Deadline) -> Guide:
        """A little short of the optimum, with some room in every limit."""
        if not self._interior:
            return self.exact(deadline)
        return _converged(self._model, self._interior, _ROUGH, deadline)

    def exact(self, deadline: Deadline) -> Guide:
        """It takes about half as long after `cushioned`."""
        if not self._interior:
            return self._by_cbc(deadline)
        return _converged(self._model, self._interior.without_cushions(), _EXACT, deadline)

    def _by_cbc(self, deadline: Deadline) -> Guide:
        """Its barrier method is slower, but it makes use of a sparse factor and can be killed."""
        from tearup_solver import cbc

        self._answer = self._answer or cbc.relax(self._model, deadline)
        return Guide.at(self._model, *self._answer, is_optimal=True) if self._answer else no_guide(self._model)


def _converged(model: Model, interior: Interior, accuracy: float, deadline: Deadline) -> Guide:
    quantity, row_prices, error = np.zeros(model.size), np.zeros(len(model.minimum)), np.inf
    for _ in range(_MOST_STEPS):
        if error < accuracy or deadline.passed:
            break
        with np.errstate(all="ignore"):  # where not even fractions fit, the prices grow without end
            interior.step()
            if not np.isfinite(shortfall := interior.shortfall):
                break
        quantity, row_prices = interior.quantity, interior.row_prices
        error = max(shortfall / (abs(model.worth(quantity)) + model.benefit_unit), interior.infeasibility)
    return Guide.at(model, quantity, row_prices, is_optimal=error < _GOOD_ENOUGH)
