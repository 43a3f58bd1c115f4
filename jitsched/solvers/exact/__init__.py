"""The exact algorithms. None of them calls a solver or builds a model."""
