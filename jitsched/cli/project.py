"""The commands that take no table: reproduce and doctor."""

import logging

import pandas as pd

import jitsched
from jitsched.benchmarking import reproduction
from jitsched.cli import arguments as given
from jitsched.cli import terminal
from jitsched.cli.terminal import Exit
from jitsched.io.documents import document
from jitsched.problems.schema import whole_number
from jitsched.running import health


def reproduce(seed: given.Seed = 0, as_json: given.Json = False) -> int:
    """Rerun the papers' examples and experiments."""
    logging.getLogger("jitsched").setLevel(logging.WARNING)
    instances = list(reproduction.experiments(whole_number(seed, "option seed")))
    findings, runs = pd.DataFrame(reproduction.examples()), []
    with terminal.progress_line() as update:
        for done, (number, problem) in enumerate(instances):
            update(f"Checking instance {done + 1} of {len(instances)}")
            report = jitsched.check(problem)
            assert report.model is not None
            outcome = {verdict: report.verdict == verdict for verdict in ("agree", "disagree")}
            times = {"exact_seconds": report.exact.seconds, "model_seconds": report.model.seconds}
            runs.append({"experiment": number, "instances": 1} | outcome | times)
    totals = pd.DataFrame(runs).groupby("experiment").sum().round(2).reset_index()
    agreed = int(totals["agree"].sum())

    if as_json:
        content = {"examples": findings, "experiments": totals, "notes": reproduction.NOTES}
        terminal.print_json(document(**content, agreed=agreed, instances=len(runs)))
    else:
        for table, remark in zip((findings, totals), reproduction.NOTES, strict=True):
            terminal.show(table, most=len(table))
            terminal.say(remark)
            terminal.say()
        terminal.say(
            f"The model and the exact algorithm agree on {agreed} of {len(runs)} instances."
        )
    if totals["disagree"].any() or findings.isin(["disagree", "DIFFERS"]).any(axis=None):
        return Exit.DISAGREE
    return (
        Exit.OK
        if agreed == len(runs) and (findings["verdict"] == "agree").all()
        else Exit.UNDECIDED
    )


def doctor(as_json: given.Json = False) -> int:
    """List versions, and try a tiny model on each solver found."""
    versions, solvers = health.versions(), list(health.examine())
    if as_json:
        listed = [solver._asdict() for solver in solvers]
        terminal.print_json(document(versions=versions, solvers=listed))
    else:
        for name, version in versions.items():
            print(f"{name:<12}{version or 'not installed'}")
        print()
        for solver in solvers:
            origin = "bundled" if solver.bundled else "found"
            terminal.say(
                f"{solver.solver:<11} {'ok' if solver.works else 'FAILED'} "
                f"({origin}): {solver.remark}"
            )
    return Exit.OK if all(solver.works for solver in solvers if solver.bundled) else Exit.DISAGREE
