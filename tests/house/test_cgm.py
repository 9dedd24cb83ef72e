"""`tearup cgm`. The customer account is long 5 and short 4, and a future's scanning risk is 6,000."""

import pytest

from tests.house.files import ACCOUNT, CALL, POSITIONS, cells, cgm, fixml, held, pcs
from tests.venues.cme.files import RANGES, SETTLEMENTS

FINAL = "FINAL_CGM_REPORT_20260630_??????????????.csv"
ONLY_HOUSE = [[pcs(3, origin=2)]]  # which is no PCS for the customer account
# With a PCS file, the position is long 3 and short 2.
SOURCES = [
    (True, (3, 2), "CGM File \u2013 No Adjustment", None),
    (False, (5, 4), "CGM File \u2013 No PCS File", None),
    (True, (1, 2), "PCS File \u2013 Naked Long Qty Added", (2, 0)),
    (False, (1, 4), "CGM Intraday \u2013 Naked Long Qty Added", (4, 0)),
    (True, (4, 2), "CGM File - CGM Long Qty Exceed PCS File", None),
    (False, (6, 4), "CGM File - CGM Long Qty Exceed CGM Intraday", None),
    (True, (3, 1), "PCS File \u2013 Naked Short Qty Added", (0, 1)),
    (False, (5, 1), "CGM Intraday \u2013 Naked Short Qty Added", (0, 3)),
    (True, (3, 3), "CGM File \u2013 CGM Short Qty Exceed PCS File", None),
    (False, (5, 5), "CGM File \u2013 CGM Short Qty Exceed CGM Intraday", None),
    (True, None, "PCS File \u2013 No CGM File", (3, 2)),
    (False, None, "Intraday CGM \u2013 No PCS or CGM Files", (5, 4)),
    (True, (1, 1), "PCS File \u2013 Naked Long Qty Added | PCS File \u2013 Naked Short Qty Added", (2, 1)),
    (True, (9, 0), "CGM File - CGM Long Qty Exceed PCS File | PCS File \u2013 Naked Short Qty Added", (0, 2)),
]


@pytest.mark.parametrize(("has_pcs", "told", "source", "naked"), SOURCES)
def test_each_gross_position_source(run, has_pcs, told, source, naked):
    run("cgm", pcs=[[pcs(3)]] if has_pcs else ONLY_HOUSE, cgm=[[cgm("A", *told)]] if told else [])

    rows = run.report(FINAL)
    assert set(cells(rows, "Gross Position Source")) == {source}
    assert held(rows) == {name: gross for name, gross in (("A", told), ("NAKED", naked)) if gross}
    assert set(cells(rows, "Clearing Gross Long", "Clearing Gross Short")) == {("3", "2") if has_pcs else ("5", "4")}


def test_those_are_the_rows_of_the_documents_table(shared):
    lines = (shared / "spec/cboe-clear-pcs-cgm.txt").read_text().splitlines()
    table = [line.split("\t") for line in lines if line.startswith(("Received\t", "Missing\t"))]
    ours = [(has_pcs, told is not None, source) for has_pcs, told, source, _ in SOURCES[:12]]
    assert [
        (one == "Received", other == "Received", source.strip("*\t ")) for one, other, _, source, *_ in table
    ] == ours


def margin(run, *more, **files):
    assert run("cgm", "--settlements", run.file("settlements.csv", SETTLEMENTS), *RANGES, *more, **files) == 0
    rows = run.report("SPNSUM_260630_*.csv")
    return {
        f"{row['CGM Account']} {row['Basis']}".strip(): float(row["Scanning Risk"]) / 6000
        for row in rows
        if row["Origin"] == "1"
    }


@pytest.mark.parametrize(
    ("omnibus", "children", "effective", "charges"),
    [
        ((5, 4), [], (5, 4), {"O Undisclosed": 9}),
        ((5, 4), [(2, 2)], (5, 4), {"O Undisclosed": 5, "C0 Customer": 0}),
        ((5, 4), [(5, 1), (0, 3)], (5, 4), {"C0 Customer": 4, "C1 Customer": 3}),
        ((1, 4), [(5, 1)], (5, 4), {"O Undisclosed": 3, "C0 Customer": 4}),
        (None, [(5, 4)], (5, 4), {"C0 Customer": 1}),
        ((2, 1), [], (2, 1), {"O Undisclosed": 3, "NAKED Naked": 6}),
    ],
    ids=["undisclosed", "partly", "fully", "raised to its children", "only named by them", "short of the position"],
)
def test_an_omnibus_account_gets_offsets_only_in_the_children_it_discloses(run, omnibus, children, effective, charges):
    entries = [cgm(f"C{number}", *gross, parent="O") for number, gross in enumerate(children)]
    found = margin(run, cgm=[entries + [cgm("O", *gross, "Omnibus") for gross in [omnibus] if gross]])

    assert held(run.report(FINAL))["O"] == effective
    assert found == charges | {"Net risk": 1, "Requirement": sum(charges.values())}


def test_omnibus_accounts_nest_and_cannot_hold_each_other(run):
    nested = [cgm("C", 1, 1, parent="INNER"), cgm("INNER", 2, 1, parent="OUTER"), cgm("OUTER", 5, 4, "O")]
    found = margin(run, cgm=[[*nested, cgm("X", 0, 0, parent="Y"), cgm("Y", 1, 0, parent="X"), cgm("naked", 1, 0)]])

    assert (found["INNER Undisclosed"], found["OUTER Undisclosed"], found["Requirement"]) == (1, 6, 7)
    errors = cells(run.report(FINAL)[:2], "Error Message")
    assert "within each other" in errors[0] and "clearing house's own account" in errors[1]


def test_a_customers_option_offsets_its_own_future_and_no_other_customers(run):
    hedge = cgm("A", 0, 10, instrument=CALL)
    alone = margin(run, cgm=[[cgm("A", 5, 0), cgm("B", 0, 4), hedge.replace('"A"', '"C"')]])
    together = margin(run, cgm=[[cgm("A", 5, 0), cgm("B", 0, 4), hedge]])

    assert alone["Requirement"] == pytest.approx(5 + 4 + alone["C Customer"])
    assert together["A Customer"] < alone["C Customer"] - 4


def test_a_contract_with_no_price_withholds_the_figures_that_it_is_in_and_no_others(run):
    positions = f"{POSITIONS}BANK,1,XCBD,FBT,FBTU26,202609,2,1,,\n"
    more = "--settlements", run.file("settlements.csv", SETTLEMENTS), "--intraday", run.file("later.csv", POSITIONS)
    assert run("cgm", *more, *RANGES, pcs=ONLY_HOUSE, positions=positions) == 1

    totals = [row for row in run.report("SPNSUM_260630*") if row["Basis"] == "Requirement"]
    assert cells(totals, "Origin", "Scanning Risk", "Unpriced Contracts") == [("1", "", "3"), ("2", "24000.00", "0")]
    intraday = run.report("SPNSUM_260701*")[-1]
    assert cells([intraday], "Scanning Risk", "Warning") == [("", "The last requirement was withheld.")]


def test_with_no_files_the_accounts_named_on_orders_are_margined(run):
    positions = "firm,origin,exchange,product,contract,mmy,long,short,account\n" + "".join(
        f"BANK,{row},{account}\n"
        for row, account in (
            ("1,XCME,ES,ESZ28,202812,4,3", "A"),
            ("1,XCME,ES,ESZ28,202812,1,1", ""),
            ("2,XCME,ES,ESZ28,202812,3,7", ""),
        )
    )
    assert margin(run, pcs=ONLY_HOUSE, positions=positions) == {
        "A Customer": 1,
        "NAKED Naked": 2,
        "Net risk": 1,
        "Requirement": 3,
    }


@pytest.mark.parametrize(("long", "requirement"), [(4, "54000.00"), (8, "72000.00")])
def test_intraday_margin_is_the_last_gross_margin_and_any_rise_in_net_risk(run, long, requirement):
    margin(run, "--intraday", run.file("later.csv", POSITIONS.replace(",5,4", f",{long},4")), pcs=ONLY_HOUSE)
    assert cells(run.report("SPNSUM_260701_*"), "Basis", "Scanning Risk")[-1] == ("Requirement", requirement)


def test_a_morning_adjustment_reprocesses_the_cgm_file_and_changes_no_margin(run):
    late = run.file("PCS_BANK_20260630_09.xml", fixml(pcs(1)))
    found = margin(run, "--morning", late, pcs=[[pcs(3)]], cgm=[[cgm("A", 1, 0)]])

    assert held(run.report("REPORT_CGM_BANK_20260630_01.csv")) == {"A": (1, 0), "NAKED": (2, 2)}
    assert held(run.report("REPORT_CGM_BANK_20260630_01_REPROCESSED.csv")) == {"A": (1, 0)}
    assert found["Requirement"] == 5


def test_the_latest_readable_file_replaces_the_earlier_and_users_text_stays_text(run):
    second = [cgm("=B", 9, 9, name="Desk, &quot;J&quot;,=1"), cgm("=B", 5, 4)]
    assert run("cgm", cgm=[[cgm("A", 1, 1)], second, fixml(cgm("C", 1, 1))[:-20]]) == 1

    repeat, row = run.report(FINAL)
    assert "Line 5: It repeats an account" in repeat["Error Message"]
    assert (row[ACCOUNT], row["CGM Gross Long"]) == ("""'=B / Desk, "J",'=1 / Speculator""", "5")


def test_an_account_is_the_same_in_any_letter_case(run):
    run("cgm", cgm=[[cgm("Omni", 5, 4, "Omnibus"), cgm("a1", 2, 0, parent="OMNI"), cgm("A1", 3, 0, parent="omni")]])
    assert held([row for row in run.report("FINAL_CGM*") if row["Origin"] == "1"]) == {"Omni": (5, 4), "a1": (3, 0)}
