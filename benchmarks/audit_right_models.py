"""Audit the correct models in right_models/, to see whether any is accused.

    python benchmarks/audit_right_models.py [NAME] [--workers 2] [--instances 25]

Each file holds `build` or `solve`, perhaps `rules`, and `AUDIT`, the arguments of its audit.
"""

import argparse
import runpy
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

import jitsched

FOLDER = Path(__file__).with_name("right_models")


def audit(path, **overrides):
    """Return the outcome, the instances that agreed, the largest size tried, and the message."""
    model = runpy.run_path(str(path))
    arguments = model["AUDIT"] | overrides
    if "like" in arguments:
        arguments["like"] = jitsched.read(arguments["problem"], pd.DataFrame(arguments["like"]))
    make, sizes = model.get("build") or model["solve"], [0]

    def measured(problem):
        answer = make(problem)
        sizes.append(len(problem))
        return answer

    found = jitsched.audit(build=measured, rules=model.get("rules"), **arguments)
    if found.passed:
        outcome = "pass"
    elif found.counterexample is None:
        outcome = "inconclusive"
    else:
        outcome = f"fail ({found.report.cause})"
    return outcome, found.agreed, max(sizes), str(found)


def timed(path, **overrides):
    began = time.perf_counter()
    try:
        row = audit(path, **overrides)
    except Exception as error:  # one broken audit should not hide the others
        row = "error", 0, 0, repr(error)
    return *row, time.perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("name", nargs="?", default="", help="only models with this in their name")
    parser.add_argument("--workers", type=int, default=1, help="audits to run at once")
    parser.add_argument("--instances", type=int, help="in place of the audit's default")
    args = parser.parse_args()
    paths = [path for path in sorted(FOLDER.glob("*.py")) if args.name in path.stem]
    if not paths:
        parser.error(f"no model has {args.name!r} in its name")
    run = partial(timed, instances=args.instances) if args.instances else timed

    print("| Model | Outcome | Instances | Largest size | Seconds |\n|---|---|--:|--:|--:|")
    faults = []
    # A process for each audit, so that a solver which is left running cannot slow the next.
    with ProcessPoolExecutor(args.workers, max_tasks_per_child=1) as pool:
        for path, row in zip(paths, pool.map(run, paths), strict=True):
            outcome, agreed, size, message, seconds = row
            print(f"| {path.stem} | {outcome} | {agreed} | {size} | {seconds:.1f} |", flush=True)
            if outcome != "pass":
                faults.append(f"{path.stem}: {message}")
    print(f"\n{len(paths) - len(faults)} of {len(paths)} pass.", *faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
