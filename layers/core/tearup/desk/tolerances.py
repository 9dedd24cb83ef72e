"""A limits file as CME's tolerances, which are in dollars and hold either way."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from tearup.desk.defaults import near_neutral
from tearup.desk.limit_columns import toward_zero
from tearup.desk.limits import Limits, RiskLimit
from tearup.domain.units import CENT_PLACES, MICRO_PLACES, MICROS, MICROS_PER_CENT
from tearup.errors import Refused
from tearup.venues.cme.book import Book
from tearup.venues.cme.constraints import Constraint, Measure, Scope

_SCOPES = {"book": Scope.GLOBAL, "future": Scope.FUTURE, "expiry": Scope.OPTION}
_MEASURES = {
    "delta": Measure.DELTA,
    "gamma": Measure.GAMMA,
    "vega": Measure.VEGA,
    "theta": Measure.THETA,
    "premium": Measure.NOV,
    "span": Measure.SPAN,
}
_ONLY = {"premium": ("book", "future"), "span": ("book",)}
_DEFAULTS = {"delta": ("book", "future"), "gamma": ("book",), "vega": ("book", "expiry"), "premium": ("book",)}
_DEFAULT_SPAN = RiskLimit(measure="span", relative=Decimal("0.05"))


class Tolerances:
    """`notes` and `warnings` say what had to be translated, and what could not be."""

    def __init__(self, book: Book) -> None:
        if not book.is_live.any():
            raise Refused("The settlements have no price for any contract in the book.")
        self._book, self.notes, self.warnings = book, list[str](), list[str]()
        self._future: Decimal = (
            Decimal(int(book.future_price_micros[book.is_live].min())) / MICROS
        )  # the lowest is the tightest

    def defaults(self) -> Limits:
        book, limits = self._book, []
        for name, per in ((name, per) for name, pers in _DEFAULTS.items() for per in pers):
            units = book.per_contract(_MEASURES[name]).astype(np.float64) / float(self._dollars(name))
            most = near_neutral(book.qty, units, np.zeros_like(book.qty))
            limits.append(RiskLimit(measure=name, per=per, min=0 - most, max=most))
        return Limits(limit=(*limits, _DEFAULT_SPAN))

    def of(self, limits: Limits) -> Iterator[Constraint]:
        for number, limit in enumerate(limits.limit, 1):
            yield from self._of_limit(limit, number)
        if limits.close_only:
            yield Constraint(Scope.GLOBAL, "", 0, Measure.CLOSE_ONLY, 0, is_relative=False)
        unused = [
            key for key in ("benefit", "benefit_scale", "max_cost_per_benefit") if getattr(limits, key) is not None
        ]
        if limits.max_cost is not None and any(one.theo_micros is not None for one in self._book.portfolio.holdings):
            most = toward_zero(limits.max_cost, MICRO_PLACES)
            yield Constraint(Scope.GLOBAL, "", 0, Measure.PORTFOLIO_DEVIATION, most, is_relative=False)
        elif limits.max_cost is not None:
            unused.append("max_cost, as the book has no theos")
        if unused:
            self.warnings.append(
                f"CME's style cuts notional at settlement prices, and does not use {', '.join(unused)}."
            )

    def _of_limit(self, limit: RiskLimit, number: int) -> Iterator[Constraint]:
        where, name = _where(limit, number), limit.measure
        if limit.relative is not None:
            yield Constraint(*where, toward_zero(limit.relative, MICRO_PLACES), is_relative=True)
        if sides := [abs(side) for side in (limit.min, limit.max) if side is not None]:
            cents = toward_zero(min(sides) * self._dollars(name), CENT_PLACES)
            yield Constraint(*where, cents * MICROS_PER_CENT, is_relative=False)
            at = f", with the future at {self._future:,.2f}" * (self._dollars(name) != 1)
            dollars = f"{Decimal(cents) / 100:,.2f} dollars either way{at}"
            self.notes.append(f"Limit {number}, {name} per {limit.per}: {min(sides):,f} is {dollars}.")

    def _dollars(self, measure: str) -> Decimal:
        """Of one unit of the limits file. CME's gamma is the change in dollar delta for a move of 1%."""
        return {"delta": self._future, "gamma": self._future**2 / 100}.get(measure, Decimal(1))


def _where(limit: RiskLimit, number: int) -> tuple[Scope, str, int, Measure]:
    if limit.measure not in _MEASURES:
        raise Refused(f"Limit {number}: CME's style has no measure {limit.measure}. It has {', '.join(_MEASURES)}.")
    if limit.per not in (pers := _ONLY.get(limit.measure, tuple(_SCOPES))):
        raise Refused(f"Limit {number}: In CME's style, {limit.measure} can be limited only per {' or '.join(pers)}.")
    return _SCOPES[str(limit.per)], "", 0, _MEASURES[limit.measure]
