"""Mails each firm its notice of a step, and operations anything that they have not been told."""

import hashlib
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import product

from botocore.exceptions import BotoCoreError, ClientError

from tearup.aws.deployment import Deployment
from tearup.aws.mail import MailNotSent
from tearup.cycle.calendar import local_time
from tearup.cycle.certification import Bars
from tearup.cycle.cme_notices import CmeNotices
from tearup.cycle.cycle import Cycle
from tearup.cycle.member_notices import MemberNotices, clients_of
from tearup.cycle.notices import RETEST, Message, Notice, Notices
from tearup.domain.firm import Firm, Member
from tearup.steps import permits

# The close sends these too, if their own steps did not.
_NEVER_MISSED = (Notice.OVERRIDE, Notice.SECOND_ROUND, Notice.OUTCOME, Notice.CLEARED)
_Letters = Iterator[tuple[Firm | Member, str, Message]]  # with the occasion of each


def notices_to(deployment: Deployment, cycle: Cycle, firm: str, bars: Bars) -> Notices:
    kind = CmeNotices if cycle.consents else Notices
    return kind(cycle, deployment.venue, firm, deployment.firm_bucket.name, bars)


def notify(deployment: Deployment, day: date, notice: Notice) -> None:
    """A message that fails holds up no other. The failures are raised at the end, so that the step runs again."""
    cycle, firms = deployment.records.cycle(day), deployment.records.firms()
    due = (*_NEVER_MISSED, notice) if notice is Notice.CLOSE else (notice,)
    letters = *_to_firms(deployment, cycle, firms, due), *_to_members(deployment, cycle, firms, due)
    sends = [partial(deployment.mail.to_firm, party, day, occasion, message) for party, occasion, message in letters]
    sends += [partial(deployment.mail.to_operations, day, message) for message in _to_operations(deployment, cycle)]
    failures: list[Exception] = []
    for send in sends:
        try:
            send()
        except (MailNotSent, BotoCoreError, ClientError) as failure:
            failures.append(failure)
    if failures:
        raise MailNotSent(f"{len(failures)} of {len(sends)} messages were not sent.") from failures[0]


def _to_firms(deployment: Deployment, cycle: Cycle, firms: list[Firm], due: Sequence[Notice]) -> _Letters:
    bars, certifications = permits.bars_on_all(deployment, firms, cycle), deployment.registry.certifications()
    for firm in firms:
        for notice in due:
            if message := notices_to(deployment, cycle, firm.id, bars[firm.id]).message(notice):
                yield firm, _occasion(cycle, notice, message), message
        known = certifications.get(firm.id)
        if known and known.needs_retest and known.declines[-1][0] == cycle.business_date:
            yield firm, "re-test", RETEST


def _to_members(deployment: Deployment, cycle: Cycle, firms: list[Firm], due: Sequence[Notice]) -> _Letters:
    for member, notice in product(deployment.registry.members(), due):
        if message := MemberNotices(cycle, deployment.venue, clients_of(member.id, firms, cycle)).message(notice):
            yield member, f"member#{_occasion(cycle, notice, message)}", message


def _to_operations(deployment: Deployment, cycle: Cycle) -> Iterator[Message]:
    yield from (Message("Attention needed", alert) for alert in cycle.alerts)
    if cycle.awaits_acceptance:
        deadline = local_time(cycle.deadlines.clear_from, deployment.venue)
        ask = f"Everyone has approved proposal {cycle.round}. Nothing trades unless you accept it before {deadline}."
        yield Message.of("Accept the proposal", ask, "Use the console, or `tearup ops accept`.")


def _occasion(cycle: Cycle, notice: Notice, message: Message) -> str:
    """A notice goes once in a round, but limits can be overridden again."""
    return f"{notice}#{hashlib.sha256(message.body.encode()).hexdigest() if notice is Notice.OVERRIDE else cycle.round}"
