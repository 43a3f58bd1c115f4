"""Which procedure a problem's trace follows, and what is said before and after it."""

import math

import numpy as np

from jitsched.errors import InputError, listing
from jitsched.problems.base import Problem, definition_of
from jitsched.problems.early_tardy import EarlyTardy
from jitsched.problems.machine_speed import MachineSpeed
from jitsched.problems.machine_time import MachineTime
from jitsched.problems.max_penalty import MaxPenalty
from jitsched.problems.single_machine import SingleMachine, SingleMachineDefinition
from jitsched.reporting.subjects import Solved
from jitsched.reporting.traces.blocks import join_blocks
from jitsched.reporting.traces.machine_speed import tada_ishii_nishida
from jitsched.reporting.traces.machine_time import yu_zimmermann
from jitsched.reporting.traces.max_penalty import suits_the_paper, vlach_zimmermann
from jitsched.reporting.traces.notation import Trace

LARGEST = 30
_TRACED = (MaxPenalty, EarlyTardy, MachineSpeed, MachineTime)


def check_traceable(problem: Problem) -> None:
    if not isinstance(problem, _TRACED):
        names = listing(kind.name for kind in _TRACED)
        raise InputError(f"--trace is for {names}, not for {problem.name}. Try --explain.")
    if len(problem) > LARGEST:
        raise InputError(f"--trace is for reading, and takes up to {LARGEST} rows. Try --explain.")


def trace(problem: Problem, result: Solved | None = None) -> Trace:
    """`result` is shown below the trace. It gives the order, if that had to be searched for."""
    check_traceable(problem)
    if isinstance(problem, MachineSpeed):
        steps = tada_ishii_nishida(problem)
    elif isinstance(problem, MachineTime):
        steps = yu_zimmermann(problem)
    elif isinstance(problem, MaxPenalty) and suits_the_paper(problem):
        steps = vlach_zimmermann(problem)
    else:
        assert isinstance(problem, SingleMachine)
        order, reason = _order(problem, result)
        steps = join_blocks(problem, order)
        steps = steps._replace(lines=[f"{reason}: {', '.join(order)}.", *steps.lines])
    return steps._replace(lines=[*_clock(problem), *steps.lines, *_difference(steps, result)])


def _order(problem: SingleMachine, result: Solved | None) -> tuple[list[str], str]:
    definition = definition_of(problem)
    assert isinstance(definition, SingleMachineDefinition)
    if problem.order == "given":
        return problem.sequence, "The jobs keep the order of the rows"
    if definition.known_order is not None:
        return problem.sequence, "The jobs are alike in length and costs, and go by due date"
    if result is None or result.objective is None:
        by_deadline = problem.jobs["deadline"].sort_values(kind="stable").index.tolist()
        return by_deadline, "No order was found. As an example, these steps go by deadline"
    reason = "The search for the order is not shown. These steps time the order that it found"
    return result.schedule["job"].tolist(), reason


def _clock(problem: Problem) -> list[str]:
    clock = definition_of(problem).data.clock
    if clock.start is None:
        return []
    return [
        f"Times are in {'working ' * bool(clock.working)}{clock.unit} from {clock.describe(0)}."
    ]


def _difference(steps: Trace, result: Solved | None) -> list[str]:
    """A reader who compares the last step with the table should not suspect a mistake."""
    if result is None or result.objective is None or steps.objective is None:
        return []
    problem = definition_of(result.problem)
    plan = problem.form.read(result.schedule, result.details)
    traced = np.array([steps.starts[name] for name in problem.data.ids[plan.rows]])
    close = 1e-4 * problem.data.durations(plan).min()
    if np.allclose(traced - plan.origin, plan.start, rtol=0, atol=close):
        return []
    if math.isclose(steps.objective, result.objective, abs_tol=problem.precision.allowance(plan)):
        return ["The table below shows another schedule of the same cost."]
    return ["The table below shows another schedule, with another cost."]
