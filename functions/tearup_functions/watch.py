"""Every few minutes, reports what is amiss as metrics, for the alarms."""

from aws_lambda_powertools.utilities.typing import LambdaContext

from tearup.steps import watch
from tearup_functions.shared import Event, count, deployment, observed


@observed
def handler(_: Event, __: LambdaContext) -> Event:
    amiss = watch.look(deployment())
    for metric, is_amiss in amiss.items():
        count(metric, is_amiss)
    return amiss
