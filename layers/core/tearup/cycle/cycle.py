"""One day's cycle and its moves. Each move can be made twice, and none undoes an earlier one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from enum import StrEnum
from typing import Self

from tearup.cycle.calendar import Deadlines
from tearup.cycle.settings import Settings
from tearup.cycle.uploads import Receipt, Request
from tearup.domain.proposal import Proposal

LEAST_FIRMS = 2


class Phase(StrEnum):
    SCHEDULED = "scheduled"
    OPEN = "open"
    SOLVING = "solving"
    REVIEW = "review"
    MATCHING = "matching"
    RESULTS = "results"
    CLOSED = "closed"


class Outcome(StrEnum):
    """How the multilateral service ended. Only APPROVED makes trades."""

    NOT_OFFERED = "not offered"
    TOO_FEW = "too few firms"
    NO_PRICES = "no prices"
    FAILED = "failed"
    TOO_LATE = "too late"
    NO_TRADES = "no trades"
    DECLINED = "declined"
    APPROVED = "approved"


@dataclass(frozen=True, kw_only=True)
class Offer:
    """The audited proposal that goes to the firms."""

    version_id: str  # of the stored proposal, which a solver that is still running cannot change
    traders: tuple[str, ...]  # the firms whose approval is needed
    contracts: int
    benefit_cents: int
    bound_cents: int
    gap: float

    @classmethod
    def of(cls, proposal: Proposal, version_id: str) -> Self:
        return cls(
            version_id=version_id,
            traders=tuple(proposal.trading_firms),
            contracts=proposal.contracts,
            benefit_cents=proposal.benefit_cents,
            bound_cents=proposal.bound_cents,
            gap=proposal.gap,
        )


@dataclass(frozen=True, kw_only=True)
class Cycle:
    business_date: date
    multilateral: bool
    deadlines: Deadlines
    settings: Settings
    seed: int
    phase: Phase = Phase.SCHEDULED
    entries: dict[str, Receipt] | None = None  # by firm, the file that counts; fixed at the cutoff
    left_out: tuple[str, ...] = ()  # firms whose files could not be read at the cutoff
    prices_version_id: str = ""
    round: int = 1
    offer: Offer | None = None
    task_token: str = field(default="", repr=False)  # ends the state machine's wait for answers
    outcome: Outcome | None = None
    decided_at: datetime | None = None
    matched: tuple[str, ...] | None = None  # firms whose match files are ready
    alerts: tuple[str, ...] = ()  # for operations
    faulty: bool = False  # something that firms were due did not happen

    @property
    def compressing_firms(self) -> list[str]:
        return sorted(firm for firm, entry in self._entries if entry.service and entry.service.has_multilateral)

    @property
    def matching_firms(self) -> list[str]:
        return sorted(firm for firm, entry in self._entries if entry.service and entry.service.has_match)

    @property
    def awaits_answers(self) -> bool:
        return self.phase is Phase.REVIEW and self.outcome is None

    @property
    def takes_prices(self) -> bool:
        return not (self.prices_version_id or self.outcome)

    def opened(self) -> Self:
        return self._reached(Phase.OPEN)

    def cut_off(self, entries: Mapping[str, Receipt], left_out: Iterable[str], now: datetime) -> Self:
        if self.entries is not None:
            return self
        cycle = replace(self, entries=dict(entries), left_out=tuple(sorted(left_out)))._reached(Phase.SOLVING)
        if cycle.left_out:
            cycle = cycle.with_fault(f"Left out, as their files could not be read: {', '.join(cycle.left_out)}.")
        if not cycle.multilateral:
            return cycle.decided(Outcome.NOT_OFFERED, now)
        return cycle.decided(Outcome.TOO_FEW, now) if len(cycle.compressing_firms) < LEAST_FIRMS else cycle

    def with_prices(self, version_id: str) -> Self:
        return self if self.prices_version_id else replace(self, prices_version_id=version_id)

    def with_offer(self, offer: Offer | None) -> Self:
        return self if self.offer else replace(self, offer=offer)

    def proposed(self, now: datetime) -> Self:
        """The firms have their files. The review begins, if there is something to review and the time to."""
        if self.outcome or self.phase is not Phase.SOLVING or not self.offer:
            return self
        if not self.offer.traders:
            return self.decided(Outcome.NO_TRADES, now)
        if now > self.deadlines.propose_by:
            return self.called_off(Outcome.TOO_LATE, "The proposal came too late to leave the time for review.", now)
        return self._reached(Phase.REVIEW)

    def awaiting(self, task_token: str) -> Self:
        return replace(self, task_token=task_token)

    def tally(self, receipts: Iterable[Receipt]) -> Outcome | None:
        """DECLINED on any rejection, APPROVED once every firm with trades has approved, and otherwise None."""
        if not self.offer or not self.offer.traders:
            return None
        answers = {
            (receipt.upload.firm, receipt.upload.request)
            for receipt in receipts
            if receipt.accepted and receipt.round == self.round
        }
        if any((firm, Request.REJECT) in answers for firm in self.offer.traders):
            return Outcome.DECLINED
        return Outcome.APPROVED if all((firm, Request.APPROVE) in answers for firm in self.offer.traders) else None

    def counted(self, receipts: Iterable[Receipt], now: datetime, *, final: bool) -> Self:
        """Decide by the answers so far. In the final count, silence rejects."""
        outcome = self.tally(receipts) or (Outcome.DECLINED if final else None)
        return self.decided(outcome, now) if outcome and self.awaits_answers else self

    def decided(self, outcome: Outcome, now: datetime) -> Self:
        """The first outcome stands."""
        return self if self.outcome else replace(self, outcome=outcome, decided_at=now)._reached(Phase.MATCHING)

    def called_off(self, outcome: Outcome, alert: str, now: datetime) -> Self:
        return self.decided(outcome, now).with_fault(alert)

    def with_matches(self, ready: Iterable[str]) -> Self:
        if self.matched is not None:
            return self
        cycle = replace(self, matched=tuple(sorted(ready)))._reached(Phase.RESULTS)
        missing = [firm for firm in self.matching_firms if firm not in (cycle.matched or ())]
        if missing and len(self.matching_firms) >= LEAST_FIRMS:
            return cycle.with_fault(f"Match files could not be made for {', '.join(missing)}.")
        return cycle

    def closed(self, now: datetime) -> Self:
        cycle = self if self.outcome else self.called_off(Outcome.FAILED, "The day closed with no outcome.", now)
        return cycle._reached(Phase.CLOSED)

    def with_alert(self, *alerts: str) -> Self:
        return replace(self, alerts=tuple(dict.fromkeys((*self.alerts, *alerts))))

    def with_fault(self, alert: str) -> Self:
        return replace(self.with_alert(alert), faulty=True)

    @property
    def _entries(self) -> Iterable[tuple[str, Receipt]]:
        return (self.entries or {}).items()

    def _reached(self, phase: Phase) -> Self:
        return replace(self, phase=max(self.phase, phase, key=list(Phase).index))
