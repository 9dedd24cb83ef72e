"""A participating firm."""

import re
from dataclasses import dataclass

from tearup.errors import Refused

# An id goes into object keys, role names, folder names and other firms' spreadsheets.
_FIRM_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,31}")
_ADDRESS = re.compile(r"[A-Za-z0-9._%+'-]+@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+")


def check_firm_id(firm_id: str) -> str:
    if not _FIRM_ID.fullmatch(firm_id):
        raise Refused(
            f"{firm_id!r} cannot be a firm id. Use up to 32 letters, digits, - or _, starting with a letter or digit."
        )
    return firm_id


@dataclass(frozen=True)
class Firm:
    id: str
    emails: tuple[str, ...]

    def __post_init__(self) -> None:
        check_firm_id(self.id)
        if not 1 <= len(self.emails) <= 50:  # SES takes 50 recipients to a message
            raise Refused("A firm needs between 1 and 50 e-mail addresses.")
        for address in self.emails:
            if not _ADDRESS.fullmatch(address):
                raise Refused(f"{address!r} is not an e-mail address. Give one such as desk@example.com.")
