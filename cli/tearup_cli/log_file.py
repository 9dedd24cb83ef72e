"""A search's log as a file of aligned text."""

from pathlib import Path

from tearup.domain.solve_log import Objective, SolveLog, StageEnd
from tearup.errors import Refused
from tearup_cli.text_table import text_table

_HEADINGS = "Stage", "Seconds", "Work", "Legs", "Limits", "Benefit", "Bound", "Gap", "To blame"
_UNITS = {
    Objective.NORMALISED: "normalised: at every firm, an average contract counts for 1",
    Objective.OWN_UNITS: "not normalised: the firms' own units, added up",
    Objective.NET_OF_OPENING: "not normalised: the firms' own units, less the search's charge for opening",
}


def begin(path: Path | None) -> None:
    """A bad path is better found before the search, and an earlier run's log must not pass for this one's."""
    if path:
        write_text(path, "")


def write(path: Path | None, log: SolveLog | None) -> None:
    if path and log:
        write_text(path, text_of(log))


def write_text(path: Path, text: str) -> None:
    try:
        path.write_text(text)
    except OSError as error:
        raise Refused(f"The log cannot be written to {path}: {error.strerror}.") from None


def text_of(log: SolveLog) -> str:
    seconds = log.budget.seconds
    allowed = f"{in_full(log.work_to_replay)} of work" if seconds is None else f"{max(seconds, 0):.2f} seconds"
    again = f"--seed {log.seed} --work {in_full(log.work_to_replay)} --gap {in_full(log.budget.gap_target)}"
    facts = [
        ("Seed", str(log.seed)),
        ("Allowed", allowed),
        ("Work done", f"{log.work_done:.2f}"),
        ("Ended", log.ended),
        ("Units", _UNITS[log.objective]),
        ("Replay" if seconds is None else "Nearest replay", again),
    ]
    return f"{text_table(facts)}\n\n{text_table([_HEADINGS, *map(_row, log.stages)], right=range(1, 8))}\n"


def in_full(number: float) -> str:
    """Every digit, as a replay needs the very same number."""
    return str(number).removesuffix(".0")


def _row(end: StageEnd) -> tuple[str, ...]:
    gap = max(0.0, 1 - end.benefit / end.bound) if end.bound > 0 else 0.0
    unlisted = end.blamed_count - len(end.blamed)
    blamed = " ".join(end.blamed) + (f" and {unlisted} more" if unlisted else "")
    times, sizes = (f"{end.seconds:.2f}", f"{end.work:.2f}"), (str(end.legs), str(end.limits))
    return end.stage, *times, *sizes, f"{end.benefit:.2f}", f"{end.bound:.2f}", f"{gap:.4%}", blamed
