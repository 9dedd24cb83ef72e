"""The approval token, which shows that whoever answers a proposal has opened its detail file."""

import secrets

_DIGITS = 11  # a spreadsheet shows a longer number in scientific notation


def new_token() -> str:
    """Unguessable digits with no leading zero, so that a spreadsheet shows them as they are."""
    least: int = 10 ** (_DIGITS - 1)
    return str(least + secrets.randbelow(9 * least))
