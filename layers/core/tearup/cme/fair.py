"""The most that could be compressed with no limits, shared fairly."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from tearup.domain.series import Series
from tearup.domain.submission import Submission


class FairShares:
    """In each contract the smaller side closes fully, and the larger side pro rata."""

    def __init__(self, market: Iterable[Submission]) -> None:
        self._sides = Counter[tuple[Series, bool]]()
        self.benefit_cents = self.notional_cents = 0
        unit_cents: dict[Series, int] = {}
        for submission in market:
            columns = submission.series, submission.qty.tolist(), submission.benefit_cents.tolist()
            for series, qty, cents in zip(*columns, strict=True):
                self._sides[series, qty > 0] += abs(qty)
                unit_cents[series] = max(cents, unit_cents.get(series, 0))
        for series, cents in unit_cents.items():
            long, short = self._sides[series, True], self._sides[series, False]
            self.notional_cents += (long + short) * cents
            self.benefit_cents += 2 * min(long, short) * cents

    def left(self, series: Series, qty: int) -> Fraction:
        """How many of one firm's contracts would stay."""
        own, other = self._sides[series, qty > 0], self._sides[series, qty <= 0]
        return Fraction(abs(qty) * (own - other), own) if own > other else Fraction(0)
