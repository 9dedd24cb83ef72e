"""Adds to a day's record whatever it lacks. Entries rest on facts that cannot change, so any run can write them."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial

from tearup import clock
from tearup.aws.bucket import Version
from tearup.aws.deployment import Deployment
from tearup.aws.trail_source import TrailInS3
from tearup.cycle import places
from tearup.cycle.actions import Action
from tearup.cycle.cycle import Cycle, Phase
from tearup.cycle.notices import Message
from tearup.cycle.rounds import Round
from tearup.cycle.uploads import Receipt
from tearup.trail import entries
from tearup.trail.entries import Entry, Place, StoredFile

_AT_ONCE = 8


def record(deployment: Deployment, day: date) -> str | None:
    """Once the day has closed this also seals the record, and returns the seal."""
    cycle, bucket, prefix = deployment.records.cycle(day), deployment.private_bucket, places.trail(day)
    trail = TrailInS3(deployment, day)
    recorder, written = _Recorder(trail, cycle), {version.key for version in bucket.versions(prefix)}
    closing = f"{prefix}close-{cycle.attempt}.json"
    if closing not in written:
        due = {key: make for name, make in recorder.due() if (key := f"{prefix}{name}.json") not in written}
        with ThreadPoolExecutor(_AT_ONCE) as pool:
            list(pool.map(lambda key: bucket.write_once(key, entries.dump_entry(due[key]())), due))
        if cycle.phase is not Phase.CLOSED:
            return None
        bucket.write_once(closing, entries.dump_entry(recorder.close()))
    return hashlib.sha256(bucket.read(closing)).hexdigest()


def seal_message(seal: str) -> Message:
    return Message.of(
        "Record sealed", f"The day's record has the seal {seal}", "Keep it. `tearup audit` prints the same."
    )


class _Recorder:
    def __init__(self, trail: TrailInS3, cycle: Cycle) -> None:
        self._trail, self._cycle, self._day = trail, cycle, cycle.business_date

    def due(self) -> Iterator[tuple[str, Callable[[], Entry]]]:
        cycle = self._cycle
        yield "day", self._opening
        for receipt in self._trail.deployment.records.receipts(self._day):
            yield f"upload-{receipt.upload.firm}-{receipt.upload.id}", partial(self._upload, receipt)
        for ended in cycle.ended_rounds:
            yield f"round-{ended.number}", partial(self._round, ended)
        for number, action in enumerate(cycle.actions, start=1):
            yield f"action-{number}", partial(_action, action)
        if cycle.cleared_at:
            yield "clearing", self._clearing

    def close(self) -> Entry:
        firms = self._cycle.entries or {}
        given = {receipt.upload.firm for receipt in self._trail.deployment.records.receipts(self._day)} | set(firms)
        files = self._all("private", places.listing(self._day), places.price_drops(self._day))
        files += self._all("firms", *(places.results(firm, self._day) for firm in sorted(given)))
        sealed = {name: hashlib.sha256(content).hexdigest() for name, content in self._trail.entries().items()}
        return entries.CloseEntry(recorded_at=clock.now(), files=files, alerts=self._cycle.alerts, sealed=sealed)

    def _opening(self) -> Entry:
        cycle = self._cycle
        return entries.DayEntry(
            recorded_at=clock.now(),
            business_date=self._day,
            venue=self._trail.deployment.venue.to_json(),
            deadlines=cycle.deadlines,
            seed=cycle.seed,
            practice=cycle.practice,
        )

    def _upload(self, receipt: Receipt) -> Entry:
        upload = receipt.upload
        size, digest, metadata = self._trail.bucket("firms").digest(upload.key, upload.version_id)
        files = [StoredFile("firms", upload.key, upload.version_id, size, digest)]
        if receipt.service:
            files += self._all("private", places.submission(self._day, upload.firm, upload.id))
        return entries.UploadEntry(
            recorded_at=clock.now(), files=files, receipt=receipt, login=metadata.get("login", "")
        )

    def _round(self, ended: Round) -> Entry:
        files = []
        if ended.prices_version_id:
            files.append(self._file("private", places.fixed_prices(self._day), ended.prices_version_id))
        for firm, override in ended.consents.overrides.items() if ended.consents else ():
            files += self._all("private", places.submission(self._day, firm, override.id)) if override.id else []
        if ended.offer:
            files.append(self._file("private", places.proposal(self._day, ended.number), ended.offer.version_id))
            files += self._all("private", places.token(self._day, ended.number, ""))
        return entries.RoundEntry(recorded_at=clock.now(), files=files, round=ended)

    def _clearing(self) -> Entry:
        cycle = self._cycle
        assert cycle.cleared_at
        shelves = (shelf for firm, party in cycle.parties.items() for shelf in places.Shelf.all_for(firm, party.member))
        files = self._all("private", places.clearing(self._day))
        files += self._all("firms", *(shelf.key(str(self._day), "") for shelf in shelves))
        return entries.ClearingEntry(
            recorded_at=clock.now(), files=files, cleared_at=cycle.cleared_at, parties=cycle.parties
        )

    def _all(self, place: Place, *prefixes: str) -> list[StoredFile]:
        versions: Iterable[Version] = (
            found for prefix in prefixes for found in self._trail.bucket(place).versions(prefix)
        )
        with ThreadPoolExecutor(_AT_ONCE) as pool:
            return list(pool.map(lambda version: self._file(place, version.key, version.version_id), versions))

    def _file(self, place: Place, key: str, version_id: str) -> StoredFile:
        size, digest, _ = self._trail.bucket(place).digest(key, version_id)
        return StoredFile(place, key, version_id, size, digest)


def _action(action: Action) -> Entry:
    return entries.ActionEntry(recorded_at=clock.now(), action=action)
