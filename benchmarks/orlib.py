"""Solve OR-Library's single-machine instances, and compare with the published values.

    python benchmarks/orlib.py FOLDER [--seconds 60] [--cp-sat]

FOLDER holds common-due-date/ (sch10.txt, ...) and weighted-tardiness/ (wt40.txt, ...), each with a
published_values.csv that has the columns n and value, and k and h, or instance.
"""

import argparse
import time
from pathlib import Path

import pandas as pd

import jitsched
from jitsched.running.warming import compile_everything


def instances(folder, sample):
    for row in pd.read_csv(folder / "common-due-date/published_values.csv").itertuples():
        if not sample or (row.k, row.h) == (1, 0.4):
            path = folder / f"common-due-date/sch{row.n}.txt"
            yield (
                "common due date",
                row,
                jitsched.read("early-tardy", path, instance=row.k, h=row.h),
            )
    for row in pd.read_csv(folder / "weighted-tardiness/published_values.csv").itertuples():
        if not sample or row.instance in (12, 66):
            path = folder / f"weighted-tardiness/wt{row.n}.txt"
            yield (
                "weighted tardiness",
                row,
                jitsched.read("early-tardy", path, instance=row.instance),
            )


def cp_sat(problem, seconds):
    """A plain interval model, on every core."""
    from ortools.sat.python import cp_model

    jobs = problem.jobs.drop(columns="deadline").astype(int)
    horizon = int(jobs["due_to"].max() + jobs["processing"].sum())
    model, intervals, costs = cp_model.CpModel(), [], []
    for job in jobs.itertuples():
        start, early, tardy = (model.new_int_var(0, horizon, "") for _ in range(3))
        intervals.append(model.new_fixed_size_interval_var(start, job.processing, ""))
        model.add(early >= job.due_from - start - job.processing)
        model.add(tardy >= start + job.processing - job.due_to)
        costs.append(job.early_weight * early + job.tardy_weight * tardy)
    model.add_no_overlap(intervals)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return (solver.objective_value, solver.best_objective_bound) if found else (None, None)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--cp-sat", action="store_true", help="a sample only, beside CP-SAT")
    arguments = parser.parse_args()

    compile_everything(lambda _: None)
    rows = []
    for family, published, problem in instances(arguments.folder, arguments.cp_sat):
        began = time.perf_counter()
        result = jitsched.solve(problem, time_limit=arguments.seconds)
        row = {"family": family, "n": published.n, "published": published.value}
        row |= {
            "ours": result.objective,
            "bound": result.bound,
            "seconds": time.perf_counter() - began,
        }
        row |= {"proven": result.status == "optimal", "gap": 100 * result.gap}
        if arguments.cp_sat:
            row["cp_sat"], row["cp_sat_bound"] = cp_sat(problem, arguments.seconds)
        rows.append(row)

    table = pd.DataFrame(rows)
    if arguments.cp_sat:
        print(table.drop(columns=["seconds", "gap"]).to_string(float_format="{:.0f}".format))
        return
    table["reached"] = table["ours"] <= table["published"]
    table["beaten"] = table["ours"] < table["published"]
    table["bound_too_high"] = table["bound"] > table["published"]
    counts = {name: (name, "sum") for name in ("reached", "beaten", "proven", "bound_too_high")}
    summary = table.groupby(["family", "n"]).agg(
        instances=("n", "size"),
        **counts,
        mean_gap_percent=("gap", "mean"),
        mean_seconds=("seconds", "mean"),
        slowest=("seconds", "max"),
    )
    print(summary.round(3).to_string())


if __name__ == "__main__":
    main()
