"""Optima by enumeration in fractions. Nothing here imports jitsched.

Each function takes a table's rows, with fractions for numbers and None for no limit, and returns
None if there is no schedule. A penalty is x to a power, or 0 for none. Only square roots are
rounded, to 60 digits.
"""

from decimal import Context, Decimal
from fractions import Fraction
from itertools import accumulate, combinations_with_replacement, pairwise, permutations, product
from typing import NamedTuple

FAR = Fraction(10**30)
Row = dict


class Job(NamedTuple):
    """Every time is a start time."""

    earliest: Fraction
    latest: Fraction
    early_before: Fraction
    tardy_after: Fraction
    early_weight: Fraction
    tardy_weight: Fraction
    power: int

    def early(self, start: Fraction) -> Fraction:
        return self.early_weight * max(self.early_before - start, 0) ** self.power

    def tardy(self, start: Fraction) -> Fraction:
        return self.tardy_weight * max(start - self.tardy_after, 0) ** self.power

    def less(self, work: Fraction) -> "Job":
        return Job(*(time - work for time in self[:4]), *self[4:])


def sqrt(number: Fraction) -> Fraction:
    digits = Context(prec=60)
    return Fraction(digits.divide(Decimal(number.numerator), number.denominator).sqrt(digits))


def job_of(row: Row, earliest: Fraction, latest: Fraction, early: str, tardy: str) -> Job:
    length = row["processing"]
    opens = row["window_start"] if "window_start" in row else row["due_from"] - length
    closes = row["window_end" if "window_start" in row else "due_to"] - length
    weights = (row["early_weight"] if early != "0" else Fraction(0)), row["tardy_weight"]
    return Job(earliest, latest, opens, closes, *weights, 2 if tardy == "x^2" else 1)


def single_machine(
    rows: list[Row], early: str, tardy: str, order: str, objective: str = "max"
) -> Fraction | None:
    """Try every order. Less the work before it, no job may start before an earlier one does."""
    values = []
    for sequence in [rows] if order == "given" else permutations(rows):
        before = accumulate((row["processing"] for row in sequence), initial=0)
        jobs = [
            job_of(r, r["release"], limit(r["deadline"]) - r["processing"], early, tardy).less(work)
            for r, work in zip(sequence, before, strict=False)
        ]
        if all(a.earliest <= b.latest for a, b in combinations_with_replacement(jobs, 2)):
            values.append((least_sum if objective == "sum" else least_maximum)(jobs))
    return min(values, default=None)


def least_sum(jobs: list[Job]) -> Fraction:
    """Each run of touching jobs sits at a kink, at a limit, or where its slopes cancel."""
    times = {time for job in jobs for time in job[:4]}
    if jobs[0].power == 2:
        for first, last in combinations_with_replacement(range(len(jobs)), 2):
            run = jobs[first : last + 1]
            for time in {edge for job in run for edge in job[2:4]}:
                pulls = [(j.early_weight, j.early_before) for j in run if time < j.early_before]
                pulls += [(j.tardy_weight, j.tardy_after) for j in run if time >= j.tardy_after]
                if total := sum(weight for weight, _ in pulls):
                    times.add(sum(weight * edge for weight, edge in pulls) / total)
    ordered = sorted(times)
    best = [Fraction(0)] * len(ordered)  # of the jobs so far, if the last starts by each time
    for job in jobs:
        costs = (
            so_far + job.early(time) + job.tardy(time)
            if job.earliest <= time <= job.latest
            else FAR**4
            for so_far, time in zip(best, ordered, strict=True)
        )
        best = list(accumulate(costs, min))
    return best[-1]


def least_maximum(jobs: list[Job]) -> Fraction:
    """Intervals of starts fit an order if every two of them do."""
    floors = list(accumulate((job.earliest for job in jobs), max))
    ceilings = list(accumulate((job.latest for job in jobs[::-1]), min))[::-1]
    pairs = combinations_with_replacement(range(len(jobs)), 2)
    return max(balanced(jobs[i], jobs[k], floors[i], ceilings[k]) for i, k in pairs)


def balanced(first: Job, last: Job, low: Fraction, high: Fraction) -> Fraction:
    """The least of the larger of one job's earliness cost and another's tardiness cost."""
    pull, push = (
        sqrt(w) if first.power == 2 else w for w in (first.early_weight, last.tardy_weight)
    )
    crossing = (pull * first.early_before + push * last.tardy_after) / ((pull + push) or 1)
    start = min(max(crossing, low), high)
    return max(first.early(start), last.tardy(start))


def machine_time(rows: list[Row], early: str, tardy: str) -> Fraction | None:
    """Try every choice of the awaited machine that ends late enough."""
    values = []
    for choice in product(*(row["waits_for"].split() for row in rows)):
        costs = []
        for row in rows:
            name, length = row["machine"], row["processing"]
            needs = [r["next_start_min"] for r, c in zip(rows, choice, strict=True) if c == name]
            caps = [r["next_start_max"] for r in rows if name in r["waits_for"].split()]
            low = max([row["earliest_start"], *(t - length for t in needs if t is not None)])
            high = min([limit(row["latest_start"]), *(limit(t) - length for t in caps)])
            job = job_of(row, low, high, early, tardy)
            costs.append(balanced(job, job, low, high) if low <= high else None)
        if None not in costs:
            values.append(max(costs))
    return min(values, default=None)


def machine_speed(rows: list[Row], lateness_cost: Fraction) -> Fraction:
    """By due date, try every set of jobs whose lateness is the largest."""
    jobs = sorted(rows, key=lambda row: row["due"])
    efforts = [sqrt(job["speed_cost"] * job["processing"]) for job in jobs]
    values = []
    for cuts in product([False, True], repeat=len(jobs) - 1):
        edges = [*(place + 1 for place, cut in enumerate(cuts) if cut), len(jobs)]
        durations = [effort / sqrt(lateness_cost) for effort in efforts[: edges[0]]]
        for begin, end in pairwise(edges):
            gap = jobs[end - 1]["due"] - jobs[begin - 1]["due"]
            durations += [effort * gap / sum(efforts[begin:end]) for effort in efforts[begin:end]]
        if min(durations) > 0:
            lateness = max(
                c - job["due"] for c, job in zip(accumulate(durations), jobs, strict=True)
            )
            speeding = sum(e * e / d for e, d in zip(efforts, durations, strict=True))
            values.append(lateness_cost * lateness + speeding)
    return min(values)


def due_date(rows: list[Row], method: str, rate: Fraction) -> Fraction:
    """Try every order, with the allowance at every job."""
    values = []
    for lengths in permutations(row["processing"] for row in rows):
        ends = list(accumulate(lengths))
        marks = ends if method == "con" else [0, *ends[:-1]]
        for allowance in marks:
            values.append(sum(p * abs(m - allowance) for p, m in zip(lengths, marks, strict=True)))
    return rate * min(values)


def level(rows: list[Row], objective: str) -> Fraction:
    """Extend every count of units made so far by one unit at a time."""
    demand = [row["demand"] for row in rows]
    units, best = sum(demand), {(0,) * len(rows): Fraction(0)}
    for slot in range(1, int(units) + 1):
        following: dict[tuple[int, ...], Fraction] = {}
        for (before, cost), i in product(best.items(), range(len(rows))):
            made = (*before[:i], before[i] + 1, *before[i + 1 :])
            if made[i] > demand[i]:
                continue
            if objective == "output":
                cost += sum((m - slot * d / units) ** 2 for m, d in zip(made, demand, strict=True))
            else:
                cost += (slot - (made[i] - Fraction(1, 2)) * units / demand[i]) ** 2
            following[made] = min(cost, following.get(made, cost))
        best = following
    return min(best.values())


def limit(time: Fraction | None) -> Fraction:
    return FAR if time is None else time


OPTIMUM = {
    "max-penalty": single_machine,
    "early-tardy": single_machine,
    "machine-time": machine_time,
    "machine-speed": machine_speed,
    "due-date": due_date,
    "level": level,
}
