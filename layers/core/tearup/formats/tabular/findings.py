"""What a reader found in a table, grouped so that one mistake on many rows is one finding."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from tearup.domain.units import Integers
from tearup.errors import Refused

MAX_EXAMPLES = 20
_MAX_TRIES = 10 * MAX_EXAMPLES  # cells looked at in one call, in search of examples that differ


class Weight(Enum):
    ERROR = auto()
    TIDIED = auto()  # the meaning is certain, but strict mode refuses the form
    NOTE = auto()
    WARNING = auto()


@dataclass(frozen=True)
class Rule:
    """A kind of finding. Its words are fixed and hold nothing from the file, so they are fit for an e-mail."""

    problem: str
    fix: str = ""
    weight: Weight = Weight.ERROR


def tidied(problem: str, fix: str) -> Rule:
    return Rule(problem, fix, Weight.TIDIED)


class Unreadable(Refused):
    """A cell or a whole file breaks a rule, and has no meaning."""

    def __init__(self, rule: Rule, line: int = 0, column: int = 0, value: str | None = None) -> None:
        super().__init__(f"{f'Line {line}: ' if line else ''}{rule.problem} {rule.fix}")
        self.rule = rule
        self.line = line
        self.column = column
        self.value = value


class Example(NamedTuple):
    line: int
    column: int  # from 1; 0 for a whole row
    value: str | None
    hint: str = ""


@dataclass(eq=False)
class Finding:
    rule: Rule
    count: int = 0
    columns: set[int] = field(default_factory=set)
    examples: list[Example] = field(default_factory=list)  # the first few that differ
    _lines: list[Integers] = field(default_factory=list)

    @property
    def lines(self) -> list[int]:
        """Every line that it is on. Empty if it is about the whole file."""
        return [line for line in np.unique(np.concatenate(self._lines)).tolist() if line]


class Findings:
    def __init__(self) -> None:
        self._by_rule: dict[Rule, Finding] = {}

    def add(self, rule: Rule, line: int = 0, column: int = 0, value: str | None = None, hint: str = "") -> None:
        self.add_many(rule, np.array([line]), column, lambda _: value, lambda _: hint)

    def add_once(self, rule: Rule) -> None:
        """A fact about the whole file, however often it is seen."""
        if rule not in self._by_rule:
            self.add(rule)

    def add_many(
        self,
        rule: Rule,
        lines: Integers,
        columns: Integers | int = 0,
        value: Callable[[int], str | None] = lambda _: None,
        hint: Callable[[int], str] = lambda _: "",
    ) -> None:
        """One case for each of `lines`. `value` and `hint` take an index into it, and are asked only for examples."""
        if not len(lines):
            return
        finding = self._by_rule.setdefault(rule, Finding(rule))
        finding.count += len(lines)
        finding._lines.append(lines[np.diff(lines, prepend=-1) != 0])
        columns = np.broadcast_to(columns, lines.shape)
        finding.columns.update((np.flatnonzero(np.bincount(columns)[1:]) + 1).tolist())
        seen = {example[1:] for example in finding.examples}
        for case in range(min(len(lines), _MAX_TRIES)):
            if len(seen) >= MAX_EXAMPLES:
                break
            example = Example(int(lines[case]), int(columns[case]), value(case), hint(case))
            # A few repeats are listed in full; many are left to the list of lines.
            if example[1:] not in seen or finding.count <= MAX_EXAMPLES:
                finding.examples.append(example)
                seen.add(example[1:])

    def weighing(self, *weights: Weight) -> tuple[Finding, ...]:
        """The findings of those weights, in the file's order."""
        chosen = (finding for finding in self._by_rule.values() if finding.rule.weight in weights)
        return tuple(sorted(chosen, key=lambda finding: min(example[:2] for example in finding.examples)))


def as_ranges(numbers: Sequence[int], most: int) -> str:
    """Sorted numbers as `4-9, 12`, cut off after `most` ranges."""
    runs = np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) != 1)[:most] + 1)
    text = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs[:most])
    return f"{text} and {len(runs[most]):,} more" if len(runs) > most else text
