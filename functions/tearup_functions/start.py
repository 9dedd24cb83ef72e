"""Starts a day, when the schedule or an operator says so."""

from datetime import date, datetime

from aws_lambda_powertools.utilities.parser import parse
from aws_lambda_powertools.utilities.typing import LambdaContext
from pydantic import BaseModel

from tearup.cycle.calendar import START_LEAD, local_date
from tearup.steps import day
from tearup_functions.shared import Event, count, deployment, observed


class _Start(BaseModel):
    business_date: date | None = None  # from an operator
    scheduled_at: datetime | None = None  # from the schedule, which may deliver late


@observed
def handler(event: Event, _: LambdaContext) -> Event:
    start = parse(event, _Start)
    if start.business_date:
        business_date = start.business_date
    elif start.scheduled_at:
        business_date = local_date(start.scheduled_at + START_LEAD, deployment().venue)
    else:
        raise ValueError("The event names no day.")
    cycle = day.start(deployment(), business_date)
    count("DaysStarted", cycle is not None)
    return {"started": cycle is not None}
