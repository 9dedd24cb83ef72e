"""The stress limit's columns hold the loss between any grid's points."""

import numpy as np
import pytest
from scipy.optimize import linprog

from tearup.domain.models.black76 import QUICK_ERROR, Options
from tearup.domain.models.envelope import envelope
from tearup.domain.models.stress import Modelled

LIMIT = 100_000


def book(seed, days, volatility):
    """Sixty options near the money, where a short expiry's value all but has a kink."""
    random, size = np.random.default_rng(seed), 60
    strike = 5 * np.round(random.normal(1200, 40, size))
    options = Options(random.random(size) < 0.5, strike, np.full(size, 6000.0), random.choice(days, size) / 365, 0.99)
    contracts = Modelled(options, random.uniform(*volatility, size), np.full(size, 100))
    return contracts, random.choice([-1, 1], size) * random.integers(1, 2000, size)


def gains(contracts, price_move, volatility_move):
    options, volatility = contracts.options, contracts.volatility
    moved = Options(options.is_call, options.strike, options.forward * (1 + price_move), options.years, 0.99)
    return 100 * (moved.price(np.maximum(volatility + volatility_move, 0)) - options.price(volatility))


def most_loss(columns, most_trade, gain):
    """Of the worst trades that the columns allow: what an optimiser that sought that scenario's loss would find."""
    bounds = np.sort([most_trade, 0 * most_trade], axis=0).T
    return -linprog(gain, -columns, np.full(len(columns), LIMIT), bounds=bounds, method="highs-ipm").fun


@pytest.mark.parametrize("most_columns", [12, 1000])
@pytest.mark.parametrize(
    ("days", "volatility"), [((1,), (0.04, 0.09)), ((1, 3, 30), (0.08, 0.2)), ((90, 1500), (0.1, 0.4))]
)
def test_no_trades_within_the_columns_lose_more_anywhere_in_the_range(days, volatility, most_columns):
    contracts, most_trade = book(1, days, volatility)
    columns, random = envelope(contracts, most_trade, LIMIT, most_columns).values, np.random.default_rng(2)
    strikes = contracts.options.strike[:8] / 6000 - 1
    points = [(move, -0.05) for move in strikes] + [*random.uniform((-0.2, -0.05), (0.2, 0.1), (8, 2)), (-0.2, 0.1)]

    losses = [most_loss(columns, most_trade, gains(contracts, *point)) for point in points]

    assert len(columns) <= most_columns
    assert 0 < max(losses) <= LIMIT


def test_a_grid_of_as_many_scenarios_would_not_hold_it():
    contracts, most_trade = book(1, (1, 3, 30), (0.08, 0.2))
    found = envelope(contracts, most_trade, LIMIT, 40)
    grid = np.array([gains(contracts, *point) for point in zip(found.price_moves, found.volatility_moves, strict=True)])

    assert max(most_loss(grid, most_trade, gains(contracts, move, -0.05)) for move in (-0.011, 0.007)) > 2 * LIMIT


def test_the_columns_give_away_little_of_the_limit():
    contracts, most_trade = book(1, (30, 90), (0.1, 0.2))
    columns = envelope(contracts, most_trade, LIMIT, 1000).values

    assert most_loss(columns, most_trade, gains(contracts, -0.1, 0.03)) > 0.9 * LIMIT


def test_a_quick_price_is_as_good_as_the_exact_one():
    contracts, _ = book(3, (1, 30, 1500), (0.0, 0.9))
    quick, exact = (price(contracts.options, contracts.volatility) for price in (Options.quick_price, Options.price))

    assert quick == pytest.approx(exact, abs=6000 * QUICK_ERROR)
