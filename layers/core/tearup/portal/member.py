"""Today as a clearing member sees it: its own participants, and no others."""

from dataclasses import dataclass
from datetime import date, datetime

from tearup import clock
from tearup.aws.deployment import Deployment
from tearup.cycle.calendar import local_date
from tearup.cycle.certification import Stage


@dataclass(frozen=True)
class Participant:
    firm: str


@dataclass(frozen=True)
class MemberDay:
    member: str
    stage: Stage
    date: date
    now: datetime
    time_zone: str
    participants: list[Participant]


def member_day(deployment: Deployment, member: str) -> MemberDay:
    now, venue = clock.now(), deployment.venue
    own = [Participant(firm.id) for firm in deployment.records.firms() if firm.member == member]
    return MemberDay(member, deployment.stage, local_date(now, venue), now, venue.time_zone, own)
