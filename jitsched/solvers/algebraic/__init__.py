"""A Pyomo model in, a solver's answer out. Nothing here knows scheduling."""
