"""Which services each firm may use, and what its answers and tests do to that."""

from dataclasses import replace

from tearup.aws.deployment import Deployment
from tearup.cycle.certification import Bars, Certification, Stage, Task
from tearup.cycle.cycle import Cycle
from tearup.domain.firm import Firm

_MATCH_ONLY_DAY = "There is no multilateral compression today."


def bars_on(deployment: Deployment, firm: Firm, *, multilateral_day: bool = True) -> Bars:
    bars = Bars.on(firm, deployment.registry.certification(firm.id), deployment.stage)
    return bars if multilateral_day else replace(bars, multilateral=_MATCH_ONLY_DAY)


def bars_on_all(deployment: Deployment, firms: list[Firm]) -> dict[str, Bars]:
    known = deployment.registry.certifications()
    return {firm.id: Bars.on(firm, known.get(firm.id, Certification(firm.id)), deployment.stage) for firm in firms}


def record_progress(deployment: Deployment, firm: str, *tasks: Task) -> None:
    if deployment.stage is Stage.CERTIFICATION:
        for task in tasks:
            deployment.registry.record_progress(firm, task)


def count_declines(deployment: Deployment, cycle: Cycle) -> None:
    if deployment.stage is Stage.CERTIFICATION or not any(ended.offer for ended in cycle.ended_rounds):
        return
    receipts = deployment.records.receipts(cycle.business_date)
    for ended in cycle.ended_rounds:
        for firm, declined in ended.declined(receipts, cycle.deadlines.answer_by).items():
            _count(deployment, firm, cycle, ended.number, declined)


def _count(deployment: Deployment, firm: str, cycle: Cycle, round_number: int, declined: bool) -> None:
    proposal = cycle.business_date, round_number
    deployment.registry.change_certification(firm, lambda before: before.answered(proposal, declined=declined))
