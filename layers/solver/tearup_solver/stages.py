"""The search from start to finish: relax, round, settle, cool and polish, with a fallback wherever one can fail."""

import logging
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from tearup_solver.best import Best
from tearup_solver.bound import reduced_benefit, upper_bound
from tearup_solver.cbc import Cbc
from tearup_solver.deadline import Deadline
from tearup_solver.guide import Guide, exact_guide, no_guide, rough_guide, too_coarse
from tearup_solver.loading import load_kernels
from tearup_solver.model import Model
from tearup_solver.polish import polish
from tearup_solver.problem import Integers
from tearup_solver.rounding import rounded

TINY = 400  # legs
_FIRST_PROOF_SECONDS, _LAST_PROOF_SECONDS = 1.0, 60.0
_PATIENCE = 0.1  # of the time left: the wait for the exact guide before a rough one is used
_MOST_PATIENCE = 5.0  # seconds
_FIRST_STEPS = 15
_PROGRESS = 0.05  # of the gap, which a cooling twice as long as the last must close
_MOST_STARTS, _GAP_WORTH_A_START = 4, 0.002  # for a walk that gave up trades to settle

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class _Open:
    """The model without its barred legs."""

    model: Model
    legs: Integers  # of the whole model


class Stages:
    def __init__(
        self, model: Model, best: Best, cbc: Cbc, background: Executor, cores: int, seed: int, deadline: Deadline
    ) -> None:
        self._model, self._best, self._cbc, self._background = model, best, cbc, background
        self._cores, self._seed, self._deadline = cores, seed, deadline
        self._loading: Future[bool] | None = None

    def run(self) -> None:
        self._prove(min(_FIRST_PROOF_SECONDS, self._deadline.left / 3))
        if self._deadline.passed:
            return
        self._loading = self._background.submit(load_kernels, self._deadline)
        whole = self._background.submit(exact_guide, self._model, self._cbc, self._deadline)
        part = _Open(*self._model.without(too_coarse(self._model)))
        if part.model.size:
            self._search(part, whole if part.model is self._model else None)
        if guide := whole.result():
            self._best.offer_prices(guide.row_prices)
            gains = reduced_benefit(self._model, guide.row_prices)
            with ThreadPoolExecutor(self._cores) as pool:
                polish(self._model, self._best, gains, self._cbc, pool, self._cores, self._seed, self._deadline)
        self._prove(_LAST_PROOF_SECONDS)

    @property
    def lacked_kernels(self) -> bool:
        return self._loading is not None and not self._loading.result()

    def _prove(self, seconds: float) -> None:
        if self._model.size <= TINY and not self._deadline.passed:
            # CBC must find the best so far again, as "nothing is better" and "nothing fits" read alike.
            floor = self._best.benefit * (1 - 1e-7) if self._best.benefit else -np.inf
            quantity, proven = self._cbc.branch(self._model, Deadline(seconds, within=self._deadline), floor)
            if quantity is not None:
                self._best.offer(quantity)
            if proven:
                self._best.prove()

    def _search(self, part: _Open, exact: Future[Guide | None] | None) -> None:
        """Anneals from the best guide that there is time for."""
        model, started = part.model, time.monotonic()
        exact = exact or self._background.submit(exact_guide, model, self._cbc, self._deadline)
        wait([exact], timeout=max(0.0, min(_PATIENCE * self._deadline.left, _MOST_PATIENCE)))
        if not (exact.done() and exact.result()):
            meanwhile = Deadline(np.inf, within=self._deadline)

            def switch_if_there_is_time(done: Future[Guide | None]) -> None:
                if done.result() and self._deadline.left > (time.monotonic() - started) / 2:
                    meanwhile.cancel()

            exact.add_done_callback(switch_if_there_is_time)
            cores = max(1, self._cores - 1)
            self._anneal(part, no_guide(model), cores, Deadline(_PATIENCE * meanwhile.left, meanwhile), once=True)
            rough = rough_guide(model, self._cbc, Deadline(meanwhile.left / 2, meanwhile))
            self._anneal(part, rough, cores, meanwhile)
        if guide := exact.result():
            if model is self._model:
                self._best.offer_prices(guide.row_prices)
            self._anneal(part, guide, self._cores, self._deadline)
        elif not self._deadline.passed:
            _log.warning("CBC did not solve the relaxation, so the search went on without it.")

    def _anneal(self, part: _Open, guide: Guide, cores: int, deadline: Deadline, *, once: bool = False) -> None:
        model = part.model
        assert self._loading
        if (
            wait([self._loading], timeout=max(0.0, deadline.left)).not_done
            or not self._loading.result()
            or deadline.passed
        ):
            return
        from tearup_solver.cool import cool  # only now, as these load the kernels
        from tearup_solver.settle import settle
        from tearup_solver.walk import Walk

        offer = partial(self._offer, part)
        bound = min(upper_bound(model, guide.row_prices), self._best.bound)
        with ThreadPoolExecutor(cores) as pool:
            for start in range(_MOST_STARTS):
                walk = Walk(model, guide, rounded(model, guide.quantity), pool, cores, self._seed + start)
                whole = settle(walk, guide, lambda part, until: exact_guide(part, self._cbc, until), deadline)
                offer(walk.quantity)
                gap = np.inf
                for doublings in count():
                    cool(walk, _FIRST_STEPS << doublings, deadline, offer)
                    last_gap, gap = gap, bound - float((model.benefit * walk.quantity).sum())
                    if once or deadline.passed or gap >= (1 - _PROGRESS) * last_gap or gap <= 1e-11 * bound:
                        break
                if whole or once or deadline.passed or model.size <= TINY or gap <= _GAP_WORTH_A_START * bound:
                    break

    def _offer(self, part: _Open, quantity: Integers) -> None:
        everything = np.zeros(self._model.size, dtype=np.int64)
        everything[part.legs] = quantity
        self._best.offer(everything)
