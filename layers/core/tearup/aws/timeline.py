"""The state machine that sequences a day."""

import json
from dataclasses import dataclass
from datetime import datetime, timedelta

from botocore.exceptions import ClientError

from tearup.aws.clients import client, error_code
from tearup.cycle.cycle import Cycle

# S3's clock decides what is on time. Looking a little after a deadline allows for the state machine's clock differing.
GRACE = timedelta(seconds=3)


@dataclass(frozen=True)
class Timeline:
    arn: str

    def start(self, cycle: Cycle) -> None:
        """The execution is named by its date, so a day cannot run twice."""
        deadlines = cycle.deadlines
        moments = {
            "opens": deadlines.opens,
            "collect_at": deadlines.cutoff + GRACE,
            "count_at": deadlines.answer_by + GRACE,
            "closes": deadlines.closes,
        }
        day = {"date": str(cycle.business_date)} | {name: _timestamp(moment) for name, moment in moments.items()}
        try:
            client("stepfunctions").start_execution(stateMachineArn=self.arn, name=day["date"], input=json.dumps(day))
        except ClientError as error:
            if error_code(error) != "ExecutionAlreadyExists":
                raise

    def end_wait(self, task_token: str) -> None:
        try:
            client("stepfunctions").send_task_success(taskToken=task_token, output="{}")
        except ClientError as error:
            if error_code(error) not in ("TaskTimedOut", "TaskDoesNotExist", "InvalidToken"):  # it has ended already
                raise

    def execution_arn(self, cycle: Cycle) -> str:
        return f"{self.arn.replace(':stateMachine:', ':execution:')}:{cycle.business_date}"


def _timestamp(moment: datetime) -> str:
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")
