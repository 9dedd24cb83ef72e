"""Each module deploys the stack once, and each test has a day of its own. Every day is checked as it ends."""

import re
from datetime import UTC, date, datetime, time, timedelta
from itertools import count

import pytest

from tearup.domain.firm import Firm
from tearup.domain.venue import CBOE
from tearup_cli.local.runtime import local_stack
from tests.day import iam
from tests.day.scenario import FIRMS, MATCH_FILES, Scenario, address

_DAYS = (date(2026, 3, 2) + timedelta(days) for days in count())  # across the change to summer time


@pytest.fixture(scope="module")
def venue():
    return CBOE


@pytest.fixture(scope="module")
def stack(venue):
    with local_stack(venue) as stack:
        for firm in FIRMS:
            stack.operator.register(Firm(firm, (address(firm),)))
        yield stack


@pytest.fixture
def day(stack):
    scenario = Scenario(stack, next(_DAYS))
    stack.clock.set(datetime.combine(scenario.date, time(6), UTC))
    yield scenario
    for function in stack.functions.values():
        function.stand_in = None
    started = scenario.records.find_cycle(scenario.date)
    if started:
        scenario.close()
    _check_roles(stack)
    _check_privacy(scenario)
    assert scenario.take_dead_letters() == []
    if started:
        assert scenario.status == ("FAILED" if scenario.cycle.faulty else "SUCCEEDED")
        assert [name for firm in FIRMS for name in scenario.desk(firm).files()] == []


def _check_roles(stack):
    for function in stack.functions.values():
        calls, function.calls = function.calls, []
        if calls:
            statements = iam.role_statements(function.configuration["Role"])
            assert iam.refused(statements, calls, stack.deployment.timeline.arn) == [], function.name


def _check_privacy(scenario):
    tokens, bucket = scenario.tokens(), scenario.deployment.firm_bucket
    logs = "".join(function.log.read_text() for function in scenario.stack.functions.values())
    for text in (logs, *(mail.subject + mail.body for mail in scenario.mails())):
        assert not any(token in text for token in tokens)
    for firm in FIRMS:
        others = "|".join(other for other in FIRMS if other != firm)
        for mail in scenario.mails(firm):
            assert not re.search(rf"{others}|\b4125\b|SPX", mail.subject + mail.body)
        for version in bucket.versions(f"firms/{firm}/{scenario.date}/"):
            text = bucket.read(version.key, version.version_id).decode()
            assert sum(token in text for token in tokens) == version.key.endswith("detail.csv")
            assert version.key.rpartition("/")[2] in MATCH_FILES or not re.search(others, text)
    assert all(len(mail.to) == 1 for mail in scenario.mails())
