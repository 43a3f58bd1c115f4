"""The procedure of Yu and Zimmermann, in their symbols."""

from fractions import Fraction

from jitsched.problems.machine_time import MachineTime
from jitsched.reporting.traces.arithmetic import Charge, exact, first_time, is_after, limit
from jitsched.reporting.traces.notation import Trace, number

_INTERVALS = (
    "[a, b] means the starts from a to b, where inf is no limit. A machine must keep its own "
    "limits, and end by the next_start_max of each machine that waits for it."
)
_OFFERS = (
    "A machine's next_start_min is met if one of those that it waits for ends that late. The "
    "list of these candidates is called V. It gives each one's starts that end late enough, and "
    "the least that it then costs."
)


class _Machine:
    """One machine, and the starts that it may take."""

    def __init__(self, problem: MachineTime, name: str) -> None:
        rows = problem.jobs.to_dict("index")
        row = rows[name]
        self.name, self.length = name, exact(row["processing"])
        self.next_start_min = limit(row["next_start_min"])
        waiting = [other for other, awaited in problem.waits_for.items() if name in awaited]
        self.earliest = exact(row["earliest_start"])
        self._latest = min(
            [
                limit(row["latest_start"]),
                *(limit(rows[other]["next_start_max"]) - self.length for other in waiting),
            ]
        )
        self._early_before = exact(row["window_start"])
        self._tardy_after = exact(row["window_end"]) - self.length
        self._early = Charge.of(row["early_weight"], problem.early_penalty[name])
        self._tardy = Charge.of(row["tardy_weight"], problem.tardy_penalty[name])

    def can_start(self, lowest: Fraction) -> bool:
        return not is_after(lowest + self.length, self._latest + self.length)

    def best_start(self, lowest: Fraction) -> Fraction:
        """Where the cost of tardiness catches up with that of earliness."""

        def is_late_enough(start: Fraction) -> bool:
            early, tardy = self._costs(start)
            return tardy >= early

        marks = self._early_before, self._tardy_after
        return first_time(is_late_enough, lowest, max(lowest, self._latest), marks)

    def least_cost(self, lowest: Fraction) -> Fraction:
        return max(self._costs(self.best_start(lowest)))

    def interval(self, lowest: Fraction) -> str:
        return f"{self.name} [{number(lowest)}, {number(self._latest)}]"

    def _costs(self, start: Fraction) -> tuple[Fraction, Fraction]:
        return self._early(self._early_before - start), self._tardy(start - self._tardy_after)


def yu_zimmermann(problem: MachineTime) -> Trace:
    """List the starts V at which each awaited machine ends late enough, and pick the cheapest."""
    machines = {name: _Machine(problem, name) for name in problem.jobs.index}
    needed = {machine: machine.earliest for machine in machines.values()}

    def intervals() -> str:
        return ", ".join(machine.interval(lowest) for machine, lowest in needed.items())

    lines = [_INTERVALS, f"That allows {intervals()}."]
    for machine, lowest in needed.items():
        if not machine.can_start(lowest):
            return Trace([*lines, f"{machine.name} has no start left, so no schedule exists."])
    lines.append(_OFFERS)
    for name, waiting in machines.items():
        awaited = [machines[other] for other in problem.waits_for[name]]
        starts = {m: Fraction(max(m.earliest, waiting.next_start_min - m.length)) for m in awaited}
        offers = {m: m.least_cost(lowest) for m, lowest in starts.items() if m.can_start(lowest)}
        if not offers:
            ending = f"V for {name} is empty: none can end that late, so no schedule exists."
            return Trace([*lines, ending])
        chosen = min(offers, key=offers.__getitem__)
        needed[chosen] = max(needed[chosen], starts[chosen])
        listed = ", ".join(f"{m.interval(starts[m])} costs {number(c)}" for m, c in offers.items())
        lines.append(f"V for {name}: {listed}. Choose {chosen.name}.")

    best = {machine.name: float(machine.best_start(lowest)) for machine, lowest in needed.items()}
    worst = float(max(machine.least_cost(lowest) for machine, lowest in needed.items()))
    lines += [
        f"These choices leave {intervals()}.",
        "Each machine takes the cheapest start that it has left: "
        f"{', '.join(f'{name} at {number(start)}' for name, start in best.items())}. "
        f"The worst cost is {number(worst)}.",
    ]
    return Trace(lines, worst, best)
