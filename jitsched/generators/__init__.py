"""Random instances, one module a problem. Each has two functions of (random, size).

`typical` makes a plain, feasible table of any size, for benchmarks. `awkward` makes a small one
that is meant to expose a wrong model, for audits.
"""
