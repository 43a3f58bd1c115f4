"""jitsched audit"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from jitsched.checking.audit.interface import INSTANCES
from jitsched.checking.marking.isolation import KILL_AFTER, mark_apart
from jitsched.checking.marking.marks import Assignment, Mark
from jitsched.checking.marking.sheet import sheet_of, write_sheet
from jitsched.checking.marking.submissions import submissions
from jitsched.cli import arguments as given
from jitsched.cli import marks as shown
from jitsched.cli import terminal
from jitsched.cli.terminal import Exit
from jitsched.errors import InputError
from jitsched.io import writing
from jitsched.io.documents import document
from jitsched.io.files import check_target
from jitsched.problems.base import definition_of

_EXITS = {
    "error": Exit.BAD_INPUT,
    "fail": Exit.DISAGREE,
    "inconclusive": Exit.UNDECIDED,
    "pass": Exit.OK,
}


def audit(
    chosen: given.Chosen,
    models: Annotated[
        list[str] | None,
        Argument(
            metavar="[MODEL]...",
            help="Python files with build(problem) or solve(problem), or a folder of them to mark.",
        ),
    ] = None,
    rules: given.Rules = None,
    like: Annotated[
        str | None, Option(metavar="FILE", help="Draw the instances from this table of yours.")
    ] = None,
    formulation: given.Formulation = None,
    without: Annotated[
        list[str] | None,
        Option(metavar="COLUMNS", help="Columns that the model ignores, with commas."),
    ] = None,
    features: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help="For shop: any of machine, after, setups and breaks."),
    ] = None,
    instances: Annotated[int, Option(help="How many instances to try.")] = INSTANCES,
    integers: Annotated[bool, Option("--integers", help="Draw whole numbers only.")] = False,
    max_jobs: Annotated[
        int | None, Option(metavar="N", help="The most rows in an instance; 8 by default.")
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Start no instance after this.")
    ] = None,
    solver: given.Solver = "pyomo",
    restricted: given.Restricted = False,
    seed: given.Seed = 0,
    out: Annotated[
        str | None, Option(metavar="FILE", help="Save the counterexample: .csv, .xlsx or .json.")
    ] = None,
    marks: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="Save a row for each model: .csv, .xlsx or .json. Repeatable."),
    ] = None,
    kill_after: Annotated[
        float | None,
        Option(
            metavar="SECONDS", help=f"End a file's audit after this; {KILL_AFTER:g} by default."
        ),
    ] = None,
    workers: Annotated[
        int | None, Option(metavar="N", help="Files audited at once; one for each core by default.")
    ] = None,
    as_json: given.Json = False,
) -> int:
    """Hunt for a small instance on which a model is wrong, or mark a folder of models."""
    if chosen.reading and not like:
        flag = next(iter(chosen.reading)).replace("_", "-")
        raise InputError(f"--{flag} is for reading a table. Give one with --like.")
    if not models and (kill_after, workers) != (None, None):
        raise InputError("--kill-after and --workers are for files. Name a model or a folder.")
    pattern = chosen.read(like) if like else None
    own = [rules, *(definition_of(pattern).data.files if pattern else chosen.files)]
    targets = [*filter(None, [out]), *(marks or [])]
    paths = submissions(models or [], [*own, *targets])
    inputs = [*paths, *own]
    _check_targets(targets, inputs)
    settings = {
        "rules": rules,
        "like": pattern,
        "integers": integers,
        "max_jobs": max_jobs,
        "formulation": formulation,
        "solver": solver,
        "instances": instances,
        "seed": seed,
        "without": ",".join(without or []),
        "features": ",".join(features or []),
        "time_limit": time_limit,
        "restricted": restricted,
    }
    assignment = Assignment(chosen.name, settings | ({} if pattern else chosen.options))

    has_folder = any(map(os.path.isdir, models or []))
    is_class = has_folder or len(paths) > 1
    if is_class or (kill_after, workers) != (None, None):
        found = _mark_apart(assignment, paths, kill_after, workers)
    else:
        found = [assignment.mark_here(paths[0] if paths else None)]

    if not has_folder:
        _show_each(found, as_json)
    if is_class and not as_json:
        shown.show_table(found)
    for path in marks or []:
        write_sheet(path, sheet_of(found, list(map(shown.feedback, found))))
        terminal.note(f"Wrote {path}.")
    if out:
        _write_counterexamples(found, Path(out), is_class, inputs)
    outcomes = {mark.outcome for mark in found}
    if as_json:
        audits = list(map(shown.as_document, found))
        terminal.print_json(document(passed=outcomes == {"pass"}, audits=audits))
    return next(code for outcome, code in _EXITS.items() if outcome in outcomes)


def _check_targets(targets: Sequence[str], inputs: Sequence[str | None]) -> None:
    """Refuse a bad path before the work is done, not after."""
    for number, target in enumerate(targets):
        check_target(target, writing.TABLE_FORMATS, inputs)
        if os.path.realpath(target) in map(os.path.realpath, targets[:number]):
            raise InputError(f"{target}: it is named for two outputs. Give each its own file.")


def _mark_apart(
    assignment: Assignment, paths: Sequence[str], kill_after: float | None, workers: int | None
) -> list[Mark]:
    with terminal.progress_line() as update:
        return mark_apart(
            assignment,
            paths,
            kill_after,
            workers,
            progress=lambda done: update(f"Marked {done} of {len(paths)}."),
        )


def _show_each(marks: Sequence[Mark], as_json: bool) -> None:
    for mark in marks:
        if mark.found is None:
            terminal.note(f"Error: {mark.error}")
        elif not as_json:
            shown.show(mark)
            if len(marks) > 1:
                terminal.say()


def _write_counterexamples(
    marks: Sequence[Mark], out: Path, numbered: bool, inputs: Sequence[str | None]
) -> None:
    for number, mark in enumerate(marks, 1):
        if mark.found is not None and mark.found.counterexample is not None:
            stem = f"{out.stem}-{number}-{Path(mark.name).stem}"
            target = out.with_stem(stem) if numbered else out
            writing.write_problem(target, mark.found.counterexample, inputs)
            terminal.note(f"Wrote {target}.")
