"""The search on a market too large to prove. The budgets are generous, as speed is for the benchmark to judge."""

import sys
import time

import numpy as np
import pytest

from benchmarks.limit_kinds import KINDS, with_kind
from tearup.compression import compress
from tearup.domain.audit import audit
from tearup_solver import search, stages
from tearup_solver.cbc import bundled_program
from tests.solver.markets import benefit_cents, practice_market, tightened


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    return practice_market(tmp_path_factory.mktemp("practice"))


def fake_cbc(monkeypatch, folder, script):
    program = folder / "cbc"
    program.write_text(f"#!{sys.executable}\nimport os, sys, time\nREAL = {bundled_program()!r}\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setattr(search, "bundled_program", lambda: str(program))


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


@pytest.mark.parametrize(
    "script",
    ["time.sleep(600)", "os.abort()", "open(sys.argv[-1], 'wb').write(b'x' * 99)"],
    ids=["hangs", "crashes", "writes rubbish"],
)
def test_a_broken_cbc_still_gives_valid_trades(market, monkeypatch, tmp_path, script):
    fake_cbc(monkeypatch, tmp_path, script)

    proposal = compress(*market, seconds=60, seed=1, gap_target=0.9)

    assert proposal.contracts > 0
    assert audit(*market, proposal.traded_qty) == []


def test_a_relaxation_that_fails_is_done_an_expiry_at_a_time(market, monkeypatch, tmp_path):
    script = "os.abort() if open(sys.argv[1]).read().count('UP bnd') > 400 else os.execv(REAL, sys.argv)"
    best = compress(*market, seconds=120, seed=1, gap_target=0.002)
    fake_cbc(monkeypatch, tmp_path, script)

    assert compress(*market, seconds=120, seed=1).benefit_cents > 0.97 * best.benefit_cents


def test_no_time_gives_no_trades_and_a_true_bound(market, caplog):
    proposal = compress(*market, seconds=0, seed=1)

    assert "Time ran out before any trades were found" in caplog.text
    assert not any(np.any(qty) for qty in proposal.traded_qty.values())
    assert proposal.bound_cents >= compress(*market, seconds=120, seed=1, gap_target=0.01).bound_cents


def test_time_that_runs_out_while_the_search_is_compiled_is_named_as_the_cause(market, monkeypatch, caplog):
    def never_in_time(deadline):
        while not deadline.passed:
            time.sleep(0.01)
        return False

    monkeypatch.setattr(stages, "load_kernels", never_in_time)

    compress(*market, seconds=2, seed=1)

    assert "a first run must also compile it" in caplog.text
