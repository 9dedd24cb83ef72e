"""What an operator can do to a day that has started."""

from datetime import date

from tearup import clock
from tearup.aws.deployment import Deployment
from tearup.cycle.actions import Action
from tearup.cycle.cycle import Cycle
from tearup.steps import day as day_steps


def cancel(deployment: Deployment, day: date, by: str, reason: str) -> Cycle:
    """Ends the day with no trades, unless every firm has already approved."""
    action = Action("cancelled", by, clock.now(), reason).with_reason_given()
    deployment.records.cycle(day)
    cycle = deployment.records.move_cycle(day, lambda cycle: cycle.cancelled(action))
    deployment.timeline.stop(cycle.business_date, cycle.attempt)
    day_steps.close(deployment, day)
    return cycle


def restart(deployment: Deployment, day: date, by: str, reason: str) -> Cycle:
    """Starts a new execution. A cancelled day begins afresh from the firms' files; any other carries on."""
    action = Action("started again", by, clock.now(), reason)
    before, settings = deployment.records.cycle(day), deployment.records.settings()
    cycle = deployment.records.move_cycle(day, lambda cycle: cycle.restarted(before.attempt, settings, action))
    deployment.timeline.stop(day, before.attempt)
    deployment.timeline.start(cycle)
    return cycle
