"""What each firm is told at each step of the day.

A notice is built from the firm's own entry and from facts that all firms share. It never holds a position, a token,
another firm's name, or who declined. Mail can be slow, so it relies only on facts that no later step changes.
"""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from tearup.cycle import places
from tearup.cycle.calendar import local_time
from tearup.cycle.cycle import LEAST_FIRMS, Cycle, Outcome
from tearup.cycle.uploads import Receipt
from tearup.domain.submission import Service
from tearup.domain.venue import Venue


class Notice(StrEnum):
    OPENING = "opening"
    CUTOFF = "cutoff"
    PROPOSAL = "proposal"
    OUTCOME = "outcome"
    MATCH = "match"
    CLOSE = "close"


@dataclass(frozen=True)
class Message:
    subject: str
    body: str

    @classmethod
    def of(cls, subject: str, *paragraphs: str) -> "Message":
        return cls(subject, "\n\n".join(filter(None, paragraphs)))


SERVICES = {
    Service.MULTILATERAL: "multilateral compression",
    Service.MATCH: "match files",
    Service.BOTH: "multilateral compression and match files",
}
_NO_TRADES = "No compression trades will be made today."
_OUTCOMES = {
    Outcome.APPROVED: ("Proposal approved", "Every firm has approved. The trades in your trade file stand."),
    Outcome.DECLINED: ("Proposal not approved", f"The proposal was not approved by every firm. {_NO_TRADES}"),
    Outcome.NO_TRADES: ("No trades today", f"No closing trades were found within every firm's limits. {_NO_TRADES}"),
    Outcome.NO_PRICES: ("Compression called off", f"Compression prices were not available. {_NO_TRADES}"),
    Outcome.FAILED: ("Compression called off", f"The service failed, and operations have been told. {_NO_TRADES}"),
    Outcome.TOO_LATE: ("Compression called off", f"A proposal was not ready in time for your review. {_NO_TRADES}"),
}


def standing_text(standing: Receipt | None, venue: Venue) -> str:
    if not standing or not standing.service:
        return "You have no valid file standing."
    received = local_time(standing.upload.received_at, venue, seconds=True)
    return f"Your file received at {received} stands, for {SERVICES[standing.service]}."


@dataclass(frozen=True)
class Notices:
    """The notices of one cycle to one firm."""

    cycle: Cycle
    venue: Venue
    firm: str
    bucket: str

    def message(self, notice: Notice) -> Message | None:
        """None if this step does not concern the firm."""
        return {
            Notice.OPENING: self._opening,
            Notice.CUTOFF: self._cutoff,
            Notice.PROPOSAL: self._proposal,
            Notice.OUTCOME: self._outcome,
            Notice.MATCH: self._match,
            Notice.CLOSE: self._close,
        }[notice]()

    def _opening(self) -> Message:
        multilateral = self.cycle.multilateral
        names = "multilateral.csv, match.csv or both.csv" if multilateral else "match.csv"
        return Message.of(
            "Submissions are open",
            f"Today you can submit for {SERVICES[Service.BOTH if multilateral else Service.MATCH]}.",
            f"Upload {names} to {self._uploads} before {self._time(self.cycle.deadlines.cutoff)}.",
        )

    def _cutoff(self) -> Message:
        cycle, compressing = self.cycle, self.firm in self.cycle.compressing_firms
        own = standing_text((cycle.entries or {}).get(self.firm), self.venue)
        if self.firm in cycle.left_out:
            own = "The service could not read your files, so you take no part today. Operations have been told."
        ahead = f"A proposal is being computed. Expect it by about {self._time(cycle.deadlines.solve_by)}."
        if len(cycle.compressing_firms) < LEAST_FIRMS:
            ahead = "Fewer than two firms submitted for multilateral compression, so it will not run today."
        return Message.of("Submissions are closed", "Files are no longer accepted.", own, ahead if compressing else "")

    def _proposal(self) -> Message | None:
        if not self.cycle.offer or self.firm not in self.cycle.compressing_firms:
            return None
        files = f"Your trade.csv, detail.csv and limits.csv are in {self._results}"
        if self.firm not in self.cycle.offer.traders:
            deemed = "The proposal has no trades for you. You count as having approved, and need do nothing."
            return Message.of("Proposal ready: no trades for you", deemed, files)
        deadline = self._time(self.cycle.deadlines.answer_by)
        return Message.of(
            f"Proposal ready: answer before {deadline}",
            files,
            f"To answer, upload a file named approve or reject to {self._uploads} "
            "that holds only the approval token from your detail file.",
            f"No answer before {deadline} counts as a rejection.",
        )

    def _outcome(self) -> Message | None:
        # If the day failed before its entries were fixed, any firm may be waiting.
        concerned = self.firm in self.cycle.compressing_firms or self.cycle.entries is None
        outcome = self.cycle.outcome
        return Message(*_OUTCOMES[outcome]) if concerned and outcome in _OUTCOMES else None

    def _match(self) -> Message | None:
        cycle = self.cycle
        if self.firm not in cycle.matching_firms:
            return None
        if len(cycle.matching_firms) < LEAST_FIRMS:
            return Message("No match files today", "No other firm submitted for match files, so there are none.")
        if self.firm not in (cycle.matched or ()):
            return Message("No match files today", "Your match files could not be made. Operations have been told.")
        basis = "the positions left after today's compression" if cycle.outcome is Outcome.APPROVED else ""
        return Message.of(
            "Match files ready",
            f"Your outright.csv, spread.csv, combo.csv and box.csv are in {self._results} "
            f"until {self._time(cycle.deadlines.closes)}.",
            f"They are based on {basis or 'the positions as submitted'}.",
        )

    def _close(self) -> Message | None:
        if self.firm not in (self.cycle.entries or {}):
            return None
        return Message("The day is closed", "Today's files can no longer be downloaded.")

    def _time(self, moment: datetime) -> str:
        return local_time(moment, self.venue)

    @property
    def _uploads(self) -> str:
        return f"s3://{self.bucket}/{places.uploads(self.firm, self.cycle.business_date)}"

    @property
    def _results(self) -> str:
        return f"s3://{self.bucket}/{places.results(self.firm, self.cycle.business_date)}"
