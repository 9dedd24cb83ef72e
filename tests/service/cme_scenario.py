"""One day in CME's style. BANK clears for NORTH, TRUST for SOUTH, and WEST clears for itself."""

from dataclasses import replace
from datetime import timedelta

from tearup.cycle.calendar import DayKind
from tearup.domain.firm import Account, Approves
from tearup.service.aws.timeline import GRACE
from tearup.service.steps import enrolling
from tearup.venues.cme.consent import CmeConsent
from tearup.venues.rulebook import Brought
from tearup_local.enrol import enrol, enrol_member, enrol_operator
from tests.service.scenario import Scenario, address, dated
from tests.service.web import Caller
from tests.venues.cme.files import CALL, FUTURE, SETTLEMENTS, constraints_file, portfolio_file

MEMBERS = {"NORTH": "BANK", "SOUTH": "TRUST", "WEST": "", "EAST": ""}
HELD = {"NORTH": 100, "SOUTH": -60, "WEST": -30, "EAST": 1}


def enrol_all(stack, certified=True):
    enrol_operator(stack.operator)
    for firm, member in MEMBERS.items():
        if member:
            enrol_member(stack.operator, member)
        known = Brought({}, firm[:3], (Account("A1", "PB"),), daily_volume=30_000)
        enrol(stack.operator, firm, certified=certified, login=True, member=member, known=known)


def portfolio(firm, qty=None):
    return portfolio_file((CALL, qty or HELD[firm]), (FUTURE, 0), firm=firm[:3])


def constraints(firm, share=None):
    tolerance = f"{share},Relative" if share else "1000000,Absolute"
    return constraints_file(("", "", "Global", {"Vega": tolerance}), firm=firm[:3])


class CmeScenario(Scenario):
    def __init__(self, stack):
        super().__init__(stack)
        self.callers = {}

    def caller(self, name):
        if name not in self.callers:
            self.callers[name] = Caller.signed_in(self.stack, name.lower())
        return self.callers[name]

    def begin(self, approves=Approves.EITHER, firms=("NORTH", "SOUTH")):
        """`approves` is what BANK asks for. The firms register, and send their files."""
        registry = self.deployment.registry
        registry.save_member(replace(registry.member("BANK"), approves=approves))
        self.records.configure_day(self.date, DayKind.MULTILATERAL)
        self.stack.clock.set(CmeConsent(self.deployment.venue).register_by(self.date) - timedelta(minutes=1))
        for firm in firms:
            enrolling.enrol(self.deployment, firm, self.date, address(firm))
        self.drop_prices(dated(SETTLEMENTS, self.date))
        self.open(priced=False)
        for firm in firms:
            self.upload(firm, "portfolio.csv", portfolio(firm))
            self.upload(firm, "constraints.csv", constraints(firm))

    def fix(self):
        self.reach("inputs_by", GRACE.seconds)

    def seen_by_member(self, firm):
        (own,) = self.caller(MEMBERS[firm]).ok("GET", "member")["participants"]
        assert own["firm"] == firm
        return own

    def member_answers(self, firm, on, decision="approve", about=None):
        about = about or self.seen_by_member(firm)[on]["about"]
        reply = self.caller(MEMBERS[firm]).send(
            "POST", f"member/firms/{firm}/answer", decision=decision, on=on, about=about
        )
        self.stack.rest()
        return reply.status_code

    def firms_approve(self):
        for firm in self.cycle.offer.traders:
            self.answer(firm)

    def accept(self):
        reply = self.caller("operator").send("POST", f"ops/days/{self.date}/accept", reason="Checked")
        self.stack.rest()
        return reply.status_code

    def reach_transfers(self):
        self.reach("accept_by", GRACE.seconds)
