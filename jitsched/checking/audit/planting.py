"""Make an instance whose optimum is a schedule that the model seems to misjudge.

A model that accepts a forbidden schedule, or rejects an allowed one, is not yet wrong: that
schedule may never be the best. So the due dates are set to make it the best, and the model is
checked again.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from jitsched.checking.audit.tables import compact
from jitsched.checking.probing import Probe
from jitsched.checking.sampling import random_changes, random_plans
from jitsched.problems.base import Problem, definition_of
from jitsched.problems.plan import Plan
from jitsched.problems.shop_costs import WITHOUT_DUE
from jitsched.running.model_run import ModelRun
from jitsched.running.side_rules import SideRules

_EACH_KIND = 2  # allowed schedules, and forbidden ones, that are put to the model


def planted_instances(
    run: ModelRun, best: Plan, rules: SideRules | None, seconds: float, random: np.random.Generator
) -> Iterator[Problem]:
    """At most one for a schedule that is wrongly accepted, and one for a rejected one."""
    problem, definition = run.problem, run.definition
    if (
        "tardy_weight" not in definition.data.columns
        or definition.options.get("objective") in WITHOUT_DUE
    ):
        return  # it has no due dates that could single a schedule out
    probe = Probe(run, seconds)

    def is_allowed(plan: Plan) -> bool:
        return definition.evaluate(plan).feasible and not (rules and rules.broken_by(problem, plan))

    plans = list(islice(random_plans(definition, [best, best], random), _EACH_KIND))
    changed = [
        near for plan in (*plans, best) for near in random_changes(definition, plan, random)[:6]
    ]
    forbidden = _one_for_each_rule(run, [plan for plan in plans + changed if not is_allowed(plan)])
    accepted = filter(probe.seems_to_accept, forbidden)
    rejected = (plan for plan in filter(is_allowed, plans) if not probe.seems_to_accept(plan))
    for plan in (*islice(accepted, 1), *islice(rejected, 1)):
        yield with_optimum(problem, plan)


def _one_for_each_rule(run: ModelRun, plans: list[Plan]) -> list[Plan]:
    """Plans that break few rules, since a model that misses one rule still enforces the others."""
    by_rules = {
        frozenset(v.rule for v in run.definition.evaluate(plan).violations): plan for plan in plans
    }
    return [
        by_rules[rules] for rules in sorted(by_rules, key=lambda rules: (len(rules), sorted(rules)))
    ][: _EACH_KIND + 1]


def with_optimum(problem: Problem, plan: Plan) -> Problem:
    """The problem in which the plan costs nothing, and any other schedule costs something."""
    table, by_row = compact(problem), np.argsort(plan.rows)
    start = np.round(plan.origin + plan.start[by_row], 9)
    end = np.round(start + definition_of(problem).data["processing"], 9)
    if "window_start" in table:
        table = table.assign(window_start=start, window_end=end)
    else:
        table = table.drop(columns=["due_from", "due_to"], errors="ignore").assign(due=end)
    weights = [name for name in table if name in ("weight", "early_weight", "tardy_weight")]
    return problem.replace(table.assign(**{name: table[name].replace(0, 1) for name in weights}))
