"""A date, a time of day or both, from the ways that data vendors write them."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from tearup.formats.tabular.dates import DateOrder, is_day_number, parse_date
from tearup.formats.tabular.findings import Rule, Unreadable

_ZONE = r"(?:(?P<zone>z|utc|gmt|[ecmp][sd]?t)|(?:utc|gmt)?(?P<hours>[-+][0-9]{1,2}):?(?P<minutes>[0-9]{2})?)"
_CLOCK = re.compile(
    r"(?:(?<=[0-9])t|[ ,@]+(?:at )?|^)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]{1,9}))?)? ?(?:(?P<half>[ap])m)? ?"
    rf"{_ZONE}?$"
)
_SINCE_1970 = re.compile(r"([1-3][0-9]{9})(?:[0-9]{3}){0,3}(?:\.[0-9]*)?")  # in seconds, down to nanoseconds
_SHARE_OF_DAY = re.compile(r"0[.,][0-9]+")
_US_ZONES = {"e": "America/New_York", "c": "America/Chicago", "m": "America/Denver", "p": "America/Los_Angeles"}

NOT_A_MOMENT = Rule("The value is not a date or time.", "Write it as YYYY-MM-DD HH:MM.")


class Moment(NamedTuple):
    day: date | None
    clock: time | None
    zone: tzinfo | None = None

    def seen_from(self, zone: tzinfo, unsaid: tzinfo) -> "Moment":
        """In that zone. `unsaid` is the zone of a time that names none."""
        if not (self.day and self.clock):
            return self
        there = datetime.combine(self.day, self.clock, self.zone or unsaid).astimezone(zone)
        return Moment(there.date(), there.time(), zone)


def date_part(text: str) -> str:
    return _CLOCK.sub("", text.lower()) if len(text) < 80 else text


def parse_moment(text: str, order: DateOrder | None = None) -> Moment:
    """Raises Unreadable. Midnight is how programs write a date that has no time, so it is no time here."""
    with suppress(ValueError):
        day, clock, zone = _parts(" ".join(text[:80].lower().split()), order)
        if day is None or 1990 < day.year < 2200:
            return Moment(day, None) if clock in (None, time()) else Moment(day, clock, zone)
    raise Unreadable(NOT_A_MOMENT)


def zone_at_start(text: str) -> tzinfo | None:
    """Of lower-case text. None unless its first word is a zone that is known."""
    with suppress(ValueError):
        if found := re.match(rf"{_ZONE}(?![\w+:-])", text):
            return _zone(found)
    return None


def _parts(text: str, order: DateOrder | None) -> Moment:
    if since := _SINCE_1970.fullmatch(text):
        at = datetime.fromtimestamp(int(since[1]), UTC)
        return Moment(at.date(), at.time(), UTC)
    if is_day_number(text) or _SHARE_OF_DAY.fullmatch(text):
        minutes, second = divmod(min(round(float(text.replace(",", ".")) % 1 * 86_400), 86_399), 60)
        return Moment(parse_date(text) if is_day_number(text) else None, time(*divmod(minutes, 60), second))
    if not (found := _CLOCK.search(text)):
        return Moment(parse_date(text, order), None)
    hour = int(found["hour"]) % 12 + 12 * (found["half"] == "p") if found["half"] else int(found["hour"])
    clock = time(
        hour, int(found["minute"]), int(found["second"] or 0), int((found["fraction"] or "").ljust(6, "0")[:6])
    )
    return Moment(parse_date(text[: found.start()], order) if found.start() else None, clock, _zone(found))


def _zone(found: re.Match[str]) -> tzinfo | None:
    if hours := found["hours"]:
        offset = timedelta(hours=abs(int(hours)), minutes=int(found["minutes"] or 0))
        return timezone(-offset if hours[0] == "-" else offset)
    if not (name := found["zone"]):
        return None
    return ZoneInfo(_US_ZONES[name[0]]) if name[0] in _US_ZONES else UTC
