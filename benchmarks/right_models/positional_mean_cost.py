"""Early-tardy by positions, with no weights or limits, minimising the mean cost."""

import pyomo.environ as pyo

AUDIT = {"problem": "early-tardy", "without": ["weight", "release", "deadline"]}


def build(problem):
    jobs = problem.jobs
    ids, places = list(jobs.index), range(len(jobs))
    horizon = max(jobs.due_to.max(), 0) + jobs.processing.sum()
    m = pyo.ConcreteModel()
    m.at = pyo.Var(ids, places, domain=pyo.Binary)
    m.begin = pyo.Var(places, bounds=(0, horizon))
    m.start = pyo.Var(ids, bounds=(0, horizon))
    m.miss = pyo.Var(places, domain=pyo.NonNegativeReals)
    m.once = pyo.Constraint(ids, rule=lambda m, j: sum(m.at[j, :]) == 1)
    m.filled = pyo.Constraint(places, rule=lambda m, k: sum(m.at[:, k]) == 1)
    m.rows = pyo.ConstraintList()

    def value(column, k):
        return sum(jobs[column][j] * m.at[j, k] for j in ids)

    for k in places:
        end = m.begin[k] + value("processing", k)
        m.rows.add(m.miss[k] >= value("due_from", k) - end)
        m.rows.add(m.miss[k] >= end - value("due_to", k))
        if k + 1 in places:
            m.rows.add(end <= m.begin[k + 1])
        for j in ids:
            m.rows.add(m.start[j] - m.begin[k] <= horizon * (1 - m.at[j, k]))
            m.rows.add(m.begin[k] - m.start[j] <= horizon * (1 - m.at[j, k]))
    m.mean = pyo.Objective(expr=sum(m.miss.values()) / len(ids))
    return m
