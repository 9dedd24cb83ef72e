"""What counts from the cutoff on: the files, prices and proposal that the cycle has fixed."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date

from tearup import clock
from tearup.aws.deployment import Deployment
from tearup.cycle import places
from tearup.cycle.cycle import Cycle
from tearup.domain.firm import Party
from tearup.domain.listing import Prices
from tearup.domain.proposal import Proposal
from tearup.domain.submission import Submission
from tearup.formats import stored
from tearup.practice.contra import with_contra
from tearup.steps import permits


def freeze(deployment: Deployment, day: date, upload_ids: Mapping[str, str | None]) -> Cycle:
    """`upload_ids` has each firm's standing file: empty if it has none, and None if that could not be told."""
    receipts = {receipt.upload.id: receipt for receipt in deployment.records.receipts(day)}
    # Without their reasons, the entries of hundreds of firms fit one DynamoDB item.
    standing = {firm: replace(receipts[upload_id], reason="") for firm, upload_id in upload_ids.items() if upload_id}
    # A firm may have lost a service since its file was accepted.
    firms = deployment.records.firms()
    bars = permits.bars_on_all(deployment, firms)
    entries = {
        firm: replace(receipt, service=service)
        for firm, receipt in standing.items()
        if firm in bars and receipt.service and (service := bars[firm].narrowed(receipt.service))
    }
    parties = {firm.id: Party(firm.clearing, firm.member) for firm in firms if firm.id in entries}
    left_out = [firm for firm, upload_id in upload_ids.items() if upload_id is None]
    return deployment.records.move_cycle(day, lambda cycle: cycle.cut_off(entries, parties, left_out, clock.now()))


def submissions(deployment: Deployment, cycle: Cycle, firms: Iterable[str]) -> dict[str, Submission]:
    entries = cycle.entries or {}
    keys = {firm: places.submission(cycle.business_date, firm, entries[firm].upload.id) for firm in firms}
    return {firm: stored.load_submission(deployment.private_bucket.read(key)) for firm, key in keys.items()}


def market(deployment: Deployment, cycle: Cycle) -> tuple[dict[str, Submission], Prices]:
    """All that a proposal is made from."""
    books, priced = submissions(deployment, cycle, cycle.compressing_firms), prices(deployment, cycle)
    return with_contra(books, priced) if cycle.practice else books, priced


def prices(deployment: Deployment, cycle: Cycle) -> Prices:
    key = places.fixed_prices(cycle.business_date)
    return stored.load_prices(deployment.private_bucket.read(key, cycle.prices_version_id))


def offered(deployment: Deployment, cycle: Cycle) -> Proposal:
    if not cycle.offer:
        raise LookupError("The cycle has no proposal.")
    key = places.proposal(cycle.business_date, cycle.round)
    return stored.load_proposal(deployment.private_bucket.read(key, cycle.offer.version_id))
