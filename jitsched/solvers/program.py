"""A Pyomo model as arrays: the one form that classification, guards and bundled solvers read."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.objective import ObjectiveData
from pyomo.core.base.var import VarData
from scipy import sparse

from jitsched import limits
from jitsched.errors import ModelError
from jitsched.solvers.components import (
    bounds_of,
    is_allowed,
    nearest_to_zero,
    refuse_bad_fixing,
    refuse_foreign_variables,
    refuse_unknown_components,
)
from jitsched.solvers.decimals import LAST_DIGIT, size_of, typed_or_looser
from jitsched.solvers.expressions import Terms, free_variables, split

OBJECTIVE = -1  # its key among the rows of `Program.nonlinear`

# On meeting a coefficient or a bound this large, HiGHS drops every row and still says "optimal".
_LARGEST_COEFFICIENT, _LARGEST_BOUND = 1e15, 1e20


@dataclass(frozen=True)
class Program:
    """Minimise cost x + constant, with row_lower <= matrix x <= row_upper and lower <= x <= upper.

    `nonlinear` holds the terms that rows and the objective have besides.
    """

    model: Any = field(repr=False)  # kept alive: its parts refer to it only weakly
    variables: list[Any]
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    constraints: list[Any]
    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    cost: np.ndarray
    constant: float
    sense: int  # -1 if the model maximises, in which case its objective is negated here
    nonlinear: dict[int, Terms]
    columns: dict[int, int] = field(repr=False)  # id(variable) -> its position
    unit: float = 1.0  # below this size, the tolerance on the objective is no longer relative

    @cached_property
    def entries(self) -> sparse.coo_array:
        """The matrix as its nonzero coefficients, each with its row and its column."""
        entries = self.matrix.tocoo(copy=True)
        entries.eliminate_zeros()
        return entries

    def allowance(self, value: float) -> float:
        """The difference in the objective that counts as none, near a value."""
        return limits.TOLERANCE * max(self.unit, abs(value))

    def columns_in(self, terms: Terms) -> list[int]:
        found = (v for _, node in terms for v in free_variables(node))
        return list(dict.fromkeys(self.columns[id(variable)] for variable in found))

    def load(self, point: np.ndarray) -> None:
        """Give the model's variables the values of a point."""
        for variable, value in zip(self.variables, point.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def activity(self, point: np.ndarray) -> tuple[np.ndarray, float]:
        """The rows' values and the objective's at a point, by Pyomo's own arithmetic."""
        values = np.append(self.matrix @ point, self.cost @ point + self.constant)
        if self.nonlinear:
            self.load(point)
        for row, terms in self.nonlinear.items():
            try:
                values[row] += float(sum(factor * pyo.value(node) for factor, node in terms))
            except (ArithmeticError, ValueError, TypeError):  # outside a function's domain
                values[row] = np.nan
        return values[:-1], float(values[-1])

    def fault(self, point: np.ndarray) -> str | None:
        """The name of something in the model that a point breaks, if there is one."""
        rows, objective = self.activity(point)
        slack = 10 * limits.TOLERANCE
        allowed = slack + 1e-7 * np.abs(rows) + 1e-9 * (abs(self.matrix) @ np.abs(point))
        holds = (rows >= self.row_lower - allowed) & (rows <= self.row_upper + allowed)
        if not holds.all():
            return self.constraints[holds.argmin()].name
        holds = (point >= self.lower - slack) & (point <= self.upper + slack)
        holds &= ~self.integer | (np.abs(point - np.rint(point)) <= slack)
        if not holds.all():
            return f"the domain of {self.variables[holds.argmin()].name}"
        return None if np.isfinite(objective) else "the domain of the objective"

    def sloppiness(self, point: np.ndarray) -> float:
        """How far in all a point's values may be from keeping the linear rows and bounds exactly.

        Integers count as whole, and a row that only just holds may be off by its rounding.
        """
        whole = np.where(self.integer, np.rint(point), point)
        sizes, rows = abs(self.matrix), self.matrix @ whole
        limit = np.maximum(size_of(self.row_lower), size_of(self.row_upper))
        broken = np.maximum(self.row_lower - rows, rows - self.row_upper)
        broken += 2 * LAST_DIGIT * (sizes @ np.abs(whole) + limit)
        broken[[row for row in self.nonlinear if row != OBJECTIVE]] = 0.0
        entries, steepest = sizes.tocoo(), np.zeros(len(rows))
        np.maximum.at(steepest, entries.row, np.where(self.integer[entries.col], 0, entries.data))
        by_row = np.maximum(broken, 0.0) / np.where(steepest > 0, steepest, np.inf)
        by_bound = np.maximum(np.maximum(self.lower - whole, whole - self.upper), 0.0)
        return float(by_row.sum() + by_bound.sum())

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def with_integers_at(self, point: np.ndarray) -> "Program":
        """The continuous program that is left with each integer fixed at its rounded value."""
        whole = np.rint(point)
        lower, upper = (np.where(self.integer, whole, end) for end in (self.lower, self.upper))
        return replace(self.relaxed(), lower=lower, upper=upper)

    def without_objective(self) -> "Program":
        rows = {row: terms for row, terms in self.nonlinear.items() if row != OBJECTIVE}
        return replace(self, cost=np.zeros_like(self.cost), constant=0.0, nonlinear=rows)

    def with_rows(self, rows: np.ndarray) -> "Program":
        """The program with only the rows at the given positions."""
        moved = {int(old): new for new, old in enumerate(rows)} | {OBJECTIVE: OBJECTIVE}
        return replace(
            self,
            constraints=[self.constraints[row] for row in rows],
            matrix=self.matrix[rows],
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
            nonlinear={moved[row]: terms for row, terms in self.nonlinear.items() if row in moved},
        )

    def bounding_rows(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The linear rows with one variable: their positions, its column, and the bounds on it."""
        starts = self.matrix.indptr
        rows = np.setdiff1d(np.flatnonzero(np.diff(starts) == 1), list(self.nonlinear))
        factor = self.matrix.data[starts[rows]]
        low, high = self.row_lower[rows] / factor, self.row_upper[rows] / factor
        ends = np.where(factor > 0, low, high), np.where(factor > 0, high, low)
        return rows, self.matrix.indices[starts[rows]], *ends

    def linear_rules(self) -> "Program":
        """Only the linear rows, with no objective: a relaxation."""
        rows = np.setdiff1d(np.arange(len(self.constraints)), list(self.nonlinear))
        return self.without_objective().with_rows(rows)

    def with_rows_as_bounds(self) -> "Program":
        """The same program, with each row of one variable repeated in that variable's bounds."""
        _, columns, low, high = self.bounding_rows()
        lower, upper = self.lower.copy(), self.upper.copy()
        np.maximum.at(lower, columns, low)
        np.minimum.at(upper, columns, high)
        return replace(self, lower=lower, upper=upper)

    def near(self, point: np.ndarray, distance: np.ndarray) -> "Program":
        """The program with its continuous variables kept within a distance of a point."""
        distance = np.where(self.integer, np.inf, distance)
        lower, upper = np.clip([point - distance, point + distance], self.lower, self.upper)
        return replace(self, lower=lower, upper=upper)

    def shifted(self, shift: np.ndarray) -> "Program":
        """The program in x - shift, which holds whole numbers, and 0 for any nonlinear variable.

        A variable that is thereby fixed at 0 leaves the rows.
        """
        moved, inexact = self.matrix @ shift, abs(self.matrix)
        inexact.data[inexact.data % 1 == 0] = 0.0
        row_blur = 2 * LAST_DIGIT * (np.abs(moved) + inexact @ np.abs(shift))
        blur = np.where(self.lower == self.upper, 0.0, 2 * LAST_DIGIT * np.abs(shift))
        lower = typed_or_looser(self.lower - shift, blur, -1)
        upper = typed_or_looser(self.upper - shift, blur, 1)
        kept = sparse.diags_array(((lower != 0) | (upper != 0)).astype(float))
        matrix = sparse.csr_array(self.matrix @ kept)
        matrix.eliminate_zeros()
        return replace(
            self,
            lower=lower,
            upper=upper,
            matrix=matrix,
            row_lower=typed_or_looser(self.row_lower - moved, row_blur, -1),
            row_upper=typed_or_looser(self.row_upper - moved, row_blur, 1),
            constant=self.constant + float(self.cost @ shift),
        )


def compile_model(model: BlockData) -> Program:
    """Read a model and its one objective. Refuse what would be dropped or misread."""
    refuse_unknown_components(model)
    objective = only_objective(model)
    program = read_program(model, objective, also=list(_variables_out_of_place(model)))
    refuse_foreign_variables(model, program.variables)
    _check_magnitudes(program, objective)
    return program


def _variables_out_of_place(model: BlockData) -> Iterator[VarData]:
    """Those whose value breaks their own bounds. They need a solver even if no row has them."""
    for variable in model.component_data_objects(pyo.Var, active=True):
        if variable.fixed:
            refuse_bad_fixing(variable)
        elif not is_allowed(
            variable, nearest_to_zero(variable) if variable.value is None else variable.value
        ):
            yield variable


def read_program(
    model: BlockData, objective: ObjectiveData, also: Iterable[VarData] = ()
) -> Program:
    """The active constraints and an objective, with a column for their variables and for `also`."""
    variables: list[Any] = []
    columns: dict[int, int] = {}

    def column(variable: Any) -> int:
        if (position := columns.setdefault(id(variable), len(variables))) == len(variables):
            variables.append(variable)
        return position

    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    starts, indices, data, bounds, nonlinear = [0], [], [], [], {}
    for row, component in enumerate([*constraints, objective]):
        is_objective = component is objective
        try:
            if is_objective:
                low, body, high = None, int(objective.sense) * objective.expr, None
            else:
                low, body, high = component.to_bounded_expression(evaluate_bounds=True)
            constant, linear, rest = split(body)
        except (ArithmeticError, ValueError, TypeError) as error:
            raise ModelError(f"{component.name} cannot be evaluated: {error}") from error
        for factor, variable in linear:
            indices.append(column(variable))
            data.append(factor)
        starts.append(len(data))
        if rest:
            nonlinear[OBJECTIVE if is_objective else row] = rest
            for _, node in rest:
                for variable in free_variables(node):
                    column(variable)
        bounds.append(
            (
                -np.inf if low is None else low - constant,
                np.inf if high is None else high - constant,
            )
        )
    for variable in also:
        column(variable)

    shape = len(constraints) + 1, len(variables)
    matrix = sparse.csr_array((np.array(data, dtype=float), indices, starts), shape=shape)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    lower, upper, integer = np.array([_domain(v) for v in variables], dtype=float).reshape(-1, 3).T
    row_lower, row_upper = np.array(bounds, dtype=float)[:-1].T
    return Program(
        model=model,
        variables=variables,
        lower=lower,
        upper=upper,
        integer=integer.astype(bool),
        constraints=constraints,
        matrix=matrix[:-1],
        row_lower=row_lower,
        row_upper=row_upper,
        cost=matrix[[-1]].toarray()[0],
        constant=constant,
        sense=int(objective.sense),
        nonlinear=nonlinear,
        columns=columns,
    )


def only_objective(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if not objectives:
        raise ModelError("The model has no active objective. Add one.")
    if len(objectives) > 1:
        names = ", ".join(objective.name for objective in objectives[:5])
        raise ModelError(
            f"The model has {len(objectives)} active objectives ({names}). Keep one.",
            objectives[1].parent_component().local_name,
        )
    return objectives[0]


def _domain(variable: VarData) -> tuple[float, float, bool]:
    if variable.fixed:
        refuse_bad_fixing(variable)
        return variable.value, variable.value, False
    integer = not variable.is_continuous()
    if integer and not variable.is_integer():
        raise ModelError(
            f"{variable.name} has a domain with gaps. Use reals, integers or binaries."
        )
    return *bounds_of(variable), integer


def _check_magnitudes(program: Program, objective: Any) -> None:
    def require(values: np.ndarray, safe: np.ndarray, what: str, owner: Any) -> None:
        if not safe.all():
            component = owner(int(safe.argmin()))
            raise ModelError(
                f"{component.name} has the {what} {values[safe.argmin()]:g}, which solvers drop or "
                "misread. Rescale the data, or derive a big-M from them.",
                component.parent_component().local_name,
            )

    def row_of(entry: int) -> Any:
        return program.constraints[np.searchsorted(program.matrix.indptr, entry, "right") - 1]

    data, costs = program.matrix.data, np.append(program.cost, program.constant)
    require(data, np.abs(data) < _LARGEST_COEFFICIENT, "coefficient", row_of)
    require(costs, np.isfinite(costs), "coefficient", lambda _: objective)
    for values, no_bound, owners in (
        (program.row_lower, -np.inf, program.constraints),
        (program.row_upper, np.inf, program.constraints),
        (program.lower, -np.inf, program.variables),
        (program.upper, np.inf, program.variables),
    ):
        safe = (np.abs(values) < _LARGEST_BOUND) | (values == no_bound)
        require(values, safe, "bound", owners.__getitem__)
