"""Nothing runs during lunch.

Jobs run on one machine in the order of the rows, and each pays for ending early or late. The
operator has lunch from time 12 to time 13. The machine may not run without her, and a job cannot
be interrupted. A job may end at exactly 12, and one may start at exactly 13.

The model below is right for a day with no lunch. Add the rule to it, which rules/9_lunch.py
states in plain Python. Job j starts at model.start[j], takes jobs.processing[j], is released at
jobs.release[j], and is on time if it ends between jobs.due_from[j] and jobs.due_to[j].
"""

import jitsched


def build(problem):
    model = jitsched.build_model(problem, "timing")

    # Your variables and constraints go here. The table is problem.jobs.
    return model
