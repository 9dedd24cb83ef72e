"""Firms whose limits are far narrower than one contract."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.generator.markets import PRESETS, write_market
from tearup.compression.problem import anonymise
from tearup.domain.audit import audit
from tearup.domain.proposal import Shortfall
from tearup.domain.submission import Limit
from tearup.venues import CBOE
from tearup.venues.cboe.market_folder import read_market
from tearup_solver import Legs, Limits, Problem, Shares, offsets, solve
from tearup_solver.coarse import stuck
from tearup_solver.presolve import presolve
from tearup_solver.searched import overbearing
from tests.builders import TODAY, integers
from tests.solver.markets import compress

FIRM = "FIRM02"


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    preset = replace(PRESETS["small"], grid=(3, 100))
    write_market(folder := tmp_path_factory.mktemp("small") / "market", preset, preset.chain(), seed=1)
    market = read_market(folder, TODAY, CBOE)
    return market.submissions, market.prices


def with_zeros(books, is_zero=lambda number: True):
    limits = (Limit(one.label, 0, 0) if is_zero(number) else one for number, one in enumerate(books[FIRM].limits))
    return {**books, FIRM: replace(books[FIRM], limits=tuple(limits))}


@pytest.mark.parametrize(
    "is_zero", [lambda n: True, lambda n: n % 3 == 0, lambda n: n < 3], ids=["every limit", "delta", "the whole book's"]
)
def test_a_firm_with_limits_of_zero_trades_what_offsets_exactly(small, is_zero):
    books = with_zeros(small[0], is_zero)

    proposal = compress(books, small[1], seconds=120, seed=1, gap_target=0.005)

    assert audit(books, small[1], proposal.traded_qty) == []
    assert np.count_nonzero(proposal.traded_qty[FIRM]) > 50
    assert proposal.gap == pytest.approx(1 - proposal.benefit_cents / proposal.bound_cents)
    assert proposal.gap <= 0.005
    assert proposal.shortfall is None


def test_if_no_offset_is_found_its_positions_are_in_the_bound_and_not_in_the_gap(small, monkeypatch):
    monkeypatch.setattr(offsets, "fitted", lambda *_: None)

    proposal = compress(with_zeros(small[0]), small[1], seconds=120, seed=1, gap_target=0.002)

    assert proposal.gap <= 0.002
    assert proposal.bound_cents > 1.05 * proposal.benefit_cents
    assert proposal.shortfall is Shortfall.SET_ASIDE


def test_workers_go_on_from_a_start_with_exact_offsets(small):
    problem = anonymise(with_zeros(small[0]), small[1], seed=1).problem
    start, (model, kept) = solve(problem, seconds=120, seed=1, gap_target=0.005), presolve(problem)
    shares = Shares(problem, start, workers=3)

    merged = shares.merged({n: shares.search(n, seconds=0.3, seed=1) for n in range(3)}, seconds=0.3, seed=1)

    assert model.allows(merged.quantity[kept])
    assert model.worth(merged.quantity[kept]) == pytest.approx(merged.benefit, rel=1e-12)
    assert merged.benefit > start.benefit > 0.995 * start.bound


def test_a_firm_with_too_few_positions_to_offset_is_not_in_the_bound(small):
    books = with_zeros(small[0])
    is_kept = np.arange(len(books[FIRM].qty)) % 16 == 0
    books[FIRM] = replace(books[FIRM], qty=np.clip(books[FIRM].qty, -40, 40) * is_kept)
    others = {firm: book for firm, book in books.items() if firm != FIRM}

    with_it, without = (compress(one, small[1], seconds=120, seed=1, gap_target=0.01) for one in (books, others))

    assert presolve(anonymise(books, small[1], 1).problem)[0].owner.max() == len(others)
    assert with_it.bound_cents == pytest.approx(without.bound_cents, rel=1e-4)


def against_free_contras(values, capacity, limit):
    """Each leg is in a series of its own. The first half are under the limits, and the rest are their contras."""
    (rows, size), legs = values.shape, np.arange(2 * len(capacity))
    row, leg = np.divmod(np.arange(values.size), size)
    side, benefit = np.where(legs < size, 1, -1), np.ones(2 * size)
    limits = Limits(row, leg, values.ravel().astype(float), np.full(rows, -limit), np.full(rows, limit))
    return Problem(Legs(legs % size, side, np.tile(capacity, 2), benefit, legs // size, 0 * legs), limits)


def test_no_leg_that_can_trade_is_called_stuck():
    random, proven, trading = np.random.default_rng(1), 0, 0
    for _ in range(150):
        capacity, limit = random.integers(1, 6, 5), float(random.choice([0, 0, 3]))
        values = random.integers(-1, 2, (random.integers(1, 3), 5)) * random.integers(
            1, 10 ** random.integers(2, 10), 5
        )
        values[:, -1] = -values[:, :-1] @ random.integers(0, 3, 4) + random.choice([0, 0, 2, 1000])
        model, kept = presolve(against_free_contras(values, capacity, limit))
        every = np.array(list(product(*(range(most + 1) for most in capacity))))
        can_trade = np.tile(every[(abs(every @ values.T) <= limit).all(axis=1)].any(axis=0), 2)

        if model.size:
            is_stuck = stuck(model)
            assert not can_trade[kept[is_stuck]].any()
            proven, trading = proven + is_stuck.any(), trading + can_trade.any()
    assert proven > 20 < trading


@pytest.mark.parametrize(("held", "is_too_much"), [([3, 0], False), ([4, 0], True), ([4, 1], False)])
def test_a_held_leg_may_not_force_its_only_contra_past_a_limit(held, is_too_much):
    model, kept = presolve(against_free_contras(np.array([[1, -1]]), integers([9, 9]), 3.0))
    coarse = model.owner == 1

    found = overbearing(model, coarse, integers([0, 0, *held])[kept])

    assert found.any() == is_too_much
    assert not found[~coarse].any()
