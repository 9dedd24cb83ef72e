"""Runs `tearup compress`, stock PuLP with CBC, and stock HiGHS on the same markets with the same budgets.

With no MARKET, the markets come from make_market.py in the --tools folder. If check_results.py is there too,
it checks our files. The exit status is 1 if a target is missed or a check fails.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

from benchmarks.command import Run, run_command
from benchmarks.markets import GENERATED_DATE, OTHER_KINDS, QUICK, TARGETS, Case
from benchmarks.plot import Curve, plot
from benchmarks.table import print_header, print_row

_COLUMNS = ("Market", "Budget", "Solver", "Benefit", "Gap", "Target", "Time", "Peak memory", "Checker")
_STOCK = {"cbc": "PuLP with CBC", "highs": "HiGHS"}
_OVERRUN, _STOCK_OVERRUN = 1.05, 1.15


class Bench:
    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args
        self.curves: dict[str, Curve] = {}
        self.missed: list[str] = []

    def measure(self, case: Case, market: Path, day: date) -> None:
        with tempfile.TemporaryDirectory() as out:
            options = [f"--date={day}", f"--out={out}", f"--seconds={case.seconds}", f"--seed={self._args.seed}"]
            command = [sys.executable, "-m", "tearup_cli", "compress", str(market), *options, "--progress"]
            run = run_command(command, 2 * case.seconds + 60)
            if not run.succeeded:
                sys.exit(run.errors or f"tearup compress did not finish on {case.name}.")
            summary = json.loads((Path(out) / "summary.json").read_text())
            checked = self._check(market, out)
        benefit, bound = summary["benefit"], summary["bound"]
        _print_result(case, "Tearup", benefit, bound, run, checked)
        steps = re.findall(r"([\d.]+) s: benefit ([\d,.]+\d)", run.errors)
        points = [(float(seconds), float(amount.replace(",", ""))) for seconds, amount in steps]
        self.curves[case.name] = [
            (seconds, _gap(amount, bound)) for seconds, amount in (*points, (run.seconds, benefit))
        ]
        checks = {
            "gap": _gap(benefit, bound) <= (case.gap_target or 1),
            "memory": run.peak_mb <= (case.memory_target_mb or run.peak_mb),
            "time": run.seconds <= _OVERRUN * case.seconds,
            "checker": checked != "failed",
        }
        self.missed += [f"{case.name}: {name}" for name, passed in checks.items() if not passed]
        if not (case.kind or (self._args.no_stock and re.search(self._args.no_stock, case.name))):
            self._measure_stock(case, market, day, bound)

    def _measure_stock(self, case: Case, market: Path, day: date, bound: float) -> None:
        """Each searches on one core, so the two run side by side."""

        def stock(solver: str) -> Run:
            command = [sys.executable, "-m", "benchmarks.stock", solver, str(market), str(day), str(case.seconds)]
            return run_command(command, _STOCK_OVERRUN * case.seconds + 2)

        with ThreadPoolExecutor(len(_STOCK)) as pool:
            for name, run in zip(_STOCK.values(), pool.map(stock, _STOCK), strict=True):
                if not run.succeeded and "Traceback" in run.errors:
                    print(f"{name} failed: {run.errors.splitlines()[-1]}", file=sys.stderr)
                _print_result(case, name, int(run.output) / 100 if run.succeeded else 0, bound, run)

    def _check(self, market: Path, out: str) -> str:
        if not (checker := self._args.tools / "check_results.py").exists():
            return "not found"
        done = subprocess.run([sys.executable, checker, "compress", market, out], stdout=subprocess.DEVNULL)
        return "failed" if done.returncode else "passed"


def _gap(benefit: float, bound: float) -> float:
    return 1 - benefit / bound if bound else 0.0


def _print_result(case: Case, solver: str, benefit: float, bound: float, run: Run, checked: str = "") -> None:
    target = f"{100 * case.gap_target:g}%" if case.gap_target and checked else ""
    time = f"{run.seconds:.0f} s{'' if run.succeeded else ', stopped'}"
    figures = f"{benefit:,.0f}", f"{_gap(benefit, bound):.3%}", target, time, f"{run.peak_mb:,.0f} MB"
    print_row(case.name, f"{case.seconds:g} s", solver, *figures, checked)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("markets", nargs="*", type=Path, metavar="MARKET")
    parser.add_argument("--date", type=date.fromisoformat, default=GENERATED_DATE, help="of the MARKET folders")
    parser.add_argument("--seconds", type=float, default=60, help="the budget for each MARKET")
    parser.add_argument("--seed", type=int, default=1, help="for the generator and the search")
    parser.add_argument("--quick", action="store_true", help="two smaller markets, and budgets of 10 seconds")
    parser.add_argument("--only", default="", metavar="PATTERN", help="the generated markets whose names match")
    parser.add_argument("--no-stock", nargs="?", const=".", metavar="PATTERN", help="leave out the stock solvers")
    parser.add_argument("--tools", type=Path, default=Path("../shared/tools"))
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the gap against time")
    args = parser.parse_args()
    if not args.markets and not (args.tools / "make_market.py").exists():
        parser.error(f"{args.tools} has no make_market.py. Name a market folder; `tearup sample` writes one.")
    return args


def main() -> None:
    bench = Bench(args := _arguments())
    print_header(*_COLUMNS)
    for market in args.markets:
        bench.measure(Case(market.name, 10 if args.quick else args.seconds), market, args.date)
    with tempfile.TemporaryDirectory() as scratch:
        for case in () if args.markets else QUICK if args.quick else (*TARGETS, *OTHER_KINDS):
            if re.search(args.only, case.name):
                case.write(market := Path(scratch, "market"), args.tools / "make_market.py", args.seed)
                bench.measure(case, market, GENERATED_DATE)
    if args.plot:
        plot(bench.curves, args.plot)
    sys.exit("\n".join(f"Missed on {text}" for text in bench.missed) or None)


if __name__ == "__main__":
    main()
