"""Where margin comes from, and what is said when there is none."""

import pytest
from pydantic import TypeAdapter

from tearup.cycle.settings import Settings
from tearup.errors import Refused
from tearup_house.service import closing, operating
from tests.formats.span_files import CONTRACTS, pa2, spn
from tests.house.files import cells, pcs
from tests.house.service import DAY
from tests.venues.cme.files import RANGES, SETTLEMENTS

HEADER = "firm,origin,exchange,product,contract,mmy,long,short,put_call,strike,account\n"
ES, SP, NQ = (f"BANK,1,XCME,{product},{product}Z28,20281215,{{}},{{}},,,A\n" for product in ("ES", "SP", "NQ"))
CALL, FBT = "BANK,1,XCME,ES,ESZ28,20281215,{},{},C,4125,A\n", "BANK,1,XCBD,FBT,FBTU26,20260925,{},{},,,A\n"
OWN = "BANK,2,XCME,ES,ESZ28,20281215,1,0,,,\n"
WITH_NQ = b"""product,period,put_call,strike,price,multiplier,expiry
ES,202812,,,4100,,
SP,202812,,,4100,,
NQ,202812,,,15000,20,2028-12-15
"""


@pytest.fixture
def margin(run):
    """The customer requirement's row. Each keyword is a flag that takes a file."""

    def margin(rows, *more, status=0, **files):
        flags = (word for name, content in files.items() for word in (f"--{name}", run.file(name, content)))
        assert run("cgm", *flags, *more, positions=HEADER + "".join(rows) + OWN, pcs=[[pcs(1, origin=2)]]) == status
        return next(row for row in run.report("SPNSUM_260630*") if row["Basis"] == "Requirement")

    return margin


@pytest.mark.parametrize("write", [pa2, spn])
@pytest.mark.parametrize(
    ("rows", "dollars"),
    [
        ([ES.format(2, 0)], "18000.00"),
        ([ES.format(6, 0), SP.format(0, 1)], "9000.00"),
        ([ES.format(1, 0), NQ.format(0, 1)], "30000.00"),
        ([ES.format(1, 0), CALL.format(0, 2)], "2710.00"),  # the extreme fall: 8,910 less twice 3,100
        ([FBT.format(3, 0)], "112.50"),
    ],
)
def test_a_span_file_gives_the_margin_with_no_settlements(margin, capsys, write, rows, dollars):
    row, source = margin(rows, span=write()), "span (CME, 2026-06-30)"
    assert cells([row], "Scanning Risk", "Source", "Warning") == [(dollars, source, "")]
    printed = capsys.readouterr()
    assert (source in printed.out, printed.err) == (True, "")


def test_the_scan_ranges_stand_in_for_what_the_file_lacks_and_still_offset(margin):
    row = margin([ES.format(5, 0), SP.format(0, 1)], *RANGES, span=pa2(CONTRACTS[:1]), settlements=WITH_NQ)
    assert cells([row], "Scanning Risk", "Warning") == [
        ("15000.00", "The SPAN file lacks SPZ28, so the scan ranges were used.")
    ]


def test_each_product_may_have_its_own_range_and_none_is_margined_by_anothers(margin, capsys):
    rows = [SP.format(1, 0), NQ.format(1, 0)]
    ranges = "--price-scan", "nq=900", "--price-scan", "ES=200", "--extreme-share", "NQ=0.5"
    assert margin(rows, *ranges, settlements=WITH_NQ)["Scanning Risk"] == f"{200 * 250 + 2700 * 20 // 2}.00"
    assert capsys.readouterr().err == ""

    row = margin(rows, "--price-scan", "QN=900", *RANGES, settlements=WITH_NQ, status=1)
    assert (row["Scanning Risk"], row["Unpriced Contracts"]) == ("", "1")
    said = capsys.readouterr().err
    assert "given for QN, but the settlements have no such future" in said
    assert "The risk of NQZ28 is not known" in said


def test_settlements_with_no_range_are_refused_and_nothing_is_written(run, capsys):
    assert run("cgm", "--settlements", run.file("prices.csv", SETTLEMENTS), pcs=[[pcs(1)]]) == 1
    assert "--price-scan POINTS" in capsys.readouterr().err
    assert not run.out.exists()


def test_a_future_needs_only_the_price_range_and_an_option_both(margin):
    assert margin([ES.format(2, 0)], "--price-scan", "300", settlements=SETTLEMENTS)["Scanning Risk"] == "30000.00"
    assert margin([CALL.format(0, 2)], "--price-scan", "300", settlements=SETTLEMENTS, status=1)["Scanning Risk"] == ""


@pytest.mark.parametrize(
    ("held", "more", "files"),
    [
        (FBT, RANGES, {"settlements": SETTLEMENTS}),
        (FBT, (), {"span": pa2(CONTRACTS[:1])}),
        (SP, (), {"span": pa2(CONTRACTS[:1]), "settlements": WITH_NQ}),
    ],
    ids=["no price", "no array", "no array and no range"],
)
def test_a_requirement_is_withheld_and_never_understated(margin, capsys, held, more, files):
    row = margin([ES.format(1, 0), held.format(3, 0)], *more, status=1, **files)
    assert (row["Scanning Risk"], row["Unpriced Contracts"]) == ("", "3")
    assert "is withheld" in row["Warning"]
    assert capsys.readouterr().err == f"Warning: BANK, customer origin: {row['Warning']}\n"


@pytest.mark.parametrize(("stored", "dollars"), [("120", None), ("150", "15000.00")])
def test_a_stored_range_counts_unless_it_is_the_one_that_was_once_filled_in(house, stored, dollars):
    body = f'{{"scan": {{"price_range": "{stored}", "volatility_range": "0.04"}}}}'
    house.deployment.records.settings = lambda: TypeAdapter(Settings).validate_json(body)
    if not dollars:
        with pytest.raises(Refused, match="no margin without scan ranges"):
            house.load(HEADER + ES.format(2, 0), SETTLEMENTS)
        return
    house.load(HEADER + ES.format(2, 0), SETTLEMENTS)
    house.at("20:01")
    house.close("cgm")
    assert house.report("cgm/SPNSUM")[-1]["Scanning Risk"] == dollars


def test_a_deployed_house_raises_the_alarm_for_a_withheld_requirement_until_a_load_mends_it(house):
    house.load(HEADER + ES.format(2, 0) + SP.format(1, 0), SETTLEMENTS)
    house.at("20:01")
    with pytest.raises(Refused, match=r"withheld from BANK.*SPZ28"):
        house.close("cgm")
    assert house.report("cgm/SPNSUM")[-1]["Scanning Risk"] == ""

    house.store(settlements=WITH_NQ)
    house.close("cgm")
    assert house.report("cgm/SPNSUM")[-1]["Scanning Risk"] == "42000.00"


def test_the_span_file_of_another_day_is_refused(run, capsys):
    assert run("cgm", "--span", run.file("old.pa2", pa2(day="20260629")), pcs=[[pcs(1)]]) == 1
    assert "old.pa2 is the SPAN file of 2026-06-29, not of 2026-06-30" in capsys.readouterr().err


def test_a_deployed_house_margins_by_a_span_file_and_keeps_to_it_the_next_day(house, tmp_path):
    house.load(HEADER + ES.format(2, 0) + FBT.format(2, 0), SETTLEMENTS)
    assert "The risk of FBTU26 is not known" in operating.warnings(house.deployment, DAY)[0]
    (span := tmp_path / "cme.pa2").write_bytes(pa2())
    operating.load(house.deployment, DAY, None, None, span=span)
    assert operating.warnings(house.deployment, DAY) == []
    house.at("20:01")
    house.close("cgm")
    source = "cme.pa2 (CME, 2026-06-30), or else scan ranges"
    assert cells(house.report("cgm/SPNSUM"), "Scanning Risk", "Source")[-1] == ("18075.00", source)

    house.at("11:00", days=1)
    house.store(HEADER + ES.format(3, 0), SETTLEMENTS, day=(next_day := house.clock.moment.date()), intraday=True)
    closing.intraday(house.deployment, next_day)
    assert house.report("cgm/SPNSUM_260701")[-1]["Scanning Risk"] == "27000.00"
