"""What a deployment chooses when the template is made. Addresses are parameters of the template itself."""

from dataclasses import dataclass
from typing import Self

from constructs import Node

from tearup.domain.venue import CBOE, Venue, venue_from
from tearup.errors import Refused

DEFAULT_STACK = "Tearup"
_SOLVER_MEMORY_MB = range(2048, 10240 + 1)


@dataclass(frozen=True)
class Options:
    stack: str = DEFAULT_STACK
    venue: Venue = CBOE
    solver_memory_mb: int = _SOLVER_MEMORY_MB[-1]  # Lambda gives cores in step with memory: six at the most

    @classmethod
    def from_context(cls, node: Node) -> Self:
        """From `cdk -c stack=NAME -c venue=VENUE -c solver_memory=MB`."""
        memory = str(node.try_get_context("solver_memory") or cls.solver_memory_mb)
        if not memory.isdecimal() or int(memory) not in _SOLVER_MEMORY_MB:
            raise Refused(f"solver_memory is in MB, from {_SOLVER_MEMORY_MB[0]} to {_SOLVER_MEMORY_MB[-1]}.")
        venue = venue_from(node.try_get_context("venue") or CBOE.name)
        return cls(node.try_get_context("stack") or DEFAULT_STACK, venue, int(memory))
