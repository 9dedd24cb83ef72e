"""What an operator can tune. A cycle keeps a copy of the settings that it ran with."""

from dataclasses import dataclass, field

from tearup.domain.scan import Scan
from tearup.errors import Refused

MOST_SOLVE_SECONDS = 780  # leaves two of a Lambda's 15 minutes for reading and saving
MOST_WORKERS = 40  # that a Step Functions Map runs at once


@dataclass(frozen=True)
class Settings:
    solve_seconds: float = MOST_SOLVE_SECONDS
    gap_target: float | None = None  # None leaves it to the optimiser
    normalise: bool = True
    second_round: bool = False  # Rule 6.10 has no such step
    scan: Scan = field(default_factory=Scan)  # where the service computes firms' risk
    workers: int = 1  # solver functions that search at once

    def __post_init__(self) -> None:
        if not 1 <= self.workers <= MOST_WORKERS:
            raise Refused(f"The solver takes from 1 to {MOST_WORKERS} workers.")
        if not 0 < self.solve_seconds <= MOST_SOLVE_SECONDS:
            raise Refused(f"The solve time must be above 0 and at most {MOST_SOLVE_SECONDS} seconds.")
        if self.gap_target is not None and not 0 <= self.gap_target < 1:
            raise Refused("The gap target is a share from 0 to below 1: write 0.0001 for 0.01%.")
