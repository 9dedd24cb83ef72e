"""The date and time above a table, which a web page writes in the browser's language."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, time, tzinfo
from typing import NamedTuple

from tearup.formats.tabular import Row, date_readings
from tearup.formats.tabular.moments import Moment, zone_at_start

# How each month's name starts in English, Dutch, French, German, Italian, Portuguese and Spanish.
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|maa|mrt", "apr|avr|abr", "may|mai|mei|mag", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic",
)  # fmt: skip
_DAY, _NAME, _YEAR = r"\b(?P<day>[0-9]{1,2})", r"(?P<month>[a-z]{3,10})\.?", r"(?P<year>[0-9]{4})(?![0-9])"
_IN_WORDS = (
    re.compile(rf"\b{_NAME} {_DAY},? {_YEAR}"),
    re.compile(rf"{_DAY}(?:\.|er)?[ -](?:de )?{_NAME},?[ -](?:de )?{_YEAR}"),
)
_YEAR_FIRST = re.compile(r"([0-9]{4}) ?[-/.年년] ?([0-9]{1,2}) ?[-/.月월] ?([0-9]{1,2})")
_IN_FIGURES = re.compile(r"\b[0-9]{1,2}[-/.](?:[0-9]{1,2}|[a-z]{3})[-/.][0-9]{2,4}\b")
_TIME = re.compile(r"(?<![0-9])([0-9]{1,2}):([0-9]{2})(?::[0-9]{2})? ?(?:([ap])\.? ?m\b)?")


class Stamp(NamedTuple):
    """When a table was downloaded, in the exchange's time."""

    day: date
    time_of_day: time | None


def moment_in_titles(titles: Iterable[Row]) -> Moment | None:
    for row in titles:
        # Without its quotes, "January 7, 2024" is split over two cells.
        text = " ".join(unicodedata.normalize("NFKC", ", ".join(row.cells[:3])[:200]).lower().split())
        if day := _day(text):
            return Moment(day, time_in(text), _zone_in(text))
    return None


def _zone_in(text: str) -> tzinfo | None:
    if not (found := _TIME.search(text)):
        return None
    after_time = text[found.end() :].lstrip(". (").removeprefix("uhr ")
    return zone_at_start(after_time.replace("\N{MINUS SIGN}", "-"))


def _day(text: str) -> date | None:
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    with suppress(ValueError):
        if figures := _YEAR_FIRST.search(text):
            return date(*map(int, figures.groups()))
        for found in (found for form in _IN_WORDS for found in form.finditer(unaccented)):
            for month, starts in enumerate(_MONTHS, 1):
                if re.match(starts, found["month"]):
                    return date(int(found["year"]), month, int(found["day"]))
    days = {day for figures in _IN_FIGURES.findall(text) for day in date_readings(figures).values()}
    return days.pop() if len(days) == 1 else None


def time_in(text: str) -> time | None:
    """None for a time such as 4:15 with no AM or PM, which could be either."""
    if found := _TIME.search(text):
        hour, minute, half = found.groups()
        with suppress(ValueError):
            if half:
                return time(int(hour) % 12 + 12 * (half == "p"), int(minute))
            if len(hour) == 2:
                return time(int(hour), int(minute))
    return None
