"""Something that an operator did, for the record."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

from tearup.errors import Refused

_LONGEST_REASON = 500


@dataclass(frozen=True)
class Action:
    what: str
    by: str
    at: datetime
    reason: str = ""

    def __post_init__(self) -> None:
        if len(self.reason) > _LONGEST_REASON:
            raise Refused(f"Keep the reason to {_LONGEST_REASON} characters.")

    def with_reason_given(self) -> Self:
        if not self.reason.strip():
            raise Refused("Give a reason, for the record.")
        return self
