"""Registering firms, and the logins of firms and operators."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tearup.aws.operator import Operator
from tearup.domain.firm import PRACTICE_CONTRA, Account, Firm, check_address, check_firm_id
from tearup.domain.login import Login, Role
from tearup.domain.submission import Service
from tearup.errors import NotFound, Refused


def registered(operator: Operator, firm_id: str) -> Firm:
    with suppress(Refused):
        if firm := operator.deployment.records.firm(check_firm_id(firm_id)):
            return firm
    raise NotFound(f"No firm {firm_id!r} is registered.")


def changed(
    operator: Operator,
    firm_id: str,
    emails: Iterable[str] | None,
    member: str | None,
    accounts: Iterable[Account] | None,
    daily_volume: int | None,
) -> Firm:
    """A profile with these changes, not yet saved. What is None stays as it was."""
    before = operator.deployment.records.firm(check_firm_id(firm_id))
    if not before and emails is None:
        raise Refused("A new firm needs --email, for its notices.")
    given: dict[str, Any] = {
        "emails": None if emails is None else tuple(dict.fromkeys(emails)),
        "member": member,
        "accounts": None if accounts is None else tuple(accounts),
        "daily_volume": daily_volume,
    }
    changes = {name: value for name, value in given.items() if value is not None}
    return replace(before, **changes) if before else Firm(firm_id, **changes)


def register(operator: Operator, firm: Firm, logins: Iterable[str] = (), principal: str | None = None) -> str | None:
    """Adds or updates a firm, and adds to its logins. Returns its role's ARN, if it has one."""
    if firm.id.upper() == PRACTICE_CONTRA:
        raise Refused(f"{PRACTICE_CONTRA} is the name of the certification stage's contra. Choose another id.")
    for other in operator.deployment.records.firms():
        if other.id != firm.id and other.id.lower() == firm.id.lower():  # IAM would take them for one role
            raise Refused(f"{other.id} is registered. Two firms' ids must differ by more than case.")
    if firm.member and not operator.deployment.registry.member(check_firm_id(firm.member)):
        raise Refused(f"No clearing member {firm.member} is registered. Register it first.")
    emails = [free_address(operator, email, Role.FIRM, firm.id) for email in logins]
    role = None
    if operator.roles:
        role = operator.roles.grant(firm.id, principal) if principal else operator.roles.find(firm.id)
    operator.deployment.records.save_firm(firm)
    for email in emails:
        add_login(operator, email, Role.FIRM, firm.id)
    return role


def remove(operator: Operator, firm_id: str) -> None:
    firm, registry = registered(operator, firm_id), operator.deployment.registry
    remove_logins(operator, Role.FIRM, firm.id)
    if operator.roles:
        operator.roles.revoke(firm.id)
    action = operator.action("removed")
    registry.change_certification(firm.id, lambda before: before.set_for(Service.BOTH, False, action))
    operator.deployment.records.remove_firm(firm.id)


def add_login(operator: Operator, email: str, role: Role, party: str = "") -> Login:
    email = free_address(operator, email, role, party)
    login = operator.deployment.registry.add_login(Login(email, operator.users.invite(email), role, party))
    free_address(operator, email, role, party)  # another operator may have got there first
    return login


def remove_login(operator: Operator, email: str, role: Role | None = None) -> None:
    """It ends at once, whatever tokens it holds. With `role`, logins of other roles are out of reach."""
    login = operator.deployment.registry.login(check_address(email))
    if not login or login.role is not (role or login.role):
        raise NotFound(f"There is no such login as {email}.")
    operator.users.remove(login.email)
    operator.deployment.registry.remove_login(login.email)


def remove_logins(operator: Operator, role: Role, party: str) -> None:
    for login in operator.deployment.registry.logins():
        if (login.role, login.party) == (role, party):
            remove_login(operator, login.email)


def free_address(operator: Operator, email: str, role: Role, party: str) -> str:
    """The address in lower case, unless it signs in for someone else."""
    login = operator.deployment.registry.login(check_address(email))
    if login and (login.role, login.party) != (role, party):
        raise Refused(f"{login.email} signs in for {login.party or 'operations'}. A login acts for one party alone.")
    return email.lower()
