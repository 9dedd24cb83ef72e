"""Judges approvals and rejections, and decides the outcome from them."""

import hmac
import logging
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from functools import partial

from tearup import clock
from tearup.aws.deployment import Deployment
from tearup.aws.timeline import GRACE
from tearup.cycle import places
from tearup.cycle.answers import paused_until, token_in
from tearup.cycle.calendar import local_time
from tearup.cycle.cycle import Cycle
from tearup.cycle.uploads import Receipt, Upload
from tearup.domain.venue import Venue
from tearup.steps.inbox import uploads_of

_MOST_BYTES = 1024
_FIRMS_AT_ONCE = 8
_WRONG_TOKEN = "That is not your approval token. Send only the first cell under the header of today's detail file."

_log = logging.getLogger(__name__)


def judge_answers(deployment: Deployment, firm: str, day: date) -> dict[str, Receipt]:
    """The receipt of each of the firm's answers, by upload id. They are judged in turn, so that wrong tokens add up."""
    records = deployment.records
    uploads = [upload for upload in reversed(uploads_of(deployment.firm_bucket, firm, day)) if upload.request.is_answer]
    receipts = {receipt.upload.id: receipt for receipt in records.receipts(day, firm)} if uploads else {}
    for upload in sorted(uploads, key=lambda upload: upload.received_at):
        if upload.id not in receipts:
            receipts[upload.id] = records.add_receipt(_verdict(deployment, upload, receipts.values()))
    return {upload.id: receipts[upload.id] for upload in uploads}


def why_no_answer(cycle: Cycle | None, firm: str, at: datetime, venue: Venue) -> str:
    """Why the firm cannot answer at that moment, whatever its token. Empty if it can."""
    if not cycle or not cycle.offer or firm not in cycle.compressing_firms:
        return "You have no proposal to answer."
    if firm not in cycle.offer.traders:
        return "The proposal has no trades for you, so you count as having approved."
    if at >= cycle.deadlines.answer_by:
        return f"It came after the deadline at {local_time(cycle.deadlines.answer_by, venue)}."
    return (
        "The outcome had already been decided." if cycle.outcome else "Everyone had already approved." * cycle.is_agreed
    )


def pause_text(until: datetime, venue: Venue) -> str:
    return f"There have been too many wrong tokens. Answer again from {local_time(until, venue, seconds=True)}."


def await_answers(deployment: Deployment, day: date, task_token: str) -> None:
    """Keeps the token that ends the state machine's wait, and ends it now if the answers are already in."""
    deployment.records.move_cycle(day, lambda cycle: cycle.awaiting(task_token))
    count(deployment, day)


def count(deployment: Deployment, day: date, *, thorough: bool = False) -> Cycle:
    """Decides the outcome if the answers allow it. Before it decides, or if `thorough`, it reads all that S3 holds."""
    records = deployment.records
    cycle = records.cycle(day)
    if cycle.awaits_answers and cycle.offer and (thorough or cycle.tally(records.receipts(day))):
        # Silence counts only if S3 was read after the deadline, with a margin for its clock.
        is_over, number = clock.now() >= cycle.deadlines.answer_by + GRACE / 2, cycle.round
        with ThreadPoolExecutor(_FIRMS_AT_ONCE) as pool:
            list(pool.map(lambda firm: judge_answers(deployment, firm, day), cycle.offer.traders))
        receipts = records.receipts(day)
        cycle = records.move_cycle(day, lambda cycle: cycle.counted(receipts, number, clock.now(), is_over=is_over))
    if cycle.task_token and not cycle.awaits_answers and not thorough:
        deployment.timeline.end_wait(cycle.task_token)
    return cycle


def _verdict(deployment: Deployment, upload: Upload, earlier: Iterable[Receipt]) -> Receipt:
    cycle = deployment.records.find_cycle(upload.business_date)
    refused = partial(Receipt, upload=upload, accepted=False, round=cycle.round if cycle else 0)
    if (reason := why_no_answer(cycle, upload.firm, upload.received_at, deployment.venue)) or not cycle:
        return refused(reason=reason)
    if until := paused_until(earlier, upload.received_at):
        return refused(reason=pause_text(until, deployment.venue))
    sent = token_in(deployment.firm_bucket.read(upload.key, upload.version_id)) if upload.size <= _MOST_BYTES else b""
    if _is_token(deployment, upload, cycle.round, sent):
        return Receipt(upload=upload, accepted=True, round=cycle.round)
    if any(_is_token(deployment, upload, ended.number, sent) for ended in cycle.earlier):
        return refused(reason="That token is of an earlier proposal. Download the new detail file, and use its token.")
    _log.warning("A wrong approval token was sent.", extra={"firm": upload.firm, "upload": upload.id})
    return refused(reason=_WRONG_TOKEN, wrong_token=True)


def _is_token(deployment: Deployment, upload: Upload, round_number: int, sent: bytes) -> bool:
    issued = deployment.private_bucket.find(places.token(upload.business_date, round_number, upload.firm))
    return bool(issued and hmac.compare_digest(sent, deployment.private_bucket.read(issued.key)))
