"""A person or program that can sign in, and whom it acts for."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    FIRM = "firm"
    MEMBER = "member"
    OPERATOR = "operator"


@dataclass(frozen=True)
class Login:
    email: str  # in lower case; it is also the user name
    subject: str  # Cognito's id for the user, so a token dies with its login even if the address is used again
    role: Role
    party: str = ""  # the id of the firm or clearing member
