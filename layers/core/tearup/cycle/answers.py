"""What the answers to a proposal come to, and the limit on wrong tokens."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from tearup.cycle.uploads import Receipt, Request

# A pause, not a lock: a firm that is locked out would end the day for every firm.
MOST_WRONG_TOKENS = 5
WRONG_TOKEN_SPAN = timedelta(minutes=2)


def decisions(receipts: Iterable[Receipt], round_number: int, *, approved: bool = False) -> dict[str, Request]:
    """Each firm's answer to one proposal. A rejection overrides its own approval, unless that was `approved` first."""
    found: dict[str, Request] = {}
    for receipt in receipts:
        upload = receipt.upload
        counts = receipt.accepted and upload.request.is_answer and receipt.round == round_number
        if counts and found.get(upload.firm) is not (Request.APPROVE if approved else Request.REJECT):
            found[upload.firm] = upload.request
    return found


def paused_until(own_receipts: Iterable[Receipt], now: datetime) -> datetime | None:
    """When the firm may answer again, if it has sent too many wrong tokens of late."""
    times = sorted(receipt.upload.received_at for receipt in own_receipts if receipt.wrong_token)
    if len(times) < MOST_WRONG_TOKENS:
        return None
    until = times[-MOST_WRONG_TOKENS] + WRONG_TOKEN_SPAN
    return until if now < until else None


def token_in(content: bytes) -> bytes:
    """The digits, without the byte-order mark, UTF-16 padding, quotes or spaces that an editor or shell adds."""
    found = re.fullmatch(
        rb"""(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s"']*([0-9]+)[\s"',;]*""", content.replace(b"\0", b"")
    )
    return found[1] if found else b""
