"""From the solver's proposal to the files in each firm's prefix."""

import tempfile
from collections.abc import Mapping
from datetime import date
from pathlib import Path

from pydantic import TypeAdapter

from tearup import clock
from tearup.aws.deployment import Deployment
from tearup.aws.records import Superseded
from tearup.cycle import places
from tearup.cycle.cycle import Cycle, Phase
from tearup.cycle.rounds import Offer, Outcome
from tearup.domain.audit import audit
from tearup.domain.listing import UNPRICED, Prices
from tearup.domain.series import Series
from tearup.domain.submission import Submission
from tearup.domain.token import new_token
from tearup.formats import stored
from tearup.formats.proposal_files.review import Review
from tearup.steps import answers, fixed

_MOST_SERIES_NAMED = 10


class NoProposal(Exception):
    """The solver left nothing that passes the audit."""


def audit_proposal(deployment: Deployment, day: date, solver_error: str = "") -> Cycle:
    """Checks the solver's newest proposal exactly, apart from the solver, and makes it the offer."""
    records, bucket = deployment.records, deployment.private_bucket
    cycle = records.cycle(day)
    if cycle.offer:
        return cycle
    market = fixed.market(deployment, cycle)
    submissions, prices = market.submissions, market.prices
    alerts = [_unpriced(submissions, prices, day)]
    if solver_error:
        alerts.append(f"The solver stopped with {solver_error}. Its last saved proposal is used, if there is one.")
    offer = None
    for version in bucket.versions(places.proposal(day, cycle.round)):
        proposal = stored.load_proposal(bucket.read(version.key, version.version_id))
        if not (breaches := audit(submissions, prices, proposal.traded_qty)):
            offer = Offer.of(proposal, version.version_id)
            break
        alerts.append(f"A proposal was set aside, as it failed the audit on: {breaches[0].rule}.")
    cycle = records.move_cycle(day, lambda cycle: cycle.with_offer(offer).with_alert(*filter(None, alerts)))
    if not cycle.offer:
        raise NoProposal("The solver left nothing that passes the audit.")
    return cycle


def stage_files(deployment: Deployment, day: date, firm: str) -> None:
    """Writes one firm's files where no firm can see them."""
    cycle, bucket = deployment.records.cycle(day), deployment.private_bucket
    bucket.write_once(token_key := places.token(day, cycle.round, firm), new_token().encode())
    market, traded_qty = fixed.market(deployment, cycle), fixed.offered(deployment, cycle).traded_qty[firm]
    with tempfile.TemporaryDirectory() as name:
        review = market.write_files(Path(name), firm, traded_qty, bucket.read(token_key).decode())
        (Path(name) / places.REVIEW_FILE).write_bytes(TypeAdapter(Review).dump_json(review))
        bucket.upload_folder(Path(name), places.staged(day, cycle.round, firm))


def publish(deployment: Deployment, day: date) -> Cycle:
    """Gives every firm its files and starts the review, if there is still the time for one."""
    cycle = deployment.records.cycle(day)
    if cycle.proposed(clock.now()).outcome in (None, Outcome.NO_TRADES):
        for staged, published in _files(deployment, cycle).items():
            deployment.firm_bucket.copy_from(deployment.private_bucket, staged, published)
    try:
        cycle = deployment.records.move_cycle(day, lambda cycle: cycle.proposed(clock.now()))
    except Superseded:
        if deployment.for_attempt(None).records.cycle(day).is_cancelled:  # these copies may have come after the close
            withdraw(deployment, cycle)
        raise
    return _withdrawn_if_off(deployment, cycle)


def withdraw(deployment: Deployment, cycle: Cycle) -> None:
    """Takes the proposal's files back from the firms."""
    folders = (places.results(firm, cycle.business_date) for firm in cycle.entries or ())
    deployment.firm_bucket.hide([folder + name for folder in folders for name in deployment.rulebook.proposal_files])


def end_review(deployment: Deployment, day: date) -> Cycle:
    """Counts the answers. If that begins a second round, the first one's files are taken back."""
    cycle = answers.count(deployment, day, thorough=True)
    if cycle.phase is Phase.SOLVING:
        withdraw(deployment, cycle)
    return cycle


def call_off(deployment: Deployment, day: date, error: str) -> Cycle:
    """Answers that have already decided the outcome stand."""
    counted = answers.count(deployment, day, thorough=True)
    if counted.is_agreed or counted.outcome not in (None, Outcome.FAILED, Outcome.TOO_LATE):
        return counted
    alert = f"A step of the compression failed with {error}. The day's execution shows which."
    cycle = deployment.records.move_cycle(day, lambda cycle: cycle.called_off(Outcome.FAILED, alert, clock.now()))
    return _withdrawn_if_off(deployment, cycle)


def _withdrawn_if_off(deployment: Deployment, cycle: Cycle) -> Cycle:
    if (cycle.offer or cycle.earlier) and cycle.outcome in (Outcome.FAILED, Outcome.TOO_LATE):
        withdraw(deployment, cycle)
    return cycle


def _files(deployment: Deployment, cycle: Cycle) -> dict[str, str]:
    """Each staged file's key, and the key that its firm gets it under."""
    keys = {}
    for firm in cycle.compressing_firms:
        prefix = places.staged(cycle.business_date, cycle.round, firm)
        for version in deployment.private_bucket.current(prefix):
            keys[version.key] = places.results(firm, cycle.business_date) + version.key.removeprefix(prefix)
    return keys


def _unpriced(submissions: Mapping[str, Submission], prices: Prices, day: date) -> str:
    held: set[Series] = set()
    for submission in submissions.values():
        held.update(submission.series.take(prices.trade_price_micros(submission.series) == UNPRICED))
    held = {series for series in held if series.expiry >= day}
    named = ", ".join(map(str, sorted(held)[:_MOST_SERIES_NAMED])) + (", ..." if len(held) > _MOST_SERIES_NAMED else "")
    return f"{len(held):,} series that firms hold have no price and stay out of compression: {named}" if held else ""
