"""The limits that the optimiser blames: by name for the operator, and by number for the log."""

from collections.abc import Mapping, Sequence
from itertools import islice

from tearup.compression.problem import AnonymousMarket, BuiltIn
from tearup.domain.firm import PRACTICE_CONTRA
from tearup.domain.shortfall import BlamedLimit
from tearup.domain.submission import Submission

_MOST_NAMED = 5
_MOST_LOGGED = 20


def named(
    market: AnonymousMarket, submissions: Mapping[str, Submission], rows: Sequence[int]
) -> tuple[BlamedLimit, ...]:
    """The worst few that someone could widen. No firm sets the rule on its own benefit, or the practice contra's."""
    found = (
        BlamedLimit(firm, limit.value)
        if isinstance(limit, BuiltIn)
        else BlamedLimit(firm, submissions[firm].limits[limit - 1].label, limit)
        for _, firm, limit in map(market.limit_at, rows)
        if limit is not BuiltIn.OWN_BENEFIT and firm != PRACTICE_CONTRA
    )
    return tuple(islice(found, _MOST_NAMED))


def numbered(market: AnonymousMarket, rows: Sequence[int]) -> tuple[str, ...]:
    """A label is left out with the firm's name, as it could hold that."""
    return tuple(f"{owner}:{limit}" for owner, _, limit in map(market.limit_at, rows[:_MOST_LOGGED]))
