"""What starts by the clock."""

from datetime import date, datetime

from aws_cdk import Duration, TimeZone
from aws_cdk import aws_scheduler as scheduler
from aws_cdk import aws_scheduler_targets as targets
from constructs import Construct

from tearup.cycle.calendar import RELEASE_AT, START_LEAD
from tearup.domain.venue import Venue
from tearup_infra.functions import Functions
from tearup_infra.monitoring import WATCH_EVERY


def add_schedules(scope: Construct, venue: Venue, functions: Functions) -> None:
    """They fire every day, as their functions know the holidays and the dates that operators configured."""
    start = (datetime.combine(date.max, venue.opens) - START_LEAD).time()
    for name, at, function, event in (
        ("EachDay", start, "start", {"scheduled_at": scheduler.ContextAttribute.scheduled_time}),
        ("EachMorning", RELEASE_AT, "clear", {"step": "release"}),
    ):
        scheduler.Schedule(
            scope,
            name,
            schedule=scheduler.ScheduleExpression.cron(
                hour=str(at.hour), minute=str(at.minute), time_zone=TimeZone.of(venue.time_zone)
            ),
            target=targets.LambdaInvoke(
                functions[function],
                input=scheduler.ScheduleTargetInput.from_object(event),
                dead_letter_queue=functions.dead_letters,
                max_event_age=Duration.hours(3),
            ),
        )
    scheduler.Schedule(
        scope,
        "Watch",
        schedule=scheduler.ScheduleExpression.rate(WATCH_EVERY),
        target=targets.LambdaInvoke(functions["watch"], retry_attempts=0),
    )
