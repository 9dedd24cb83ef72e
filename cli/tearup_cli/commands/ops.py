"""`tearup ops`: operate a deployed stack, with the AWS credentials and region of the shell."""

import argparse
import os
from pathlib import Path

from tearup.errors import Refused
from tearup_cli import arguments

_KINDS = ("multilateral", "match", "closed", "default")


def declare(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION", dest="action")

    def action(name: str, summary: str) -> argparse.ArgumentParser:
        command = actions.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        stack = os.environ.get("TEARUP_STACK", "Tearup")
        command.add_argument("--stack", default=stack, help="the stack's name (default: $TEARUP_STACK or Tearup)")
        return command

    register = action("register", "add a firm, or change its addresses or principal")
    register.add_argument("firm", metavar="FIRM")
    register.add_argument("--email", action="append", required=True, help="where its notices go; may be repeated")
    register.add_argument("--principal", metavar="ARN", help="the IAM account, role or user that gets the firm's role")
    action("remove", "remove a firm and its role").add_argument("firm", metavar="FIRM")
    action("firms", "list the registered firms")

    calendar = action("calendar", "list the configured dates, or set what runs on some")
    calendar.add_argument("kind", nargs="?", choices=_KINDS, help="default leaves a date to the venue's calendar")
    calendar.add_argument("dates", nargs="*", type=arguments.business_date, metavar="DATE")
    settings = action("settings", "show or change how the solver runs, from the next day that starts")
    settings.add_argument("--seconds", type=arguments.positive_number, help="the most that the solver may take")
    settings.add_argument("--gap", type=arguments.share, help="stop once this near the bound, as 0.0001 or 0.01%%")
    settings.add_argument("--normalise", action=argparse.BooleanOptionalAction, help="put benefits on one scale")

    for name, summary in (
        ("listing", "load a day's listed series from a price list or quote table"),
        ("prices", "load a day's compression prices from a price list or quote table"),
    ):
        (load := action(name, summary)).add_argument("file", type=Path, metavar="FILE")
        arguments.add_date(load, required=False)
    action("reference", "upload CEDX reference data files").add_argument("files", type=Path, nargs="+", metavar="FILE")

    links = action("links", "print a firm's presigned upload URLs for a day")
    links.add_argument("firm", metavar="FIRM")
    links.add_argument("--hours", type=arguments.positive_number, default=12, help="how long they last (default: 12)")
    for dated in (links, action("start", "start a day that the schedule did not"), action("status", "show a day")):
        arguments.add_date(dated, required=False)


def run(args: argparse.Namespace) -> int:
    if args.action == "calendar" and args.kind and not args.dates:
        args.usage_error("name the dates, as YYYY-MM-DD")
    from botocore.exceptions import BotoCoreError, ClientError

    from tearup.aws.operator import Operator
    from tearup_cli.operations import ACTIONS

    try:
        print(ACTIONS[args.action](Operator.of_stack(args.stack), args))
    except (BotoCoreError, ClientError) as error:
        raise Refused(f"AWS did not do it: {error}") from None
    return 0
