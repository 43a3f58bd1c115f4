"""Sizes past which jitsched refuses at once, and its default tolerances."""

ROWS = 10_000_000
MAGNITUDE = 1e15  # above this a float no longer holds every whole number's neighbours apart
PENALTY_CHARACTERS = 500
PENALTY_EXPONENT = 16
MODEL_VARIABLES = 2_000_000
LEVEL_UNITS = 10_000_000
LEVEL_ASSIGNMENT_UNITS = 10_000  # the cost matrix takes 8 bytes times this squared

TIME_LIMIT = 60.0  # seconds
TOLERANCE = 1e-6  # on a rule, in time units; on an objective, relative to max(1, |objective|)
