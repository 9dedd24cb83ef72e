"""Firms, clearing members and logins."""

from argparse import Namespace
from dataclasses import asdict, fields

from tearup.aws.operator import Operator
from tearup.cycle import places
from tearup.cycle.uploads import Request
from tearup.domain.firm import Capacity, Clearing, Firm, Member, check_firm_id
from tearup.domain.login import Role
from tearup.errors import Refused
from tearup.operations import firms, members
from tearup.operations.certifying import standings
from tearup_cli.ops.days import day_in
from tearup_cli.text_table import text_table

_MOST_LINK_HOURS = 7 * 24  # S3's limit


def _register(operator: Operator, args: Namespace) -> str:
    before = operator.deployment.records.firm(check_firm_id(args.firm))
    if not (emails := args.email or (before and before.emails)):
        raise Refused("A new firm needs --email, for its notices.")
    member = args.member if args.member is not None else before.member if before else ""
    firm = Firm(args.firm, tuple(dict.fromkeys(emails)), _clearing(args, before.clearing if before else None), member)
    role = firms.register(operator, firm, args.login, args.principal)
    invited = f" An invitation goes to each login that has not signed in: {', '.join(args.login)}." * bool(args.login)
    return f"{args.firm} is registered.{invited}{f' Its role is {role}' if role else ''}"


def _clearing(args: Namespace, before: Clearing | None) -> Clearing | None:
    given = {field.name: value for field in fields(Clearing) if (value := getattr(args, field.name)) is not None}
    if not given:
        return before
    values = (asdict(before) if before else {}) | given
    if missing := [f"--{name}" for name in ("efid", "capacity", "account") if name not in values]:
        raise Refused(f"The clearing details also need {' and '.join(missing)}.")
    return Clearing(**values | {"capacity": Capacity(values["capacity"])})


def _remove(operator: Operator, args: Namespace) -> str:
    firms.remove(operator, args.firm)
    return f"{args.firm} is removed. What it sent and got stays on record."


def _firms(operator: Operator, _: Namespace) -> str:
    every = standings(operator.deployment)
    roles = operator.roles.of(firm.id for firm in every) if operator.roles else {}
    rows = [
        (firm.id, ", ".join(firm.emails), ", ".join(firm.logins), clearing, roles.get(firm.id, ""))
        for firm in every
        for clearing in [" ".join(filter(None, asdict(firm.clearing).values())) if firm.clearing else ""]
    ]
    return text_table([("Firm", "E-mail", "Logins", "Clearing", "Role"), *rows]) if rows else "No firm is registered."


def _member(operator: Operator, args: Namespace) -> str:
    registry = operator.deployment.registry
    if args.member and args.remove:
        members.remove(operator, args.member)
    elif args.member:
        before = registry.member(check_firm_id(args.member))
        if not (emails := args.email or (before and before.emails)):
            raise Refused("A new clearing member needs --email, for its notices.")
        members.register(operator, Member(args.member, tuple(dict.fromkeys(emails))), args.login)
    logins, every = (
        [login for login in registry.logins() if login.role is Role.MEMBER],
        operator.deployment.records.firms(),
    )
    rows = [
        (
            member.id,
            ", ".join(member.emails),
            ", ".join(login.email for login in logins if login.party == member.id),
            ", ".join(firm.id for firm in every if firm.member == member.id),
        )
        for member in registry.members()
    ]
    return text_table([("Member", "E-mail", "Logins", "Firms"), *rows]) if rows else "No clearing member is registered."


def _operator(operator: Operator, args: Namespace) -> str:
    if args.email:
        firms.add_login(operator, args.email, Role.OPERATOR)
    emails = [login.email for login in operator.deployment.registry.logins() if login.role is Role.OPERATOR]
    return "\n".join(emails) or "The console has no logins."


def _revoke(operator: Operator, args: Namespace) -> str:
    firms.remove_login(operator, args.email)
    return f"{args.email} can no longer sign in."


def _links(operator: Operator, args: Namespace) -> str:
    if args.hours > _MOST_LINK_HOURS:
        raise Refused(f"A link can last {_MOST_LINK_HOURS} hours at most.")
    prefix = places.uploads(firms.registered(operator, args.firm).id, day_in(operator, args))
    bucket, seconds = operator.deployment.firm_bucket, round(args.hours * 3600)
    return text_table([(one.file_name, bucket.upload_url(prefix + one.file_name, seconds)) for one in Request])


ACTIONS = _register, _remove, _firms, _member, _operator, _revoke, _links
