"""Plays the operator and the firms, and says what happens. The state machine does the rest."""

import shutil
from datetime import date, timedelta
from pathlib import Path

from tearup.aws.timeline import GRACE
from tearup.aws.trail_source import TrailInS3
from tearup.cycle import places
from tearup.cycle.calendar import DayKind, local_time
from tearup.cycle.cycle import Cycle
from tearup.cycle.settings import Settings
from tearup.errors import Refused
from tearup.steps.reports import next_business_day
from tearup.trail.sources import Folder
from tearup_cli.local.enrol import enrol
from tearup_cli.local.firm import FirmDesk
from tearup_cli.local.runtime import LocalStack

CLEARING, RECORD = "_clearing", "_record"  # no firm's id starts so
_RESULTS = [
    *places.PROPOSAL_FILES,
    *(f"{name}.csv" for name in ("outright", "spread", "combo", "box", "trade-data", "trade-detail", "contras")),
    "drop.fix",
]


class DemoDay:
    def __init__(self, stack: LocalStack, day: date, files: dict[str, Path], out: Path) -> None:
        self._stack, self._day, self._files, self._out = stack, day, files, out
        self._records = stack.deployment.records
        self._desks = {firm: FirmDesk(stack.deployment.firm_bucket, firm, day) for firm in files}
        self.refused: list[str] = []

    def run(self, prices: Path, seconds: float) -> Cycle:
        self._start(prices, seconds)
        self._submit()
        self._review()
        self._download()
        self._stack.advance_to(self._cycle.deadlines.closes)
        self._say("The day closes, and the firms' access to its results ends.")
        self._copy_records()
        mails = (f"To: {', '.join(mail.to)}\nSubject: {mail.subject}\n\n{mail.body}" for mail in self._stack.mails())
        (self._out / "mail.txt").write_text(f"\n{'-' * 72}\n".join(mails), encoding="utf-8")
        return self._cycle

    @property
    def _cycle(self) -> Cycle:
        return self._records.cycle(self._day)

    def _start(self, prices: Path, seconds: float) -> None:
        for firm in self._files:
            enrol(self._stack.operator, firm)
        self._records.configure_day(self._day, DayKind.MULTILATERAL)
        self._records.save_settings(Settings(solve_seconds=seconds))
        self._stack.deployment.private_bucket.write(places.price_drops(self._day) + prices.name, prices.read_bytes())
        self._stack.rest()
        if (reply := self._stack.run_schedule(self._day)).failed:
            raise Refused(f"The day did not start: {reply.payload}")
        self._say(f"The schedule starts {self._day}. {len(self._files)} firms are registered, and prices are loaded.")

    def _submit(self) -> None:
        self._stack.advance_to(self._cycle.deadlines.opens)
        self._say("Submissions open.")
        for firm, file in self._files.items():
            self._desks[firm].upload("both.csv", file.read_bytes())
        self._stack.rest()
        for receipt in self._records.receipts(self._day):
            if not receipt.accepted:
                self.refused.append(receipt.upload.firm)
                self._say(f"{receipt.upload.firm}: {receipt.reason}")
        self._say(f"{len(self._files) - len(self.refused)} of {len(self._files)} files are accepted.")
        self._stack.advance_to(self._cycle.deadlines.cutoff)
        self._say("Cutoff. The solver looks for closing trades.")
        self._stack.advance_to(self._cycle.deadlines.cutoff + GRACE)

    def _review(self) -> None:
        cycle = self._cycle
        if cycle.offer and cycle.awaits_answers:
            self._say(f"The proposal passes the exact audit. {len(cycle.offer.traders)} firms have trades to review.")
            self._stack.advance_to(self._stack.clock.now() + timedelta(minutes=5))
            for firm in cycle.offer.traders:
                self._desks[firm].upload("approve", self._desks[firm].token())
            self._say("Each approves, with the token from its detail file.")
            self._stack.rest()
        cycle = self._cycle
        cleared = " The trades are sent for clearing." if cycle.cleared_at else ""
        self._say(f"Outcome: {cycle.outcome}.{cleared} {len(cycle.matched or ())} firms get match files.")
        for alert in cycle.alerts:
            self._say(f"To operations: {alert}")

    def _download(self) -> None:
        for firm, desk in self._desks.items():
            (folder := self._out / firm).mkdir(parents=True, exist_ok=True)
            for name in _RESULTS:  # an earlier run's must not pass for this one's
                (folder / name).unlink(missing_ok=True)
            for name in desk.files():
                (folder / ("validation.txt" if name.startswith("validation-") else name)).write_bytes(desk.read(name))

    def _copy_records(self) -> None:
        """What each firm has of its cleared trades, what the exchange's gateways get, and the audit trail."""
        deployment = self._stack.deployment
        for name in (CLEARING, RECORD):
            shutil.rmtree(self._out / name, ignore_errors=True)
        if self._cycle.cleared_at:
            self._stack.run_schedule(next_business_day(deployment, self._day), "EachMorning")
            self._say("On the next business day, each firm gets the report that names its contras.")
        for firm in self._files:
            for version in deployment.firm_bucket.current(f"{places.REPORTS}{firm}/"):
                (self._out / firm / version.key.rpartition("/")[2]).write_bytes(
                    deployment.firm_bucket.read(version.key)
                )
        for version in deployment.private_bucket.current(prefix := places.clearing(self._day)):
            (path := self._out / CLEARING / version.key.removeprefix(prefix)).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(deployment.private_bucket.read(version.key))
        Folder(self._out / RECORD).save(TrailInS3(deployment, self._day))

    def _say(self, text: str) -> None:
        print(f"{local_time(self._stack.clock.now(), self._stack.deployment.venue)}  {text}", flush=True)
