"""CBC is kept to the deadline, and is not believed."""

import sys

import pulp
import pytest

from tearup.domain.audit import audit
from tearup_solver import cbc, stages
from tearup_solver.deadline import Deadline
from tests.solver.markets import best_by_brute_force, compress, tiny_market


def test_the_solver_class_keeps_every_digit():
    problem = pulp.LpProblem("digits", pulp.LpMinimize)
    contracts = problem.add_variable("contracts", 0, 10**10, pulp.LpInteger)
    problem += -contracts
    problem += 2 * contracts <= 2_469_135_783

    problem.solve(cbc.DeadlineCbc(Deadline(30), ["-solve"], mip=True))

    assert (problem.sol_status, contracts.value()) == (pulp.LpSolutionOptimal, 1_234_567_891)


@pytest.mark.parametrize(
    "script",
    ["time.sleep(600)", "os.abort()", "open(sys.argv[-1], 'wb').write(b'x' * 99)"],
    ids=["hangs", "crashes", "writes rubbish"],
)
def test_a_broken_cbc_still_gives_valid_trades_and_proves_nothing(monkeypatch, tmp_path, script):
    program = tmp_path / "cbc"
    program.write_text(f"#!{sys.executable} -S\nimport os, sys, time\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setattr(cbc, "bundled_program", lambda: str(program))
    monkeypatch.setattr(stages, "_FIRST_PROOF_SECONDS", 0.1)
    monkeypatch.setattr(stages, "_LAST_PROOF_SECONDS", 0.1)
    books, priced = tiny_market(24)

    proposal = compress(books, priced, seconds=60, seed=1)

    assert audit(books, priced, proposal.traded_qty) == []
    assert 0 < proposal.benefit_cents <= best_by_brute_force(books, priced) < proposal.bound_cents
