"""The optimiser: arrays in, quantities and a bound out. It knows no firm, series or venue by name."""

from tearup_solver.problem import Legs, Limits, Problem, Result, Status
from tearup_solver.search import loose_bound, relaxed_bound, solve

__all__ = ["Legs", "Limits", "Problem", "Result", "Status", "loose_bound", "relaxed_bound", "solve"]
