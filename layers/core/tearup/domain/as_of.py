"""What a file of prices itself shows of when they were taken."""

from dataclasses import dataclass
from datetime import date, datetime, time


@dataclass(frozen=True)
class AsOf:
    """In the venue's time."""

    day: date | None = None
    time_of_day: time | None = None
    lacks_zone: bool = False  # its time names none, and nobody has said which it is
    zone_stated: str = ""  # the zone of its times, if that is by the operator's word
    is_close: bool = False  # it says that its prices are closing or settlement prices
    traded_until: datetime | None = None  # it shows a trade as late as this


UNDATED = AsOf()
