"""Whether a model's objective is the true cost, scaled or shifted.

Any two schedules fit such a relation, so it is tested on several more, each pinned in the model.
Swapped weights, which happen to scale the cost of one schedule, fail on the others.
"""

import time
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from jitsched.checking.probing import Probe
from jitsched.checking.sampling import random_changes, random_plans
from jitsched.errors import by_count, figure, listing, without_dust
from jitsched.problems.plan import Plan
from jitsched.running.model_run import ModelRun, Relation

_MOST_REJECTED = 12  # of each kind


class _Sample(NamedTuple):
    price: float
    objective: float
    error: float  # how far off the price may be
    gap: float  # and the objective, by the solver's own bound


class Fit(NamedTuple):
    relation: Relation | None  # None if there is none, or if time ran out
    text: str
    settled: bool = True


def fit_objective(probe: Probe, best: Plan | None, enough: int) -> Fit:
    """`best` is the exact schedule. The model's own answer must be a feasible one."""
    samples: list[_Sample] = []
    for sample in islice(_samples(probe, best), enough):
        samples.append(sample)
        if (relation := _relation(samples, probe.run)) is None:
            shown = [samples[0], *sorted(samples[1:], key=lambda s: s.price)[-1:], sample]
            return Fit(None, _mismatch(shown, probe.run.definition.precision.cost_dust))
    if not samples or (len(samples) < enough and time.monotonic() > probe.deadline):
        return Fit(
            None, "It is not known whether its objective is the cost in other units.", settled=False
        )
    assert relation is not None
    tried = by_count(len(samples), "the one schedule", f"each of {len(samples)} schedules")
    return Fit(relation, f"Its objective is {formula(relation)}, on {tried} tried.")


def _mismatch(samples: list[_Sample], dust: float) -> str:
    pairs = dict.fromkeys(
        f"{_short(without_dust(sample.objective, dust))} "
        f"for a schedule that costs {_short(without_dust(sample.price, dust))}"
        for sample in samples
    )
    return f"Its objective is not just the cost in other units: it gives {listing(pairs)}."


def _samples(probe: Probe, best: Plan | None) -> Iterator[_Sample]:
    run, random = probe.run, np.random.default_rng(0)
    definition, seen = run.definition, set()
    assert run.plan is not None
    known = [run.plan, *([best] if best else [])]

    def feasible(plan: Plan | None) -> bool:
        return plan is not None and definition.evaluate(plan, run.time_tolerance).feasible

    def kinds() -> Iterator[Iterator[Plan | None]]:
        yield iter(known)
        yield islice(random_plans(definition, known, random), 30)
        yield filter(feasible, random_changes(definition, known[0], random))
        yield (probe.any_plan(random) for _ in range(_MOST_REJECTED))

    for plans in kinds():
        rejected = 0
        for plan in plans:
            if rejected == _MOST_REJECTED or time.monotonic() > probe.deadline:
                break
            if (
                plan is None
                or (key := tuple(sorted(map(repr, probe.values(plan).items())))) in seen
            ):
                continue
            seen.add(key)
            objective, answer = probe.objective_at(plan) if feasible(plan) else (None, None)
            if objective is None or answer is None:
                rejected += 1
                continue
            error = definition.precision.allowance(plan) + definition.precision.swing(
                plan, probe.margin
            )
            gap = 0.0 if answer.bound is None else abs(run.program.sense * objective - answer.bound)
            yield _Sample(definition.price(plan), objective, error, gap)


def _relation(samples: list[_Sample], run: ModelRun) -> Relation | None:
    """The plainest line on which all the samples lie.

    It passes through the model's own answer if it can, so that no rounding comes between the two.
    """
    low = min(samples)
    assert run.claimed is not None and run.evaluation is not None
    for factor in filter(None, _factors(low, max(samples), run.program.sense)):
        room = abs(factor) * low.error + low.gap
        own = run.claimed - factor * run.evaluation.objective
        plain = 0.0 if abs(own) <= abs(factor) * low.error / 2 else own
        for offset in (plain, low.objective - factor * low.price):
            if all(
                abs(s.objective - factor * s.price - offset)
                <= abs(factor) * s.error + s.gap + room + 1e-12 * abs(s.objective)
                for s in samples
            ):
                return Relation(factor, offset)
    return None


def _factors(low: _Sample, high: _Sample, sense: int) -> Iterator[float]:
    """Round ones first. Two costs that are close together say little about a slope."""
    spread, errors = high.price - low.price, low.error + high.error
    slopes = [(high.objective - low.objective) / spread] if spread > 2 * errors else []
    if spread <= 100 * errors:
        share = high.objective / high.price if abs(high.price) > 100 * errors else 0.0
        slopes = [sense, *([share] if share * sense > 0 else []), *slopes]
    for slope in slopes:
        yield from (float(f"{slope:.3g}"), slope)


def formula(relation: Relation) -> str:
    factor, offset = _short(relation.factor), _short(abs(relation.offset))
    scaled = {"1": "the cost", "-1": "minus the cost"}.get(factor, f"{factor} times the cost")
    return (
        f"{scaled} {'plus' if relation.offset > 0 else 'less'} {offset}"
        if relation.offset
        else scaled
    )


def _short(number: float) -> str:
    return figure(float(f"{number:.6g}") if abs(number) < 1e5 else round(number, 3))
