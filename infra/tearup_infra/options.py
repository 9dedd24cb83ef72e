"""What a deployment chooses when the template is made. Addresses are parameters of the template itself."""

import re
from dataclasses import dataclass
from typing import Self

from constructs import Node

from tearup.cycle.certification import Stage
from tearup.domain.venue import CBOE, Venue, venue_from
from tearup.errors import Refused

DEFAULT_STACK = "Tearup"
_SOLVER_MEMORY_MB = range(2048, 10240 + 1)


@dataclass(frozen=True)
class Options:
    stack: str = DEFAULT_STACK
    venue: Venue = CBOE
    solver_memory_mb: int = _SOLVER_MEMORY_MB[-1]  # Lambda gives cores in step with memory: six at the most
    stage: Stage = Stage.PRODUCTION
    large_gap_percent: float = 1.0

    @classmethod
    def from_context(cls, node: Node) -> Self:
        """From `cdk -c stack=NAME -c venue=VENUE -c solver_memory=MB -c stage=STAGE -c large_gap=PERCENT`."""
        memory = str(node.try_get_context("solver_memory") or cls.solver_memory_mb)
        if not memory.isdecimal() or int(memory) not in _SOLVER_MEMORY_MB:
            raise Refused(f"solver_memory is in MB, from {_SOLVER_MEMORY_MB[0]} to {_SOLVER_MEMORY_MB[-1]}.")
        venue = venue_from(node.try_get_context("venue") or CBOE.name)
        stage = node.try_get_context("stage") or cls.stage
        if stage not in tuple(Stage):
            raise Refused(f"stage is {' or '.join(Stage)}.")
        gap = str(node.try_get_context("large_gap") or cls.large_gap_percent).removesuffix("%")
        if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", gap):
            raise Refused("large_gap is a percentage, such as 0.5.")
        # With its own name, a certification stage cannot replace production by an oversight.
        name = DEFAULT_STACK if stage == Stage.PRODUCTION else f"{DEFAULT_STACK}Certification"
        return cls(node.try_get_context("stack") or name, venue, int(memory), Stage(stage), float(gap))
