"""Black-76 by QuantLib. It shares no code with the product."""

import math

import QuantLib as ql


class Contract:
    """Amounts are in dollars, for one long contract."""

    def __init__(self, put_call, strike, price, future, days, multiplier, other_price=None):
        """`other_price` is that of the other right at its strike."""
        self.kind = {"C": ql.Option.Call, "P": ql.Option.Put}.get(put_call)
        self.strike, self.price, self.future, self.years, self.multiplier = (
            strike,
            price,
            future,
            days / 365,
            multiplier,
        )
        self.volatility = 0.0
        kind = self.kind
        if kind and other_price is not None and kind != (outside := 1 if strike >= future else -1):
            kind, price = outside, other_price
        if kind and price - max(0, (future - strike) * kind) > 1e-6:
            deviation = ql.blackFormulaImpliedStdDev(kind, strike, future, price, 1.0, 0.0, 0.3, 1e-13, 1000)
            self.volatility = deviation / math.sqrt(self.years)

    def _black(self, move=0.0, more_volatility=0.0):
        deviation = max(self.volatility + more_volatility, 0) * math.sqrt(self.years)
        return ql.BlackCalculator(ql.PlainVanillaPayoff(self.kind, self.strike), self.future + move, deviation)

    def value(self, move=0.0, more_volatility=0.0):
        return self.multiplier * (self._black(move, more_volatility).value() if self.kind else self.future + move)

    def measures(self, move=0.0):
        future, size = self.future + move, self.multiplier
        found = {
            "NOV": self.price * size if self.kind else 0,
            "Delta": future * size,
            "Gamma": 0,
            "Vega": 0,
            "Theta": 0,
        }
        if self.volatility:
            black = self._black(move)
            found["Gamma"] = black.gammaForward() * future**2 / 100 * size
            found["Vega"] = black.vega(self.years) / 100 * size
            found["Theta"] = black.thetaPerDay(future, self.years) * size
            found["Delta"] *= black.deltaForward()
        elif self.kind:
            found["Delta"] *= self.kind * ((future - self.strike) * self.kind > 0)
        return found

    def losses(self, points=120):
        moves = [(thirds * points / 3, way * 0.04, 1) for thirds in (0, 1, -1, 2, -2, 3, -3) for way in (1, -1)]
        now = self.value()
        return [
            share * (now - self.value(*move))
            for *move, share in (*moves, (3 * points, 0, 0.33), (-3 * points, 0, 0.33))
        ]
