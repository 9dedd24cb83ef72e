"""The search from start to finish: a climb, a second if exact offsets let more legs trade, and then CBC."""

from tearup_solver.best import Best
from tearup_solver.bound import reduced_benefit, upper_bound
from tearup_solver.climb import TINY, Climb
from tearup_solver.coarse import too_coarse
from tearup_solver.crew import Crew
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide, Relaxer
from tearup_solver.model import Model
from tearup_solver.offsets import offset
from tearup_solver.problem import Integers, Stage
from tearup_solver.searched import Searched

_FIRST_PROOF_SECONDS, _LAST_PROOF_SECONDS = 1.0, 60.0
_LEAST_SECONDS_TO_POLISH = 2.0
_SHARE_TO_OFFSET = 0.85  # of the time left


class Stages:
    """`quick` ends after one cooling if others could go on from there, and then `is_unfinished`."""

    def __init__(self, model: Model, best: Best, crew: Crew, seed: int, deadline: Deadline, *, quick: bool) -> None:
        self._model, self._best, self._crew, self._seed, self._deadline = model, best, crew, seed, deadline
        self._quick = quick and model.size > TINY
        self.is_unfinished = False
        self._coarse = too_coarse(model)

    def run(self) -> None:
        self._prove(min(_FIRST_PROOF_SECONDS, self._deadline.left / 3))
        guide = None if self._deadline.passed else self._search()
        if guide and self._deadline.left > _LEAST_SECONDS_TO_POLISH and not self.is_unfinished:
            from tearup_solver.polish import polish

            self._best.enter(Stage.POLISHING)
            gains = reduced_benefit(self._model, guide.row_prices)
            polish(self._model, self._best, gains, self._crew, self._seed, self._deadline)
        self._prove(_LAST_PROOF_SECONDS)

    def _prove(self, seconds: float) -> None:
        if self._model.size <= TINY and not self._deadline.passed:
            from tearup_solver.prove import prove

            self._best.enter(Stage.PROVING)
            prove(self._model, self._best, Deadline(seconds, within=self._deadline))

    def _search(self) -> Guide | None:
        """The first trades leave the coarse legs out. Returns the whole model's relaxation."""
        climb, guide = self._started(0 * self._model.capacity, self._deadline), None
        if self._coarse.any() and not self._deadline.passed:
            self._best.enter(Stage.RELAXING)
            relaxer, before = Relaxer(self._model, self._crew), self._best.benefit
            second = self._with_offsets(relaxer, self._deadline.share(_SHARE_TO_OFFSET))
            climb = second if self._best.benefit > before else climb
            guide = relaxer.exact(self._deadline.share(0.5))
            self._best.offer_bound(upper_bound(self._model, guide.row_prices))
        if not climb:
            return guide
        climb.finish(self._deadline, quick=self._quick)
        self.is_unfinished = climb.is_unfinished
        return guide if self._coarse.any() else climb.guide

    def _with_offsets(self, relaxer: Relaxer, deadline: Deadline) -> Climb | None:
        guide = relaxer.cushioned(deadline.share(0.6))
        self._best.offer_bound(upper_bound(self._model, guide.row_prices))
        self._best.enter(Stage.OFFSETTING)
        held = offset(self._model, guide, self._coarse, self._crew, deadline)
        return None if held is None else self._started(held, deadline)

    def _started(self, held: Integers, deadline: Deadline) -> Climb | None:
        """None if, with the coarse legs held so, no others have a choice."""
        if not (searched := Searched.of(self._model, self._coarse, held)).model.size:
            self._best.offer(searched.held)
            return None
        (climb := Climb(searched, self._best, self._crew, self._seed)).start(deadline)
        return climb
