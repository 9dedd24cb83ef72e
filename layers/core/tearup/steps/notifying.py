"""Mails each firm its notice of a step, and operations anything that they have not been told."""

from collections.abc import Callable
from datetime import date
from functools import partial
from itertools import product

from botocore.exceptions import BotoCoreError, ClientError

from tearup.aws.deployment import Deployment
from tearup.aws.mail import MailNotSent
from tearup.cycle.certification import Bars, Certification
from tearup.cycle.notices import RETEST, Message, Notice, Notices, to_member

# The close sends these too, if their own steps did not.
_NEVER_MISSED = (Notice.SECOND_ROUND, Notice.OUTCOME, Notice.CLEARED)


def notify(deployment: Deployment, day: date, notice: Notice) -> None:
    """A message that fails holds up no other. The failures are raised at the end, so that the step runs again."""
    cycle, mail = deployment.records.cycle(day), deployment.mail
    firms, sends = deployment.records.firms(), list[Callable[[], None]]()
    certifications = deployment.registry.certifications()
    due = (*_NEVER_MISSED, notice) if notice is Notice.CLOSE else (notice,)
    for firm in firms:
        certification = certifications.get(firm.id, Certification(firm.id))
        bars = Bars.on(firm, certification, deployment.stage)
        notices = Notices(cycle, deployment.venue, firm.id, deployment.firm_bucket.name, bars)
        for one in due:
            if message := notices.message(one):
                sends.append(partial(mail.to_firm, firm, day, f"{one}#{cycle.round}", message))
        if certification.needs_retest and certification.declines[-1][0] == day:
            sends.append(partial(mail.to_firm, firm, day, "re-test", RETEST))
    if any(party.member for party in cycle.parties.values()):
        for member, one in product(deployment.registry.members(), due):
            if message := to_member(cycle, member.id, one):
                sends.append(partial(mail.to_firm, member, day, f"member#{one}#{cycle.round}", message))
    sends += [partial(mail.to_operations, day, Message("Attention needed", alert)) for alert in cycle.alerts]
    failures: list[Exception] = []
    for send in sends:
        try:
            send()
        except (MailNotSent, BotoCoreError, ClientError) as failure:
            failures.append(failure)
    if failures:
        raise MailNotSent(f"{len(failures)} of {len(sends)} messages were not sent.") from failures[0]
