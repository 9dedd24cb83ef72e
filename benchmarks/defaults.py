"""Runs a whole day through the stack on a market whose firms took the default limits, and checks what each staked.

With no MARKET, it makes one up. Cash, cost and loss are shares of each firm's CEM gross add-on. The exit status is 1 if
any firm's cash, or its loss with its cost, is over 0.02%.
"""

import argparse
import re
import sys
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.command import run_command
from benchmarks.generator.books import write_prepared_market
from benchmarks.generator.chains import BUSINESS_DATE, listed_chain
from benchmarks.stakes import stakes
from benchmarks.table import print_header, print_row

_PROMISED = 0.0002


def _measure(market: Path, day: date, seconds: float, out: Path) -> bool:
    words = ["demo", str(market), f"--date={day}", f"--seconds={seconds}", f"--out={out}"]
    run = run_command([sys.executable, "-m", "tearup_cli", *words], seconds + 900)
    if not run.succeeded:
        sys.exit(run.output + run.errors)
    print(*re.findall(r"(?m)^[\d,]+ contracts .*", run.output), f"The day took {run.seconds:.0f} s.\n")
    print_header("Firm", "Add-on", "Cash", "Cost", "Worst loss")
    is_kept = True
    for positions in sorted((market / "firms").glob("*.csv")):
        add_on, cash, cost, loss = stakes(market / "prices.csv", positions, out / positions.stem / "trade.csv", day)
        print_row(positions.stem, f"{add_on:,.0f}", *(f"{amount / add_on:.4%}" for amount in (cash, cost, loss)))
        is_kept &= max(abs(cash), loss + max(cost, 0)) <= _PROMISED * add_on
    return is_kept


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("market", nargs="?", type=Path, metavar="MARKET")
    parser.add_argument("--date", type=date.fromisoformat, default=BUSINESS_DATE, help="of the MARKET folder")
    parser.add_argument("--seconds", type=float, default=60, help="for the search")
    parser.add_argument("--firms", type=int, default=10, help="in a made-up market")
    parser.add_argument("--lean", action="store_true", help="its firms' SA-CCR all leans one way")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with TemporaryDirectory() as scratch:
        market = args.market or Path(scratch, "market")
        if not args.market:
            firms = [f"FIRM{number:02}" for number in range(args.firms)]
            write_prepared_market(market, listed_chain(), args.date, firms, args.seed, lean=args.lean)
        is_kept = _measure(market, args.date, args.seconds, Path(scratch, "out"))
    sys.exit(None if is_kept else "A firm staked more than the defaults promise.")


if __name__ == "__main__":
    main()
