"""Turns submissions into the optimiser's anonymous arrays, and its answer back into each firm's trades."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tearup.domain.listing import UNPRICED, Prices
from tearup.domain.submission import Submission
from tearup.domain.units import MICROS, MICROS_PER_CENT, Integers
from tearup_solver import Legs, Limits, Problem


@dataclass(frozen=True, eq=False)
class AnonymousMarket:
    """A leg for every position, in shuffled order, and the key that gives each firm its own back."""

    problem: Problem
    legs_of: Mapping[str, Integers]  # by firm, the leg of each of its positions

    def traded_qty(self, quantity: Integers) -> dict[str, Integers]:
        signed = quantity * self.problem.legs.side
        return {firm: signed[legs] for firm, legs in self.legs_of.items()}


def anonymise(submissions: Mapping[str, Submission], prices: Prices, seed: int) -> AnonymousMarket:
    """The problem of one or more firms, with everything in an order drawn from `seed`: the rule's tie-break."""
    random = np.random.default_rng(seed)
    firms = [sorted(submissions)[drawn] for drawn in random.permutation(len(submissions))]
    sizes = [len(submissions[firm].qty) for firm in firms]
    place = random.permutation(sum(sizes))
    legs_of = dict(zip(firms, np.split(place, np.cumsum(sizes)[:-1]), strict=True))

    # The last element of each stands for a series that is not listed.
    series_of_listed = random.permutation(len(prices.price_micros) + 1)
    expiries, expiry_of_listed = np.unique(prices.listing.series.expiry, return_inverse=True)
    group_of_listed = np.append(random.permutation(len(expiries))[expiry_of_listed], 0)
    listed, side, capacity, owner = (np.zeros(len(place), dtype=np.int64) for _ in range(4))
    benefit = np.zeros(len(place))
    limits = []
    for number, (firm, legs) in enumerate(legs_of.items()):
        submission = submissions[firm]
        price_cents = prices.contract_price_cents(submission.series)
        listed[legs] = submission.series.rows_in(prices.listing.series)
        side[legs] = np.where(submission.qty > 0, -1, 1)
        capacity[legs] = np.where(price_cents == UNPRICED, 0, np.abs(submission.qty))
        benefit[legs] = submission.benefit_cents
        owner[legs] = number
        limits.append(_firm_limits(submission, price_cents, legs, side[legs]))
    all_legs = Legs(series_of_listed[listed], side, capacity, benefit, owner, group_of_listed[listed])
    return AnonymousMarket(Problem(all_legs, _stack(limits)), legs_of)


def _firm_limits(submission: Submission, price_cents: Integers, legs: Integers, side: Integers) -> Limits:
    """The custom limits, then cost, then cost per benefit, in units that make every value a whole number."""
    cells, custom = submission.coefficients, len(submission.limits)
    cost = side * (price_cents - submission.theo_cents).astype(np.float64)
    common = math.gcd(MICROS, submission.max_cost_benefit_micros)
    per_benefit = submission.max_cost_benefit_micros // common
    cost_over_allowance = cost * (MICROS // common) - _float(per_benefit) * submission.benefit_cents
    minimums = [_float(limit.minimum_cents * MICROS_PER_CENT) for limit in submission.limits]
    maximums = [_float(limit.maximum_cents * MICROS_PER_CENT) for limit in submission.limits]
    return Limits(
        row=np.concatenate([cells.limit, np.repeat([custom, custom + 1], len(legs))]),
        leg=np.concatenate([legs[cells.position], legs, legs]),
        value=np.concatenate([cells.value_micros * side[cells.position], cost, cost_over_allowance]),
        minimum=np.array([*minimums, -np.inf, -np.inf]),
        maximum=np.array([*maximums, _float(submission.max_cost_cents), 0.0]),
    )


def _float(amount: int) -> float:
    """Firms write any huge number to mean "none", even one that a float cannot hold."""
    return float(max(-(10**100), min(amount, 10**100)))


def _stack(parts: list[Limits]) -> Limits:
    first_rows = np.cumsum([0, *(len(part.minimum) for part in parts[:-1])])
    return Limits(
        row=np.concatenate([part.row + first for part, first in zip(parts, first_rows, strict=True)]),
        leg=np.concatenate([part.leg for part in parts]),
        value=np.concatenate([part.value for part in parts]),
        minimum=np.concatenate([part.minimum for part in parts]),
        maximum=np.concatenate([part.maximum for part in parts]),
    )
