"""What a firm has asked a run to do."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from tearup.desk.market import QuoteFile
from tearup.domain.venue import Venue


@dataclass(frozen=True, kw_only=True)
class Plan:
    book: Path
    quotes: QuoteFile
    limits: Path | None
    venue: Venue
    service: str
    out: Path  # gets a folder for each firm and day
    price_tolerance: Decimal | None
    may_answer: bool
    leave_unquoted: bool = False
    single_names: tuple[str, ...] = ()
    account: str = ""  # that trades clear in, if the book has several
