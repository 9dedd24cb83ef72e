"""The model of a problem, less every leg that is proven not to trade."""

from tearup_solver.coarse import stuck
from tearup_solver.model import Model
from tearup_solver.presolve import presolve, without
from tearup_solver.problem import Integers, Problem


def tradable(problem: Problem) -> tuple[Model, Integers]:
    """Also which of the problem's legs it has."""
    model, kept = presolve(problem)
    if not model.size:
        return model, kept
    model, left = without(model, stuck(model))
    return model, kept[left]
