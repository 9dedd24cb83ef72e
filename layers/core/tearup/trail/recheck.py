"""Checks a finished day again, exactly, from its record alone."""

import hashlib
import json
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path

from tearup.cycle import places
from tearup.cycle.answers import token_in
from tearup.cycle.rounds import Outcome, Round
from tearup.cycle.uploads import Request, standing_file
from tearup.domain.audit import audit
from tearup.domain.firm import PRACTICE_CONTRA
from tearup.domain.totals import firm_totals
from tearup.domain.units import Integers
from tearup.domain.venue import venue_from
from tearup.errors import Refused
from tearup.formats import stored
from tearup.rulebooks import rulebook_of
from tearup.rulebooks.rulebook import Market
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
        self._venue, self._cleared = venue_from(self._day.venue), places.clearing(self._date)
        self._rulebook = rulebook_of(self._venue)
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
        proposal = stored.load_proposal(self._record.read(places.proposal(self._date, ended.number), offer.version_id))
        market, trades = self._market(ended), proposal.traded_qty
        for firm in market.firms:
            yield from self._input(firm, ended.upload_ids[firm])
        if breaches := audit(market.submissions, market.prices, trades):
            yield from map(str, breaches)
            return
        totals = (firm_totals(book, market.prices, trades[firm]) for firm, book in market.submissions.items())
        if not sum(one.benefit_cents for one in totals) == offer.benefit_cents <= offer.bound_cents:
            yield "The benefit of the trades is not the one on record, or is above the bound."
        if ended.outcome in (Outcome.APPROVED, Outcome.DECLINED):
            for firm in market.firms:
                yield from self._shown(ended, firm, market, trades[firm])
        if ended.outcome is Outcome.APPROVED:
            for firm in set(proposal.trading_firms) - {PRACTICE_CONTRA}:
                yield from self._approval(ended, firm)
            if self._venue.is_cme_style and not self._day.practice:
                yield from self._consents(ended, proposal.trading_firms)
            if self._record.of_kind(ClearingEntry):
                yield from self._manifest()
                yield from market.clearing_faults(lambda name: self._record.read(self._cleared + name), trades)

    def _market(self, ended: Round) -> Market:
        read, day = self._record.read, self._date
        return self._rulebook.market(
            venue=self._venue,
            day=day,
            prices=stored.load_prices(read(places.fixed_prices(day), ended.prices_version_id)),
            firms=list(ended.upload_ids),
            stored=lambda firm: list(
                map(read, places.stored_inputs(day, firm, ended.upload_ids[firm], ended.consents))
            ),
            practice=self._day.practice,
        )

    def _input(self, firm: str, upload_ids: str) -> Faults:
        own = {receipt.upload.id: receipt for receipt in self._receipts if receipt.upload.firm == firm}
        used, latest = [own[one].upload for one in upload_ids.split("+") if one in own], standing_file(own.values())
        if not latest or [one.received_at for one in used] != [one.received_at for one in latest.uploads]:
            yield f"{firm} did not take part with its latest valid file."
            return
        read, versions = self._record.read, self._record.files_under(places.listing(self._date))
        for upload in used:
            if not self._deadlines.opens <= upload.received_at < self._deadlines.cutoff:
                yield f"{firm}'s file was not on time."
            sent, kept = read(upload.key, upload.version_id), read(places.submission(self._date, firm, upload.id))
            listings = (stored.load_listing(read(file.key, file.version_id)) for file in versions)
            if not any(self._rulebook.reads_as(sent, upload.request, one, self._date, kept) for one in listings):
                yield f"The positions that were used for {firm} are not those of its file."

    def _shown(self, ended: Round, firm: str, market: Market, traded_qty: Integers) -> Faults:
        token = self._record.read(places.token(self._date, ended.number, firm)).decode()
        with tempfile.TemporaryDirectory() as folder:
            market.write_files(Path(folder), firm, traded_qty, token)
            for name in self._rulebook.terms:
                given = {file.sha256 for file in self._record.files_under(places.results(firm, self._date) + name)}
                if hashlib.sha256((Path(folder) / name).read_bytes()).hexdigest() not in given:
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

    def _consents(self, ended: Round, traders: Collection[str]) -> Faults:
        consents = ended.consents
        if not (consents and consents.accepted and consents.accepted.at < self._deadlines.clear_from):
            yield "The operator did not accept in time."
            return
        parties = next((entry.parties for entry in self._record.of_kind(ClearingEntry)), {})
        due = consents.fixed({firm: ended.upload_ids[firm] for firm in traders if firm in parties}, parties)
        for firm in sorted(traders):
            given = [one for one in consents.answers if (one.firm, one.round) == (firm, ended.number)]
            in_time = any(one.at < self._deadlines.answer_by for one in given)
            if firm in due.removed or not all(one.approves for one in given) or (firm in due.needed and not in_time):
                yield f"The clearing member of {firm} did not approve as it had asked to."

    def _manifest(self) -> Faults:
        manifest = self._cleared + places.MANIFEST
        listed = {
            self._cleared + one["name"]: one["sha256"] for one in json.loads(self._record.read(manifest))["files"]
        }
        handed = {file.key: file.sha256 for file in self._record.files_under(self._cleared) if file.key != manifest}
        for key in sorted(listed | handed):
            if listed.get(key) != handed.get(key):
                yield f"{key} does not agree with the manifest."
