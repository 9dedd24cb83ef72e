"""A book's capital figures, before and after a compression."""

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from tearup.desk.holdings import Holdings
from tearup.desk.trades import Trades
from tearup.domain.capital import Agreement, NettingSet, Underlying
from tearup.domain.listing import UNPRICED
from tearup.domain.models.black76 import Flags
from tearup.domain.units import CENT_PLACES, MICROS, Integers, to_text
from tearup.errors import Refused
from tearup.formats.tabular.report import counted

ESTIMATE = (
    "These are estimates, for these options alone as one netting set. Your clearing firm's figures will differ, as it "
    "knows your collateral, your netting sets and its own conventions. SA-CCR already nets a hedged position, so "
    "closing one frees little under it; CEM does not, and that is where compression gains."
)
PREMIUM = "An exposure also moves with the value of what is closed. The premium that pays for that is not counted."


@dataclass(frozen=True)
class Figures:
    contracts: int
    gross_notional: Decimal
    cem_gross_add_on: Decimal
    cem_exposure: Decimal
    sa_ccr_add_on: Decimal | None  # None if the underlying's price is not known
    sa_ccr_exposure: Decimal | None


@dataclass(frozen=True)
class Capital:
    before: Figures
    after: Figures | None
    notes: list[str]


def capital_of(
    holdings: Holdings,
    trades: Trades | None = None,
    agreement: Agreement | None = None,
    *,
    leave_unquoted: bool = False,
) -> Capital:
    """Of the book's one account. An exposure rests on every position's value, so each needs a price."""
    book, (netting_set, unvalued) = holdings.book, _valued(holdings, leave_unquoted=leave_unquoted)
    terms = netting_set, holdings.underlyings, agreement or Agreement()
    prices = [f"SA-CCR takes {one.name} at {one.price:,.2f}." for one in holdings.underlyings]
    notes = [*holdings.market.notes, *book.notes, *unvalued, *prices, ESTIMATE]
    if trades is None:
        return Capital(figures(book.qty, *terms), None, notes)
    if len(unheld := np.flatnonzero(trades.series.rows_in(book.series) < 0)):
        raise Refused(
            f"{trades.name} trades {len(unheld):,} series that {book.name} does not have, such as "
            f"{trades.series[unheld[0]]}. Give the book that the proposal was made from, and its date."
        )
    return Capital(
        figures(book.qty, *terms), figures(book.qty + trades.by_position(book.series), *terms), [*notes, PREMIUM]
    )


def _valued(holdings: Holdings, *, leave_unquoted: bool) -> tuple[NettingSet, list[str]]:
    book, terms = holdings.book, holdings.netting_set
    is_unpriced = (holdings.market.prices.contract_price_cents(book.series) == UNPRICED) & (book.qty != 0)
    # A price too small to trade at is a value all the same.
    if not len(unvalued := np.flatnonzero(is_unpriced & ~holdings.is_valued)):
        return terms, []
    fault = f"The quotes give no value for {counted(len(unvalued), 'position')}, such as {book.series[unvalued[0]]}"
    if not leave_unquoted:
        raise Refused(
            f"{fault} on {book.places[unvalued[0]]} of {book.name}. Correct the book, use a table of every expiry "
            "and strike, or add --leave-unquoted to take them at their intrinsic value."
        )
    index = sum(one.price * rows for one, rows in holdings.underlyings.items())
    call_points = index - book.series.strike_micros / MICROS
    points = np.maximum(np.where(book.series.put_call == "C", call_points, -call_points), 0)
    value_cents = terms.value_cents.copy()
    value_cents[unvalued] = np.rint(100 * points * terms.multiplier)[unvalued]
    return replace(terms, value_cents=value_cents), [f"{fault}. They count at their intrinsic value."]


def figures(
    qty: Integers, terms: NettingSet, underlyings: dict[Underlying, Flags] | None, agreement: Agreement
) -> Figures:
    cem, sa_ccr = terms.cem(qty), None if underlyings is None else terms.sa_ccr(qty, underlyings, agreement)
    return Figures(
        cem.contracts,
        _money(cem.gross_notional_cents),
        _money(cem.gross_add_on_cents),
        _money(cem.exposure_cents),
        _money(sa_ccr.add_on_cents) if sa_ccr else None,
        _money(sa_ccr.exposure_cents) if sa_ccr else None,
    )


def _money(cents: int) -> Decimal:
    return Decimal(to_text(cents, CENT_PLACES))
