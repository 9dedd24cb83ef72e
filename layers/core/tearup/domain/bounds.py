"""Which of a firm's limits are at their bound, told from its own submission and trades alone.

Contracts are whole, so a limit that holds a firm back is seldom met exactly. It is at a bound when closing one more
contract of some open position would pass that bound, or when its value equals a bound other than zero.
"""

from dataclasses import dataclass

import numpy as np

from tearup.domain import exact
from tearup.domain.listing import UNPRICED, Prices
from tearup.domain.submission import Submission
from tearup.domain.totals import LimitKind, LimitUsage, Totals, limit_usage, unit_cost_cents
from tearup.domain.units import MICROS, MICROS_PER_CENT, Integers


@dataclass(frozen=True)
class BoundLimit:
    usage: LimitUsage
    at_minimum: bool
    at_maximum: bool
    blocked_positions: int  # open positions of which it does not allow one more contract to close


def limits_at_bound(submission: Submission, prices: Prices, traded_qty: Integers, totals: Totals) -> list[BoundLimit]:
    """The limits at a bound, fullest first. `totals` are those of `traded_qty`."""
    price = prices.offered_price_cents(submission.series)
    # The trade that would close one more contract of each position, or 0 if there can be none.
    step = np.where(price == UNPRICED, 0, -np.sign(submission.qty + traded_qty))
    cost_cents = exact.products(step, unit_cost_cents(submission, price))
    cells = submission.coefficients
    starts = np.searchsorted(cells.limit, np.arange(len(submission.limits) + 1))
    step_micros = exact.products(step[cells.position], cells.value_micros)

    found = []
    for usage in limit_usage(submission, totals):
        if usage.kind is LimitKind.CUSTOM:
            limit = _bound_limit(usage, step_micros[starts[usage.index] : starts[usage.index + 1]])
        elif usage.kind is LimitKind.COST:
            limit = _bound_limit(usage, exact.products(cost_cents, MICROS_PER_CENT))
        else:
            limit = _bound_ratio(usage, totals, cost_cents, np.abs(step) * submission.benefit_cents)
        if limit.at_minimum or limit.at_maximum:
            found.append(limit)
    return found


def _bound_limit(usage: LimitUsage, step_micros: exact.Amounts) -> BoundLimit:
    value, minimum, maximum = usage.value_micros, usage.minimum_micros, usage.maximum_micros
    below = 0 if minimum is None else np.count_nonzero(step_micros < minimum - value)
    above = np.count_nonzero(step_micros > maximum - value)
    return BoundLimit(
        usage, bool(below or value == minimum != 0), bool(above or value == maximum != 0), int(below + above)
    )


def _bound_ratio(usage: LimitUsage, totals: Totals, cost_cents: exact.Amounts, benefit_cents: Integers) -> BoundLimit:
    """The limit is linear, cost <= maximum x benefit, so each contract also earns some room."""
    room = usage.maximum_micros * totals.benefit_cents - totals.cost_cents * MICROS
    needed = exact.differences(exact.products(cost_cents, MICROS), exact.products(benefit_cents, usage.maximum_micros))
    above = int(np.count_nonzero(needed > room))
    return BoundLimit(usage, False, above > 0 or (room == 0 and totals.cost_cents > 0), above)
