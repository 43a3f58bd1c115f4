"""Between problems and solvers: get a model, solve it, and read its schedule."""
