"""A venue's settings: what it lists, where it is, and the times of its day."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import time
from importlib import import_module
from itertools import pairwise
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tearup.errors import Refused

if TYPE_CHECKING:
    from tearup.venues import CBOE, CEDX, CME, venue_from

__all__ = ["CBOE", "CEDX", "CME", "Venue", "venue_among", "venue_from"]

_TIMES = ("opens", "cutoff", "inputs_by", "solve_by", "answer_by", "accept_by", "closes")
_CAN_BE_NONE = ("inputs_by", "accept_by", "prices_at", "clear_by")


@dataclass(frozen=True, kw_only=True)
class Venue:
    name: str
    time_zone: str
    currency: str
    calendar: str  # a market code of the `holidays` package
    multipliers: Mapping[str, int] = field(default_factory=dict)  # by class; empty if the listing gives them
    # Classes that last trade on the trading day before their expiry. SP is CME's big future, with its quarterlies.
    stops_day_before: tuple[str, ...] = ("SPX", "NDX", "RUT", "DJX", "VIX", "VIXW", "SP")
    reference_data: str = ""  # where reference data files are fetched from; empty if operators load the listing
    opens: time = time(13, 0)
    cutoff: time = time(16, 50)
    solve_by: time = time(17, 5)
    answer_by: time = time(17, 28)
    closes: time = time(18, 30)
    review_minutes: int = 10  # the least time that firms get to answer
    # Only a venue where clearing members and the operator have a say has these.
    inputs_by: time | None = None  # for clearing members' answers on inputs, overrides and settlement prices
    accept_by: time | None = None  # for the operator's acceptance; the transfers follow it
    # A venue that moves its hours past one of these, and does not set it, has none.
    prices_at: time | None = None  # prices taken earlier are not the day's compression prices
    clear_by: time | None = None  # the clearing house's deadline; with none, it is the close

    def __post_init__(self) -> None:
        try:
            ZoneInfo(self.time_zone)
        except (ZoneInfoNotFoundError, ValueError):
            raise Refused(f"{self.time_zone!r} is not a time zone. Use a name such as America/New_York.") from None
        classes = self.stops_day_before
        if not (isinstance(classes, list | tuple) and all(isinstance(name, str) for name in classes)):
            raise Refused('The venue\'s stops_day_before is a list of classes, such as ["SPX"].')
        object.__setattr__(self, "stops_day_before", tuple(classes))
        if (self.inputs_by is None) != (self.accept_by is None):
            raise Refused("A venue of CME's style needs both inputs_by and accept_by, and any other neither.")
        for earlier, later in pairwise(name for name in _TIMES if getattr(self, name) is not None):
            if getattr(self, earlier) >= getattr(self, later):
                raise Refused(f"The venue's {earlier} time must be before its {later} time.")
        if self.prices_at and self.prices_at >= (self.inputs_by or self.cutoff):
            object.__setattr__(self, "prices_at", None)
        if self.clear_by and self.clear_by <= (self.accept_by or self.answer_by):
            object.__setattr__(self, "clear_by", None)

    @property
    def is_cme_style(self) -> bool:
        return self.accept_by is not None

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=time.isoformat)


def venue_among(known: Mapping[str, Venue], settings: str | Mapping[str, Any]) -> Venue:
    """A known venue by name, or from settings (a mapping or its JSON) that override the venue they name."""
    try:
        if isinstance(settings, str):
            settings = json.loads(settings) if settings.lstrip().startswith("{") else {"name": settings}
        assert not isinstance(settings, str)
        values: dict[str, Any] = {
            key: time.fromisoformat(value) if (value is not None if key in _CAN_BE_NONE else key in _TIMES) else value
            for key, value in settings.items()
        }
    except (TypeError, ValueError) as error:
        raise Refused(f"The venue's settings cannot be read: {error}.") from None
    if unknown := values.keys() - {one.name for one in fields(Venue)}:
        raise Refused(f"A venue has no setting named {', '.join(sorted(unknown))}.")
    base = known.get(values.get("name", ""))
    if not (base or values.keys() >= {"name", "time_zone", "currency", "calendar"}):
        raise Refused(f"Name a built-in venue ({', '.join(known)}), or give name, time_zone, currency and calendar.")
    venue = replace(base, **values) if base else Venue(**values)
    if values.get("prices_at") and not venue.prices_at:
        raise Refused("The venue's prices_at time must be before its inputs are fixed.")
    if values.get("clear_by") and not venue.clear_by:
        raise Refused("The venue's clear_by time must be after its last answer or acceptance is due.")
    return venue


def __getattr__(name: str) -> Any:
    """These released names belong to `tearup.venues`, which imports this module."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("tearup.venues"), name)
