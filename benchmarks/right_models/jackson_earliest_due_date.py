"""The largest tardiness by Jackson's rule, which is optimal with no releases or earliness cost."""

AUDIT = {
    "problem": "early-tardy",
    "objective": "max",
    "early": "0",
    "without": ["release", "deadline", "weight"],
}


def solve(problem):
    p = problem.jobs.sort_values("due_to").processing
    return p.cumsum().shift(fill_value=0).to_dict()
