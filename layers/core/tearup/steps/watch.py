"""Looks for what should have happened by now and has not. No step could report that itself."""

from datetime import date, timedelta

from tearup import clock
from tearup.aws.deployment import Deployment
from tearup.cycle import places
from tearup.cycle.calendar import DayKind, Deadlines, local_date
from tearup.cycle.cycle import Cycle, Phase
from tearup.steps import reports
from tearup.steps.day import kind_of

PRICE_WARNING = timedelta(minutes=15)  # before they are fixed
TIME_TO_CLEAR = timedelta(minutes=5)


def look(deployment: Deployment) -> dict[str, bool]:
    """By the name of its metric, whether each thing is amiss."""
    today = local_date(clock.now(), deployment.venue)
    cycle = deployment.records.find_cycle(today)
    recent = reports.recent_cycles(deployment)
    return {
        "NotCleared": any(one.awaits_clearing and _is_overdue(one) for one in recent),
        "MissingExecution": _lacks_execution(deployment, today, cycle),
        "MissingPrices": bool(cycle and _lacks_prices(deployment, cycle)),
    }


def _is_overdue(cycle: Cycle) -> bool:
    return bool(cycle.decided_at and clock.now() >= max(cycle.decided_at, cycle.deadlines.clear_from) + TIME_TO_CLEAR)


def _lacks_execution(deployment: Deployment, today: date, cycle: Cycle | None) -> bool:
    if cycle:
        return cycle.phase is not Phase.CLOSED and deployment.timeline.status(cycle) != "RUNNING"
    deadlines = Deadlines.on(today, deployment.venue)
    return deadlines.opens <= clock.now() < deadlines.closes and kind_of(deployment, today) is not DayKind.CLOSED


def _lacks_prices(deployment: Deployment, cycle: Cycle) -> bool:
    is_due = (
        cycle.multilateral
        and cycle.takes_prices
        and not cycle.outcome
        and clock.now() >= cycle.deadlines.fixed_at - PRICE_WARNING
    )
    if not is_due or cycle.practice or deployment.venue.reference_data:
        return False
    return not deployment.private_bucket.current(places.price_drops(cycle.business_date))
