"""A participating firm, and its profile from section 2.5 of Cboe's manual."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from tearup.errors import Refused

PRACTICE_CONTRA = "PRACTICE"  # the other side for firms in the certification stage

# An id goes into object keys, role names, folder names and other firms' spreadsheets.
_FIRM_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,31}")
_ADDRESS = re.compile(r"[A-Za-z0-9._%+'-]+@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+")
_CODE = re.compile(r"[A-Z0-9]{1,4}")
_FREE_TEXT = re.compile(r"(?:(?![,;|])[ -~]){0,16}")


def check_firm_id(firm_id: str) -> str:
    if not _FIRM_ID.fullmatch(firm_id):
        raise Refused(
            f"{firm_id!r} cannot be a firm id. Use up to 32 letters, digits, - or _, starting with a letter or digit."
        )
    return firm_id


def check_address(address: str) -> str:
    if len(address) > 128 or not _ADDRESS.fullmatch(address):  # Cognito's longest user name
        raise Refused(f"{address!r} is not an e-mail address. Give one such as desk@example.com.")
    return address


def check_recipients(addresses: tuple[str, ...]) -> None:
    if not 1 <= len(addresses) <= 50:  # SES takes 50 recipients to a message
        raise Refused("Give between 1 and 50 e-mail addresses for notices.")
    for address in addresses:
        check_address(address)


class Capacity(StrEnum):
    MARKET_MAKER = "M"
    AWAY_MARKET_MAKER = "N"
    FIRM = "F"


@dataclass(frozen=True)
class Clearing:
    """What a firm's compression trades are cleared with."""

    efid: str
    capacity: Capacity
    account: str
    market_maker_account: str = ""
    optional_data: str = ""

    def __post_init__(self) -> None:
        faults = []
        if not _CODE.fullmatch(self.efid):
            faults.append("The EFID must be one code of up to 4 capital letters or digits.")
        if not (self.account.strip() and _FREE_TEXT.fullmatch(self.account)):
            faults.append("The account must be 1 to 16 ASCII characters, with no comma, semicolon or |.")
        if self.market_maker_account and not _CODE.fullmatch(self.market_maker_account):
            faults.append("The market maker account must be up to 4 capital letters or digits.")
        if not self.market_maker_account and self.capacity != Capacity.FIRM:
            faults.append(f"Capacity {self.capacity} needs a market maker account.")
        if not _FREE_TEXT.fullmatch(self.optional_data):
            faults.append("The optional data must be up to 16 ASCII characters, with no comma, semicolon or |.")
        if faults:
            raise Refused(" ".join(faults))


class Origin(StrEnum):
    """Which of a clearing member's two accounts at the clearing house holds a position."""

    CUSTOMER = "customer"
    HOUSE = "house"

    @classmethod
    def read(cls, text: str) -> "Origin":
        for number, origin in enumerate(cls, start=1):
            if re.fullmatch(rf"{origin}|{origin[0]}|{number}([.,]0+)?(e\+?0+)?", text.lower()):
                return origin
        raise Refused("Write 1 for customer or 2 for house, or the word.")

    @classmethod
    def usual(cls, member: str) -> "Origin":
        """Of a firm with this clearing member, or with none."""
        return cls.CUSTOMER if member else cls.HOUSE

    @property
    def code(self) -> str:
        """As FIXML has it."""
        return "1" if self is Origin.CUSTOMER else "2"


@dataclass(frozen=True)
class Account:
    """A back-office account at a venue of CME's style, and the performance bond account that it maps to."""

    id: str
    bond: str
    cross_margin: bool = False
    origin: Origin | None = None  # None for the usual one
    trading_member: str = ""  # the id that it trades under, if that is not the firm's own

    def __post_init__(self) -> None:
        if not all(name.strip() and _FREE_TEXT.fullmatch(name) for name in (self.id, self.bond)):
            raise Refused("An account and its bond account are each 1 to 16 ASCII characters, with no comma, ; or |.")
        if self.trading_member:
            check_firm_id(self.trading_member)


def check_accounts(accounts: Sequence[Account], member: str) -> None:
    if len({account.id.upper() for account in accounts}) < len(accounts):
        raise Refused("An account is given twice. Each maps to one performance bond account.")
    # Positions are gathered within a bond account, and a customer's must never pass to the house.
    first: dict[str, tuple[Origin, str]] = {}
    for account in accounts:
        own = account.origin or Origin.usual(member)
        origin, other = first.setdefault(account.bond, (own, account.id))
        if origin is not own:
            raise Refused(
                f"{other} is of {origin} origin and {account.id} of {own} origin, "
                f"but both map to {account.bond}. Give the accounts of one bond account one origin."
            )


class Approves(StrEnum):
    """What a clearing member has asked to approve, at a venue of CME's style. It can always reject inputs."""

    EITHER = "either"  # the inputs, or else the proposal
    INPUTS = "inputs"
    PROPOSAL = "proposal"
    BOTH = "both"


@dataclass(frozen=True)
class Firm:
    id: str
    emails: tuple[str, ...]
    clearing: Clearing | None = None  # a firm without it can use only the match service
    member: str = ""  # its clearing member, unless it clears for itself
    accounts: tuple[Account, ...] = ()  # if there are none, that of its clearing details is its only one
    daily_volume: int = 0  # the operator's record of its average over three months

    def __post_init__(self) -> None:
        check_firm_id(self.id)
        check_accounts(self.accounts, self.member)
        check_recipients(self.emails)

    @property
    def clears_in(self) -> list[str]:
        """The registered names of the account that its trades are booked to."""
        clearing = self.clearing
        return [name for name in (clearing.market_maker_account, clearing.account) if name] if clearing else []


@dataclass(frozen=True)
class Member:
    """A clearing member."""

    id: str
    emails: tuple[str, ...]
    approves: Approves = Approves.EITHER

    def __post_init__(self) -> None:
        check_firm_id(self.id)
        check_recipients(self.emails)


@dataclass(frozen=True)
class Party:
    """How a firm clears, as its profile stood at the cutoff."""

    clearing: Clearing | None
    member: str
    member_approves: Approves | None = None  # None if no member has a say
    accounts: tuple[Account, ...] = ()  # those with an origin or trading member of their own

    @classmethod
    def of(cls, firm: Firm, member_approves: Approves | None) -> "Party":
        unusual = tuple(one for one in firm.accounts if one.origin or one.trading_member)
        return cls(firm.clearing, firm.member, member_approves, unusual)


PRACTICE_PARTY = Party(Clearing("PRAC", Capacity.FIRM, PRACTICE_CONTRA), "")
