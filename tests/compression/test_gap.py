"""The gap is to the bound that is given with it."""

from dataclasses import replace

import pytest

from tearup.compression import compress, true_bound
from tearup.domain.shortfall import Shortfall
from tearup_solver import Status, relaxed_bound
from tests.compression.markets import BOOKS, MAY_OPEN, PRICES, change_results, far_off


def test_a_gap_is_to_the_normalised_bound_or_else_to_the_bound(monkeypatch):
    change_results(monkeypatch, lambda _, result: far_off(result))

    scaled, plain = (compress(BOOKS, PRICES, seconds=60, seed=1, normalise=is_on) for is_on in (True, False))

    assert scaled.gap == 1 - scaled.normalised.total / scaled.normalised.bound == 0.5
    assert plain.gap == 1 - plain.benefit_cents / plain.bound_cents == 0.5
    assert (scaled.log.objective, scaled.log.stages[-1].bound) == ("normalised", scaled.normalised.bound)
    assert (plain.log.objective, plain.log.stages[-1].bound) == ("own units", plain.bound_cents / 100)


def test_where_firms_may_open_a_loose_bound_gives_a_large_gap_and_is_named_as_the_cause(monkeypatch):
    change_results(monkeypatch, lambda _, result: replace(result, status=Status.WITHIN_GAP, blamed=(0,)))
    monkeypatch.setattr(true_bound, "relaxed_bound", lambda problem, **how: 2 * relaxed_bound(problem, **how))

    proposal = compress(MAY_OPEN, PRICES, seconds=60, seed=1)

    assert proposal.gap == 1 - proposal.benefit_cents / proposal.bound_cents >= 0.5
    assert (proposal.shortfall, proposal.blamed) == (Shortfall.LOOSE_BOUND, ())
    assert proposal.log.objective == "net of opening"


@pytest.mark.parametrize("budget", [{"seconds": 60}, {"work": 60}])
def test_where_firms_may_open_a_proven_optimum_is_not_judged_by_what_fractions_could_do(budget, monkeypatch):
    monkeypatch.setattr(true_bound, "relaxed_bound", lambda problem, **how: 1.1 * relaxed_bound(problem, **how))

    proposal = compress(MAY_OPEN, PRICES, seed=1, **budget)

    assert proposal.benefit_cents == proposal.bound_cents == 100 * (6 * (700 + 650) + 300 + 310)
    assert (proposal.gap, proposal.shortfall) == (0, None)


def test_where_firms_may_open_progress_and_checkpoints_are_held_against_the_true_bound(monkeypatch):
    monkeypatch.setattr(true_bound, "relaxed_bound", lambda *_, **__: 10**7)
    shown, saved = [], []

    compress(MAY_OPEN, PRICES, work=60, seed=1, on_progress=shown.append, on_improvement=saved.append)

    assert shown[-1].gap == 1 - shown[-1].benefit_cents / 10**7 < 1
    assert (saved[0].bound_cents, saved[0].gap) == (10**7, 1 - saved[0].benefit_cents / 10**7)
