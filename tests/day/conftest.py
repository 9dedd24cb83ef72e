"""Each module deploys the stack once, and each test has a day of its own. Every day is checked as it ends."""

import re
from dataclasses import replace

import pytest

from tearup.cycle.certification import Stage
from tearup.domain.venue import CBOE
from tearup_cli.local.enrol import enrol, enrol_operator
from tearup_cli.local.runtime import local_stack
from tests.day import iam
from tests.day.scenario import FIRMS, MATCH_FILES, Scenario


@pytest.fixture(scope="module")
def venue():
    return CBOE


@pytest.fixture(scope="module")
def stage():
    return Stage.PRODUCTION


@pytest.fixture(scope="module")
def stack(venue, stage):
    with local_stack(venue, stage) as stack:
        for firm in FIRMS:
            enrol(stack.operator, firm, certified=stage is Stage.PRODUCTION, login=True)
        enrol_operator(stack.operator)
        yield stack


@pytest.fixture
def day(stack):
    scenario = Scenario(stack)
    for firm in FIRMS:
        stack.deployment.registry.change_certification(firm, lambda before: replace(before, declines=()))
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
        cycle = scenario.cycle
        assert scenario.status == ("ABORTED" if cycle.is_cancelled else "FAILED" if cycle.faulty else "SUCCEEDED")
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
