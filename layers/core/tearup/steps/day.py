"""A day's start, opening and close."""

import secrets
from datetime import date

from tearup import clock
from tearup.aws.deployment import Deployment
from tearup.cycle import places
from tearup.cycle.calendar import DayKind, Deadlines, kind_of_day, local_time
from tearup.cycle.certification import Stage
from tearup.cycle.consents import Consents
from tearup.cycle.cycle import Cycle
from tearup.errors import NotNow
from tearup.steps import permits


def kind_of(deployment: Deployment, day: date) -> DayKind:
    """A firm can certify for either service on any trading day."""
    usual = DayKind.CLOSED if deployment.venue.is_cme_style else DayKind.MATCH
    usual = DayKind.MULTILATERAL if deployment.stage is Stage.CERTIFICATION else usual
    return kind_of_day(deployment.venue, day, deployment.records.configured_kind(day), usual)


def is_too_late(deployment: Deployment, day: date) -> bool:
    return not deployment.records.find_cycle(day) and clock.now() >= Deadlines.on(day, deployment.venue).cutoff


def start(deployment: Deployment, day: date) -> Cycle | None:
    """Starts the day's execution, unless the venue is closed."""
    records, venue = deployment.records, deployment.venue
    if not (cycle := records.find_cycle(day)):
        kind = kind_of(deployment, day)
        if kind is DayKind.CLOSED:
            return None
        deadlines = Deadlines.on(day, venue)
        if is_too_late(deployment, day):
            raise NotNow(f"The cutoff of {day} was at {local_time(deadlines.cutoff, venue)}, and has passed.")
        enrolled = tuple(one.firm for one in deployment.registry.enrolments(day)) if venue.is_cme_style else None
        new = Cycle(
            business_date=day,
            multilateral=kind is DayKind.MULTILATERAL,
            deadlines=deadlines,
            settings=records.settings(),
            seed=secrets.randbits(32),
            practice=deployment.stage is Stage.CERTIFICATION,
            consents=None if enrolled is None else Consents(registered=enrolled),
        )
        cycle = records.add_cycle(new)
    if not cycle.is_cancelled:
        deployment.timeline.start(cycle)
    return cycle


def open_(deployment: Deployment, day: date) -> None:
    deployment.records.move_cycle(day, Cycle.opened)


def close(deployment: Deployment, day: date) -> Cycle:
    """Ends the firms' access to the day's files, whose versions stay for the record."""
    cycle = deployment.records.move_cycle(day, lambda cycle: cycle.closed(clock.now()))
    bucket = deployment.firm_bucket
    for firm in sorted({firm.id for firm in deployment.records.firms()} | set(cycle.entries or ())):
        bucket.hide([version.key for version in bucket.current(places.results(firm, day))])
    permits.count_declines(deployment, cycle)
    return cycle
