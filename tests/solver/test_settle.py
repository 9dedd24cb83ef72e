"""What the search gives up when a limit will not come right."""

from dataclasses import replace
from itertools import chain, repeat

import numpy as np
import pytest

from tearup.compression.problem import anonymise
from tearup.compression.translation import Translation
from tearup.domain.proposal import Shortfall
from tearup_solver import Legs, Limits, Problem, Status, climb, mend, solve
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Relaxer
from tearup_solver.presolve import presolve
from tearup_solver.rounding import rounded
from tearup_solver.settle import Settled, settle
from tearup_solver.walk import Walk
from tests.solver.markets import compress, cut_limits


@pytest.mark.parametrize("groups", [[0, 0, 0], [0, 1, 1]], ids=["in one expiry", "across expiries"])
def test_a_stuck_limit_bars_its_own_legs_and_not_the_firms_others(groups, monkeypatch):
    """One firm buys three series. The first two share a limit that rounding breaks, and no step is ever made."""
    series, side, owner = np.repeat([0, 1, 2], 2), np.tile([1, -1], 3), np.tile([0, 1], 3)
    legs = Legs(series, side, np.full(6, 9), np.ones(6), owner, np.repeat(groups, 2))
    limits = Limits(*map(np.array, ([0, 0, 1], [0, 2, 4], [3.0, 4.0, 10.0], [-np.inf, -np.inf], [8.0, 25.0])))
    model, _ = presolve(Problem(legs, limits))
    crew, deadline = Crew(1), Deadline(60)
    guide = Relaxer(model, crew).exact(deadline)
    monkeypatch.setattr(Walk, "step", lambda *_: None)
    monkeypatch.setattr(mend, "mend_by_spreads", lambda *_: None)
    monkeypatch.setattr(Relaxer, "cushioned", Relaxer.exact)
    assert model.broken(rounded(model, guide.quantity)).tolist() == [True]

    settled = settle(model, guide, crew, 1, deadline)

    assert settled.quantity.tolist() == [0, 0, 0, 0, 2, 2]
    assert model.series[settled.barred].tolist() == [0, 1]


def settled_within_limits_cut(market, times):
    model, _ = presolve(anonymise(*cut_limits(market, times), seed=1).problem)
    guide = Relaxer(model, crew := Crew(1)).cushioned(Deadline(60))
    settled = settle(model, guide, crew, 1, Deadline(60))
    assert model.allows(settled.quantity)
    return settled, model.worth(settled.quantity) / model.worth(guide.quantity)


def test_limits_narrower_than_a_contract_are_met_with_no_leg_barred(market):
    settled, share = settled_within_limits_cut(market, 2500)

    assert not (settled.barred | settled.dropped).any()
    assert share > 0.95


def test_limits_that_cannot_be_met_bar_some_legs_and_drop_no_expiry(market):
    settled, _ = settled_within_limits_cut(market, 5000)

    assert settled.barred.any()
    assert not (settled.quantity[settled.barred].any() or settled.dropped.any())
    assert settled.quantity.any()


@pytest.mark.parametrize(("barred", "shortfall"), [(0.2, Shortfall.BARRED), (0.01, Shortfall.OUT_OF_TIME)])
def test_a_gap_is_put_down_to_barred_legs_only_if_they_are_much_of_it(market, barred, shortfall):
    translation = Translation(*market, 1, normalise=False)
    result = solve(translation.problem, seconds=120, seed=1, gap_target=0.05)
    reach = 2 * result.benefit
    short = replace(result, status=Status.OUT_OF_TIME, bound=reach, reach=reach, barred_worth=barred * reach)

    assert translation.proposal(short).shortfall is shortfall


def test_a_settling_that_gave_up_its_trades_is_followed_by_another(market, monkeypatch):
    cool = climb.Climb._cool

    def stay_put(*_, **__):
        monkeypatch.setattr(climb.Climb, "_cool", cool)
        return np.inf

    def give_up(model, *_):
        monkeypatch.setattr(climb.Climb, "_cool", stay_put)
        return Settled(0 * model.capacity, np.ones(model.size, np.bool_), np.zeros(model.size, np.bool_))

    tries = chain([give_up], repeat(settle))
    monkeypatch.setattr(climb, "settle", lambda *arguments, **_: next(tries)(*arguments))

    assert compress(*market, seconds=120, seed=1, gap_target=0.001).gap <= 0.001
