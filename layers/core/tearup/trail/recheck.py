"""Checks a finished day again, exactly, from its record alone."""

import hashlib
import json
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from tearup.cycle import places
from tearup.cycle.answers import token_in
from tearup.cycle.rounds import Outcome, Round
from tearup.cycle.uploads import Request, standing_file
from tearup.domain.audit import audit
from tearup.domain.fills import net_qty
from tearup.domain.firm import PRACTICE_CONTRA
from tearup.domain.listing import Prices
from tearup.domain.proposal import Proposal
from tearup.domain.series import SeriesArray
from tearup.domain.submission import Submission
from tearup.domain.totals import firm_totals
from tearup.errors import Refused
from tearup.formats import stored
from tearup.formats.clearing import FILLS, trade_files
from tearup.formats.positions import read_positions
from tearup.formats.proposal_files import write_proposal_files
from tearup.practice.contra import with_contra
from tearup.trail.entries import ClearingEntry, DayEntry, RoundEntry, UploadEntry
from tearup.trail.record import Record

Faults = Iterator[str]


def recheck(record: Record) -> list[str]:
    """What is wrong with the day. If a file was changed, that is all that is said, as nothing can rest on it."""
    if record.changes:
        return record.changes
    try:
        return list(_Recheck(record).faults())
    except Refused as refusal:
        return [str(refusal)]


class _Recheck:
    def __init__(self, record: Record) -> None:
        self._record = record
        (self._day,) = record.of_kind(DayEntry)
        self._date, self._deadlines = self._day.business_date, self._day.deadlines
        self._receipts = [entry.receipt for entry in record.of_kind(UploadEntry)]

    def faults(self) -> Faults:
        rounds = [entry.round for entry in self._record.of_kind(RoundEntry)]
        approved, cleared = sum(one.outcome is Outcome.APPROVED for one in rounds), self._record.of_kind(ClearingEntry)
        if approved != len(cleared):
            yield f"{approved} proposals were approved, and {len(cleared)} cleared."
        for ended in rounds:
            yield from (f"Round {ended.number}: {fault}" for fault in self._round(ended))

    def _round(self, ended: Round) -> Faults:
        if not (offer := ended.offer):
            return
        read = self._record.read
        prices = stored.load_prices(read(places.fixed_prices(self._date), ended.prices_version_id))
        proposal = stored.load_proposal(read(places.proposal(self._date, ended.number), offer.version_id))
        own = {
            firm: stored.load_submission(read(places.submission(self._date, firm, upload_id)))
            for firm, upload_id in ended.upload_ids.items()
        }
        for firm, submission in own.items():
            yield from self._input(firm, ended.upload_ids[firm], submission)
        market = with_contra(own, prices) if self._day.practice else own
        if breaches := audit(market, prices, proposal.traded_qty):
            yield from map(str, breaches)
            return
        benefit = sum(
            firm_totals(book, prices, proposal.traded_qty[firm]).benefit_cents for firm, book in market.items()
        )
        if not benefit == offer.benefit_cents <= offer.bound_cents:
            yield "The benefit of the trades is not the one on record, or is above the bound."
        if ended.outcome in (Outcome.APPROVED, Outcome.DECLINED):
            for firm, submission in own.items():
                yield from self._shown(ended, firm, submission, prices, proposal)
        if ended.outcome is Outcome.APPROVED:
            for firm in set(proposal.trading_firms) - {PRACTICE_CONTRA}:
                yield from self._approval(ended, firm)
            if self._record.of_kind(ClearingEntry):
                yield from self._clearing(market, prices, proposal)

    def _input(self, firm: str, upload_id: str, submission: Submission) -> Faults:
        receipts = [receipt for receipt in self._receipts if receipt.upload.firm == firm]
        used, latest = (
            next((one.upload for one in receipts if one.upload.id == upload_id), None),
            standing_file(receipts),
        )
        if not (used and latest and used.received_at == latest.upload.received_at):
            yield f"{firm} did not take part with its latest valid file."
            return
        if not self._deadlines.opens <= used.received_at < self._deadlines.cutoff:
            yield f"{firm}'s file was not on time."
        sent = self._record.read(used.key, used.version_id)
        versions = self._record.files_under(places.listing(self._date))
        listings = (stored.load_listing(self._record.read(file.key, file.version_id)) for file in versions)
        if not any(read_positions(sent, listing, self._date).submission == submission for listing in listings):
            yield f"The positions that were used for {firm} are not those of its file."

    def _shown(self, ended: Round, firm: str, submission: Submission, prices: Prices, proposal: Proposal) -> Faults:
        token = self._record.read(places.token(self._date, ended.number, firm)).decode()
        with tempfile.TemporaryDirectory() as folder:
            write_proposal_files(Path(folder), submission, prices, proposal.traded_qty[firm], token)
            for name in ("trade.csv", "detail.csv"):
                given = self._record.files_under(places.results(firm, self._date) + name)
                if hashlib.sha256((Path(folder) / name).read_bytes()).hexdigest() not in {
                    file.sha256 for file in given
                }:
                    yield f"{firm} was not given the {name} of these trades."

    def _approval(self, ended: Round, firm: str) -> Faults:
        token = self._record.read(places.token(self._date, ended.number, firm))
        if not any(
            token_in(self._record.read(upload.key, upload.version_id)) == token
            for receipt in self._receipts
            for upload in [receipt.upload]
            if receipt.accepted and (upload.firm, upload.request) == (firm, Request.APPROVE)
            if upload.received_at < self._deadlines.answer_by
        ):
            yield f"{firm} did not approve in time with its token."

    def _clearing(self, market: Mapping[str, Submission], prices: Prices, proposal: Proposal) -> Faults:
        prefix = places.clearing(self._date)
        listed = {
            prefix + file["name"]: file["sha256"]
            for file in json.loads(self._record.read(prefix + places.MANIFEST))["files"]
        }
        handed = {
            file.key: file.sha256 for file in self._record.files_under(prefix) if file.key != prefix + places.MANIFEST
        }
        yield from (
            f"{key} does not agree with the manifest."
            for key in sorted(listed | handed)
            if listed.get(key) != handed.get(key)
        )
        fills = trade_files.read_fills(self._record.read(prefix + FILLS))
        traded = {
            (firm, series): qty
            for firm, submission in market.items()
            for series, qty in zip(submission.series, proposal.traded_qty[firm].tolist(), strict=True)
            if qty
        }
        if net_qty(fills) != traded or len({fill.number for fill in fills}) != len(fills):
            yield "The fills do not add up to the approved trades."
        fair = prices.trade_price_micros(SeriesArray.of(fill.series for fill in fills)).tolist()
        if fair != [fill.price_micros for fill in fills]:
            yield "A fill is not at its compression price."
