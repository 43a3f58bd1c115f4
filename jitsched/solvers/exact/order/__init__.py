"""Choose the order of jobs on one machine. This is NP-hard, so the search keeps to a budget.

`windows` decides whether any order meets the deadlines, which settles a max objective too
(`least_maximum`). For a sum (`least_sum`), `dynasearch`, `retiming` and `common_date` find
schedules, `lagrangian` bounds the optimum on the network of `grid`, and `subsets` closes the gap.
"""
