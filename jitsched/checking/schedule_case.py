"""The verdict on a schedule with no model behind it: a function's, or a finished plan."""

import math
from dataclasses import replace

from jitsched.checking.case import Case
from jitsched.checking.report import Cause, Report, Verdict
from jitsched.errors import figure, listing
from jitsched.running.schedule_run import ScheduleRun
from jitsched.solvers.status import Status


class ScheduleCase(Case):
    whose = "The schedule"
    run: ScheduleRun

    def verdict(self) -> Report:
        run = self.run
        if run.plan is not None and run.sloppiness and self.problem.evaluate(run.plan).violations:
            self.allowed += self.problem.precision.swing(run.plan, run.sloppiness)
        if violations := run.violations + self.broken_side_rules():
            report = self.too_loose(violations)
            report = replace(report, message=f"{report.message} {self._standing()}".strip())
        else:
            report = self.exact_beaten() or self._compared()
        costliest = self._costliest() if report.cause or run.source is None else ""
        return replace(
            report, message=" ".join(filter(None, [report.message, costliest, run.remark]))
        )

    def _compared(self) -> Report:
        exact, price = self.exact, self.price
        if exact.status is Status.INFEASIBLE:
            return self.say(Verdict.AGREE, f"There is indeed no schedule. {exact.message}")
        floor = math.inf if price is None else price
        if self.run.plan is not None:  # a solver's rounding may have made it a little dearer
            floor -= self.problem.precision.swing(self.run.plan, self.run.sloppiness)
        rival = (search := self.rival_below(floor)).witness
        if rival is not None and price is None:
            message = f"It says that there is no schedule, but {self.describe(rival)}."
            return self.beaten_by(rival, Cause.TOO_TIGHT, message)
        if (
            rival is not None
            and price is not None
            and (self.conditions.rules or not self.conditions.restricted)
        ):
            beaten = (
                f"The schedule is feasible and costs {self.cost(price)}, "
                f"but {self.describe(rival)}."
            )
            plain = f"The schedule is feasible, but not the best. {self._standing()}"
            return self.beaten_by(
                rival, Cause.NOT_OPTIMAL, beaten if self.conditions.rules else plain
            )
        if price is not None and exact.bound is not None and floor <= exact.bound + self.allowed:
            return self.at_the_optimum(
                f"The schedule is feasible and optimal, at {self.cost(price)}."
            )
        if exact.status is Status.OPTIMAL:
            return self.at_the_rules_price(search)
        known = (
            "It found no schedule either."
            if price is None
            else f"The schedule is feasible. {self._standing()}"
        )
        return self.say(Verdict.INCONCLUSIVE, f"{exact.message} {known}")

    def _standing(self) -> str:
        """Its cost, and how far that is from the optimum."""
        price, best, bound = self.price, self.exact.objective, self.exact.bound
        if price is None or not math.isfinite(price):
            return ""
        cost = f"It costs {self.cost(price)}"
        if best is None:
            return f"{cost}."
        known = f"the optimum of {figure(best)}"
        if self.exact.status is not Status.OPTIMAL and bound is not None:
            known = f"the best found, {figure(best)}; none costs less than {figure(bound)}"
        if abs(price - best) <= self.allowed:
            return f"{cost}, as much as {known}."
        share = f" ({abs(price / best - 1):.1%})" if best > 0 else ""
        side = "above" if price > best else "below"
        return f"{cost}, which is {self.cost(abs(price - best))}{share} {side} {known}."

    def _costliest(self) -> str:
        if self.run.plan is None:
            return ""
        table = self.problem.schedule(self.run.plan).set_index(self.problem.data.noun)
        dust = self.problem.precision.cost_dust
        if "cost" not in table or not (table["cost"] > dust).any():
            return ""
        dearest = table["cost"][table["cost"] > dust].nlargest(3)
        jobs = listing(f"{job} ({self.cost(cost)})" for job, cost in dearest.items())
        return f"Its {'costliest jobs are' if len(dearest) > 1 else 'one costly job is'} {jobs}."
