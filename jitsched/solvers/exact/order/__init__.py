"""Choose the order of jobs on one machine. This is NP-hard, so the search keeps to a budget.

`deadlines` decides whether any order meets the deadlines, which settles a max objective too
(`least_maximum`). For a sum, `least_sum` splits the jobs into parts. `few_jobs` settles them with
no compiling if there are a dozen jobs at most, and `many_jobs` otherwise. They draw on these:

    local      good schedules, with no proof
    proof      successive sublimation, which proves the optimum on a `grid` of times
    subsets    a proof for an optimum that need not lie on any grid
"""
