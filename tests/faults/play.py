"""What the firms and S3 do on a day of faults. What was sent is noted here, apart from the service."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from random import Random
from typing import NamedTuple

from tearup.cycle import places
from tearup.cycle.calendar import DayKind
from tearup.cycle.settings import Settings
from tearup.cycle.uploads import upload_id
from tests.day.scenario import BOOKS, WEST, position_file

FILES = {firm: position_file(book) for firm, book in (BOOKS | {"WEST": WEST}).items()}
ENDINGS = ("all approve",) * 3 + ("at the deadline",) * 2 + ("race a rejection",) * 2 + ("rejection", "silence")


class Sent(NamedTuple):
    firm: str
    name: str
    id: str
    at: object  # by S3's clock
    is_valid: bool
    round: int = 0
    race: bool = False  # sent while the outcome was being decided


class Play:
    def __init__(self, day, seed):
        self.day, self.sent, self.endings = day, [], []
        self._rng, self._stack, self._late = Random(f"{seed} play"), day.stack, []

    def start(self):
        day, stack = self.day, self._stack
        day.records.save_settings(Settings(solve_seconds=20, second_round=self._rng.random() < 0.4))
        day.records.configure_day(day.date, DayKind.MULTILATERAL)
        with stack.events.held() as events:
            day.drop_prices()
            self._disturb(events, may_delay=False)
        stack.run_schedule(day.date)
        self._at_once([(stack.functions["start"].invoke, {"business_date": str(day.date)})] * self._rng.randrange(3))

    def submit(self):
        rng, last_second = self._rng, []
        self.day.reach("opens", 1)
        with self._stack.events.held() as events:
            for firm in rng.sample(list(FILES), len(FILES)):
                if rng.random() < 0.3:
                    self._send(firm, "both.csv", FILES[firm].replace(b"21050", b"21051").replace(b"1200", b"1201"))
                if rng.random() < 0.25:
                    last_second.append(firm)
                else:
                    self._send(firm, rng.choice(["both.csv", "multilateral.csv"]), FILES[firm])
                if rng.random() < 0.2:
                    self._send(firm, "both.csv", b"not,a,book\n", is_valid=False)
                if rng.random() < 0.05:
                    self._send(firm, "withdraw", b"")
            self._disturb(events)
        self.day.reach("cutoff", -5)
        with self._stack.events.held() as events:
            self._stack.clock.set(self.day.cycle.deadlines.cutoff - timedelta(seconds=rng.uniform(-0.2, 1)))
            for firm in last_second:
                self._send(firm, "both.csv", FILES[firm], apart=False)
            self._disturb(events)
        self.day.cut_off()
        self.deliver_late(0.5)

    def review(self):
        rounds = set()
        while (cycle := self.day.cycle).awaits_answers and cycle.round not in rounds:
            rounds.add(cycle.round)
            self._answer(cycle, self._rng.choice(ENDINGS))
            self.deliver_late(0.5)
        self.day.reach("answer_by", 5)

    def run_plainly(self, *firms):
        """A whole day on which the firms do everything right, and in good time."""
        self.day.records.save_settings(Settings())
        self.day.open()
        for firm in firms:
            self._send(firm, "both.csv", FILES[firm])
        self.day.cut_off()
        for firm in firms:
            self._send(firm, "approve", self.day.desk(firm).token(), round=1)
        self.day.close()

    def deliver_late(self, share=1):
        due = [item for item in self._late if self._rng.random() < share]
        self._late = [item for item in self._late if item not in due]
        for arn, event in due:
            self._stack.events.send(arn, event)
        self._stack.rest()

    def _answer(self, cycle, ending):
        rng = self._rng
        *others, last = rng.sample(cycle.offer.traders, len(cycle.offer.traders))
        tokens = {firm: self.day.desk(firm).token() for firm in cycle.offer.traders}
        self.endings.append(ending)

        def answer(firm, name="approve", **how):
            self._send(firm, name, tokens[firm], round=cycle.round, **how)

        with self._stack.events.held() as events:
            for firm in others:
                if rng.random() < 0.2:
                    self._send(firm, "approve", tokens[last], is_valid=False, round=cycle.round)
                answer(firm)
            if ending in ("all approve", "rejection"):
                answer(last, "reject" if ending == "rejection" else "approve")
            self._disturb(events)
        self._stack.rest()
        if ending == "at the deadline":
            self.day.reach("answer_by", -5)
            with self._stack.events.held() as events:
                self._stack.clock.set(cycle.deadlines.answer_by + timedelta(seconds=rng.uniform(-0.7, 0.4)))
                answer(last, apart=False)
                self._disturb(events)
        if ending == "race a rejection":
            first, second = rng.sample([(last, "approve"), (rng.choice(others), "reject")], 2)
            answer(*first)
            self._stack.clock.sleep_until(self._stack.clock.now() + timedelta(seconds=rng.uniform(0, 0.25)))
            answer(*second, apart=False, race=True)
        self._stack.rest()

    def _send(self, firm, name, content, *, is_valid=True, apart=True, **more):
        """S3 gives times to the second, so uploads are a second apart unless the moment matters."""
        if apart:
            self._stack.clock.set(self._stack.clock.now() + timedelta(seconds=1))
        bucket, key = self.day.deployment.firm_bucket, places.uploads(firm, self.day.date) + name
        version_id = bucket.write(key, content)
        (at,) = (version.modified for version in bucket.versions(key) if version.version_id == version_id)
        self.sent.append(Sent(firm, name, upload_id(key, version_id), at, is_valid, **more))

    def _disturb(self, events, may_delay=True):
        """Repeats, delays and reorders the events, and has some arrive at the same time as their repeats."""
        rng = self._rng
        events += [item for item in events if rng.random() < 0.25]
        rng.shuffle(events)
        if may_delay:
            self._late += [events.pop() for _ in list(events) if rng.random() < 0.3]
        intake = self._stack.functions["intake"]
        self._at_once(
            [
                (intake.invoke, event)
                for _, event in events
                if places.UPLOADS in json.dumps(event) and rng.random() < 0.3
            ]
        )

    def _at_once(self, calls):
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda call: call[0](call[1]), calls))
