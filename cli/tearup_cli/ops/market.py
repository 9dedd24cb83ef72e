"""Listings, prices and reference data."""

from argparse import Namespace

from tearup.aws.operator import Operator
from tearup.cycle import places
from tearup.errors import Refused
from tearup.formats import stored
from tearup.formats.price_list import read_listing
from tearup.pricing import is_quote_table
from tearup.steps.market import IN_S3, prices_in
from tearup_cli.ops.days import day_in


def _listing(operator: Operator, args: Namespace) -> str:
    day, venue = day_in(operator, args), operator.deployment.venue
    is_quotes = is_quote_table(args.file)
    listing = prices_in(args.file, day, venue)[0].listing if is_quotes else read_listing(args.file, venue)
    operator.deployment.private_bucket.write(places.listing(day), stored.dump_listing(listing))
    return f"{len(listing.series):,} series are listed for {day}."


def _prices(operator: Operator, args: Namespace) -> str:
    day, deployment, content = day_in(operator, args), operator.deployment, args.file.read_bytes()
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


ACTIONS = _listing, _prices, _reference
