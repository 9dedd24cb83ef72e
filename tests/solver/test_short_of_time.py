"""What a relaxation or a settling keeps when it is cut short. The clocks here count steps, and not seconds."""

import numpy as np
import pytest

from benchmarks.limit_kinds import KINDS, with_kind
from tearup.compression import compress
from tearup.compression.problem import anonymise
from tearup.domain.audit import audit
from tearup_solver import Legs, Limits, Problem, blocks, cbc, climb, stages
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Relaxer, no_guide
from tearup_solver.interior import Interior
from tearup_solver.pace import Pace
from tearup_solver.presolve import presolve
from tearup_solver.retreat import mend_shared, retreat
from tearup_solver.rounding import rounded
from tearup_solver.settle import settle
from tearup_solver.walk import Walk
from tearup_solver.waves import Waves


class NearlyOver(Deadline):
    """Far off for so many steps of a relaxation, and then a moment away."""

    def __init__(self, steps, monkeypatch):
        super().__init__(np.inf)
        self.steps, self.taken, step = steps, 0, Interior.step

        def counted(*arguments, **options):
            self.taken += 1
            step(*arguments, **options)

        monkeypatch.setattr(Interior, "step", counted)

    @property
    def left(self):
        return np.inf if self.taken < self.steps else 1e-9


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"one-way"}))
def test_a_relaxation_that_is_short_of_time_still_guides_to_most_of_the_trades(market, kind, monkeypatch):
    model, _ = presolve(anonymise(with_kind(market[0], kind), market[1], seed=1).problem)
    best = model.worth(Relaxer(model, crew := Crew(1)).exact(Deadline(60)).quantity)

    guide = Relaxer(model, crew).cushioned(NearlyOver(6, monkeypatch), spare_steps=10)
    walk = Walk(model, guide, rounded(model, guide.quantity), crew, seed=1)
    settle(walk, guide, Deadline(60), hurried=True)

    assert (guide.is_rough, guide.is_optimal) == (True, False)
    assert model.allows(walk.quantity)
    assert model.worth(walk.quantity) > 0.75 * best


def test_a_relaxation_that_cannot_end_in_time_gives_the_time_back_at_once(model, monkeypatch):
    deadline = NearlyOver(1, monkeypatch)

    assert not Relaxer(model, Crew(1)).cushioned(deadline, spare_steps=10).is_usable
    assert deadline.taken == 1


def test_a_relaxation_by_cbc_also_leaves_time_to_settle(model, monkeypatch):
    given = []
    monkeypatch.setattr(blocks, "_MOST_DENSE_ROWS", 1)
    monkeypatch.setattr(cbc, "relax", lambda _, deadline: given.append(deadline.left))

    Relaxer(model, Crew(1)).cushioned(Deadline(1000), spare_steps=10)

    assert 500 < given[0] < 700


class NoTimeToSpare(Deadline):
    """Far off, though any share of it has passed."""

    def share(self, _):
        return Deadline(0)


@pytest.mark.parametrize(("steps_behind", "is_dropped"), [(12, False), (1000, True)])
def test_a_straggler_is_dropped_only_once_it_has_had_time_to_catch_up(
    model, settled, monkeypatch, steps_behind, is_dropped
):
    legs, broken, steps = model.legs_by_group[0], type(model).broken, []

    def broken_until_it_catches_up(own, quantity):
        return broken(own, quantity) | ((own.home == 0) & quantity[legs].any() & (len(steps) < steps_behind))

    monkeypatch.setattr(type(model), "broken", broken_until_it_catches_up)
    monkeypatch.setattr(Walk, "step", lambda *_: steps.append(None))
    monkeypatch.setattr(Walk, "choose_moves", lambda *_: None)

    assert settle(settled, no_guide(model), NoTimeToSpare(60)) != is_dropped
    assert settled.quantity[legs].any() != is_dropped


def test_a_group_that_has_not_settled_costs_only_its_own_trades(model, settled):
    legs = model.legs_by_group[0]
    others = model.worth(settled.quantity * (model.group != 0))
    settled.quantity[legs] = rounded(model, model.capacity / 2)[legs]
    assert 0 in model.home[model.broken(settled.quantity)]

    retreat(settled, Deadline(60))

    assert model.allows(settled.quantity)
    assert not settled.quantity[legs].any()
    assert model.worth(settled.quantity) > 0.95 * others


def test_with_no_time_to_mend_a_shared_limit_the_richest_groups_that_fit_it_keep_their_trades():
    """One firm buys in each of four expiries, and may buy 25 in all."""
    series, side, owner = np.repeat(np.arange(4), 2), np.tile([1, -1], 4), np.tile([0, 1], 4)
    legs = Legs(series, side, np.repeat([10, 30, 10, 4], 2), np.ones(8), owner, series)
    limits = Limits(*map(np.array, ([0] * 4, [0, 2, 4, 6], [1.0] * 4, [-np.inf], [25.0])))
    model, _ = presolve(Problem(legs, limits))
    walk = Walk(model, Relaxer(model, crew := Crew(1)).exact(Deadline(60)), model.capacity, crew, seed=1)

    retreat(walk, Deadline(0))

    assert walk.quantity[::2].tolist() == [10, 0, 10, 4]


def test_the_first_wave_leaves_the_others_their_share_of_a_cap():
    """In each of two expiries, a firm can buy 1,000 contracts worth 9 and 1,000 worth 1. It may buy 2,000 in all."""
    series, side, owner = np.repeat(np.arange(4), 2), np.tile([1, -1], 4), np.tile([0, 1], 4)
    legs = Legs(series, side, np.full(8, 1000), np.tile([9.0, 0, 1, 0], 2), owner, series // 2)
    limits = Limits(*map(np.array, ([0] * 4, [0, 2, 4, 6], [1.0] * 4, [-np.inf], [2000.0])))
    model, _ = presolve(Problem(legs, limits))
    waves = Waves(model, Pace(model), Crew(1), seed=1, offer=lambda _: None)

    waves.finish(Deadline(60))

    assert model.allows(waves.quantity)
    assert model.worth(waves.quantity) > 0.98 * 18_000


def test_mending_a_shared_limit_never_breaks_a_groups_own(model, settled, monkeypatch):
    broken = type(model).broken
    monkeypatch.setattr(type(model), "broken", lambda *arguments: broken(*arguments) | (model.home < 0))
    monkeypatch.setattr(Walk, "_row_room", _with_shared_limits_out_of_reach(Walk._row_room, model))

    mend_shared(settled, Deadline(60))

    assert not (broken(model, settled.quantity) & (model.home >= 0)).any()


def _with_shared_limits_out_of_reach(row_room, model):
    return lambda walk, usage: row_room(walk, usage + 1e7 * (model.home < 0))


def test_the_groups_that_settling_gave_up_are_filled_in(market, monkeypatch):
    def give_up_a_group(walk, *arguments, **options):
        settle(walk, *arguments, **options)
        walk.quantity[walk.model.group == 0] = 0
        mend_shared(walk, Deadline(60), np.arange(1, len(walk.heat)))
        return False

    monkeypatch.setattr(climb, "_LEGS_WORTH_WAVES", 0)
    monkeypatch.setattr(climb, "settle", give_up_a_group)
    monkeypatch.setattr(climb.Climb, "_cool", lambda *_, **__: 0.0)
    monkeypatch.setattr(stages, "_LEAST_SECONDS_TO_POLISH", np.inf)

    proposal = compress(*market, seconds=120, seed=1)

    assert audit(*market, proposal.traded_qty) == []
    assert proposal.gap < 0.03
