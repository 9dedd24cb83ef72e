"""The offline commands, as a user runs them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tearup_cli.main import main
from tests.builders import TODAY

SHARED = Path(__file__).parents[3] / "shared"
needs_examples = pytest.mark.skipif(not SHARED.exists(), reason="the worked examples are not beside the repository")


def run(*words):
    return main(list(map(str, words)))


def rows(path):
    return [line.split(",") for line in path.read_text().splitlines()[1:]]


def check(kind, market, out):
    subprocess.run([sys.executable, SHARED / "tools" / "check_results.py", kind, market, out], check=True)


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample") / "market"
    assert run("sample", folder, "--date", TODAY) == 0
    return folder


@needs_examples
def test_the_rules_example(tmp_path):
    market = SHARED / "cases" / "rule_example"
    for command in ("compress", "match"):
        assert run(command, market, "--date", "2020-12-01", "--out", tmp_path) == 0
        check(command, market, tmp_path)

    closed = {
        firm: sum(abs(int(row[4])) for row in rows(tmp_path / firm / "trade.csv")) for firm in ("MM1", "MM2", "MM3")
    }
    assert closed == {"MM1": 275, "MM2": 225, "MM3": 100}
    kinds = ("outright", "spread", "combo", "box")
    assert [sum(len(rows(path)) for path in tmp_path.glob(f"*/{kind}.csv")) for kind in kinds] == [14, 2, 4, 0]


@needs_examples
def test_the_manuals_example(tmp_path):
    market = SHARED / "cases" / "manual_example"
    assert run("compress", market, "--date", "2021-06-30", "--out", tmp_path) == 0
    check("compress", market, tmp_path)

    totals = rows(tmp_path / "TPH1" / "detail.csv")[0]
    assert (totals[12], *totals[15:]) == ("1801980.00", "-485.44", "-199.11", "-684.56")


def test_compress_writes_a_summary_and_each_firms_files(market, tmp_path, capsys):
    assert run("compress", market, "--date", TODAY, "--out", tmp_path, "--gap", "1%", "--seed", 7, "--progress") == 0

    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["gap"] == pytest.approx(1 - summary["normalised"]["total"] / summary["normalised"]["bound"])
    assert summary["benefit"] < summary["bound"]
    assert summary["contracts"] == sum(abs(int(row[4])) for path in tmp_path.glob("*/trade.csv") for row in rows(path))
    assert " s: benefit " in capsys.readouterr().err


def test_validate_fixes_an_untidy_file_that_strict_mode_refuses(market, tmp_path, capsys):
    clean = next((market / "firms").iterdir())
    (untidy := tmp_path / "untidy.csv").write_text(clean.read_text().replace(",", ";"), encoding="utf-16")
    options = "--listing", market / "prices.csv", "--date", TODAY

    assert run("validate", untidy, *options, "--strict", "--fix", tmp_path / "fixed.csv") == 1
    assert "Error: Cells are separated by semicolons." in capsys.readouterr().out
    assert not (tmp_path / "fixed.csv").exists()
    assert run("validate", untidy, *options, "--fix", tmp_path / "fixed.csv") == 0
    assert (tmp_path / "fixed.csv").read_bytes() == clean.read_bytes()


def test_a_report_prints_in_a_locale_that_lacks_its_letters(market, tmp_path):
    text = next((market / "firms").iterdir()).read_text().replace("\nSPX", "\nZoë", 1)
    (file := tmp_path / "book.csv").write_text(text, encoding="utf-8")
    command = [
        sys.executable,
        "-m",
        "tearup_cli",
        "validate",
        file,
        "--listing",
        market / "prices.csv",
        f"--date={TODAY}",
    ]

    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True)

    assert (done.returncode, done.stderr) == (1, b"")
    assert rb"Zo\xeb" in done.stdout


def test_a_missing_file_exits_1_and_wrong_usage_2(market, capsys):
    assert run("validate", "missing.csv", "--listing", market / "prices.csv", "--date", TODAY) == 1
    assert "missing.csv" in capsys.readouterr().err
    with pytest.raises(SystemExit) as usage:
        run("compress", market)
    assert usage.value.code == 2
