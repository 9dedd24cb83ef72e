"""By default, one firm's units cost no other firm anything."""

from dataclasses import replace

import pytest

from tearup.compression import compress
from tearup.formats import stored
from tests.builders import call, prices, put, submission
from tests.solver.markets import best_by_brute_force, tiny_market

CALL, PUT = call(4000), put(4000)
PRICES = prices({CALL: 10, PUT: 10})


def firm(qty, call_benefit, put_benefit):
    return submission({CALL: (qty, 1000, call_benefit), PUT: (qty, 1000, put_benefit)}, {"none": (-99, 99, [1, 1])})


def test_a_firm_gains_nothing_by_inflating_its_benefits():
    honest = {"A": firm(5, 30, 10), "B": firm(5, 10, 30), "C": firm(-5, 1, 1)}
    inflated = honest | {"A": firm(5, 30_000, 10_000)}

    def closed_by_a(books, **settings):
        return compress(books, PRICES, work=30, seed=1, **settings).traded_qty["A"].tolist()

    assert closed_by_a(inflated, normalise=False) == [-5, -5]
    assert closed_by_a(inflated) == closed_by_a(honest) == [-5, 0]


def test_one_huge_benefit_does_not_end_the_search_for_the_others(market):
    books, priced = market
    name, book = next(iter(books.items()))
    usual = compress(books, priced, work=60, seed=1, gap_target=0.01)
    benefit = book.benefit_cents.copy()
    benefit[abs(usual.traded_qty[name]).argmax()] = 10**14 - 1

    odd = compress(books | {name: replace(book, benefit_cents=benefit)}, priced, work=60, seed=1, gap_target=0.01)

    assert odd.contracts > 0.9 * usual.contracts
    assert odd.gap == pytest.approx(1 - odd.normalised.total / odd.normalised.bound)


def normalised(books):
    """Each firm's benefits over their average, worked out again. A contract counts as far as it has a contra."""
    scaled = {}
    for name, book in books.items():
        contra = sum(abs(other.qty) * (other.qty * book.qty < 0) for other in books.values())
        counted = [min(pair) for pair in zip(abs(book.qty).tolist(), contra.tolist(), strict=True)]
        worth = sum(book.benefit_cents * counted)
        scaled[name] = book.benefit_cents * sum(counted) / worth if worth else 0 * book.benefit_cents
    return scaled


@pytest.mark.parametrize("seed", range(12))
def test_both_bounds_are_true(seed):
    books, priced = tiny_market(seed)
    scaled = normalised(books)

    def total(proposal):
        return sum((scaled[name] * abs(qty)).sum() for name, qty in proposal.traded_qty.items())

    proposal = compress(books, priced, work=30, seed=seed)

    assert proposal.normalised.total == pytest.approx(total(proposal))
    assert proposal.normalised.total <= proposal.normalised.bound <= (1 + 2e-13) * proposal.normalised.total
    assert proposal.normalised.bound >= total(compress(books, priced, work=30, seed=seed, normalise=False)) - 1e-9
    assert proposal.bound_cents >= best_by_brute_force(books, priced)
    assert stored.load_proposal(stored.dump_proposal(proposal)).normalised == proposal.normalised
