import pytest

from tearup.compression.problem import anonymise
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Relaxer
from tearup_solver.presolve import presolve
from tearup_solver.rounding import rounded
from tearup_solver.settle import settle
from tearup_solver.walk import Walk
from tests.solver.markets import practice_market


@pytest.fixture(scope="session")
def market(tmp_path_factory):
    return practice_market(tmp_path_factory.mktemp("practice"))


@pytest.fixture(scope="session")
def problem(market):
    return anonymise(*market, seed=1).problem


@pytest.fixture(scope="session")
def model(problem):
    return presolve(problem)[0]


@pytest.fixture
def settled(model):
    guide = Relaxer(model, crew := Crew(1)).cushioned(Deadline(60))
    walk = Walk(model, guide, rounded(model, guide.quantity), crew, seed=1)
    assert settle(walk, guide, Deadline(60))
    return walk
