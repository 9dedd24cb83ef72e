"""The optimiser's entry points."""

import logging
import os
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from tearup_solver.best import Best
from tearup_solver.bound import upper_bound
from tearup_solver.cbc import Cbc, bundled_program
from tearup_solver.deadline import Deadline
from tearup_solver.model import presolve
from tearup_solver.problem import Problem, Result, Status
from tearup_solver.stages import TINY, Stages

_BACKGROUND_JOBS = 3  # compiling, the guide's relaxation and the bound's

_log = logging.getLogger(__name__)


def loose_bound(problem: Problem) -> float:
    """The most benefit there could be with no limits at all."""
    model, _ = presolve(problem)
    return upper_bound(model, np.zeros(len(model.minimum))) if model.size else 0.0


def relaxed_bound(problem: Problem, *, seconds: float) -> float:
    """The most benefit there could be with fractions of contracts, or if time runs out with no limits."""
    deadline, (model, _) = Deadline(seconds), presolve(problem)
    with tempfile.TemporaryDirectory() as folder:
        answer = Cbc(bundled_program(), Path(folder)).relax(model, deadline) if model.size else None
    return min(loose_bound(problem), upper_bound(model, answer.row_prices) if answer else np.inf)


def solve(
    problem: Problem,
    *,
    seconds: float,
    seed: int,
    gap_target: float = 0.0,
    on_improvement: Callable[[Result], None] | None = None,
) -> Result:
    """The best quantities found in `seconds`, or sooner if the gap reaches its target or the search stalls.

    `on_improvement` gets the first result with trades and then a better one now and again, on the caller's thread.
    """
    deadline = Deadline(seconds)
    model, kept = presolve(problem)
    if not model.size:
        return Result(Status.OPTIMAL, np.zeros_like(problem.legs.side), 0.0, 0.0)

    def for_all_legs(result: Result) -> Result:
        quantity = np.zeros_like(problem.legs.side)
        quantity[kept] = result.quantity
        return replace(result, quantity=quantity)

    report = (lambda result: on_improvement(for_all_legs(result))) if on_improvement else None
    # A tiny market is worth its proof, however small the gap.
    best = Best(model, deadline, gap_target if model.size > TINY else 0.0, report)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(_BACKGROUND_JOBS) as background:
        stages = Stages(model, best, Cbc(bundled_program(), Path(folder)), background, cores, seed, deadline)
        try:
            stages.run()
            status = best.reason or (Status.OUT_OF_TIME if deadline.passed else Status.STALLED)
        finally:
            deadline.cancel()
    if status is Status.OUT_OF_TIME and stages.lacked_kernels:
        _log.warning("Time ran out before the search had loaded. Allow more, as a first run must also compile it.")
    elif status is Status.OUT_OF_TIME and not best.benefit:
        _log.warning("Time ran out before any trades were found. Allow more.")
    return for_all_legs(best.result(status))
