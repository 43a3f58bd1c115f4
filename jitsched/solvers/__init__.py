"""Solvers: exact algorithms that know scheduling, and solvers of models that do not."""
