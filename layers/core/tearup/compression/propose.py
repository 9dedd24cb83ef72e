"""Runs the optimiser, and lets out only what passes the audit."""

import logging
import math
import operator
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from tearup.compression.normalise import normalised
from tearup.compression.problem import anonymise
from tearup.domain.audit import audit
from tearup.domain.listing import Prices
from tearup.domain.proposal import Proposal
from tearup.domain.submission import Submission
from tearup.domain.units import Integers
from tearup_solver import Result, Status, loose_bound, relaxed_bound, solve

DEFAULT_GAP_TARGET = 0.0001

_log = logging.getLogger(__name__)


def compress(
    submissions: Mapping[str, Submission],
    prices: Prices,
    *,
    seconds: float,
    seed: int,
    gap_target: float = DEFAULT_GAP_TARGET,
    normalise: bool = False,
    on_improvement: Callable[[Proposal], None] | None = None,
) -> Proposal:
    """The best audited proposal found in `seconds`, or sooner if the gap reaches its target or the search stalls.

    `on_improvement` gets the first proposal with trades and then a better one now and again, each audited.
    The one returned may be better than the last that it got.
    """
    started = time.monotonic()
    no_trades = {firm: np.zeros_like(submission.qty) for firm, submission in submissions.items()}
    if len(submissions) < 2:
        return Proposal(no_trades, benefit_cents=0, bound_cents=0, gap=0.0, seed=seed)
    market = anonymise(submissions, prices, seed)
    # The last audit is given as long as building the problem took: each passes over every coefficient.
    deadline = started + seconds - (time.monotonic() - started)
    problem, bound_in_own_units = market.problem, None
    if may_open := bool(market.opening_cost.any()):
        problem, bound_in_own_units = market.with_opening_costs(), loose_bound(market.problem)
    elif normalise:
        problem, bound_in_own_units = normalised(market.problem), loose_bound(market.problem)
    audited_qty, audited_objective = no_trades, 0.0

    def propose(result: Result) -> Proposal:
        nonlocal audited_qty, audited_objective
        traded_qty = market.traded_qty(result.quantity)
        if breaches := audit(submissions, prices, traded_qty):
            _log.error("The audit found %d breaches in a proposal, so the one before it stands.", len(breaches))
        else:
            audited_qty, audited_objective = traded_qty, result.benefit
        benefit = _benefit_cents(submissions, audited_qty)
        proven = result.status is Status.OPTIMAL and not breaches
        bound = bound_in_own_units if bound_in_own_units is not None else benefit if proven else result.bound
        gap = max(0.0, 1 - audited_objective / result.bound) if result.bound > 0 and not proven else 0.0
        if may_open:
            gap = max(0.0, 1 - benefit / bound) if bound >= 1 else 0.0
        return Proposal(audited_qty, benefit, max(benefit, math.floor(bound)), gap, seed)

    report = (lambda result: on_improvement(propose(result))) if on_improvement else None
    left = deadline - time.monotonic()
    with ThreadPoolExecutor(1) as background:
        # The search's own bound is net of the charge for opening, so the true one is worked out beside it.
        true_bound = background.submit(relaxed_bound, market.problem, seconds=left) if may_open else None
        result = solve(problem, seconds=left, seed=seed, gap_target=gap_target, on_improvement=report)
    if true_bound:
        bound_in_own_units = true_bound.result()
    return propose(result)


def _benefit_cents(submissions: Mapping[str, Submission], traded_qty: Mapping[str, Integers]) -> int:
    return sum(
        sum(map(operator.mul, (abs(own.qty) - abs(own.qty + traded_qty[firm])).tolist(), own.benefit_cents.tolist()))
        for firm, own in submissions.items()
    )
