"""Runs the CBC that PuLP bundles. Its own clock is not trusted, and nor is anything it says unchecked."""

import logging
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tearup_solver.deadline import Deadline
from tearup_solver.model import Model
from tearup_solver.mps import mps_text
from tearup_solver.problem import Floats, Integers
from tearup_solver.program import run_until

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Answer:
    quantity: Floats
    row_prices: Floats  # the benefit that one more unit of each limit would bring
    optimal: bool


def bundled_program() -> str:
    import pulp  # only the coordinating process pays for this import

    return str(pulp.PULP_CBC_CMD.pulp_cbc_path)


@dataclass(frozen=True)
class Cbc:
    """Each method answers None if CBC crashed, found nothing, or was killed at the deadline."""

    program: str
    folder: Path

    def relax(self, model: Model, deadline: Deadline) -> Answer | None:
        """Solve the linear relaxation."""
        return self._run(model, deadline, ["-barrier"], integer=False)

    def branch(self, model: Model, deadline: Deadline, better_than: float = -np.inf) -> tuple[Integers | None, bool]:
        """The best whole quantities found that pass every limit, and whether CBC proved that none are better."""
        seconds = 0.8 * deadline.left
        commands = ["-timeMode", "elapsed", "-seconds", f"{seconds:.3f}", "-preprocess", "off", "-increment", "1e-9"]
        if np.isfinite(better_than):
            commands += ["-cutoff", repr(-better_than / _benefit_unit(model))]
        answer = self._run(model, deadline, [*commands, "-solve"], integer=True)
        if answer is None or not model.allows(quantity := np.rint(answer.quantity).astype(np.int64)):
            return None, False
        return quantity, answer.optimal

    def _run(self, model: Model, deadline: Deadline, commands: list[str], *, integer: bool) -> Answer | None:
        unit = _benefit_unit(model)
        try:
            with tempfile.TemporaryDirectory(dir=self.folder) as name:
                mps, status, values = (Path(name) / file for file in ("model.mps", "status.txt", "values.bin"))
                with mps.open("w") as file:
                    for piece in mps_text(model, unit, integer=integer):
                        if deadline.passed:
                            return None
                        file.write(piece)
                # The text solution keeps 8 digits, so only its first line is read. The binary one keeps them all.
                outputs = ["-solution", status.name, "-saveSolution", values.name]
                if not run_until([self.program, mps.name, *commands, *outputs], deadline, folder=name):
                    return None
                return _read_answer(model, unit, status, values)
        except (OSError, ValueError) as error:
            _log.debug("CBC gave no answer: %s", error)
            return None


def _benefit_unit(model: Model) -> float:
    sizes = np.abs(model.benefit[model.benefit != 0])
    return float(max(np.median(sizes), 1e-6 * sizes.max())) if len(sizes) else 1.0


def _read_answer(model: Model, benefit_unit: float, status: Path, values: Path) -> Answer:
    """The binary file has two counts, the objective, each row's usage and price, and each leg's quantity and cost."""
    rows = len(model.minimum) + len(model.net)
    numbers = np.fromfile(values, offset=16)
    if len(numbers) != 2 * (rows + model.size) or not np.isfinite(numbers).all():
        raise ValueError("its solution file is damaged")
    with status.open(errors="replace") as file:
        optimal = file.readline().startswith("Optimal -")
    quantity = np.clip(numbers[2 * rows :][: model.size], 0, model.capacity)
    return Answer(quantity, -benefit_unit * numbers[rows:][: len(model.minimum)], optimal)
