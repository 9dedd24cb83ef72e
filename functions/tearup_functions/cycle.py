"""The steps that move a day's cycle on, and read no positions."""

import math

from aws_lambda_powertools.utilities.parser import parse
from aws_lambda_powertools.utilities.typing import LambdaContext

from tearup import clock
from tearup.aws.timeline import GRACE
from tearup.cycle.cycle import Phase
from tearup.steps import answers, consenting, day, fixed, matching, proposing
from tearup_functions.shared import Event, Step, observed, unknown


class _CycleStep(Step):
    results: tuple[dict[str, str], ...] = ()  # one for each firm, with an "error" if its step failed
    task_token: str = ""


@observed
def handler(event: Event, _: LambdaContext) -> Event:
    step = parse(event, _CycleStep)
    stack = step.deployment
    match step.step:
        case "open":
            day.open_(stack, step.date)
        case "list firms":
            return {"firms": [firm.id for firm in stack.records.firms()]}
        case "freeze":
            cycle = fixed.freeze(stack, step.date, {result["firm"]: result.get("upload") for result in step.results})
            return {"compress": cycle.outcome is None}
        case "publish":
            cycle = proposing.publish(stack, step.date)
            seconds = (cycle.deadlines.answer_by + GRACE - clock.now()).total_seconds()
            return {"review": cycle.awaits_answers, "seconds": max(1, math.ceil(seconds))}
        case "await answers":
            answers.await_answers(stack, step.date, step.task_token)
        case "count":
            cycle = proposing.end_review(stack, step.date)
            return {"next": "wait" if cycle.awaits_answers else "solve" if cycle.phase is Phase.SOLVING else "go on"}
        case "end acceptance":
            consenting.end_acceptance(stack, step.date)
        case "call off":
            proposing.call_off(stack, step.date, step.error)
        case "finish match":
            matching.finish(stack, step.date, (result["firm"] for result in step.results if "error" not in result))
        case "close":
            return {"faulty": day.close(stack, step.date).faulty}
        case _:
            raise unknown(step)
    return {}
