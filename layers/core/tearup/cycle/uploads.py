"""What a firm can send, and the receipt that each upload gets."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from tearup.domain.submission import Service


class Request(StrEnum):
    """What an upload asks for. Its file name says which."""

    MULTILATERAL = "multilateral"
    MATCH = "match"
    BOTH = "both"
    WITHDRAW = "withdraw"
    APPROVE = "approve"
    REJECT = "reject"

    @classmethod
    def named(cls, file_name: str) -> "Request | None":
        """Case and extensions do not matter: both.csv, Both.csv.gz and approve.txt are all understood."""
        found = re.fullmatch(r"([a-z]+)(\.[a-z0-9]+)*", file_name.lower())
        return next((request for request in cls if found and request == found[1]), None)

    @property
    def file_name(self) -> str:
        return self.value if self.is_answer or self is Request.WITHDRAW else f"{self}.csv"

    @property
    def is_answer(self) -> bool:
        return self in (Request.APPROVE, Request.REJECT)


@dataclass(frozen=True)
class Upload:
    """One version of one object that a firm sent."""

    firm: str
    business_date: date
    request: Request
    key: str
    version_id: str
    size: int
    received_at: datetime

    @property
    def id(self) -> str:
        return upload_id(self.key, self.version_id)


def upload_id(key: str, version_id: str) -> str:
    return hashlib.sha256(f"{key}\n{version_id}".encode()).hexdigest()[:20]


@dataclass(frozen=True, kw_only=True)
class Receipt:
    """The verdict on an upload. It is given once, and holds no positions and no token."""

    upload: Upload
    accepted: bool
    reason: str = ""  # why it was refused, or what was tidied
    service: Service | None = None  # what an accepted position file counts for
    report: str = ""  # the name of its validation report
    round: int = 0  # the proposal that an answer is to
    wrong_token: bool = False


def standing_file(receipts: Iterable[Receipt]) -> Receipt | None:
    """The latest accepted file, unless a withdrawal followed it. In a dead heat the withdrawal wins."""
    latest = max(
        (receipt for receipt in receipts if receipt.accepted and not receipt.upload.request.is_answer),
        key=lambda receipt: (receipt.upload.received_at, receipt.service is None, receipt.upload.key),
        default=None,
    )
    return latest if latest and latest.service else None
