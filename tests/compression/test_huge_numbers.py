"""The gap is to a true bound even where floats cannot hold the firms' numbers."""

import itertools
import math
import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from tearup.compression import compress
from tearup.compression.float_rows import WholeRows, in_floats
from tearup.compression.problem import anonymise
from tearup.compression.translation import short_of
from tearup.domain.audit import audit
from tearup.domain.totals import firm_totals
from tearup_solver import Status
from tests.builders import call, integers, prices, submission
from tests.compression.markets import BOOKS, change_results, far_off
from tests.compression.markets import PRICES as SMALL_PRICES

SERIES = [call(4000), call(4100), call(4200)]
PRICES = prices(dict.fromkeys(SERIES, "200"))
AT_PRICE = 20000
CANCELLING = ["10000000000.000001", "-5000000000", "-5000000000.000001"]


def market(qty, limits=None, theos=(AT_PRICE,) * 3, benefits=(1, 1, 1), **costs):
    """NORTH has the limits, and SOUTH takes the other side of anything."""
    north = dict(zip(SERIES, zip(qty, theos, benefits, strict=False), strict=False))
    south = {series: (-own[0], AT_PRICE, 1) for series, own in north.items()}
    return {"NORTH": submission(north, limits, **costs), "SOUTH": submission(south)}


def benefit_if_allowed(books, north_trades):
    trades = {"NORTH": integers(north_trades), "SOUTH": -integers(north_trades)}
    if audit(books, PRICES, trades):
        return 0
    return sum(firm_totals(books[firm], PRICES, trades[firm]).benefit_cents for firm in books)


def optimum_of(books):
    north = books["NORTH"]
    ranges = np.sort([-north.qty, 0 * north.qty], axis=0) if north.trade_range is None else north.trade_range
    choices = [range(least, most + 1) for least, most in ranges.T]
    return max(benefit_if_allowed(books, trades) for trades in itertools.product(*choices))


def proposed(books, *, normalise=False, **how):
    return compress(books, PRICES, work=1, seed=1, gap_target=0, normalise=normalise, **how)


@pytest.mark.parametrize("normalise", [False, True])
def test_values_that_cancel_only_in_their_last_digit_are_closed(normalise):
    books = market([1, 1, 1], {"zero": (0, 0, CANCELLING)})

    proposal = proposed(books, normalise=normalise)

    assert proposal.benefit_cents == proposal.bound_cents == optimum_of(books) == 600


def test_values_that_cancel_only_once_rounded_cost_no_other_trade_and_prove_nothing(caplog):
    books = market([1, 1, 1], {"zero": (0, 0, ["10000000000.000001", "-10000000000", 0])})
    shown, saved = [], []

    proposal = proposed(books, on_progress=shown.append, on_improvement=saved.append)

    assert proposal.benefit_cents == optimum_of(books) == 200
    assert (proposal.bound_cents, proposal.log.stages[-1].bound, proposal.shortfall) == (600, 6, "stalled")
    assert all(report.gap > 0.5 for report in [*shown, *saved])
    assert not caplog.records


@pytest.mark.parametrize("small", ["0.01", "0.000001"])
def test_a_limit_that_floats_would_round_can_be_met_to_its_last_cent(small):
    most = Decimal("100000000000000.02")
    qty = [100_000, int(Decimal("0.02") / Decimal(small))]
    books = market(qty, {"huge": (-most, most, [10**9, small])})

    proposal = proposed(books)

    assert proposal.benefit_cents == proposal.bound_cents == benefit_if_allowed(books, -integers(qty)) > 0


def test_a_cost_of_exactly_its_allowance_is_within_the_bound():
    benefits = ["300000000000.21", "300000000000.01", "399999999999.78"]
    theos = [AT_PRICE + cost for cost in (999_999_000_000, 0, 0)]
    books = market([1, 1, 1], theos=theos, benefits=benefits, max_cost="1e15", max_cost_benefit="0.999999")

    proposal = proposed(books)

    assert proposal.benefit_cents == proposal.bound_cents == optimum_of(books) == 10**14 + 300


def test_benefits_that_floats_cannot_tell_apart_prove_nothing():
    benefits = [Decimal(2**60 + extra) / 100 for extra in (1, 2, 3)]
    books = market([1, 1, 1], {"one": (-1, 1, [1, 1, 1])}, benefits=benefits)

    proposal = proposed(books)

    assert proposal.benefit_cents <= optimum_of(books) <= proposal.bound_cents
    assert proposal.gap > 0


def test_a_cent_short_of_a_huge_bound_is_a_gap():
    assert short_of(10**18 + 1, 10**18) > 0


@pytest.mark.parametrize("none", ["1e15", "999999999999999.99", "1e30", "1e400"])
def test_a_huge_number_that_means_none_needs_no_second_bound(none):
    limits = {"none": (f"-{none}", none, ["61.9", "-38.1", 7])}
    books = market([5, 5, 5], limits, (20001, 20002, 19000), (0, "700.01", 3), max_cost=none, max_cost_benefit=none)

    assert anonymise(books, PRICES, seed=1).wide is None


def test_a_proof_leaves_the_normalised_bound_where_the_optimiser_put_it(monkeypatch):
    change_results(monkeypatch, lambda _, result: far_off(result, status=Status.OPTIMAL, times=1 + 1e-13))

    normalised = compress(BOOKS, SMALL_PRICES, work=1, seed=1).normalised

    assert normalised.bound == normalised.total * (1 + 1e-13)


def allows(rows, quantity):
    total = sum(int(value) * count for value, count in zip(rows.value, quantity, strict=True))
    return np.array(rows.minimum, object)[0] <= total <= np.array(rows.maximum, object)[0]


def test_the_exact_row_lies_between_the_safe_one_and_the_wide_one():
    draw = random.Random(1)
    for _ in range(500):
        size, capacity = draw.choice([2**52, 10**17, 10**30]), integers(draw.randint(0, 2) for _ in range(3))
        value = np.array([draw.randint(-2, 2) * size + draw.randint(-2, 2) for _ in range(3)], dtype=object)
        low, high = (draw.choice([0, 1, size - 1, size + 1, 3 * size + 1, math.inf]) for _ in range(2))
        exact = WholeRows(integers([0, 0, 0]), np.arange(3), value, [-low], [high])

        safe, wide = in_floats(exact, capacity)

        assert allows(safe, (0, 0, 0))
        for quantity in itertools.product(*(range(most + 1) for most in capacity)):
            assert allows(safe, quantity) <= allows(exact, quantity) <= allows(wide, quantity)


def knife_edge(draw):
    """A market in which some trades meet a limit to the last digit, or miss it by that."""
    qty = [draw.choice([-2, -1, 1, 2]) for _ in SERIES]
    values = [draw.randint(-2, 2) * 10**11 + Decimal(draw.randint(-1, 1)) / 10**6 for _ in SERIES]
    low, high = (draw.choice([0, 0, 10**11, Decimal("200000000000.01"), 10**30]) for _ in range(2))
    benefits = [draw.choice([0, 1, 3 * 10**11]) + Decimal(draw.randint(0, 2)) / 100 for _ in SERIES]
    theos = [AT_PRICE + draw.choice([0, 0, benefit]) for benefit in benefits]
    costs = {"max_cost": "1e15", "max_cost_benefit": draw.choice(["0.999999", "1.000001", "1e15"])}
    books = market(qty, {"edge": (-low, high, values)}, theos, benefits, **costs)
    if draw.random() < 0.25:
        return {firm: replace(own, trade_range=np.outer([-1, 1], abs(own.qty))) for firm, own in books.items()}
    return books


@pytest.mark.parametrize("seed", range(40))
def test_the_optimum_lies_between_the_benefit_and_the_bound(seed, caplog):
    books = knife_edge(random.Random(seed))
    optimum = optimum_of(books)

    plain, scaled = proposed(books), proposed(books, normalise=True)

    assert plain.benefit_cents <= optimum <= plain.bound_cents
    assert scaled.benefit_cents <= optimum <= scaled.bound_cents
    assert plain.gap > 0 or plain.benefit_cents == optimum
    assert not caplog.records  # the audit turned nothing down
