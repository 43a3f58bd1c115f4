"""`--trace`: a procedure that can be followed by hand, step by step on a small table.

The procedures are written in plain Python for reading, and share no code with the exact algorithms.
"""

from jitsched.reporting.traces.choosing import check_traceable, trace
from jitsched.reporting.traces.max_penalty import vlach_zimmermann

__all__ = ["check_traceable", "trace", "vlach_zimmermann"]
