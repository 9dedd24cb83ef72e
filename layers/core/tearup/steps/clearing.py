"""Hands approved trades to the exchange, exactly once.

Every file is made from fixed inputs and written only if it is not there, so a second run finishes the first and adds
nothing to it. The manifest comes last: until it is there, nothing has been handed over.
"""

import hashlib
import json
from collections.abc import Iterator
from datetime import date

from tearup import clock
from tearup.aws.deployment import Deployment
from tearup.cycle import places
from tearup.cycle.cycle import Cycle
from tearup.cycle.rounds import Outcome
from tearup.domain.audit import audit
from tearup.errors import NotNow, Refused
from tearup.formats.clearing import FOR_FIRMS
from tearup.steps import fixed, reports

MANIFEST_FORMAT = 1
CLEARED_EVENT = "Compression trades ready"


def clear(deployment: Deployment, day: date) -> Cycle:
    cycle = deployment.records.cycle(day)
    if not cycle.awaits_clearing:
        return cycle
    if clock.now() < cycle.deadlines.clear_from:
        raise NotNow("Transfers are not due yet.")
    manifest = _write_files(deployment, cycle)
    key = places.clearing(day) + places.MANIFEST
    digest = hashlib.sha256(deployment.private_bucket.write_or_read(key, manifest)).hexdigest()
    if not cycle.practice:
        # A crash just after this repeats the event. Its id stays the same.
        detail = {"business_date": str(day), "bucket": deployment.private_bucket.name, "manifest": key}
        deployment.announcer.announce(CLEARED_EVENT, detail | {"id": _id(deployment, day), "sha256": digest})
    return deployment.records.move_cycle(day, lambda cycle: cycle.cleared(digest, clock.now()))


def _write_files(deployment: Deployment, cycle: Cycle) -> bytes:
    """Returns their manifest."""
    day, listed = cycle.business_date, []
    for name, made in _files(deployment, cycle):
        content = deployment.private_bucket.write_or_read(places.clearing(day) + name, made)
        listed.append({"name": name, "size": len(content), "sha256": hashlib.sha256(content).hexdigest()})
        if name.startswith(FOR_FIRMS):
            reports.deliver(deployment, cycle, name.removeprefix(FOR_FIRMS), content)
    about = {"id": _id(deployment, day), "business_date": str(day), "stage": deployment.stage}
    return json.dumps({"format": MANIFEST_FORMAT, **about, "files": listed}, indent=1).encode()


def _files(deployment: Deployment, cycle: Cycle) -> Iterator[tuple[str, bytes]]:
    """The limits and the approvals are checked once more, as nothing can be taken back after this."""
    market, trades = fixed.market(deployment, cycle), fixed.offered(deployment, cycle).traded_qty
    if breaches := audit(market.submissions, market.prices, trades):
        raise Refused(f"The approved trades fail the audit on: {breaches[0].rule}.")
    lacks_acceptance = cycle.consents and not (cycle.consents.accepted or cycle.practice)
    if cycle.tally(deployment.records.receipts(cycle.business_date)) is not Outcome.APPROVED or lacks_acceptance:
        raise Refused("An approval is missing from the record.")
    return market.clearing_files(cycle, trades, reports.next_business_day(deployment, cycle.business_date))


def _id(deployment: Deployment, day: date) -> str:
    return f"{deployment.venue.name}-{day}"
