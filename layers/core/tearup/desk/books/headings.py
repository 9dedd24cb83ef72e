"""The headings that brokers and desks give to the columns of a book."""

import re
from collections.abc import Sequence

PARTIES = "Parties"  # of a position report, which together are its account
# For each field, its headings without spaces or marks. Where a file has several, the first here is taken.
_HEADINGS = {
    "symbol": "osi osisymbol osicode osiidentifier occsymbol occ optionsymbol contractsymbol localsymbol symbol sym "
    "ticker tickersymbol financialinstrument instrument contract option series security",
    "description": "description securitydescription contractdescription",
    "class": "class root optionroot rootsymbol optionclass tradingclass cccode product productcode",
    "underlying": "underlyingsymbol underlying",
    "expiry": "expiry expiration expirationdate expirydate expdate exp maturity maturitydate lasttradedate",
    "period": "periodcode period contractmonth",
    "strike": "strike strikeprice",
    "right": "putcall callput right cp pc optiontype putorcall callorput putcallindicator",
    "qty": "netqty netquantity netposition netpos signedqty qty quantity qtyquantity position pos contracts net size",
    "long": "long longqty longquantity longposition longpos longs qtylong longcontracts",
    "short": "short shortqty shortquantity shortposition shortpos shorts qtyshort shortcontracts",
    "side": "side longshort ls direction buysell bs",
    "kind": "assetclass assetcategory sectype securitytype instrumenttype assettype producttype",
    "account": "account accountid acctid acct accountnumber clientaccountid",
    "firm": "firmid",
    "target": "compressionaccount",
    "as_of": "reportdate businessdate asofdate",
    "level": "levelofdetail datadiscriminator",
}
_ACCOUNT = re.compile(
    r"(\w*(?<!of)(?<!compression)(account|acct|accnt)|(sub)?acc?)(id|no|nbr|num|number|name|code|alias|type)?"
)


def squeezed(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.lower())


def fields_in(headings: Sequence[str]) -> dict[str, int]:
    """The column of each field that the headings have."""
    given = [squeezed(heading) for heading in headings]
    found = {name: [given.index(one) for one in known.split() if one in given] for name, known in _HEADINGS.items()}
    return {name: places[0] for name, places in found.items() if places}


def is_account(heading: str) -> bool:
    """An account may take several columns, such as Account, Sub Account and Account Type."""
    return heading == PARTIES or ("%" not in heading and bool(_ACCOUNT.fullmatch(squeezed(heading))))


def is_header(cells: Sequence[str]) -> bool:
    fields = fields_in(cells).keys()
    return bool(fields & {"qty", "long", "short"} and fields & {"symbol", "description", "class", "strike"})
