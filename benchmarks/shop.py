"""Measure the algorithms of `shop`, and print the tables of docs/problems/shop-algorithms.md.

    python benchmarks/shop.py FOLDER [--parts classics proofs large parallel setups]
                                     [--every K] [--pyjobshop K] [--workers N]

FOLDER holds the public sets, and a load.py whose functions parallel() and setups() yield
(name, table, options, optimum). Only the parts of those two names read it. Every solve has one
thread, and every schedule is judged by the problem itself.
"""

import argparse
import itertools
import multiprocessing
import resource
import runpy
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import jitsched

OBJECTIVES = ("early-tardy", "tardiness", "completion", "tardy-jobs", "makespan", "max-lateness")
FEATURES = ("release", "deadline", "machine", "after", "setups", "breaks")
SECONDS = {"proofs": 60, "large": 10, "parallel": 5, "setups": 10}


def show(title, rows):
    print(f"\n### {title}\n\n| {' | '.join(rows[0])} |\n|---|{'--:|' * (len(rows[0]) - 1)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row.values()))} |", flush=True)


def random_shop(seed, jobs, machines, objective, features):
    """Lengths of 1 to 100, with due dates that are loose or tight, and close or far apart."""
    rng = np.random.default_rng(seed)
    ids, names = [f"J{j}" for j in range(jobs)], [f"M{k}" for k in range(machines)]
    length = rng.integers(1, 101, jobs)
    span = int(length.sum() / machines * (1.3 if "setups" in features else 1))
    due = span * (rng.uniform(0.3, 1) + rng.uniform(0.1, 1) * rng.uniform(-0.5, 0.5, jobs))
    table = {"job": ids, "processing": length, "due": due.round().clip(0)}
    table["early_weight"], table["tardy_weight"] = rng.integers(1, 11, (2, jobs))
    options = {"objective": objective, "machines": names}
    if "release" in features:
        table["release"] = rng.integers(0, span // 2, jobs)
    if "deadline" in features:
        deadline = 200 + rng.integers(span * 2 // 3, 2 * span, jobs)
        table["deadline"] = np.where(rng.random(jobs) < 0.4, deadline, np.nan)
    if "machine" in features:
        sizes = rng.integers(1, machines + 1, jobs)
        table["machine"] = [" ".join(rng.choice(names, size, replace=False)) for size in sizes]
    if "after" in features:
        waits = [j > 0 and rng.random() < 0.4 for j in range(jobs)]
        table["after"] = [ids[rng.integers(j)] if waits[j] else None for j in range(jobs)]
    if "setups" in features:
        families = [f"F{f}" for f in range(min(jobs, rng.integers(3, 11)))]
        table["family"] = rng.permutation(np.resize(families, jobs))
        before, after = zip(*itertools.permutations(families, 2), strict=True)
        options["setups"] = {"from": before, "to": after, "time": rng.integers(0, 60, len(after))}
    if "breaks" in features:
        start = rng.integers(0, span, 2 * machines)
        end = start + rng.integers(5, 40, len(start))
        options["breaks"] = {"start": start, "end": end, "machine": names * 2}
    return jitsched.Shop(table, **options)


def warm_up():
    """Compile, or load what is compiled, so that no measured run does."""
    jitsched.solve(random_shop(0, 12, 2, "early-tardy", ("setups", "after")), time_limit=3)
    jitsched.solve(random_shop(0, 99, 2, "makespan", ("after",)), time_limit=1)
    for objective in "early-tardy", "tardiness":
        jitsched.solve(random_shop(0, 10, 1, objective, ("release",)), time_limit=2)


def solved(problem, seconds):
    result = jitsched.solve(problem, time_limit=seconds)
    assert result.objective is None or problem.evaluate(result.schedule).feasible
    return result


def fastest(work):
    def once():
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    return min(once() for _ in range(3))


def classics(jobs=1_000_000):
    rng = np.random.default_rng(0)
    values = rng.random(jobs)
    sort = fastest(lambda: np.argsort(values, kind="stable"))
    table = {"job": [f"J{j}" for j in range(jobs)], "processing": rng.uniform(1, 100, jobs)}
    due, weight = {"due": rng.uniform(0, 40 * jobs, jobs)}, {"tardy_weight": 1 + 9 * values}
    after = {"after": [f"J{rng.integers(j)}" if j % 2 else None for j in range(jobs)]}
    rows = []
    for name, columns, objective, machines in (
        ("Smith's ratio rule", weight, "completion", 1),
        ("Earliest due date", due, "max-lateness", 1),
        ("Moore and Hodgson", due, "tardy-jobs", 1),
        ("Shortest first, 10 machines", {}, "completion", 10),
        ("Lawler, half the jobs waiting", due | after, "max-lateness", 1),
    ):
        problem = jitsched.Shop(table | columns, objective=objective, machines=machines)
        assert jitsched.solve(problem).status == "optimal"
        seconds = fastest(lambda problem=problem: jitsched.solve(problem))
        rows.append({"Rule": name, "Seconds": f"{seconds:.2f}", "Sorts": f"{seconds / sort:.1f}"})
    show(f"A million jobs (one stable sort takes {sort:.2f} s)", rows)


def prove(case):
    result = solved(random_shop(*case), SECONDS["proofs"])
    return {"objective": case[3], "status": str(result.status), "seconds": result.seconds}


def proofs(pool, every):
    """Each objective on one, two and three machines, with every set of features."""
    sets = [c for size in range(7) for c in itertools.combinations(FEATURES, size)]
    shapes = itertools.product(OBJECTIVES, (1, 2, 3), sets)
    cases = [(seed, 10, m, objective, f) for seed, (objective, m, f) in enumerate(shapes)]
    runs = pd.DataFrame(pool.map(prove, cases[::every]))
    rows = [
        {
            "Objective": objective,
            "Instances": len(part),
            "Proven optimal": (part.status == "optimal").sum(),
            "Proven infeasible": (part.status == "infeasible").sum(),
            "Median seconds": f"{part.seconds.median():.2f}",
            "Slowest": f"{part.seconds.max():.2f}",
        }
        for objective, part in runs.groupby("objective", sort=False)
    ]
    show(f"Ten jobs on up to three machines, with a limit of {SECONDS['proofs']} s", rows)


def run_large(case):
    objective, features = case
    result = solved(random_shop(1, 2000, 50, objective, features), SECONDS["large"])
    found = result.objective is not None
    return {
        "Objective": objective,
        "Features": "all" if features else "none",
        "Status": result.status,
        "Cost": f"{result.objective:,.0f}" if found else "",
        "Gap to the bound": f"{result.gap:.1%}" if found else "",
        "Seconds": f"{result.seconds:.2f}",
        "Peak MB of the process": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    }


def large(pool, every):
    cases = list(itertools.product(OBJECTIVES, ((), FEATURES)))[::every]
    title = f"2,000 jobs on 50 machines, with a limit of {SECONDS['large']} s"
    show(title, list(pool.map(run_large, cases)))


def by_jitsched(table, options, seconds):
    return solved(jitsched.Shop(table, **options), seconds).objective


def by_pyjobshop(table, options, seconds):
    """Weighted tardiness. A task of no length at time 0 carries the setups of the first job."""
    import pyjobshop

    model, tasks, ids = pyjobshop.Model(), {}, table["job"]
    machines = [model.add_machine() for _ in options["machines"]]
    for row in pd.DataFrame(table).itertuples():
        tasks[row.job] = model.add_task(model.add_job(row.tardy_weight, due_date=row.due))
        for machine in machines:
            model.add_mode(tasks[row.job], machine, row.processing)
    for machine in machines if "setups" in options else ():
        tasks[None] = model.add_task(latest_start=0)
        model.add_mode(tasks[None], machine, 0)
        for before, after, gap in zip(*options["setups"].values(), strict=True):
            model.add_setup_time(machine, tasks[before], tasks[after], gap)
    model.set_objective(weight_total_tardiness=1)
    placed = model.solve(time_limit=seconds, display=False, num_workers=1).best.tasks[: len(ids)]
    if not placed:
        return np.inf
    schedule = {"job": ids, "start": [task.start for task in placed]}
    schedule["machine"] = [options["machines"][task.resources[0]] for task in placed]
    evaluation = jitsched.Shop(table, **options).evaluate(schedule)
    assert evaluation.feasible
    return evaluation.objective


def summary(label, costs, optima):
    """A share above an optimum of 0 has no meaning, so those count only as reached or not."""
    costs, optima = np.array(costs, dtype=float), np.array(optima)
    assert (costs >= optima).all()
    measured = (optima > 0) & (costs < np.inf)
    above = costs[measured] / optima[measured] - 1
    return {
        "Solver": label,
        "Instances": len(costs),
        "At the optimum": (costs == optima).sum(),
        "Optima of 0 reached": f"{(costs == 0).sum()} of {(optima == 0).sum()}",
        "No schedule": (costs == np.inf).sum(),
        "Mean above a nonzero optimum": f"{above.mean():.3%}" if len(above) else "",
        "Worst": f"{above.max():.2%}" if len(above) else "",
    }


def public_set(pool, part, arguments):
    instances = list(runpy.run_path(arguments.folder / "load.py")[part]())
    if part == "setups":
        instances = [each for each in instances if 43 <= int(each[0].split("-")[1]) <= 118]
    _, tables, options, optima = zip(*instances[:: arguments.every], strict=True)
    seconds = itertools.repeat(SECONDS[part])
    ours = list(pool.map(by_jitsched, tables, options, seconds))
    rows = [summary("jitsched", ours, optima)]
    if step := arguments.pyjobshop:
        theirs = list(pool.map(by_pyjobshop, tables[::step], options[::step], seconds))
        if step > 1:
            rows.append(summary(f"jitsched, one in {step}", ours[::step], optima[::step]))
        rows.append(summary("PyJobShop, the same instances", theirs, optima[::step]))
    show(f"The set `{part}`, at {SECONDS[part]} s each", rows)


def main():
    parts = ["classics", "proofs", "large", "parallel", "setups"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take one instance in K")
    parser.add_argument(
        "--pyjobshop", type=int, metavar="K", help="run PyJobShop too, on one in K of those taken"
    )
    parser.add_argument("--workers", type=int, default=1, help="how many solves run at once")
    arguments = parser.parse_args()

    warm_up()
    fresh = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(arguments.workers, fresh, initializer=warm_up) as pool:
        for part in sorted(arguments.parts, key=lambda part: part == "classics"):
            if part == "classics":  # last, since workers would inherit its peak of memory
                classics()
            elif part in ("proofs", "large"):
                (proofs if part == "proofs" else large)(pool, arguments.every)
            else:
                public_set(pool, part, arguments)


if __name__ == "__main__":
    main()
