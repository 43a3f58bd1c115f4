"""jitsched audit"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import jitsched
from jitsched.checking.audit.interface import INSTANCES
from jitsched.checking.audit.outcome import Audit
from jitsched.cli import arguments as given
from jitsched.cli import terminal
from jitsched.cli.checking import show_schedules
from jitsched.cli.terminal import Exit
from jitsched.errors import InputError, ModelError, counted
from jitsched.io import writing
from jitsched.io.documents import Document, document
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
        Argument(metavar="[MODEL]...", help="Python files with build(problem) or solve(problem)."),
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
    as_json: given.Json = False,
) -> int:
    """Hunt for a small instance on which a model is wrong."""
    paths: list[str | None] = [*models] if models else [None]
    if chosen.reading and not like:
        flag = next(iter(chosen.reading)).replace("_", "-")
        raise InputError(f"--{flag} is for reading a table. Give one with --like.")
    pattern = chosen.read(like) if like else None
    inputs = [*paths, rules, *(definition_of(pattern).data.files if pattern else chosen.files)]
    if out:
        check_target(out, writing.TABLE_FORMATS, inputs)
    marks = []
    for number, path in enumerate(paths, 1):
        name = path or formulation or "default"
        try:
            found = jitsched.audit(
                chosen.name,
                path,
                rules=rules,
                like=pattern,
                integers=integers,
                max_jobs=max_jobs,
                formulation=formulation,
                solver=solver,
                instances=instances,
                seed=seed,
                without=",".join(without or []),
                features=",".join(features or []),
                time_limit=time_limit,
                restricted=restricted,
                **({} if pattern else chosen.options),
            )
        except InputError as error:
            if not isinstance(error, ModelError) and str(error).startswith("option "):
                raise
            terminal.note(f"Error: {error}")
            marks.append(
                {"model": name, "outcome": "error", "passed": False, "message": str(error)}
            )
            continue
        marks.append(_mark(name, found))
        if not as_json:
            _show(name, found, marks[-1])
        if out and found.counterexample is not None:
            target = Path(out)
            if len(paths) > 1:
                target = target.with_stem(f"{target.stem}-{number}-{Path(name).stem}")
            writing.write_problem(target, found.counterexample, inputs)
            terminal.note(f"Wrote {target}.")
    if as_json:
        passed = all(mark["passed"] for mark in marks)
        terminal.print_json(document(passed=passed, audits=marks))
    return next(
        code for outcome, code in _EXITS.items() if any(m["outcome"] == outcome for m in marks)
    )


def _mark(name: str, found: Audit) -> Document:
    problem, report = found.counterexample, found.report
    return {
        "model": name,
        "outcome": "fail" if report else "pass" if found.passed else "inconclusive",
        "passed": found.passed,
        "message": str(found),
        "cause": report.cause if report else None,
        "agreed": found.agreed,
        "unfinished": found.unfinished,
        "declined": found.declined,
        "counterexample": None if problem is None else writing.problem_table(problem),
        "counterexample_parts": {} if problem is None else writing.given_parts(problem),
        "report": report.to_dict() if report else None,
        "notes": found.notes,
        "at_smaller_scale": found.at_smaller_scale and _mark(name, found.at_smaller_scale),
    }


def _show(name: str, found: Audit, mark: Document) -> None:
    if (problem := found.counterexample) is None or found.report is None:
        terminal.headline(mark["outcome"], f": {name}")
        terminal.say(mark["message"])
        return
    size = counted(len(problem), definition_of(problem).data.noun)
    terminal.say(f"A counterexample to {name}, with {size}:")
    terminal.show(mark["counterexample"])
    for title, part in mark["counterexample_parts"].items():
        terminal.say(f"Its {title}:")
        terminal.show(part)
    terminal.say()
    show_schedules(found.report)
    terminal.headline(f"fail ({found.report.cause})", f": {name}")
    terminal.say("\n".join([found.report.message, *found.notes]), lines=True)
    if found.at_smaller_scale is not None:
        terminal.say()
        _show(f"{name}, at that scale", found.at_smaller_scale, mark["at_smaller_scale"])
