"""Starts a day when the schedule says so, and carries out operators' orders for a day."""

from datetime import date, datetime
from typing import Literal

from aws_lambda_powertools.utilities.parser import parse
from aws_lambda_powertools.utilities.typing import LambdaContext
from pydantic import Base64Bytes, BaseModel

from tearup.aws import functions
from tearup.cycle.calendar import START_LEAD, local_date
from tearup.cycle.notices import Notice
from tearup.steps import consenting, control, day
from tearup_functions.shared import Event, count, deployment, observed, setting


class _Order(BaseModel):
    action: Literal["start", "cancel", "restart", "accept", "override"] = "start"
    business_date: date | None = None  # from an operator
    scheduled_at: datetime | None = None  # from the schedule, which may deliver late
    by: str = ""
    reason: str = ""
    firm: str = ""
    limits: Base64Bytes | None = None

    def day(self) -> date:
        if self.business_date:
            return self.business_date
        if self.scheduled_at:
            return local_date(self.scheduled_at + START_LEAD, deployment().venue)
        raise ValueError("The event names no day.")


@observed
def handler(event: Event, _: LambdaContext) -> Event:
    order = parse(event, _Order)
    match order.action:
        case "cancel":
            control.cancel(deployment(), order.day(), order.by, order.reason)
            _tell(Notice.CANCELLED, order.day())
            functions.send(setting("RecordFunction"), {"step": "record", "date": str(order.day())})
            return {}
        case "restart":
            control.restart(deployment(), order.day(), order.by, order.reason)
            return {}
        case "accept":
            consenting.accept(deployment(), order.day(), order.by, order.reason)
            _tell(Notice.OUTCOME, order.day())
            return {}
        case "override":
            consenting.override(deployment(), order.day(), order.firm, order.limits, order.by, order.reason)
            _tell(Notice.OVERRIDE, order.day())
            return {}
    if order.scheduled_at and day.is_too_late(deployment(), order.day()):  # a dead letter, which would fail for ever
        return {"started": False}
    cycle = day.start(deployment(), order.day())
    count("DaysStarted", cycle is not None)
    return {"started": cycle is not None}


def _tell(notice: Notice, on: date) -> None:
    functions.send(setting("NotifyFunction"), {"step": notice, "date": str(on)})
