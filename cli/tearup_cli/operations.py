"""What each `tearup ops` action does. Each returns what to print."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from datetime import date

from tearup import clock
from tearup.aws.operator import Operator
from tearup.cycle import places
from tearup.cycle.calendar import DayKind, kind_of_day, local_date, local_time, why_closed
from tearup.cycle.uploads import Request, standing_file
from tearup.domain.firm import Firm
from tearup.errors import Refused
from tearup.formats import stored
from tearup.formats.price_list import read_listing
from tearup.pricing import is_quote_table
from tearup.steps.market import IN_S3, prices_in
from tearup_cli.text_table import text_table

_MOST_LINK_HOURS = 7 * 24  # S3's limit


def _register(operator: Operator, args: Namespace) -> str:
    role = operator.register(Firm(args.firm, tuple(dict.fromkeys(args.email))), args.principal)
    access = f"Its role is {role}" if role else "It has no role, so it cannot fetch results. Give --principal for one."
    return f"{args.firm} is registered. {access}"


def _remove(operator: Operator, args: Namespace) -> str:
    operator.remove(args.firm)
    return f"{args.firm} is removed. What it sent and got stays on record."


def _firms(operator: Operator, _: Namespace) -> str:
    rows = [
        (firm.id, ", ".join(firm.emails), operator.roles.find(firm.id) or "")
        for firm in operator.deployment.records.firms()
    ]
    return text_table([("Firm", "E-mail", "Role"), *rows]) if rows else "No firm is registered."


def _calendar(operator: Operator, args: Namespace) -> str:
    records, venue = operator.deployment.records, operator.deployment.venue
    if started := [str(day) for day in args.dates if records.find_cycle(day)]:
        raise Refused(f"Nothing was changed, as {', '.join(started)} has started.")
    for day in args.dates:
        records.configure_day(day, None if args.kind == "default" else DayKind(args.kind))
    rows = [
        (str(day.business_date), day.kind, f"although it is {why}" if why and day.kind is not DayKind.CLOSED else "")
        for day in records.configured_days()
        for why in [why_closed(venue, day.business_date)]
    ]
    return f"{text_table(rows)}\nOn other full trading days, the match service runs alone.".lstrip()


def _settings(operator: Operator, args: Namespace) -> str:
    records = operator.deployment.records
    given = {"solve_seconds": args.seconds, "gap_target": args.gap, "normalise": args.normalise}
    settings = records.settings()
    if changes := {name: value for name, value in given.items() if value is not None}:
        records.save_settings(settings := replace(settings, **changes))
    gap = "the solver's own" if settings.gap_target is None else f"{100 * settings.gap_target:g}%"
    normalise = "on" if settings.normalise else "off"
    return text_table([("seconds", f"{settings.solve_seconds:g}"), ("gap", gap), ("normalise", normalise)])


def _listing(operator: Operator, args: Namespace) -> str:
    day, venue = _day(operator, args), operator.deployment.venue
    is_quotes = is_quote_table(args.file)
    listing = prices_in(args.file, day, venue)[0].listing if is_quotes else read_listing(args.file, venue)
    operator.deployment.private_bucket.write(places.listing(day), stored.dump_listing(listing))
    return f"{len(listing.series):,} series are listed for {day}."


def _prices(operator: Operator, args: Namespace) -> str:
    day, deployment, content = _day(operator, args), operator.deployment, args.file.read_bytes()
    if (cycle := deployment.records.find_cycle(day)) and not cycle.takes_prices:
        raise Refused(f"It is too late for prices for {day}.")
    _, summary = prices_in(content, day, deployment.venue)
    deployment.private_bucket.write(f"{places.price_drops(day)}prices", content)
    return f"{summary}\nThese prices stand for {day}."


def _reference(operator: Operator, args: Namespace) -> str:
    if operator.deployment.venue.reference_data != IN_S3:
        raise Refused(f'The venue takes no reference data from S3. Deploy it with "reference_data": "{IN_S3}".')
    for name, content in {file.name: file.read_bytes() for file in args.files}.items():
        operator.deployment.private_bucket.write(places.REFERENCE_DATA + name, content)
    return "Uploaded. The files are checked when a day needs them."


def _links(operator: Operator, args: Namespace) -> str:
    if args.hours > _MOST_LINK_HOURS:
        raise Refused(f"A link can last {_MOST_LINK_HOURS} hours at most.")
    prefix = places.uploads(operator.firm(args.firm).id, _day(operator, args))
    names = [f"{request}{'' if request.is_answer or request is Request.WITHDRAW else '.csv'}" for request in Request]
    bucket = operator.deployment.firm_bucket
    return text_table([(name, bucket.upload_url(prefix + name, round(args.hours * 3600))) for name in names])


def _start(operator: Operator, args: Namespace) -> str:
    operator.start(day := _day(operator, args))
    return f"{day} has started."


def _status(operator: Operator, args: Namespace) -> str:
    day, deployment = _day(operator, args), operator.deployment
    records, venue, private = deployment.records, deployment.venue, deployment.private_bucket
    facts = [
        ("Listing", "loaded" if private.find(places.listing(day)) else "not loaded"),
        ("Prices", "loaded" if private.current(places.price_drops(day)) else "not loaded"),
    ]
    if not (cycle := records.find_cycle(day)):
        return text_table([(str(day), f"not started; {kind_of_day(venue, day, records.configured_kind(day))}"), *facts])
    facts.append(("Outcome", cycle.outcome or "none yet"))
    if offer := cycle.offer:
        facts.append(("Proposal", f"{offer.contracts:,} contracts at {len(offer.traders)} firms, gap {offer.gap:.3%}"))
    facts += [("Execution", deployment.timeline.execution_arn(cycle)), *(("Alert", alert) for alert in cycle.alerts)]

    rows, receipts = [("Firm", "File", "Answer")], records.receipts(day)
    for firm in records.firms():
        own = [receipt for receipt in receipts if receipt.upload.firm == firm.id and receipt.accepted]
        entry = standing_file(own) if cycle.entries is None else cycle.entries.get(firm.id)
        answers = sorted({receipt.upload.request for receipt in own if receipt.upload.request.is_answer})
        owed = "none" if offer and firm.id in offer.traders else ""
        file = f"{entry.service} at {local_time(entry.upload.received_at, venue)}" if entry else "none"
        rows.append((firm.id, file, ", ".join(answers) or owed))
    return f"{text_table([(str(day), cycle.phase), *facts])}\n\n{text_table(rows)}"


def _day(operator: Operator, args: Namespace) -> date:
    return args.date or local_date(clock.now(), operator.deployment.venue)


ACTIONS: dict[str, Callable[[Operator, Namespace], str]] = {
    action.__name__.lstrip("_"): action
    for action in (
        _register,
        _remove,
        _firms,
        _calendar,
        _settings,
        _listing,
        _prices,
        _reference,
        _links,
        _start,
        _status,
    )
}
