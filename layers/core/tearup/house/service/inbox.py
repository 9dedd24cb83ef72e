"""Answers each file and manual adjustment with its report."""

from datetime import date

from tearup import clock
from tearup.aws.bucket import Version
from tearup.aws.deployment import Deployment
from tearup.errors import Refused
from tearup.house import reports
from tearup.house.books import Books
from tearup.house.deadlines import Deadline, Times, is_business_day, open_day
from tearup.house.messages import MAX_FILE_BYTES
from tearup.house.requests import FileName, Kind
from tearup.house.service import places
from tearup.house.service.desk import Desk, NoPositions, deliver

_UNFINISHED = ("/", ".filepart", ".part", ".tmp")  # folders, and what an SFTP client renames once it is whole
_HELD = "The file is safe, but the day's positions are not loaded yet. This report will be replaced once they are."


def take_file(deployment: Deployment, key: str) -> None:
    """The newest version of the key is reported on, so events may come in any order."""
    member, _, path = key.removeprefix(places.HOMES).partition("/")
    folder, _, name = path.rpartition("/")
    if (
        not path.lower().startswith(places.INBOUND.lower())
        or key.endswith(_UNFINISHED)
        or f"/{places.PROCESSED}" in path
    ):
        return
    version = next(found for found in deployment.firm_bucket.versions(key) if found.key == key)
    kind = next((Kind(text) for text in (folder[-3:].lower(), name[:3].lower()) if text in tuple(Kind)), Kind.PCS)
    if key != places.inbound(member, kind) + name:
        _tell(deployment, member, kind, version, f"Put it in {places.INBOUND}{kind}/, written so. It was not read.")
        return
    try:
        desk = Desk(deployment, member, _day_of(name, member, kind))
    except Refused as refusal:
        _tell(deployment, member, kind, version, f"{refusal} Nothing in the file was used.")
        _move(deployment, version)
        return
    _report(desk, version)


def take_adjustment(deployment: Deployment, key: str) -> None:
    day, member, _ = key.removeprefix(places.MANUAL).split("/")
    desk = Desk(deployment, member, date.fromisoformat(day))
    (at,) = (version.modified for version in desk.arrivals if version.key == key)
    *_, sent = (sent for sent in desk.arrivals.values() if (sent.name, sent.received_at) == ("", at))
    deliver(deployment, member, reports.intermediate(desk.ledger, sent))


def take_waiting(desk: Desk) -> None:
    """Files that came before the positions did, or whose events were lost."""
    for version, sent in desk.arrivals.items():
        if sent.name and version.is_current:
            _report(desk, version)


def _report(desk: Desk, version: Version) -> None:
    sent = next(sent for found, sent in desk.arrivals.items() if found[:2] == version[:2])
    try:
        deliver(desk.deployment, desk.member, reports.intermediate(desk.ledger, sent))
    except NoPositions:
        if clock.now() < Times.on(desk.day).due[Deadline.MORNING]:
            _tell(desk.deployment, desk.member, sent.kind, version, _HELD)
            if desk.deployment.private_bucket.find(places.loaded(desk.day, places.POSITIONS)):  # they came meanwhile
                _report(Desk(desk.deployment, desk.member, desk.day), version)
            return
        _tell(desk.deployment, desk.member, sent.kind, version, f"{desk.day} is over. Nothing in the file was used.")
    _move(desk.deployment, version)


def _day_of(name: str, member: str, kind: Kind) -> date:
    named = FileName.read(name)
    if named.kind is not kind:
        raise Refused(f"A {named.kind.upper()} file belongs in {places.INBOUND}{named.kind}/.")
    if named.firm != member:
        raise Refused(f"The firm in the name must be yours, {member}.")
    if abs(named.day - clock.now().date()).days > 366 or not is_business_day(named.day):
        raise Refused(f"{named.day} is not a business day within a year of now.")
    return named.day


def _tell(deployment: Deployment, member: str, kind: Kind, version: Version, why: str) -> None:
    book, name = Books([]).of(member), version.key.rpartition("/")[2]
    deliver(deployment, member, [reports.notice(kind, book, open_day(version.modified), name, version.modified, why)])


def _move(deployment: Deployment, version: Version) -> None:
    bucket, (folder, _, name) = deployment.firm_bucket, version.key.rpartition("/")
    if version.size <= MAX_FILE_BYTES:
        bucket.copy_from(bucket, version.key, f"{folder}/{places.PROCESSED}{name}", version.version_id)
    bucket.hide([version.key])
