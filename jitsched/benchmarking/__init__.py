"""Sweeps of instances, formulations and solvers against the exact algorithm."""
