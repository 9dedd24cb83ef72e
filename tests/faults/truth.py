"""What must hold after a day of faults. `check_safety` holds at every moment; `undone` empties once operators act."""

import hashlib
import json

from tearup.aws.trail_source import TrailInS3
from tearup.cycle import places
from tearup.cycle.cycle import Phase
from tearup.cycle.notices import OUTCOMES
from tearup.cycle.rounds import Outcome
from tearup.trail.recheck import recheck
from tearup.trail.record import Record
from tests.day.checks import check_privacy, check_roles
from tests.day.scenario import FIRMS


def due_outcomes(play, number, traders):
    """Whether the round must be approved: {True}, {False}, or either if a rejection raced the last approval."""
    answer_by = play.day.cycle.deadlines.answer_by
    answers = [sent for sent in play.sent if sent.round == number and sent.is_valid and sent.at < answer_by]
    if {sent.firm for sent in answers if sent.name == "approve"} != set(traders):
        return {False}
    rejections = [sent for sent in answers if sent.name == "reject"]
    return {True} if not rejections else {True, False} if all(sent.race for sent in rejections) else {False}


def check_safety(play, gateways):
    day = play.day
    cycle, prefix = day.cycle, places.clearing(day.date)
    for ended in cycle.ended_rounds:
        due = due_outcomes(play, ended.number, ended.offer.traders) if ended.offer and ended.offer.traders else {False}
        assert (ended.outcome is Outcome.APPROVED) in due, f"Round {ended.number} ended as {ended.outcome}"
    versions, heard = day.deployment.private_bucket.versions(prefix), gateways.heard(day.date)
    if cycle.outcome is not Outcome.APPROVED:
        assert (versions, heard, day.reports("NORTH")) == ([], [], {})
    assert len(versions) == len({version.key for version in versions}), "A file for clearing was written twice"
    if heard:
        manifest = day.deployment.private_bucket.read(prefix + places.MANIFEST)
        assert {(event["id"], event["sha256"]) for event in heard} == {
            (f"cboe-{day.date}", hashlib.sha256(manifest).hexdigest())
        }
        assert len(json.loads(manifest)["files"]) == len(versions) - 1
    assert bool(heard) or not cycle.cleared_at
    for firm in FIRMS:
        _check_told_no_lie(day, firm)
        if cycle.entries is not None and firm not in cycle.left_out:
            assert (firm in cycle.entries and cycle.entries[firm].upload.id) == _standing(play, firm), firm
    check_privacy(day)
    check_roles(day.stack)


def undone(play):
    """What the day still owes."""
    day = play.day
    cycle, receipts = day.cycle, {receipt.upload.id for receipt in day.records.receipts(day.date)}
    owed = {
        "the close": cycle.phase is not Phase.CLOSED or any(day.desk(firm).files() for firm in FIRMS),
        "the end of the execution": day.status == "RUNNING",
        "the clearing": cycle.awaits_clearing,
        "a verdict": any(sent.id not in receipts for sent in play.sent),
        "a reply": not all(day.records.was_sent(day.date, f"{sent.firm}#{sent.id}") for sent in play.sent),
        "the seal": not day.deployment.private_bucket.find(f"{places.trail(day.date)}close-{cycle.attempt}.json"),
    }
    if cycle.outcome in OUTCOMES:
        waiting = FIRMS if cycle.entries is None else cycle.compressing_firms
        owed["the outcome"] = not all(day.told(firm, OUTCOMES[cycle.outcome][1]) for firm in waiting)
    if cycle.cleared_at:
        owed["a drop copy"] = not all("drop.fix" in day.reports(firm) for firm in cycle.offer.traders)
        owed["word of the clearing"] = not all(day.told(firm, "drop copy") for firm in cycle.offer.traders)
    owed["word to a rejecter"] = not all(day.told(firm, "You rejected") for firm in cycle.rejecters)
    owed["word to a firm left out"] = not all(day.told(firm, "could not read") for firm in cycle.left_out)
    return [what for what, is_owed in owed.items() if is_owed]


def check_record(play):
    day = play.day
    assert recheck(Record.open(TrailInS3(day.deployment, day.date))) == []


def _standing(play, firm):
    cutoff = play.day.cycle.deadlines.cutoff
    files = [sent for sent in play.sent if sent.firm == firm and not sent.round and sent.is_valid and sent.at < cutoff]
    return bool(files) and files[-1].name != "withdraw" and files[-1].id


def _check_told_no_lie(day, firm):
    cycle = day.cycle
    for outcome, (_, words) in OUTCOMES.items():
        assert outcome is cycle.outcome or not day.told(firm, words), f"{firm} was told {outcome}"
    assert cycle.cleared_at or "Trades sent for clearing" not in day.subjects(firm)
    if cycle.outcome is Outcome.APPROVED and firm in cycle.offer.traders:
        assert "Rejection recorded" not in day.subjects(firm), f"{firm} was told that its rejection counted"
