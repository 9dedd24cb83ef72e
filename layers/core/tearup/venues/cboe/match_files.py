"""The four match files of one firm (section 4.2 of Cboe's manual), written a batch at a time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pyarrow as pa

from tearup.domain.firm import check_firm_id
from tearup.domain.matching import Book, Crossings, Structures
from tearup.domain.trading_days import has_stopped_trading
from tearup.domain.venue import Venue
from tearup.formats.csv_text import csv_line, each_distinct, end_to_end, joined, series_cells, whole_numbers
from tearup.formats.staging import staged


@dataclass(frozen=True)
class _Layout:
    find: Callable[[Crossings], Iterator[Structures]]
    strikes: tuple[str, ...]
    has_put_call: bool

    @property
    def header(self) -> list[str]:
        structure = [*self.strikes, "put_call"] if self.has_put_call else self.strikes
        return ["option_id", "class", "expiry", *structure, "tph_1", "tph_2", "tph_1_size", "compress_qty"]


_LAYOUTS = {
    "outright": _Layout(Crossings.outrights, ("strike",), has_put_call=True),
    "spread": _Layout(Crossings.spreads, ("strike_1", "strike_2"), has_put_call=True),
    "combo": _Layout(Crossings.combos, ("strike",), has_put_call=False),
    "box": _Layout(Crossings.boxes, ("strike_1", "strike_2"), has_put_call=False),
}


def write_match_files(folder: Path, firm: str, books: Mapping[str, Book], day: date, venue: Venue) -> dict[str, int]:
    """Write `firm`'s files, `<kind>.csv`, into `folder`. `books` has its own book too. Returns the rows by kind."""
    own = books[firm]
    can_trade = ~has_stopped_trading(own.series, day, venue)
    crossings = Crossings(firm, {**books, firm: Book(own.series, own.qty * can_trade)})
    rows = dict.fromkeys(_LAYOUTS, 0)
    with staged(folder, [f"{kind}.csv" for kind in _LAYOUTS]) as drafts:
        for kind, layout in _LAYOUTS.items():
            with drafts[f"{kind}.csv"].open("wb") as file:
                file.write(csv_line(layout.header))
                for lines in _lines(firm, crossings, layout):
                    file.write(end_to_end(lines))
                    rows[kind] += len(lines)
    return rows


def _lines(firm: str, crossings: Crossings, layout: _Layout) -> Iterator[pa.Array]:
    """Batches of lines. Text is made once for each series and contra, and lines are put together from it."""
    option_class, expiry, strike, put_call = series_cells(crossings.series)
    day = each_distinct(crossings.series.expiry, lambda expiry: f"{expiry:%Y%m%d}")
    leg_id = joined(each_distinct(crossings.series.option_class, _class_in_id), day, strike, put_call)
    lower_strike = [strike] if len(layout.strikes) == 2 else []
    of_first_leg = joined("", option_class, expiry, *lower_strike, "", separator=",")
    of_last_leg = joined(strike, *([put_call] if layout.has_put_call else []), check_firm_id(firm), "", separator=",")
    contras = pa.array([f"{check_firm_id(contra)}," for contra in crossings.contras], pa.string())

    for structures in layout.find(crossings):
        row, contra = np.nonzero(structures.crossable)
        legs = [pa.array(leg[row]) for leg in structures.legs.T]
        yield joined(
            *(leg_id.take(leg) for leg in legs),
            of_first_leg.take(legs[0]),
            of_last_leg.take(legs[-1]),
            contras.take(contra),
            whole_numbers(structures.size[row]),
            ",",
            whole_numbers(structures.crossable[row, contra]),
            "\n",
        )


def _class_in_id(option_class: str) -> str:
    """A class as the manual's ids have it. One that is not all letters is escaped, and set off from the date."""
    return option_class if option_class.isalpha() else f"_{quote(option_class, safe='')}_"
