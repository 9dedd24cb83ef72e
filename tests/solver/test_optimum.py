"""Tiny markets, where the right answer is known."""

from collections import Counter

import pytest

from tearup.domain.audit import audit
from tests.builders import call, prices, put, submission
from tests.solver.markets import best_by_brute_force, compress, tiny_market

CALL, PUT = call(4000), put(4000)
PRICES = prices({CALL: 10, PUT: 10})


def book(qty, benefit=100):
    return submission({CALL: (qty, 1000, benefit)}, {"none": (-1e15, 1e15, [1])})


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_equals_brute_force_and_is_proven(seed):
    books, priced = tiny_market(seed) if seed % 3 else tiny_market(seed, (1, -1, 1e8, -1e8, 99_999_999, -99_999_998))

    proposal = compress(books, priced, seconds=30, seed=seed)

    assert audit(books, priced, proposal.traded_qty) == []
    assert proposal.benefit_cents == proposal.bound_cents == best_by_brute_force(books, priced)
    assert proposal.gap == 0


def against_a_firm_with_no_limits(positions, limit):
    series = [call(strike) for strike in range(5000, 5000 + 5 * len(positions), 5)]
    own = {one: (qty, 1000, benefit) for one, (qty, benefit) in zip(series, positions, strict=True)}
    other = {one: (-qty, 1000, 1) for one, (qty, _) in zip(series, positions, strict=True)}
    books = {"A": submission(own, {"n": limit}), "B": submission(other, {"n": (-1e15, 1e15, [1] * len(series))})}
    return compress(books, prices(dict.fromkeys(series, 10)), seconds=30, seed=1)


def test_a_limit_finer_than_cbcs_tolerance_is_still_solved_and_proven():
    limit = -1, 0, [100_000_000, 1, 1, 99_999_995]

    proposal = against_a_firm_with_no_limits([(1, 1000), (8, 1), (-8, 1), (-1, 1)], limit)

    assert (proposal.benefit_cents, proposal.bound_cents, proposal.gap) == (102_700, 102_700, 0)


def test_an_equality_over_hundreds_of_millions_of_contracts_is_solved_to_the_last_one():
    """CBC calls $4,900,162,460 optimal."""
    proposal = against_a_firm_with_no_limits([(130_305_035, 19), (187_640_703, 17)], (0, 0, [491, -502]))

    assert (proposal.benefit_cents, proposal.bound_cents, proposal.gap) == (490_018_133_800, 490_018_133_800, 0)


def test_a_fraction_of_a_contract_that_would_make_room_is_not_in_the_bound():
    proposal = against_a_firm_with_no_limits([(900_000, 1), (5, 1)], ("-0.01", "0.01", ["0.000001", 1e9]))

    assert (proposal.benefit_cents, proposal.bound_cents, proposal.gap) == (2_000_000, 2_000_000, 0)


def test_coefficients_from_a_millionth_to_a_billion_and_limits_that_mean_none():
    positions = {CALL: (500, 1000, 100), PUT: (50_000, 1000, 1)}
    limits = {"wide": ("-7000000000.01", 1e15, [1e9, "0.000001"]), "none": ("-1e308", "1e308", [1, 1])}
    books = {
        "A": submission(positions, limits, "1e308", "1e308"),
        "B": submission({CALL: (-500, 1000, 100), PUT: (-50_000, 1000, 1)}, {"none": (-1e15, 1e15, [1, 1])}),
    }

    traded = compress(books, PRICES, seconds=30, seed=1).traded_qty["A"].tolist()

    assert traded == [-6, -50_000]  # seven calls would leave room for only 10,000 puts


@pytest.mark.parametrize("names", [("AAA", "ZZZ"), ("ZZZ", "AAA")])
def test_ties_fall_evenly_whatever_the_names_and_order(names):
    books = {name: book(1) for name in names} | {"MMM": book(-1)}

    wins = Counter(firm for seed in range(200) for firm in compress(books, PRICES, seconds=30, seed=seed).trading_firms)

    assert wins["MMM"] == 200
    assert 75 <= wins["AAA"] <= 125


def test_a_seed_gives_the_same_tie_break_in_any_upload_order():
    books = {"A": book(1), "B": book(1), "C": book(-1)}

    for seed in range(5):
        one, other = (
            compress(dict(items), PRICES, seconds=30, seed=seed) for items in (books.items(), reversed(books.items()))
        )
        assert one.trading_firms == other.trading_firms
