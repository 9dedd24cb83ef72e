"""Runs the optimiser, and lets out only what passes the audit."""

import time
from collections.abc import Callable, Mapping
from threading import Event
from typing import Any, NamedTuple

import numpy as np

import tearup_solver
from tearup.compression.translation import Translation
from tearup.compression.true_bound import TrueBound
from tearup.domain.listing import Prices
from tearup.domain.proposal import Proposal
from tearup.domain.submission import Submission
from tearup_solver import Result, Stage, loose_bound, solve

DEFAULT_GAP_TARGET = 0.0001


class Progress(NamedTuple):
    """How a search is going. Its figures have not been audited."""

    stage: str
    benefit_cents: int
    gap: float


def compress(
    submissions: Mapping[str, Submission],
    prices: Prices,
    *,
    seconds: float,
    seed: int,
    gap_target: float = DEFAULT_GAP_TARGET,
    normalise: bool = True,
    on_improvement: Callable[[Proposal], None] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Proposal:
    """The best audited proposal found in `seconds`, or sooner if the gap reaches its target or the search stalls.

    With `normalise`, no firm gains by the units of its benefits, and `gap` is that of the normalised total.
    `on_improvement` gets the first proposal with trades and then a better one now and again, each audited.
    The one returned may be better than the last that it got. `on_progress` hears of every new stage and gain.
    Setting `stop` ends the search as its deadline would.
    """
    if len(submissions) < 2:
        no_trades = {firm: np.zeros_like(submission.qty) for firm, submission in submissions.items()}
        return Proposal(no_trades, benefit_cents=0, bound_cents=0, gap=0.0, seed=seed)
    translation, left = translate(submissions, prices, seconds, seed, normalise=normalise)
    result = search(translation, left, on_improvement, on_progress, stop, seed=seed, gap_target=gap_target)
    return translation.proposal(result)


def translate(
    submissions: Mapping[str, Submission], prices: Prices, seconds: float, seed: int, *, normalise: bool
) -> tuple[Translation, float]:
    """Also the seconds left for a search. The last audit is given as long as this took."""
    started = time.monotonic()
    translation = Translation(submissions, prices, seed, normalise=normalise)
    return translation, seconds - 2 * (time.monotonic() - started)


def search(
    translation: Translation,
    seconds: float,
    on_improvement: Callable[[Proposal], None] | None,
    on_progress: Callable[[Progress], None] | None,
    stop: Event | None,
    **settings: Any,
) -> Result:
    """Solves, and gives the translation its bound in the firms' own units. `settings` are those of `solve`."""
    ends, own = time.monotonic() + seconds, translation.in_own_units
    true_bound = TrueBound(own, ends, stop) if translation.may_open else None
    if true_bound:
        translation.own_bound = loose_bound(own)

    def report(result: Result) -> None:
        if true_bound:
            translation.own_bound = true_bound.so_far() or translation.own_bound
        if on_improvement:
            on_improvement(translation.proposal(result))

    def show(progress: tearup_solver.Progress) -> None:
        if true_bound and progress.stage is Stage.COOLING:
            true_bound.start()
        if on_progress:
            on_progress(Progress(progress.stage, round((own.legs.benefit * progress.quantity).sum()), progress.gap))

    settings |= {"on_improvement": on_improvement and report, "on_progress": (on_progress or true_bound) and show}
    result = solve(translation.problem, seconds=ends - time.monotonic(), stop=stop, **settings)
    if true_bound:
        translation.own_bound = true_bound.final()
    return result
