import pytest

from tearup.compression.problem import anonymise
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Relaxer
from tearup_solver.presolve import presolve
from tearup_solver.settle import settle
from tearup_solver.walk import Walk
from tests.solver.markets import cut_limits, practice_market


@pytest.fixture(scope="session")
def market(tmp_path_factory):
    return practice_market(tmp_path_factory.mktemp("practice"))


@pytest.fixture(scope="session")
def problem(market):
    return anonymise(*market, seed=1).problem


@pytest.fixture(scope="session")
def model(problem):
    return presolve(problem)[0]


@pytest.fixture(scope="session")
def tight_model(market):
    """Rounding its relaxation breaks limits in several expiries."""
    return presolve(anonymise(*cut_limits(market, 100), seed=1).problem)[0]


@pytest.fixture
def settled(model):
    guide = Relaxer(model, crew := Crew(1)).cushioned(Deadline(60))
    quantity, barred, dropped = settle(model, guide, crew, 1, Deadline(60))
    assert not (barred | dropped).any()
    return Walk(model, guide, quantity, crew, seed=1)
