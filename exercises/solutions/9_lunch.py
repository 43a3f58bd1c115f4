"""Solution 9. A binary puts each job in the morning or in the afternoon.

Once lunch, every release and every due date have passed, waiting helps no job. So some optimum has
ended by the latest of these plus all the work, and that gives the big-M.
"""

import pyomo.environ as pyo

import jitsched

STOP, RESUME = 12, 13


def build(problem):
    jobs = problem.jobs
    last_end = max(RESUME, jobs.release.max(), jobs.due_from.max()) + jobs.processing.sum()
    model = jitsched.build_model(problem, "timing")
    model.afternoon = pyo.Var(model.JOBS, domain=pyo.Binary)

    @model.Constraint(model.JOBS)
    def ends_before_lunch(m, j):
        return m.start[j] + jobs.processing[j] <= STOP + (last_end - STOP) * m.afternoon[j]

    @model.Constraint(model.JOBS)
    def starts_after_lunch(m, j):
        return m.start[j] >= jobs.release[j] + (RESUME - jobs.release[j]) * m.afternoon[j]

    return model
