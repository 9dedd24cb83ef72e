"""How long a model takes to relax and settle.

Settling is counted in steps of the same model's relaxation, which holds whatever the machine and its load.
"""

from tearup_solver.model import Model

SHARE_TO_RELAX = 0.9  # of the time left, at most
_STEPS_TO_RELAX, _STEPS_TO_SETTLE = 18, 9
_NARROW, _STEPS_IF_ALL_NARROW = 2.0, 30  # typical contracts, and how many more steps such limits take
_STEPS_IN_HAND = 2  # a relaxation that has to end early can guide worse than waves do
_SAFETY = 2.0  # settling ends in time even if the machine then slows by so much
_UNHURRIED = 6.0  # times the usual seconds to settle
_OVERHEAD = 1500  # legs that take as long as a relaxation's fixed work


class Pace:
    """It foretells no seconds until a part of the model has been relaxed."""

    def __init__(self, model: Model) -> None:
        self._size, self._step_seconds = model.size, 0.0
        narrow = int((model.widths < _NARROW * model.typical_use).sum())
        self._steps_for_narrow = _STEPS_IF_ALL_NARROW * narrow / max(len(model.minimum), 1)
        self.slowness = 1.0  # a walk's, once there has been one

    @property
    def spare_steps(self) -> float:
        return _SAFETY * self._steps_to_settle

    @property
    def seconds(self) -> float:
        return self._step_seconds * (_STEPS_TO_RELAX + self._steps_to_settle)

    @property
    def safe_seconds(self) -> float:
        return self._step_seconds * (_STEPS_TO_RELAX + _STEPS_IN_HAND + self.spare_steps)

    def must_hurry(self, part: Model, seconds: float) -> bool:
        """To settle well within so long."""
        return seconds < _UNHURRIED * self._step_seconds * self._share(part) * self._steps_to_settle

    def relaxed(self, part: Model, seconds: float) -> None:
        self._step_seconds = seconds / _STEPS_TO_RELAX / self._share(part)

    def slow_down(self) -> None:
        """After a relaxation that ran out of time."""
        self._step_seconds *= _SAFETY

    @property
    def _steps_to_settle(self) -> float:
        return _STEPS_TO_SETTLE * self.slowness + self._steps_for_narrow

    def _share(self, part: Model) -> float:
        return (part.size + _OVERHEAD) / (self._size + _OVERHEAD)
