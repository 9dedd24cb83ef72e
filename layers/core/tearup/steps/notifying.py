"""Mails each firm its notice of a step, and operations anything that they have not been told."""

from collections.abc import Callable
from datetime import date
from functools import partial

from botocore.exceptions import BotoCoreError, ClientError

from tearup.aws.deployment import Deployment
from tearup.cycle.notices import Message, Notice, Notices


def notify(deployment: Deployment, day: date, notice: Notice) -> None:
    """A message that fails holds up no other. The failures are raised at the end, so that the step runs again."""
    cycle, mail = deployment.records.cycle(day), deployment.mail
    sends: list[Callable[[], None]] = [
        partial(mail.to_firm, firm, day, f"{notice}#{cycle.round}", message)
        for firm in deployment.records.firms()
        if (message := Notices(cycle, deployment.venue, firm.id, deployment.firm_bucket.name).message(notice))
    ]
    sends += [partial(mail.to_operations, day, Message("Attention needed", alert)) for alert in cycle.alerts]
    failures: list[Exception] = []
    for send in sends:
        try:
            send()
        except (BotoCoreError, ClientError) as failure:
            failures.append(failure)
    if failures:
        raise ExceptionGroup(f"{len(failures)} of {len(sends)} messages were not sent.", failures)
