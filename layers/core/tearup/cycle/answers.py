"""What the answers to a proposal come to, and the limit on wrong tokens."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from tearup.cycle.uploads import Receipt, Request

# A pause, not a lock: a firm that is locked out would end the day for every firm.
MOST_WRONG_TOKENS = 5
WRONG_TOKEN_SPAN = timedelta(minutes=2)


def decisions(receipts: Iterable[Receipt], round_number: int) -> dict[str, Request]:
    """Each firm's answer to one proposal. A rejection overrides the firm's own approval."""
    found: dict[str, Request] = {}
    for receipt in receipts:
        upload = receipt.upload
        counts = receipt.accepted and upload.request.is_answer and receipt.round == round_number
        if counts and found.get(upload.firm) is not Request.REJECT:
            found[upload.firm] = upload.request
    return found


def paused_until(own_receipts: Iterable[Receipt], now: datetime) -> datetime | None:
    """When the firm may answer again, if it has sent too many wrong tokens of late."""
    times = sorted(receipt.upload.received_at for receipt in own_receipts if receipt.wrong_token)
    if len(times) < MOST_WRONG_TOKENS:
        return None
    until = times[-MOST_WRONG_TOKENS] + WRONG_TOKEN_SPAN
    return until if now < until else None
