"""The search on a market too large to prove. The budgets are generous, as speed is for the benchmark to judge."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from benchmarks.limit_kinds import KINDS, with_kind
from tearup.compression import true_bound
from tearup.domain.audit import audit
from tearup.domain.proposal import Shortfall
from tearup_solver import climb, guide, search, stages
from tearup_solver.pace import Pace
from tests.solver.markets import benefit_cents, compress, tightened


def test_each_report_is_audited_and_better_and_the_search_stops_at_its_target(market):
    reports = []

    proposal = compress(*market, seconds=120, seed=1, gap_target=0.001, on_improvement=reports.append)

    assert reports[0].contracts
    assert proposal.gap <= 0.001
    assert proposal.benefit_cents == benefit_cents(market[0], proposal.traded_qty) < proposal.bound_cents
    assert all(audit(*market, found.traded_qty) == [] for found in (*reports, proposal))
    benefits = [found.benefit_cents for found in reports]
    assert benefits == sorted(set(benefits))


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"one-way"}))
def test_other_kinds_of_limits(market, kind):
    books = with_kind(market[0], kind)

    proposal = compress(books, market[1], seconds=120, seed=2, gap_target=0.003)

    assert audit(books, market[1], proposal.traded_qty) == []
    assert proposal.gap <= 0.003


def test_where_firms_may_open_a_bound_that_there_was_no_time_for_inflates_no_gap(market, monkeypatch):
    books = {firm: replace(own, trade_range=np.outer([-1, 1], abs(own.qty))) for firm, own in market[0].items()}
    unhurried = compress(books, market[1], seconds=120, seed=1, gap_target=0.003)
    monkeypatch.setattr(true_bound, "relaxed_bound", lambda problem, **_: search.relaxed_bound(problem, seconds=0))

    hurried = compress(books, market[1], seconds=120, seed=1, gap_target=0.003)

    assert unhurried.gap == pytest.approx(1 - unhurried.benefit_cents / unhurried.bound_cents, abs=1e-6)
    assert hurried.bound_cents > 1.02 * unhurried.bound_cents
    assert hurried.gap <= 0.003
    assert hurried.shortfall is None


def test_limits_that_only_exact_offsets_can_meet_still_give_valid_trades(market):
    """These firms have the same Greeks and none may lose any, so every firm's must change by exactly zero."""
    books = with_kind(market[0], "one-way")

    proposal = compress(books, market[1], seconds=120, seed=2, gap_target=0.99999)

    assert proposal.contracts > 0
    assert audit(books, market[1], proposal.traded_qty) == []


@pytest.mark.parametrize("times", [0, 1000], ids=["limits of zero", "1,000 times tighter"])
def test_one_firm_cannot_spoil_the_day(market, times):
    (spoiler, book), *rest = market[0].items()
    others = dict(rest)

    without = compress(others, market[1], seconds=120, seed=1, gap_target=0.001)
    with_it = compress(others | {spoiler: tightened(book, times)}, market[1], seconds=120, seed=1, gap_target=0.001)

    assert benefit_cents(others, with_it.traded_qty) >= 0.99 * without.benefit_cents


def test_with_no_time_for_the_whole_market_each_wave_adds_valid_trades(market, monkeypatch):
    best, seen = compress(*market, seconds=120, seed=1, gap_target=0.002), []
    monkeypatch.setattr(climb, "_LEGS_WORTH_WAVES", 0)
    monkeypatch.setattr(Pace, "seconds", 1e9)
    monkeypatch.setattr(Pace, "safe_seconds", 1e9)
    monkeypatch.setattr(climb.Climb, "_cool", lambda *_, **__: 0.0)
    monkeypatch.setattr(stages, "_LEAST_SECONDS_TO_POLISH", np.inf)
    monkeypatch.setattr(search, "usable_cores", lambda: 1)

    proposal = compress(*market, seconds=120, seed=1, on_progress=seen.append)

    assert len({progress.benefit_cents for progress in seen}) > 5
    assert audit(*market, proposal.traded_qty) == []
    assert proposal.benefit_cents > 0.95 * best.benefit_cents
    assert best.benefit_cents < proposal.bound_cents < 1.03 * best.bound_cents


def test_with_no_relaxation_at_all_the_walk_climbs_from_no_trades(market, monkeypatch):
    monkeypatch.setattr(guide, "_MOST_STEPS", 0)

    proposal = compress(*market, seconds=60, seed=1, gap_target=0.9)

    assert proposal.contracts > 0
    assert audit(*market, proposal.traded_qty) == []


def test_no_time_gives_no_trades_a_true_bound_and_the_reason(market):
    proposal = compress(*market, seconds=0, seed=1)

    assert proposal.shortfall is Shortfall.UNRELAXED
    assert not any(np.any(qty) for qty in proposal.traded_qty.values())
    assert proposal.bound_cents >= compress(*market, seconds=120, seed=1, gap_target=0.01).bound_cents


def test_a_search_that_is_stopped_returns_its_best_so_far(market):
    stop, seen = Event(), []

    def stop_at_the_first_trades(progress):
        seen.append(progress)
        if progress.benefit_cents:
            stop.set()

    proposal = compress(*market, seconds=600, seed=1, gap_target=0, on_progress=stop_at_the_first_trades, stop=stop)

    first = next(progress for progress in seen if progress.benefit_cents)
    assert (first.stage, first.benefit_cents) == ("settling", proposal.benefit_cents)
    assert audit(*market, proposal.traded_qty) == []
