"""Registering clearing members."""

from collections.abc import Iterable

from tearup.aws.operator import Operator
from tearup.domain.firm import Member, check_firm_id
from tearup.domain.login import Role
from tearup.errors import NotFound, Refused
from tearup.operations import firms


def register(operator: Operator, member: Member, logins: Iterable[str] = ()) -> None:
    emails = [firms.free_address(operator, email, Role.MEMBER, member.id) for email in logins]
    operator.deployment.registry.save_member(member)
    for email in emails:
        firms.add_login(operator, email, Role.MEMBER, member.id)


def remove(operator: Operator, member_id: str) -> None:
    if not operator.deployment.registry.member(check_firm_id(member_id)):
        raise NotFound(f"No clearing member {member_id} is registered.")
    if clients := [firm.id for firm in operator.deployment.records.firms() if firm.member == member_id]:
        raise Refused(f"{member_id} still clears for {', '.join(clients)}. Give them another member first.")
    firms.remove_logins(operator, Role.MEMBER, member_id)
    operator.deployment.registry.remove_member(member_id)
