"""The findings in a file, as its sender is told them."""

from collections.abc import Sequence
from dataclasses import dataclass

from tearup.formats.tabular.findings import Example, Finding, as_ranges
from tearup.formats.tabular.text_cells import shown

_MOST_RANGES = 200
_MOST_RANGES_IN_MAIL = 5


@dataclass(frozen=True)
class Report:
    errors: tuple[Finding, ...]
    warnings: tuple[Finding, ...] = ()
    notes: tuple[Finding, ...] = ()
    columns: Sequence[str] = ()  # what to call each
    sizes: str = ""  # of what was accepted

    @property
    def has_findings(self) -> bool:
        return bool(self.errors or self.warnings or self.notes)

    def full(self) -> str:
        """Every finding, with its lines, columns, values and fix. It quotes the file, so it is for the firm alone."""
        parts = [self._outcome(f": {self.sizes}")]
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
        lines = [self._outcome("")]
        for kind, finding in self._findings():
            where = f" Found {_extent(finding, _MOST_RANGES_IN_MAIL)}." if finding.lines else ""
            fix = "" if kind == "Note" else finding.rule.fix
            lines.append(f"{kind}: {finding.rule.problem}{where} {fix}".rstrip())
        return "\n".join(lines) + "\n"

    def _findings(self) -> list[tuple[str, Finding]]:
        kinds = {"Error": self.errors, "Warning": self.warnings, "Note": self.notes}
        return [(kind, finding) for kind, findings in kinds.items() for finding in findings]

    def _outcome(self, sizes: str) -> str:
        if self.errors:
            return f"Refused: {counted(len(self.errors), 'error')} to fix."
        warnings = f", with {counted(len(self.warnings), 'warning')}" if self.warnings else ""
        return f"Accepted{sizes}{warnings}."

    def _case(self, example: Example) -> str:
        line, column, value, hint = example
        text = f"Line {line}"
        if column:
            name = self.columns[column - 1] if column <= len(self.columns) else ""
            text += f", column {column}{f' ({name})' if name else ''}"
        if value is not None:
            text += f": found {shown(value) if value else 'nothing'}"
        return f"{text}. {hint}".rstrip()


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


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
