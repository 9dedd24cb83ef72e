"""A few seeds of the simulation, and a death at every write of one day."""

import pytest

from tearup.cycle.rounds import Outcome
from tearup_cli.local.faults import Fault
from tests.day.scenario import Scenario
from tests.faults import truth
from tests.faults.play import Play
from tests.faults.simulation import simulate, stack_for_faults

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def world():
    with stack_for_faults() as world:
        yield world


@pytest.mark.parametrize("seed", [1, 2, 69])
def test_the_promises_hold_through_faults(world, seed):
    assert simulate(*world, seed)["faults"]


def test_a_day_clears_once_though_its_handlers_die_before_and_after_every_write(world):
    stack, gateways = world

    def die_at_each_moment(function):
        def stand_in(event, _):
            while True:
                deaths = len(function.deaths)
                reply = function.run(event, Fault(die_from=0, spared=tuple(function.deaths)))
                if len(function.deaths) == deaths:
                    return reply

        function.deaths, function.stand_in = [], stand_in

    day = Scenario(stack)
    for function in stack.functions.values():
        die_at_each_moment(function)
    play = Play(day, seed=0)
    play.run_plainly("NORTH", "SOUTH")

    assert (day.cycle.outcome, day.status) == (Outcome.APPROVED, "SUCCEEDED")
    truth.check_safety(play, gateways)
    assert truth.undone(play) == []
    truth.check_record(play)
    assert sum(len(function.deaths) for function in stack.functions.values()) > 150
