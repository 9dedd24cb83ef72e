"""What each firm is told at each step of the day.

A notice is built from the firm's own entry and from facts that all firms share. It never holds a position, a token,
another firm's name, or who declined. Mail can be slow, so a notice that the day has overtaken is not sent.
"""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from tearup.cycle import places
from tearup.cycle.calendar import local_time
from tearup.cycle.certification import Bars
from tearup.cycle.cycle import Cycle
from tearup.cycle.rounds import Outcome
from tearup.cycle.uploads import Receipt
from tearup.domain.submission import Service
from tearup.domain.venue import Venue


class Notice(StrEnum):
    OPENING = "opening"
    CUTOFF = "cutoff"
    PROPOSAL = "proposal"
    SECOND_ROUND = "second round"
    OVERRIDE = "override"
    AGREED = "agreed"
    OUTCOME = "outcome"
    CLEARED = "cleared"
    RELEASED = "released"
    MATCH = "match"
    CLOSE = "close"
    CANCELLED = "cancelled"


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
OUTCOMES = {
    Outcome.APPROVED: ("Proposal approved", "Every firm has approved. The trades in your trade file stand."),
    Outcome.DECLINED: ("Proposal not approved", f"The proposal was not approved by every firm. {_NO_TRADES}"),
    Outcome.NO_TRADES: ("No trades today", f"No closing trades were found within every firm's limits. {_NO_TRADES}"),
    Outcome.NO_PRICES: ("Compression called off", f"Compression prices were not available. {_NO_TRADES}"),
    Outcome.FAILED: ("Compression called off", f"The service failed, and operations have been told. {_NO_TRADES}"),
    Outcome.TOO_LATE: ("Compression called off", f"A proposal was not ready in time for your review. {_NO_TRADES}"),
    Outcome.NOT_ACCEPTED: ("Proposal not accepted", f"Operations did not accept the proposal. {_NO_TRADES}"),
}
CANCELLED = Message("The day is cancelled", "Operations have cancelled today's service. No trades will be made.")
TOO_FEW = "Fewer than two firms submitted for multilateral compression, so it will not run today."
_LEFT_OUT = "The service could not read your files, so you take no part today. Operations have been told."
RETEST = Message(
    "A re-test is needed",
    "You have declined two proposals in a row, so multilateral compression is closed to you until you test again. "
    "If a system fault or unusual markets were the cause, ask operations to waive the test.",
)


def standing_text(standing: Receipt | None, venue: Venue) -> str:
    if not standing or not standing.service:
        return "You have no valid file standing."
    received, *other = (local_time(upload.received_at, venue, seconds=True) for upload in standing.uploads)
    if other:
        return f"Your portfolio received at {received} stands, with your constraints received at {other[0]}."
    return f"Your file received at {received} stands, for {SERVICES[standing.service]}."


@dataclass(frozen=True)
class Notices:
    """The notices of one cycle to one firm."""

    cycle: Cycle
    venue: Venue
    firm: str
    bucket: str
    bars: Bars

    def message(self, notice: Notice) -> Message | None:
        """None if this step does not concern the firm."""
        if self.cycle.is_cancelled or notice is Notice.CANCELLED:
            return CANCELLED if self.cycle.is_cancelled and notice is Notice.CANCELLED else None
        makers = {
            Notice.OPENING: self._opening,
            Notice.CUTOFF: self._cutoff,
            Notice.PROPOSAL: self._proposal,
            Notice.SECOND_ROUND: self._second_round,
            Notice.OUTCOME: self._outcome,
            Notice.CLEARED: self._cleared,
            Notice.RELEASED: self._released,
            Notice.MATCH: self._match,
            Notice.CLOSE: self._close,
        }
        return makers[notice]() if notice in makers else None

    def for_portal(self) -> list[Message]:
        """How the firm's day has gone since the cutoff, without the directions to S3 that mail gives."""
        cycle = self.cycle
        found = [self._second_round(), self._outcome()]
        if cycle.entries is not None and self.firm not in cycle.entries:
            why = self._why_out() or "You had no valid file standing at the cutoff."
            found.append(Message("You take no part today", why))
        if self.firm in cycle.compressing_firms and not cycle.can_compress:
            found.append(Message("No compression today", TOO_FEW))
        if self.firm not in (cycle.matched or ()):
            found.append(self._match())
        return list(filter(None, found))

    def _opening(self) -> Message | None:
        cycle = self.cycle
        restart = next((action for action in reversed(cycle.actions) if action.what == "started again"), None)
        again = restart and any(action.what == "cancelled" for action in cycle.actions)
        kept = "Operations have started the day again. Your latest valid file still counts; no earlier proposal does."
        if restart and restart.at >= cycle.deadlines.cutoff:
            return Message("The day has started again", kept) if again else None
        service = self.bars.narrowed(Service.BOTH if cycle.multilateral else Service.MATCH)
        if not service or cycle.entries is not None:
            return None
        names = self._names_to_send(service)
        return Message.of(
            "Submissions are open",
            kept if again else "",
            f"Today you can submit for {SERVICES[service]}.",
            f"Use the portal, or upload {names} to {self._uploads} before {self._time(cycle.deadlines.cutoff)}.",
        )

    def _cutoff(self) -> Message | None:
        if self.cycle.entries is None:
            return None
        cycle, compressing = self.cycle, self.firm in self.cycle.compressing_firms and not self.cycle.rejecters
        own = self._why_out() or standing_text((cycle.entries or {}).get(self.firm), self.venue)
        ahead = f"A proposal is being computed. Expect it by about {self._time(cycle.deadlines.solve_by)}."
        if not cycle.can_compress:
            ahead = TOO_FEW
        return Message.of("Submissions are closed", "Files are no longer accepted.", own, ahead if compressing else "")

    def _why_out(self) -> str:
        return _LEFT_OUT if self.firm in self.cycle.left_out else ""

    @property
    def _file_names(self) -> str:
        return "trade.csv, detail.csv and limits.csv"

    def _names_to_send(self, service: Service) -> str:
        return "multilateral.csv, match.csv or both.csv" if service is Service.BOTH else f"{service}.csv"

    def _proposal(self) -> Message | None:
        if not (self.cycle.offer and self.cycle.awaits_answers) or self.firm not in self.cycle.compressing_firms:
            return None
        files = f"Your {self._file_names} are in {self._results}"
        if self.firm not in self.cycle.offer.traders:
            deemed = "The proposal has no trades for you. You count as having approved, and need do nothing."
            return Message.of("Proposal ready: no trades for you", deemed, files)
        deadline = self._time(self.cycle.deadlines.answer_by)
        return Message.of(
            f"Proposal ready: answer before {deadline}",
            files,
            "Answer in the portal with the approval token from your detail file, or upload a file "
            f"named approve or reject that holds only that token to {self._uploads}",
            f"No answer before {deadline} counts as a rejection.",
        )

    def _outcome(self) -> Message | None:
        # If the day failed before its entries were fixed, any firm may be waiting.
        concerned = self.firm in self.cycle.compressing_firms or self.cycle.entries is None
        outcome = self.cycle.outcome
        return Message(*OUTCOMES[outcome]) if concerned and outcome in OUTCOMES else None

    def _second_round(self) -> Message | None:
        if self.firm in self.cycle.rejecters:
            return Message(
                "Proposal not approved", "You rejected the proposal, so you have no compression trades today."
            )
        if not self.cycle.rejecters or self.cycle.outcome or self.firm not in self.cycle.compressing_firms:
            return None
        deadline = self._time(self.cycle.deadlines.answer_by)
        return Message(
            "Second round",
            "The first proposal was not approved by every firm, and is void. A new one takes its place, with a new "
            f"token. Your earlier answer does not carry over: answer again before {deadline}.",
        )

    def _cleared(self) -> Message | None:
        if not (self.cycle.cleared_at and self._has_trades):
            return None
        return Message.of(
            "Trades sent for clearing",
            f"The drop copy and trade data are in the portal, and in {self._reports}",
            "The report that names contras follows on the next business day.",
        )

    def _released(self) -> Message | None:
        ready = Message("Contra report ready", f"contras.csv is in the portal, and in {self._reports}")
        return ready if self.cycle.released_at and self._has_trades else None

    @property
    def _has_trades(self) -> bool:
        return bool(self.cycle.offer and self.firm in self.cycle.offer.traders)

    @property
    def _reports(self) -> str:
        return f"s3://{self.bucket}/{places.REPORTS}{self.firm}/{self.cycle.business_date}/"

    def _match(self) -> Message | None:
        cycle = self.cycle
        if self.firm not in cycle.matching_firms or cycle.matched is None:
            return None
        if not cycle.can_match:
            return Message("No match files today", "No other firm submitted for match files, so there are none.")
        if self.firm not in cycle.matched:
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
        return Message("The day is closed", "Today's proposal and match files can no longer be downloaded.")

    def _time(self, moment: datetime) -> str:
        return local_time(moment, self.venue)

    @property
    def _uploads(self) -> str:
        return f"s3://{self.bucket}/{places.uploads(self.firm, self.cycle.business_date)}"

    @property
    def _results(self) -> str:
        return f"s3://{self.bucket}/{places.results(self.firm, self.cycle.business_date)}"
