"""Audits the proposal, and writes each firm's files."""

from aws_lambda_powertools.metrics import MetricUnit
from aws_lambda_powertools.utilities.parser import parse
from aws_lambda_powertools.utilities.typing import LambdaContext

from tearup.service.lambdas import Event, Step, metrics, observed, unknown
from tearup.service.steps import proposing


@observed
def handler(event: Event, _: LambdaContext) -> Event:
    step = parse(event, Step)
    match step.step:
        case "audit":
            cycle = proposing.audit_proposal(step.deployment, step.date, step.error)
            if cycle.offer:  # here and not in the solver, which may have died after a poor checkpoint
                metrics.add_metric("Gap", MetricUnit.Percent, 100 * cycle.offer.gap)
            return {"firms": cycle.compressing_firms}
        case "stage files":
            proposing.stage_files(step.deployment, step.date, step.firm)
            return {"firm": step.firm}
    raise unknown(step)
