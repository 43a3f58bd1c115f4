"""A model, rules and methods as people write them."""

from itertools import combinations, pairwise

import pyomo.environ as pyo

OVEN = {
    "job": ["A", "B", "C", "D"],
    "release": [2, 5, 4, 0],
    "processing": [5, 6, 3, 4],
    "due": [10, 21, 15, 10],
    "colour": ["red", "blue", "red", "blue"],
}


def pairs_model(
    objective=lambda cost: cost,
    sense=pyo.minimize,
    pause=None,
    reach=99,
    horizon=None,
    alike=None,
    swap=False,
):
    """A right early-tardy model, but for the arguments. `pause` is (latest end, least length, next start)."""

    def build(problem):
        jobs = problem.jobs
        ids, p = list(jobs.index), jobs["processing"]
        end_by = horizon or max(jobs["release"].max(), jobs["due_from"].max(), 15) + p.sum()
        m = pyo.ConcreteModel()
        m.start = pyo.Var(
            ids, bounds=lambda m, j: (jobs["release"][j], min(end_by, jobs["deadline"][j]) - p[j])
        )
        m.pays = pyo.Var(ids, domain=pyo.NonNegativeReals)
        m.first = pyo.Var(ids, ids, domain=pyo.Binary)
        m.rows = pyo.ConstraintList()
        for j, job in jobs.iterrows():
            early, tardy = (
                (job.tardy_weight, job.early_weight)
                if swap
                else (job.early_weight, job.tardy_weight)
            )
            m.rows.add(m.pays[j] >= early * (job.due_from - m.start[j] - p[j]))
            m.rows.add(m.pays[j] >= tardy * (m.start[j] + p[j] - job.due_to))
            if pause:
                m.rows.add(m.start[j] + pause[1] * p[j] <= pause[0] + end_by * m.first[j, j])
                m.rows.add(m.start[j] >= pause[2] * m.first[j, j])  # the line of the pause
        for j, k in combinations(ids, 2):
            if ids.index(k) - ids.index(j) <= reach:
                m.rows.add(m.start[j] + p[j] <= m.start[k] + end_by * (1 - m.first[j, k]))
                m.rows.add(m.start[k] + p[k] <= m.start[j] + end_by * m.first[j, k])
            if alike and jobs.loc[j, alike].equals(jobs.loc[k, alike]):
                m.first[j, k].fix(1)
        m.cost = pyo.Objective(expr=objective(sum(m.pays.values())), sense=sense)
        return m

    return build


def maintenance(problem, schedule):
    for job in schedule:
        if job.start < 14 and job.completion > 10:
            yield f"{job.id} runs during the break"


def cleaning(problem, schedule):
    for before, job in pairwise(schedule):
        if before.colour != job.colour and job.start < before.completion + 0.2:
            yield f"no time to clean between {before.id} and {job.id}"


def by_due_date(problem):
    starts, clock = {}, 0
    for j, job in problem.jobs.sort_values("due_to").iterrows():
        starts[j] = max(clock, job.release)
        clock = starts[j] + job.processing
    return starts
