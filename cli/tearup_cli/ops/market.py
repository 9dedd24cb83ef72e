"""Listings, prices and reference data."""

from argparse import Namespace

from tearup.aws.operator import Operator
from tearup.cycle import places
from tearup.errors import Refused
from tearup.formats import stored
from tearup.steps.market import IN_S3
from tearup_cli.ops.days import day_in


def _listing(operator: Operator, args: Namespace) -> str:
    day = day_in(operator, args)
    listing = operator.deployment.rulebook.listing_in(args.file, day)
    operator.deployment.private_bucket.write(places.listing(day), stored.dump_listing(listing))
    return f"{len(listing.series):,} series are listed for {day}."


def _prices(operator: Operator, args: Namespace) -> str:
    day, deployment, content = day_in(operator, args), operator.deployment, args.file.read_bytes()
    if (cycle := deployment.records.find_cycle(day)) and not cycle.takes_prices:
        raise Refused(f"It is too late for prices for {day}.")
    _, summary = deployment.rulebook.prices_in(content, day)
    deployment.private_bucket.write(f"{places.price_drops(day)}prices", content)
    return f"{summary}\nThese prices stand for {day}."


def _reference(operator: Operator, args: Namespace) -> str:
    if operator.deployment.venue.reference_data != IN_S3:
        raise Refused(f'The venue takes no reference data from S3. Deploy it with "reference_data": "{IN_S3}".')
    for name, content in {file.name: file.read_bytes() for file in args.files}.items():
        operator.deployment.private_bucket.write(places.REFERENCE_DATA + name, content)
    return "Uploaded. The files are checked when a day needs them."


ACTIONS = _listing, _prices, _reference
