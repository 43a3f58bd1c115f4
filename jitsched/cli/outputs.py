"""`--out`, and the parts of a result that `check` and `solve` both print."""

from collections.abc import Sequence
from pathlib import Path

from jitsched.checking.report import Report, exhibit_of
from jitsched.cli import terminal
from jitsched.io.files import check_target
from jitsched.reporting.dust import shown
from jitsched.reporting.subjects import Solved
from jitsched.reporting.tables import cell_text, ignored_text
from jitsched.running.result import Result
from jitsched.running.saving import FORMATS, can_save


def check_outputs(paths: list[str] | None, *inputs: str | None) -> None:
    """Refuse a bad path before the work is done, not after."""
    if paths:
        for path in paths:
            check_target(path, FORMATS, inputs)


def write_outputs(subject: Result | Report, paths: list[str] | None) -> None:
    for path in paths or []:
        extension = Path(path).suffix.lower()
        if isinstance(subject, Report):
            possible = can_save(exhibit_of(subject), extension)
        else:
            possible = subject.objective is not None or extension in (".json", ".html")
        if possible:
            subject.save(path)
        terminal.note(
            f"Wrote {path}." if possible else f"Did not write {path}: there is no schedule."
        )


def show_ignored(headers: Sequence[str], place: str = "") -> None:
    if headers:
        terminal.say(f"{place}: {ignored_text(headers)}" if place else ignored_text(headers))


def show_schedule(result: Solved) -> None:
    if result.schedule.empty:
        return
    clean = shown(result)
    terminal.show(clean.schedule)
    if len(result.schedule) > terminal.ROWS:
        terminal.note("The schedule is shortened here; --out and --json give all of it.")
    for name, value in clean.details.items():
        if name == "interrupted":  # the message says so
            continue
        text = f"{value:.2%}" if name.endswith("_gap") else cell_text(value)
        terminal.say(f"{name.replace('_', ' ')}: {text}")
    terminal.say()
