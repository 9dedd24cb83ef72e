"""A firm is never told to widen a limit that was not to blame."""

import numpy as np
import pytest

from tearup.compression import compress
from tearup.compression.problem import anonymise
from tearup.domain.firm import PRACTICE_CONTRA
from tearup.domain.shortfall import BlamedLimit, Shortfall, explained
from tearup.domain.units import MICROS_PER_CENT
from tearup_solver import Status
from tests.compression.markets import BOOKS, MAY_OPEN, PRICES, change_results, far_off


@pytest.fixture
def blaming(monkeypatch):
    def run(*limits, books=BOOKS, **how):
        market = anonymise(books, PRICES, seed=1)
        row_of = {market.limit_at(row)[1:]: row for row in range(len(market.problem.limits.minimum))}
        rows = tuple(row_of[limit] for limit in limits)
        change_results(monkeypatch, lambda _, result: far_off(result, rows, **how))
        return compress(books, PRICES, seconds=60, seed=1)

    return run


def advice(proposal):
    return explained(proposal.shortfall, proposal.blamed, "--seconds")


@pytest.mark.parametrize("books", [BOOKS, MAY_OPEN])
@pytest.mark.parametrize("seed", range(4))
def test_every_row_leads_back_to_the_limit_that_it_was_made_from(books, seed):
    market = anonymise(books, PRICES, seed)
    legs, limits = market.problem.legs, market.problem.limits
    built_in = {"cost": (-np.inf, 0), "cost_benefit": (-np.inf, 0), "own_benefit": (0, np.inf)}

    for row, bounds in enumerate(zip(limits.minimum, limits.maximum, strict=True)):
        owner, firm, limit = market.limit_at(row)

        assert set(legs.owner[limits.leg[limits.row == row]]) == set(legs.owner[market.legs_of[firm]].flat) == {owner}
        if limit in built_in:
            assert bounds == built_in[limit]
            assert limits.value[limits.row == row].any() == (limit == "own_benefit")
        else:
            own = books[firm].limits[limit - 1]
            assert bounds == (own.minimum_cents * MICROS_PER_CENT, own.maximum_cents * MICROS_PER_CENT)


def test_advice_names_exactly_the_limits_to_blame_and_the_log_only_numbers_them(blaming):
    proposal = blaming(("NORTH", 2), ("SOUTH", "cost"), ("NORTH", 1))

    assert proposal.shortfall is Shortfall.TIGHT_LIMITS
    assert advice(proposal).endswith(
        """widened, worst first: NORTH's limit 2 ('calls'); SOUTH's cost limit; NORTH's limit 1 ("NORTH's vega")."""
    )
    north = list(anonymise(BOOKS, PRICES, seed=1).legs_of).index("NORTH")
    assert proposal.log.stages[-1].blamed == (f"{north}:2", f"{1 - north}:cost", f"{north}:1")
    assert not any(text in repr(proposal.log) for text in ("NORTH", "SOUTH", "calls", "vega"))


def test_a_search_that_stalls_with_nothing_to_blame_says_so(blaming):
    assert blaming().shortfall is Shortfall.STALLED


@pytest.mark.parametrize("shortfall", Shortfall)
def test_with_nothing_blamed_nobody_is_told_to_widen_anything(shortfall):
    assert "widen" not in explained(shortfall, (), "--seconds")


def test_a_search_that_ran_out_of_time_gives_both_cures(blaming):
    said = advice(blaming(("NORTH", 2), status=Status.OUT_OF_TIME))

    assert "with --seconds" in said
    assert "NORTH's limit 2" in said


def test_a_proposal_near_its_bound_blames_nobody_but_in_its_log(blaming):
    proposal = blaming(("NORTH", 2), times=1.001)

    assert (proposal.blamed, advice(proposal), proposal.log.stages[-1].blamed_count) == ((), "", 1)


def test_what_no_firm_can_widen_is_not_named(blaming):
    books = {"NORTH": BOOKS["NORTH"], PRACTICE_CONTRA: BOOKS["SOUTH"]}

    proposal = blaming(("NORTH", "own_benefit"), (PRACTICE_CONTRA, 1), books=books)

    assert (proposal.shortfall, proposal.blamed) == (Shortfall.STALLED, ())


def test_only_the_worst_few_are_named(blaming):
    limits = [(firm, limit) for firm in BOOKS for limit in (1, "cost", "cost_benefit")]

    named = [(one.firm, one.number or one.label) for one in blaming(*limits).blamed]

    assert named == limits[:5]


def test_a_label_stays_text():
    said = explained(Shortfall.TIGHT_LIMITS, [BlamedLimit("NORTH", "{more_time}\x1b[2J\n" + "x" * 200, 1)], "--work")

    assert said.isprintable()
    assert r"('{more_time}\x1b[2J\nxxx" in said
    assert said.endswith("x...').")
