"""Why a proposal is far from its bound, and what can be done about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

_LONGEST_LABEL = 80


class Shortfall(StrEnum):
    UNRELAXED = "unrelaxed"
    OUT_OF_TIME = "out of time"
    INTERRUPTED = "interrupted"
    STALLED = "stalled"
    TIGHT_LIMITS = "tight limits"
    LOOSE_BOUND = "loose bound"

    @classmethod
    def _missing_(cls, value: object) -> "Shortfall | None":
        """Stored days hold two more words for tight limits, in their proposals, cycles and records."""
        return cls.TIGHT_LIMITS if value in ("barred", "set aside") else None


@dataclass(frozen=True)
class BlamedLimit:
    """One that whole contracts could meet only at great loss. It is for the operator, and for no other firm."""

    firm: str
    label: str
    number: int | None = None  # among the firm's custom limits, from 1; the two on cost have none

    def __str__(self) -> str:
        if self.number is None:
            return f"{self.firm}'s {self.label} limit"
        label = self.label if len(self.label) <= _LONGEST_LABEL else f"{self.label[:_LONGEST_LABEL]}..."
        return f"{self.firm}'s limit {self.number} ({label!r})"


_CAUSES = {
    Shortfall.UNRELAXED: "Time ran out before the whole market could be searched at once, so trades were missed and the"
    " bound is loose. Allow several times as long, with {more_time}.",
    Shortfall.OUT_OF_TIME: "Time ran out while the search was still gaining. Allow more, with {more_time}.",
    Shortfall.INTERRUPTED: "The search was stopped while it was still gaining. Let it finish for a better proposal.",
    Shortfall.STALLED: "The search stopped gaining, so more time will not help, and it blames no firm's limit."
    " The bound allows fractions of contracts, so the best proposal may be well short of it.",
    Shortfall.TIGHT_LIMITS: "The search stopped gaining, so more time will not help. Some limits are too tight for"
    " whole contracts to do what fractions could.",
    Shortfall.LOOSE_BOUND: "Most of the gap may be in the bound: the search came much nearer to its own, which is net"
    " of its charge for opening. If it used all its time, allow more for a closer bound, with {more_time}.",
}


def explained(shortfall: Shortfall | None, blamed: Sequence[BlamedLimit], more_time: str) -> str:
    """The cause and the cure, or nothing if there is no shortfall. `more_time` names the way to allow more."""
    if not shortfall:
        return ""
    cause = _CAUSES[shortfall].format(more_time=more_time)
    if not blamed:
        return cause
    return f"{cause} Ask for these limits to be widened, worst first: {'; '.join(map(str, blamed))}."
