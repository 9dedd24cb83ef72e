"""When the prices of a plain table were taken, if a column or a title says."""

from zoneinfo import ZoneInfo

from tearup.domain.as_of import UNDATED, AsOf
from tearup.errors import Refused
from tearup.formats.headed_table import HeadedTable
from tearup.formats.stamp import moment_in_titles
from tearup.formats.tabular.moments import Moment, parse_moment

_HEADINGS = ("as_of", "as_of_date", "business_date", "quote_date", "date")  # in order of preference


def as_of_in(table: HeadedTable, time_zone: str) -> AsOf:
    """Where rows differ it is the earliest, as one stale price is enough to make a wrong trade."""
    column = next((name for name in _HEADINGS if name in table and any(table.texts(name))), None)
    given = table.values(column, _moment) if column else [moment_in_titles(table.titles)]
    written = set(filter(None, given))
    if not written:
        return UNDATED
    zone = ZoneInfo(time_zone)
    moments = [one.seen_from(zone, zone) for one in written]
    days = sorted({one.day for one in moments if one.day})
    if len(days) > 1:
        raise Refused(f"{table.name} has prices of {len(days):,} days, from {days[0]} to {days[-1]}. Keep one day's.")
    clocks = [one.clock for one in moments if one.clock is not None]
    lacks_zone = any(one.clock is not None and not one.zone for one in written)
    return AsOf(days[0], min(clocks, default=None), lacks_zone)


def _moment(text: str) -> Moment | None:
    if not text:
        return None
    moment = parse_moment(text)
    if not moment.day:
        raise Refused("It has no date. Write it as YYYY-MM-DD HH:MM, and then the zone.")
    return moment
