"""What a relaxation or a settling keeps when it is cut short. The clocks here count steps, and not seconds."""

import numpy as np
import pytest

from benchmarks.limit_kinds import KINDS, with_kind
from tearup.compression.problem import anonymise
from tearup.domain.audit import audit
from tearup_solver import Legs, Limits, Problem, blocks, cbc, climb, reduction, stages
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Relaxer, no_guide
from tearup_solver.interior import Interior
from tearup_solver.mend import Mender
from tearup_solver.pace import Forecast, Pace
from tearup_solver.presolve import presolve
from tearup_solver.retreat import retreat
from tearup_solver.rounding import rounded
from tearup_solver.settle import Settled, settle
from tearup_solver.waves import Waves
from tests.solver.markets import compress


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
    quantity = settle(model, guide, crew, 1, Deadline(60)).quantity

    assert (guide.is_rough, guide.is_optimal) == (True, False)
    assert model.allows(quantity)
    assert model.worth(quantity) > 0.75 * best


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


@pytest.mark.parametrize("may_give_up", [True, False])
def test_a_settling_that_cannot_end_in_time_gives_the_time_back_if_waves_can_use_it(
    tight_model, monkeypatch, may_give_up
):
    guide = Relaxer(model := tight_model, crew := Crew(1)).cushioned(Deadline(60))
    monkeypatch.setattr(Forecast, "after", lambda *_, **__: 1000.0)

    settled = settle(model, guide, crew, 1, deadline := Deadline(60), may_give_up=may_give_up)

    assert model.allows(settled.quantity)
    assert settled.dropped.any() == may_give_up
    assert not deadline.passed


def test_the_time_that_a_caller_takes_over_a_waves_trades_does_not_count_as_settling(model, monkeypatch):
    offered = []
    monkeypatch.setattr(Deadline, "spent", property(lambda _: 1.0 + 1000 * len(offered)))
    pace, unmeasured = Pace(model), Pace(model)

    Waves(model, pace, Crew(1), 1, offered.append).advance(Deadline(60))

    assert offered and pace.seconds
    assert pace.spare_steps == unmeasured.spare_steps


def test_a_forecast_waits_for_a_sample_and_allows_for_groups_that_resist(monkeypatch):
    monkeypatch.setattr(Deadline, "spent", 1.0)
    easy, hard = Forecast(100), Forecast(100)

    assert [easy.after(legs, is_mended=True) for legs in (5, 20, 75)] == [0, 3, 0]
    assert hard.after(25, is_mended=False) == 7


def test_a_lattice_reduction_that_is_cut_short_still_gives_a_basis(monkeypatch):
    vectors = np.column_stack([np.eye(30), 1e4 * np.random.default_rng(1).standard_normal((30, 2))])
    whole = reduction.short_mixes(vectors @ vectors.T, 0.75)
    monkeypatch.setattr(reduction, "_STEPS_AT_ONCE", 40)
    answers = iter([False, True])
    monkeypatch.setattr(Deadline, "passed", property(lambda _: next(answers)))

    cut = reduction.short_mixes(vectors @ vectors.T, 0.75, Deadline(60))

    assert abs(np.linalg.det(cut.astype(float))) == pytest.approx(1)
    assert np.square(whole @ vectors).sum() < np.square(cut @ vectors).sum() < np.square(vectors).sum()


def test_a_group_that_has_not_settled_costs_only_its_own_trades(model, settled):
    legs = model.legs_by_group[0]
    others = model.worth(settled.quantity * (model.group != 0))
    settled.quantity[legs] = rounded(model, model.capacity / 2)[legs]
    assert 0 in model.home[model.broken(settled.quantity)]

    retreat(model, settled.quantity, Mender(model, settled.guide, settled.quantity, Crew(1), 1), Deadline(60))

    assert model.allows(settled.quantity)
    assert not settled.quantity[legs].any()
    assert model.worth(settled.quantity) > 0.95 * others


def test_with_no_time_to_mend_a_shared_limit_the_richest_groups_that_fit_it_keep_their_trades():
    """One firm buys in each of four expiries, and may buy 25 in all."""
    series, side, owner = np.repeat(np.arange(4), 2), np.tile([1, -1], 4), np.tile([0, 1], 4)
    legs = Legs(series, side, np.repeat([10, 30, 10, 4], 2), np.ones(8), owner, series)
    limits = Limits(*map(np.array, ([0] * 4, [0, 2, 4, 6], [1.0] * 4, [-np.inf], [25.0])))
    model, _ = presolve(Problem(legs, limits))
    quantity = model.capacity.copy()

    dropped = retreat(model, quantity, Mender(model, no_guide(model), quantity, Crew(1), 1), Deadline(0))

    assert quantity[::2].tolist() == [10, 0, 10, 4]
    assert model.group[dropped].tolist() == [1, 1]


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


def test_the_groups_that_settling_gave_up_are_filled_in(market, monkeypatch):
    def give_up_a_group(model, guide, crew, *arguments, **options):
        quantity, barred, _ = settle(model, guide, crew, *arguments, **options)
        quantity[dropped := model.group == 0] = 0
        Mender(model, guide, quantity, crew, 1).mend_shared(Deadline(60), np.unique(model.group[~dropped]))
        return Settled(quantity, barred, dropped)

    monkeypatch.setattr(climb, "_LEGS_WORTH_WAVES", 0)
    monkeypatch.setattr(climb, "settle", give_up_a_group)
    monkeypatch.setattr(climb.Climb, "_cool", lambda *_, **__: 0.0)
    monkeypatch.setattr(stages, "_LEAST_SECONDS_TO_POLISH", np.inf)

    proposal = compress(*market, seconds=120, seed=1)

    assert audit(*market, proposal.traded_qty) == []
    assert proposal.gap < 0.03
