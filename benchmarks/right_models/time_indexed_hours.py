"""Early-tardy with a binary for each job and whole hour, for a shop with short jobs."""

import pyomo.environ as pyo

AUDIT = {
    "problem": "early-tardy",
    "integers": True,
    "like": {
        "job": ["axle", "brake", "cam", "disc", "eye", "fan"],
        "processing": [2, 4, 1, 3, 5, 2],
        "due": [6, 8, 3, 12, 14, 9],
        "release": [0, 1, 0, 4, 2, 5],
        "tardy_weight": [1, 3, 2, 1, 2, 4],
    },
}


def build(problem):
    jobs = problem.jobs
    ids, p = list(jobs.index), jobs.processing.astype(int)
    horizon = int(max(jobs.due_to.max(), jobs.release.max()) + p.sum())
    hours = {j: range(int(jobs.release[j]), horizon - p[j] + 1) for j in ids}
    m = pyo.ConcreteModel()
    m.x = pyo.Var([(j, t) for j in ids for t in hours[j]], domain=pyo.Binary)
    m.once = pyo.Constraint(ids, rule=lambda m, j: sum(m.x[j, t] for t in hours[j]) == 1)
    m.start = pyo.Expression(ids, rule=lambda m, j: sum(t * m.x[j, t] for t in hours[j]))

    @m.Constraint(range(horizon))
    def capacity(m, hour):
        running = [m.x[j, t] for j in ids for t in hours[j] if t <= hour < t + p[j]]
        return sum(running) <= 1 if running else pyo.Constraint.Skip

    def price(j, t):
        late = t + p[j] - jobs.due_to[j]
        return max(-late, jobs.tardy_weight[j] * late)

    m.cost = pyo.Objective(expr=sum(price(j, t) * m.x[j, t] for j, t in m.x))
    return m
