"""How long a model takes to relax and settle.

Settling is counted in steps of the same model's relaxation, which holds whatever the machine and its load.
"""

from tearup_solver.deadline import Deadline
from tearup_solver.model import Model

SHARE_TO_RELAX = 0.9  # of the time left, at most
_STEPS_TO_RELAX, _FEWEST_TO_SETTLE = 18, 2.0
_STEPS_PER_HALVING = 30  # more to settle, if the average limit is half as wide as a contract
_STEPS_IN_HAND = 2  # a relaxation that has to end early can guide worse than waves do
_SAFETY = 2.0  # settling ends in time even if the machine then slows by so much
_OVERHEAD = 1500  # legs that take as long as a relaxation's fixed work
_SAMPLE = 0.15  # of the legs: fewer foretell nothing
_WITH_RETRIES = 2.0  # times as long


class Pace:
    """It foretells no seconds until a part of the model has been relaxed."""

    def __init__(self, model: Model) -> None:
        self._size, self._step_seconds = model.size, 0.0
        narrowness = float(model.narrowness.sum()) / max(len(model.minimum), 1)
        self._steps_to_settle = self._fewest_to_settle = _FEWEST_TO_SETTLE + _STEPS_PER_HALVING * narrowness

    @property
    def spare_steps(self) -> float:
        return _SAFETY * self._steps_to_settle

    @property
    def seconds(self) -> float:
        return self._step_seconds * (_STEPS_TO_RELAX + self._steps_to_settle)

    @property
    def safe_seconds(self) -> float:
        return self._step_seconds * (_STEPS_TO_RELAX + _STEPS_IN_HAND + self.spare_steps)

    def note(self, part: Model, relaxing_seconds: float, settling_seconds: float) -> None:
        self._step_seconds = relaxing_seconds / _STEPS_TO_RELAX * (self._size + _OVERHEAD) / (part.size + _OVERHEAD)
        self._steps_to_settle = max(_STEPS_TO_RELAX * settling_seconds / relaxing_seconds, self._fewest_to_settle)

    def slow_down(self) -> None:
        """After a relaxation or a settling that ran out of time."""
        self._step_seconds *= _SAFETY


class Forecast:
    """Of a settling under way."""

    def __init__(self, legs: int) -> None:
        self._legs, self._done, self._failed, self._watch = legs, 0, 0, Deadline(float("inf"))

    def after(self, legs: int, *, is_mended: bool) -> float:
        """The seconds still needed, now that a group of so many legs has had its turn."""
        self._done, self._failed = self._done + legs, self._failed + legs * (not is_mended)
        if self._done < _SAMPLE * self._legs:
            return 0.0
        times = min(1 + _WITH_RETRIES * self._failed / self._done, _WITH_RETRIES)
        return self._watch.spent * (times * self._legs / self._done - 1)
