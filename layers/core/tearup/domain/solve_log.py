"""How a search went, stage by stage. It holds no firm's name, and no text that a user wrote."""

import math
from dataclasses import dataclass
from enum import StrEnum

from tearup.errors import Refused


@dataclass(frozen=True, kw_only=True)
class Budget:
    """When a search is to end: after so many seconds or so much work, or at its gap target."""

    seconds: float | None = None
    work: float | None = None  # a unit is about a second on 2 cores
    gap_target: float

    def __post_init__(self) -> None:
        if (self.seconds is None) == (self.work is None):
            raise Refused("Give a search either seconds or work, and not both.")
        if self.work is not None and not 0 < self.work < math.inf:
            raise Refused(f"The work must be a number above zero, and is {self.work}.")


class Objective(StrEnum):
    """What a search maximises, and so what its log's benefits and bounds count."""

    NORMALISED = "normalised"
    OWN_UNITS = "own units"
    NET_OF_OPENING = "net of opening"  # in the firms' own units, less the search's charge for opening


@dataclass(frozen=True)
class StageEnd:
    """How things stood at the end of a stage. Its seconds and work count from the start of the search."""

    stage: str
    seconds: float
    work: float
    legs: int  # in the model that it worked on
    limits: int
    benefit: float  # in the files' units, not cents, unless it is normalised
    bound: float
    blamed: tuple[str, ...]  # the worst few, each as its owner's number and its own, or its kind: 3:12, 0:cost
    blamed_count: int


@dataclass(frozen=True)
class SolveLog:
    seed: int
    budget: Budget
    objective: Objective
    ended: str  # why the search stopped, or "searching"
    stages: tuple[StageEnd, ...]

    @property
    def work_done(self) -> float:
        return max((stage.work for stage in self.stages), default=0.0)

    @property
    def work_to_replay(self) -> float:
        """A search paces itself by its budget, so one that ended early needs all of that again, not what it used.

        Seconds are turned into the work that they would have held, at the pace that the search kept.
        """
        if self.budget.seconds is None:
            assert self.budget.work
            return self.budget.work
        last = max(self.stages, key=lambda stage: stage.work, default=None)
        pace = last.work / last.seconds if last and last.work and last.seconds else 1.0
        return max(round(pace * self.budget.seconds, 2), 0.01)
