"""Made-up PCS and CGM files of the member BANK, as the document lays them out."""

import csv

POSITIONS = """firm,origin,exchange,product,contract,mmy,long,short,put_call,strike
BANK,1,XCME,ES,ESZ28,20281215,5,4,,
BANK,2,XCME,ES,ESZ28,20281215,3,7,,
OTHER,1,XCME,ES,ESZ28,20281215,9,9,C,4125
"""
FUTURE = 'Exch="XCME" ID="ESZ28" MMY="20281215" SecTyp="FUT"'
CALL = 'Exch="XCME" ID="ES" MMY="202812" SecTyp="OOF" PutCall="1" StrkPx="4125.0"'
_START = '<PosMntReq ReqID="1" TxnTyp="4" Actn="1" BizDt="2026-06-30" TxnTm="2026-06-30T21:00:00Z" SetSesID="EOD"'


def pcs(long, origin=1, instrument=FUTURE):
    return (
        f'{_START} AdjTyp="3"><Pty ID="XCME" R="22"/><Pty ID="BANK" R="1"><Sub ID="{origin}" Typ="26"/></Pty>'
        f'<Instrmt {instrument}/><Qty Long="{long}" Typ="TQ"/></PosMntReq>'
    )


def cgm(account, long, short, kind="Speculator", parent="", name="A Customer", origin=1, instrument=FUTURE):
    details = {26: origin, 5: name, 8: "private@example.com", 7: "555-0100", 41: kind, 42: parent}
    subs = "".join(f'<Sub ID="{text}" Typ="{typ}"/>' for typ, text in details.items() if text)
    return (
        f'{_START} AdjTyp="4"><Pty ID="CCDB" R="21"/><Pty ID="{account}" R="24">{subs}</Pty><Pty ID="TRADER" R="1"/>'
        f'<Pty ID="XCME" R="22"/><Pty ID="BANK" R="4"/><Instrmt {instrument}/>'
        f'<Qty Long="{long}" Short="{short}" Typ="TQ"/></PosMntReq>'
    )


def fixml(*messages, day="2026-06-30"):
    lines = '<?xml version="1.0" encoding="UTF-8"?>', "<FIXML>", "<Batch>", *messages, "</Batch>", "</FIXML>", ""
    return "\n".join(lines).replace("2026-06-30", str(day)).encode()


def rows_in(content):
    return list(csv.DictReader(content.decode().splitlines()))


def cells(rows, *columns):
    return [tuple(row[column] for column in columns) if len(columns) > 1 else row[columns[0]] for row in rows]


ACCOUNT, CAB = "CGM Account Number / Name / Type", ("Customer Account Balancing (CAB) Gross Long", "CAB Gross Short")


def held(rows):
    """Each account's long and short."""
    return {
        row[ACCOUNT].split(" / ")[0]: tuple(
            int(row[f"CGM Gross {side}"]) + int(row[cab]) for side, cab in zip(("Long", "Short"), CAB, strict=True)
        )
        for row in rows
        if not row["Error Message"]
    }
