"""Finds the day's proposal. It runs from a container image, as it needs CBC, SciPy and the compiled kernels."""

from aws_lambda_powertools.utilities.parser import parse
from aws_lambda_powertools.utilities.typing import LambdaContext

from tearup.service.lambdas import Event, Step, count, observed
from tearup.service.steps.solving import Solver


@observed
def handler(event: Event, context: LambdaContext) -> Event:
    step, workers = parse(event, Step), list[int]()
    solver = Solver.if_needed(step.deployment, step.date, context.get_remaining_time_in_millis() / 1000)
    if solver and step.step == "work":
        solver.work(event["worker"])
        return {}
    if solver and step.step == "merge":
        count("WorkersLost", solver.merge())
    elif solver:
        workers = solver.solve()
    if solver and solver.kept and not workers:
        count("Contracts", solver.kept.contracts)
    return {"Error": "", "shared": bool(workers), "workers": workers}
