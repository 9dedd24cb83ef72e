"""Arguments that several commands share."""

import argparse
import math
from datetime import date
from typing import Any

from tearup.domain.venue import CBOE, VENUES, Venue, venue_from
from tearup.errors import Refused


def business_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date; write it as YYYY-MM-DD") from None


def positive_number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above zero")
    return number


def share(text: str) -> float:
    try:
        share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        share = math.nan
    if not 0 <= share < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share from 0 to below 1; write it as 0.001 or 0.1%")
    return share


def seed(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from zero up")
    return int(text)


def add_action(actions: "argparse._SubParsersAction[Any]", name: str, summary: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = actions.add_parser(name, help=summary)
    parser.description = f"{summary[0].upper()}{summary[1:]}."
    return parser


def add_date(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument("--date", type=business_date, required=required, help="the business date, as YYYY-MM-DD")


def add_venue(parser: argparse.ArgumentParser) -> None:
    choices = " or ".join(VENUES)
    parser.add_argument("--venue", type=_venue, default=CBOE, help=f"{choices}, or settings as JSON (default: cboe)")


def _venue(text: str) -> Venue:
    try:
        return venue_from(text)
    except Refused as refusal:
        raise argparse.ArgumentTypeError(str(refusal)) from None
