"""What the search gives up when a limit will not come right."""

from itertools import chain, repeat

import numpy as np
import pytest

from tearup.compression import compress
from tearup.compression.problem import anonymise
from tearup_solver import Legs, Limits, Problem, climb, settle
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Relaxer
from tearup_solver.presolve import presolve
from tearup_solver.rounding import rounded
from tearup_solver.walk import Walk
from tests.solver.markets import tightened


@pytest.mark.parametrize("groups", [[0, 0, 0], [0, 1, 1]], ids=["in one expiry", "across expiries"])
def test_a_stuck_limit_bars_its_own_legs_and_not_the_firms_others(groups, monkeypatch):
    """One firm buys three series. The first two share a limit that rounding breaks, and the walk cannot move."""
    series, side, owner = np.repeat([0, 1, 2], 2), np.tile([1, -1], 3), np.tile([0, 1], 3)
    legs = Legs(series, side, np.full(6, 9), np.ones(6), owner, np.repeat(groups, 2))
    limits = Limits(*map(np.array, ([0, 0, 1], [0, 2, 4], [3.0, 4.0, 10.0], [-np.inf, -np.inf], [8.0, 25.0])))
    model, _ = presolve(Problem(legs, limits))
    crew, deadline = Crew(1), Deadline(60)
    guide = Relaxer(model, crew).exact(deadline)
    monkeypatch.setattr(Walk, "step", lambda *_: None)

    walk = Walk(model, guide, rounded(model, guide.quantity), crew, seed=1)
    assert model.broken(walk.quantity).tolist() == [True]
    is_whole = settle.settle(walk, guide, deadline)

    assert not is_whole
    assert walk.quantity.tolist() == [0, 0, 0, 0, 2, 2]


def walk_within_limits_cut(market, times):
    books = {firm: tightened(book, times) for firm, book in market[0].items()}
    model, _ = presolve(anonymise(books, market[1], seed=1).problem)
    guide = Relaxer(model, crew := Crew(1)).cushioned(Deadline(60))
    return Walk(model, guide, rounded(model, guide.quantity), crew, seed=1), guide


def test_limits_narrower_than_a_contract_get_more_pairs_to_mix_and_so_bar_no_leg(market):
    walk, guide = walk_within_limits_cut(market, 2500)

    assert settle.settle(walk, guide, Deadline(60))
    assert walk.model.allows(walk.quantity)
    assert walk.model.worth(walk.quantity) > 0.95 * walk.model.worth(guide.quantity)


def test_a_walk_that_is_lost_bars_legs_at_once_and_spends_no_time_on_more_heat(market, monkeypatch):
    (walk, guide), squeeze, sizes = walk_within_limits_cut(market, 5000), settle._squeeze, []
    monkeypatch.setattr(settle, "_squeeze", lambda own, *rest: (sizes.append(own.model.size), squeeze(own, *rest)))

    assert not settle.settle(walk, guide, Deadline(60))
    assert sizes.count(walk.model.size) == 1
    assert walk.model.allows(walk.quantity)
    assert walk.quantity.any()


def test_a_walk_that_gave_up_its_trades_is_followed_by_another(market, monkeypatch):
    cool = climb.Climb._cool

    def stay_put(*_, **__):
        monkeypatch.setattr(climb.Climb, "_cool", cool)
        return np.inf

    def give_up(walk, *_):
        walk.quantity[:] = 0
        monkeypatch.setattr(climb.Climb, "_cool", stay_put)
        return False

    tries = chain([give_up], repeat(settle.settle))
    monkeypatch.setattr(climb, "settle", lambda *arguments, **_: next(tries)(*arguments))

    assert compress(*market, seconds=120, seed=1, gap_target=0.001).gap <= 0.001
