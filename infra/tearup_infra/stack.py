"""The whole service, as one stack."""

from datetime import date, datetime

from aws_cdk import ArnFormat, CfnOutput, CfnParameter, Duration, Stack, TimeZone
from aws_cdk import aws_logs as logs
from aws_cdk import aws_s3 as s3
from aws_cdk import aws_s3_notifications as notifications
from aws_cdk import aws_scheduler as scheduler
from aws_cdk import aws_scheduler_targets as targets
from aws_cdk import aws_stepfunctions as sfn
from constructs import Construct

from tearup.cycle import places
from tearup.cycle.calendar import START_LEAD
from tearup.domain.venue import Venue
from tearup_infra.bundles import Bundles
from tearup_infra.day import Day
from tearup_infra.functions import Functions
from tearup_infra.nag import accept_what_cdk_adds
from tearup_infra.options import Options
from tearup_infra.people import People
from tearup_infra.roles import function_statements
from tearup_infra.storage import Storage


class TearupStack(Stack):
    def __init__(self, scope: Construct, options: Options, bundles: Bundles) -> None:
        super().__init__(scope, options.stack, description="Tearup: portfolio compression for listed options")
        storage = Storage(self, "Storage")
        # The functions name the state machine and it names them, so its name is fixed beforehand.
        machine_name = f"{self.stack_name}-day"
        machine_arn = self.format_arn(
            service="states",
            resource="stateMachine",
            resource_name=machine_name,
            arn_format=ArnFormat.COLON_RESOURCE_NAME,
        )
        described = {
            "Venue": options.venue.to_json(),
            "Table": storage.table.table_name,
            "FirmBucket": storage.firm_bucket.bucket_name,
            "PrivateBucket": storage.private_bucket.bucket_name,
            "Sender": self._address("SenderAddress", "The address that mail comes from, verified in SES"),
            "Operations": self._address("OperationsAddress", "The address that alerts go to"),
            "StateMachine": machine_arn,
        }
        statements = function_statements(storage, described["Sender"], machine_arn)
        functions = Functions(self, "Functions", bundles, described, statements, options.solver_memory_mb)
        for bucket, prefix, function in (
            (storage.firm_bucket, places.UPLOADS, "intake"),
            (storage.private_bucket, places.LISTINGS, "intake"),
            (storage.private_bucket, places.PRICE_DROPS, "market"),
        ):
            destination = notifications.LambdaDestination(functions[function])
            bucket.add_object_created_notification(destination, s3.NotificationKeyFilter(prefix=prefix))
        self._state_machine(machine_name, functions)
        self._schedule(options.venue, functions)

        people = People(self, "People", storage, functions["start"])
        for name, value in {
            **described,
            "StartFunction": functions["start"].function_name,
            "DeadLetters": functions.dead_letters.queue_url,
            "FirmPolicy": people.firm_policy.managed_policy_arn,
            "OperatorPolicy": people.operator_policy.managed_policy_arn,
        }.items():
            CfnOutput(self, name, value=value)
        accept_what_cdk_adds(self)

    def _address(self, name: str, description: str) -> str:
        return CfnParameter(self, name, description=description, allowed_pattern=r"[^@\s]+@[^@\s]+").value_as_string

    def _state_machine(self, name: str, functions: Functions) -> None:
        log_group = logs.LogGroup(self, "DayLogs", retention=logs.RetentionDays.ONE_YEAR)
        sfn.StateMachine(
            self,
            "DayMachine",
            state_machine_name=name,
            definition_body=sfn.DefinitionBody.from_chainable(Day(self, "Day", functions).definition),
            logs=sfn.LogOptions(destination=log_group, level=sfn.LogLevel.ALL),
            tracing_enabled=True,
        )

    def _schedule(self, venue: Venue, functions: Functions) -> None:
        """It fires every day, as the start function knows the holidays and the dates that operators configured."""
        start = datetime.combine(date.max, venue.opens) - START_LEAD
        scheduler.Schedule(
            self,
            "EachDay",
            schedule=scheduler.ScheduleExpression.cron(
                hour=str(start.hour), minute=str(start.minute), time_zone=TimeZone.of(venue.time_zone)
            ),
            target=targets.LambdaInvoke(
                functions["start"],
                input=scheduler.ScheduleTargetInput.from_object(
                    {"scheduled_at": scheduler.ContextAttribute.scheduled_time}
                ),
                dead_letter_queue=functions.dead_letters,
                max_event_age=Duration.hours(3),
            ),
        )
