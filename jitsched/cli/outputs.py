"""`--out`, and the parts of a result that `check` and `solve` both print."""

from collections.abc import Sequence
from pathlib import Path

from jitsched.checking.report import Report
from jitsched.cli import terminal
from jitsched.io.files import check_target
from jitsched.reporting.tables import cell_text, ignored_text
from jitsched.running.result import Result
from jitsched.running.saving import FORMATS, WITHOUT_SCHEDULE


def check_outputs(paths: list[str] | None, *inputs: str | None) -> None:
    """Refuse a bad path before the work is done, not after."""
    if paths:
        for path in paths:
            check_target(path, FORMATS, inputs)


def write_outputs(subject: Result | Report, has_schedule: bool, paths: list[str] | None) -> None:
    if paths:
        for path in paths:
            if has_schedule or Path(path).suffix.lower() in WITHOUT_SCHEDULE:
                subject.save(path)
                terminal.note(f"Wrote {path}.")
            else:
                terminal.note(f"Did not write {path}: there is no schedule.")


def show_ignored(headers: Sequence[str], place: str = "") -> None:
    if headers:
        terminal.say(f"{place}: {ignored_text(headers)}" if place else ignored_text(headers))


def show_schedule(result: Result) -> None:
    if result.schedule.empty:
        return
    terminal.show(result.schedule)
    if len(result.schedule) > terminal.ROWS:
        terminal.note("The schedule is shortened here; --out and --json give all of it.")
    for name, value in result.details.items():
        if name == "interrupted":  # the message says so
            continue
        shown = f"{value:.2%}" if name.endswith("_gap") else cell_text(value)
        terminal.say(f"{name.replace('_', ' ')}: {shown}")
    terminal.say()
