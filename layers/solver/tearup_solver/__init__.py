"""The optimiser: arrays in, quantities and a bound out. It knows no firm, series or venue by name."""

from tearup_solver.problem import Legs, Limits, LogLine, Problem, Progress, Relaxation, Result, Stage, Status
from tearup_solver.search import loose_bound, relaxed_bound, solve
from tearup_solver.shares import Shares

__all__ = [
    "Legs",
    "Limits",
    "LogLine",
    "Problem",
    "Progress",
    "Relaxation",
    "Result",
    "Shares",
    "Stage",
    "Status",
    "loose_bound",
    "relaxed_bound",
    "solve",
]
