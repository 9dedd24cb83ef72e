"""When work must stop."""

import math
import time


class Deadline:
    """A moment that another thread can bring forward. It is never later than the one that it lies within."""

    def __init__(self, seconds: float, within: "Deadline | None" = None) -> None:
        self._at = time.monotonic() + seconds
        self._within = within

    @property
    def left(self) -> float:
        return min(self._at - time.monotonic(), self._within.left if self._within else math.inf)

    @property
    def passed(self) -> bool:
        return self.left <= 0

    def cancel(self) -> None:
        self._at = -math.inf
