"""What a firm is told about its file."""

from dataclasses import dataclass

from tearup.domain.submission import Submission
from tearup.formats.positions.layout import HEADER
from tearup.formats.tabular import shown
from tearup.formats.tabular.findings import Example, Finding, as_ranges

_MOST_RANGES = 200
_MOST_RANGES_IN_MAIL = 5


@dataclass(frozen=True)
class Verdict:
    submission: Submission | None  # None if the file is refused
    errors: tuple[Finding, ...]
    warnings: tuple[Finding, ...] = ()  # valid, but perhaps not what the firm meant
    notes: tuple[Finding, ...] = ()  # what was tidied or rounded
    labels: tuple[str, ...] = ()  # of the custom limits, to name their columns

    def report(self) -> str:
        """Every finding, with its lines, columns, values and fix. It quotes the file, so it is for the firm alone."""
        parts = [self._outcome(with_sizes=True)]
        for kind, finding in self._findings():
            lines = [f"{kind}: {finding.rule.problem}"]
            if finding.count > 1:
                lines.append(f"  Found {_extent(finding, _MOST_RANGES)}.")
            lines += [f"  {self._case(example)}" for example in sorted(finding.examples, key=_place) if example.line]
            if finding.rule.fix and kind != "Note":
                lines.append(f"  Fix: {finding.rule.fix}")
            parts.append("\n".join(lines))
        return "\n\n".join(parts) + "\n"

    def summary(self) -> str:
        """A line for each finding. It holds nothing that the firm typed, so it can go in an e-mail."""
        lines = [self._outcome(with_sizes=False)]
        for kind, finding in self._findings():
            where = f" Found {_extent(finding, _MOST_RANGES_IN_MAIL)}." if finding.lines else ""
            fix = "" if kind == "Note" else finding.rule.fix
            lines.append(f"{kind}: {finding.rule.problem}{where} {fix}".rstrip())
        return "\n".join(lines) + "\n"

    def _findings(self) -> list[tuple[str, Finding]]:
        kinds = {"Error": self.errors, "Warning": self.warnings, "Note": self.notes}
        return [(kind, finding) for kind, findings in kinds.items() for finding in findings]

    def _outcome(self, *, with_sizes: bool) -> str:
        if self.submission is None:
            return f"Refused: {_count(len(self.errors), 'error')} to fix."
        sizes = f": {_count(len(self.submission.qty), 'position')} and {_count(len(self.labels), 'custom limit')}"
        warnings = f", with {_count(len(self.warnings), 'warning')}" if self.warnings else ""
        return f"Accepted{sizes if with_sizes else ''}{warnings}."

    def _case(self, example: Example) -> str:
        line, column, value, hint = example
        text = f"Line {line}"
        if column:
            text += f", column {column}{self._column_name(column - 1)}"
        if value is not None:
            text += f": found {shown(value) if value else 'nothing'}"
        return f"{text}. {hint}".rstrip()

    def _column_name(self, column: int) -> str:
        if column < len(HEADER):
            return f" ({HEADER[column]})"
        label = self.labels[column - len(HEADER) :][:1]
        return f" (limit {shown(label[0])})" if any(label) else ""


def _place(example: Example) -> tuple[int, int]:
    return example.line, example.column


def _extent(finding: Finding, most_ranges: int) -> str:
    places = {"line": finding.lines, "column": sorted(finding.columns)}
    where = ", ".join(
        f"{name}{'s' if len(numbers) > 1 else ''} {as_ranges(numbers, most_ranges)}"
        for name, numbers in places.items()
        if numbers
    )
    return f"{finding.count:,} times, on {where}" if finding.count > 1 else f"on {where}"


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"
