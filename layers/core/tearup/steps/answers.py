"""Judges approvals and rejections, and decides the outcome from them."""

import hmac
import re
from datetime import date

from tearup import clock
from tearup.aws.deployment import Deployment
from tearup.cycle import places
from tearup.cycle.calendar import local_time
from tearup.cycle.cycle import Cycle, Outcome
from tearup.cycle.uploads import Receipt, Upload
from tearup.steps.inbox import uploads_of

_MOST_BYTES = 1024
_WRONG_TOKEN = "It does not hold your approval token. Send a file with only the token from today's detail file."


def judge_answer(deployment: Deployment, upload: Upload) -> Receipt:
    records = deployment.records
    if receipt := records.receipt(upload):
        return receipt
    cycle = records.find_cycle(upload.business_date)
    reason = _why_not(deployment, upload, cycle)
    return records.add_receipt(
        Receipt(upload=upload, accepted=not reason, reason=reason, round=cycle.round if cycle else 0)
    )


def await_answers(deployment: Deployment, day: date, task_token: str) -> None:
    """Keeps the token that ends the state machine's wait, and ends it now if the answers are already in."""
    deployment.records.move_cycle(day, lambda cycle: cycle.awaiting(task_token))
    count(deployment, day)


def count(deployment: Deployment, day: date, *, final: bool = False) -> Cycle:
    """Decides the outcome if the answers so far allow it. In the final count, silence rejects."""
    records = deployment.records
    cycle = records.cycle(day)
    if cycle.awaits_answers and cycle.offer:
        tally = cycle.tally(records.receipts(day))
        if final or tally is Outcome.APPROVED:
            # An answer that S3 holds counts even if its event has not come.
            for firm in cycle.offer.traders:
                for upload in uploads_of(deployment.firm_bucket, firm, day):
                    if upload.request.is_answer:
                        judge_answer(deployment, upload)
        if final or tally:
            receipts = records.receipts(day)
            cycle = records.move_cycle(day, lambda cycle: cycle.counted(receipts, clock.now(), final=final))
    if cycle.outcome and cycle.task_token and not final:
        deployment.timeline.end_wait(cycle.task_token)
    return cycle


def _why_not(deployment: Deployment, upload: Upload, cycle: Cycle | None) -> str:
    if not cycle or not cycle.offer or upload.firm not in cycle.compressing_firms:
        return "You have no proposal to answer."
    if upload.firm not in cycle.offer.traders:
        return "The proposal has no trades for you, so you count as having approved."
    if upload.received_at >= cycle.deadlines.answer_by:
        return f"It came after the deadline at {local_time(cycle.deadlines.answer_by, deployment.venue)}."
    if cycle.outcome:
        return "The outcome had already been decided."
    issued = deployment.private_bucket.find(places.token(cycle.business_date, cycle.round, upload.firm))
    if not issued or upload.size > _MOST_BYTES:
        return _WRONG_TOKEN
    sent = _token_in(deployment.firm_bucket.read(upload.key, upload.version_id))
    return "" if hmac.compare_digest(sent, deployment.private_bucket.read(issued.key)) else _WRONG_TOKEN


def _token_in(content: bytes) -> bytes:
    """The digits, without the byte-order mark, UTF-16 padding, quotes or spaces that an editor or shell adds."""
    found = re.fullmatch(
        rb"""(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s"']*([0-9]+)[\s"',;]*""", content.replace(b"\0", b"")
    )
    return found[1] if found else b""
