"""One seed's day of faults, and an operator who does only what the alarms and the runbook say."""

import re
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tearup.aws.operator import stack_outputs
from tearup.cycle.cycle import Phase
from tearup.domain.venue import CBOE
from tearup.operations import days, dead_letters
from tearup_cli.local.enrol import enrol
from tearup_cli.local.runtime import local_stack
from tearup_cli.local.template import STACK
from tests.day.gateways import Gateways
from tests.day.scenario import FIRMS, Scenario
from tests.faults import truth
from tests.faults.play import Play
from tests.faults.weather import Weather

RUNBOOK = (Path(__file__).parents[2] / "docs/runbook.md").read_text()


@contextmanager
def stack_for_faults():
    with local_stack(CBOE) as stack:
        for firm in FIRMS:
            enrol(stack.operator, firm)
        yield stack, Gateways(stack)


def simulate(stack, gateways, seed):
    """Raises AssertionError if a promise was broken. Returns what happened."""
    day = Scenario(stack)
    for firm in FIRMS:
        stack.deployment.registry.change_certification(firm, lambda before: replace(before, declines=()))
    weather, play = Weather(stack, seed), Play(day, seed)
    try:
        remedies = _run(day, weather, play, gateways)
    except AssertionError as broken:
        broken.add_note(f"{weather.log}\n{play.sent}\n{day.records.find_cycle(day.date)}\n{day.status} {day.error}")
        raise
    finally:
        weather.clear_up()
    return {
        "outcome": [str(day.cycle.outcome), *["second round"] * (day.cycle.round > 1)],
        "faults": [kind for kind, *_ in weather.log],
        "answers": play.endings,
        "remedies": remedies,
    }


def _run(day, weather, play, gateways):
    weather.set_in()
    play.start()
    remedies = _see_that_it_started(day, weather)
    play.submit()
    play.review()
    day.close()
    play.deliver_late()
    weather.clear_up()
    truth.check_safety(play, gateways)
    while owed := truth.undone(play):
        done = _follow_the_runbook(day)
        assert done, f"No alarm asks for anything, though the day lacks {owed}"
        remedies += done
        assert len(remedies) < 6, f"The runbook does not mend {owed}"
        truth.check_safety(play, gateways)
    truth.check_record(play)
    day.take_dead_letters()
    return remedies


def _see_that_it_started(day, weather):
    if day.records.find_cycle(day.date) and day.status == "RUNNING":
        return []
    day.stack.clock.set(days.status(day.deployment, day.date).deadlines.opens)
    assert "MissingExecution" in day.alarms.ringing()
    weather.clear_up()
    days.start(day.stack.operator, day.date)
    day.stack.rest()
    weather.set_in()
    return ["start"]


def _follow_the_runbook(day):
    ringing = day.alarms.ringing()
    day.new_alarms()
    commands = set()
    for name in ringing:
        section = re.search(rf"^## {name}\n(.*?)(^## |\Z)", RUNBOOK, re.M | re.S)
        assert section, f"The runbook does not cover {name}"
        commands |= set(re.findall(r"`tearup ops (\w+)", section[1]))
    status, done = days.status(day.deployment, day.date), []
    is_unfinished = status.phase is not Phase.CLOSED or day.cycle.awaits_clearing or day.error == "CloseFailed"
    if "restart" in commands and is_unfinished:
        days.restart(day.stack.operator, day.date)
        done.append("restart")
        day.stack.rest()
    if "redrive" in commands:
        failures = dead_letters.redrive(stack_outputs(STACK)).failures
        assert not failures, failures
        done.append("redrive")
        day.stack.rest()
    return done
