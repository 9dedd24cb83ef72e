"""The search from start to finish."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tearup_solver.bound import upper_bound
from tearup_solver.cbc import Cbc, bundled_program
from tearup_solver.model import presolve
from tearup_solver.problem import Problem, Result, Status


def loose_bound(problem: Problem) -> float:
    """The most benefit there could be with no limits at all."""
    model, _ = presolve(problem)
    return upper_bound(model, np.zeros(len(model.minimum))) if model.size else 0.0


def solve(
    problem: Problem,
    *,
    seconds: float,
    seed: int,
    gap_target: float = 0.0,
    on_improvement: Callable[[Result], None] | None = None,
) -> Result:
    """The best quantities that CBC finds in `seconds`, an expiry at a time."""
    deadline = time.monotonic() + seconds
    model, kept = presolve(problem)
    quantity = np.zeros(model.size, dtype=np.int64)
    groups = model.group.max(initial=-1) + 1
    with tempfile.TemporaryDirectory() as folder:
        cbc = Cbc(bundled_program(), Path(folder))
        for legs in [np.arange(model.size)] * (0 < model.size < 100) or [
            np.flatnonzero(model.group == group) for group in range(groups)
        ]:
            part, _ = model.part(legs, quantity, model.matrix @ quantity)
            found, _ = cbc.branch(part, min(deadline, time.monotonic() + min(1.0, seconds / groups)))
            if found is not None:
                quantity[legs] = found
    everything = np.zeros(len(problem.legs.side), dtype=np.int64)
    everything[kept] = quantity
    result = Result(Status.STALLED, everything, float(model.benefit @ quantity), loose_bound(problem))
    if on_improvement:
        on_improvement(result)
    return result
