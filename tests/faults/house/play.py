"""What members, S3 and the operator do on a day of faults. What was sent is noted here, apart from the service."""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial
from random import Random
from typing import NamedTuple

from tests.faults.house.model import Sent, deadlines
from tests.faults.house.operating import MONTHS
from tests.house.files import cgm, fixml, pcs

PRICED = tuple(MONTHS)
_ERRORS = ("right", "right", "wrong", "wrong", "positions alone", "settlements", "wrong settlements", "restart")


class Answer(NamedTuple):
    """The API's, to a manual adjustment."""

    member: str
    entry: tuple
    asked_at: object
    books: dict  # as loaded then
    status: int
    body: dict
    stored: Sent | None


class Play:
    def __init__(self, stack, day, seed, callers, operator):
        """The last of `callers` is a member that the operator may remove."""
        self.stack, self.day, self.callers, self.operator = stack, day, callers, operator
        self.sent, self.misnamed, self.answers, self.moves = defaultdict(list), defaultdict(list), [], []
        self._rng, self._late, self._senders = Random(f"{seed} play"), [], list(callers)
        self.books = self._made_up_books()

    def run(self):
        """From noon until the next morning's deadline has passed, and a little beyond."""
        rng, due = self._rng, deadlines(self.day)
        moments = [due["pcs"] + timedelta(minutes=minutes) for minutes in (-400, -170, -60, -10, 10, 20, 90, 700, 800)]
        errors = [*rng.choices(_ERRORS, k=rng.randint(1, 5)), *rng.sample(["redrive", "remove", "restart"], 2)]
        plan = [
            *((rng.choice(moments[:4] if rng.random() < 0.6 else moments), partial(self._err, one)) for one in errors),
            *((moment, self._send_some) for moment in rng.choices(moments, k=5)),
        ]
        plan = [(moment + timedelta(seconds=20 * rng.randrange(12)), act) for moment, act in plan]
        plan += [(at - timedelta(seconds=20), partial(self._in_the_last_second, name, at)) for name, at in due.items()]
        plan += [(due["pcs"] - timedelta(minutes=90), partial(self.stack.run_schedule, self.day, "HouseWatch"))]
        for moment, act in sorted(plan, key=lambda step: step[0]):
            self.stack.advance_to(moment)
            act()
            self.deliver_late(0.3)
        self.stack.advance_to(due["morning"] + timedelta(hours=2))
        self.deliver_late()

    def deliver_late(self, share=1):
        due = [self._late.pop(at) for at in reversed(range(len(self._late))) if self._rng.random() < share]
        for arn, event in due:
            self.stack.events.send(arn, event)
        self.stack.rest()

    def _made_up_books(self):
        """The first member always has positions."""
        rng = self._rng
        holders = [member for at, member in enumerate(self.callers) if not at or rng.random() < 0.75]
        return {
            member: {one: (rng.randint(2, 6), rng.randint(2, 6)) for one in rng.sample(list(MONTHS), 2)}
            for member in holders
        }

    def _err(self, error):
        """Late events land while the command runs."""
        operator, wrong = self.operator, self._made_up_books()
        self.moves.append(error)
        for arn, event in self._late[:2]:
            self.stack.events.send(arn, event)
        if error == "remove":
            assert operator.run(f"ops member {(leaver := self._senders.pop())} --remove")[0] == 0
            assert self.callers[leaver].send("GET", "house/day").status_code in (401, 403)
        elif error in ("restart", "redrive"):
            operator.run("house restart --date D" if error == "restart" else "ops redrive")
        else:
            books = {"right": self.books, "wrong": wrong, "positions alone": self.books}.get(error)
            priced = {"right": PRICED, "settlements": PRICED, "wrong settlements": ("ESH29",)}.get(error)
            for _ in range(self._rng.choice([1, 1, 2])):
                status, said = operator.load(books, priced)
                assert not status or (books and "were fixed" in said), said
                assert not status or self.stack.clock.now() >= deadlines(self.day)["pcs"], said

    def _send_some(self):
        rng = self._rng
        with self.stack.events.held() as events:
            for _ in range(rng.randint(1, 3)):
                member, kind = rng.choice(self._senders[:1] + self._senders), rng.choice(["pcs", "cgm", "manual"])
                self._send(member, kind, apart=rng.random() < 0.7)
            self._disturb(events)

    def _in_the_last_second(self, deadline, at):
        rng = self._rng
        with self.stack.events.held() as events:
            self.stack.clock.set(at - timedelta(seconds=rng.uniform(0, 0.3)))
            for member in rng.sample(self._senders, 2):
                self._send(member, "cgm" if deadline == "cgm" else rng.choice(["pcs", "manual"]), apart=False)
            self._disturb(events)

    def _send(self, member, kind, apart):
        rng, clock, contracts = self._rng, self.stack.clock, self._rng.sample(list(MONTHS), 2)
        if apart or any(not one.name and clock.now() - one.at < timedelta(seconds=1) for one in self.sent[member]):
            clock.set(clock.now() + timedelta(seconds=1))
        if kind == "manual":
            self._adjust(member, (contracts[0], rng.randint(1, 4)))
            return
        if kind == "pcs":
            entries = tuple((contract, rng.randint(0, 5)) for contract in contracts)
            messages = [pcs(long, instrument=_instrument(contract)) for contract, long in entries]
        else:
            entries = tuple(
                (one, f"{member}-{rng.choice('AB')}", rng.randint(1, 4), rng.randrange(4)) for one in contracts
            )
            messages = [cgm(*entry[1:], instrument=_instrument(entry[0])) for entry in entries]
        content = fixml(*messages, day=self.day).replace(b'"BANK"', f'"{member}"'.encode())
        name, luck = f"{kind.upper()}_{member}_{self.day:%Y%m%d}_{rng.randint(1, 4):02}.xml", rng.random()
        if luck < 0.08:
            name = f"{self.day}-{len(self.misnamed[member])}.xml"
        elif luck < 0.16:
            entries, content = None, content[:-20]
        bucket, key = self.stack.deployment.firm_bucket, f"house/{member}/Inbound/{kind}/{name}"
        version_id = bucket.write(key, content)
        (at,) = (version.modified for version in bucket.versions(key) if version.version_id == version_id)
        (self.misnamed if luck < 0.08 else self.sent)[member].append(Sent(kind, name, at, entries))

    def _adjust(self, member, entry):
        bucket, folder = self.stack.deployment.private_bucket, f"house-manual/{self.day}/{member}/"
        before, asked_at = {version.key for version in bucket.versions(folder)}, self.stack.clock.now()
        if asked_at > deadlines(self.day)["morning"] + timedelta(minutes=1):
            return  # it would be for the next business date
        reply = self.callers[member].send("POST", "house/adjustments", origin="1", contract=entry[0], long=entry[1])
        times = [version.modified for version in bucket.versions(folder) if version.key not in before]
        stored = Sent("pcs", "", min(times), (entry,)) if times else None
        books = self.operator.positions[-1].what if self.operator.positions else None
        self.sent[member] += [stored] * bool(stored)
        self.answers.append(Answer(member, entry, asked_at, books, reply.status_code, reply.json(), stored))

    def _disturb(self, events):
        """Repeats, delays and reorders the events, and has some handled at the same time."""
        rng = self._rng
        events += [item for item in events if rng.random() < 0.25]
        rng.shuffle(events)
        self._late += [events.pop() for _ in list(events) if rng.random() < 0.35]
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(self.stack.functions["house"].invoke, [event for _, event in events if rng.random() < 0.4]))


def _instrument(contract):
    return f'Exch="XCME" ID="{contract}" MMY="{MONTHS[contract]}" SecTyp="FUT"'
