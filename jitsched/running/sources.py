"""Where an answer comes from: one of our formulations, or a user's model, function or file."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import TYPE_CHECKING, TypeGuard, Union

from jitsched import limits
from jitsched.errors import InputError, ModelError
from jitsched.problems.base import Problem, definition_of
from jitsched.running.building import build_model
from jitsched.running.user_code import UserCode

if TYPE_CHECKING:
    from pyomo.core.base.component import ComponentData
    from pyomo.environ import ConcreteModel, ConstraintList

# A model, a function of the problem, or the path of a file that defines `build` or `solve`.
GivenModel = Union["ConcreteModel", Callable[..., object], str, os.PathLike[str]]


class ModelSource:
    """Makes a model, or a schedule, for any problem, and words faults with the user's lines."""

    def __init__(
        self,
        model: GivenModel | None = None,
        formulation: str | None = None,
        content: bytes | None = None,
        seconds: float = limits.TIME_LIMIT,
    ) -> None:
        """`content` stands in for the file at the path `model`, on a machine that lacks it."""
        if model is not None and formulation is not None:
            raise InputError("Give a model or a formulation, not both.")
        self.formulation, self.is_ours = formulation, model is None
        self.code, self._given = UserCode.of_function(model), model
        if isinstance(model, str | os.PathLike):
            self.code, module = UserCode.of_file(model, content, seconds)
            functions = (getattr(module, name, None) for name in ("build", "solve"))
            self._given = next(filter(callable, functions), None)
            if self._given is None:
                raise ModelError(
                    f"{self.code.path}: it has no function build(problem), which returns a Pyomo "
                    "model, and no solve(problem), which returns a schedule. Define one."
                )
        self.name = getattr(self._given, "__name__", "The function")
        self._added_at: dict[tuple[str, object], int] = {}

    @property
    def is_one_model(self) -> bool:
        """Whether it is a finished model, which cannot be made again for another problem."""
        return is_model(self._given)

    def make(self, problem: Problem, seconds: float) -> object:
        """A model, or whatever else a user's function returns within the time."""
        if self.is_ours:
            return build_model(problem, self.formulation)
        if self.is_one_model or not callable(function := self._given):
            return self._given
        with self._noting_lines():
            data = definition_of(problem).data
            return self.code.run(lambda: function(problem), self.name, seconds, data)

    def build(self, problem: Problem) -> ConcreteModel:
        if not is_model(made := self.make(problem, limits.patience(limits.TIME_LIMIT))):
            raise self.not_a_model(made)
        return made

    def not_a_model(self, made: object) -> ModelError:
        cure = "End build(problem) with `return model`."
        if made is not None:
            cure += " For another library, write solve(problem) and return each job's start."
        message = f"Expected a Pyomo ConcreteModel, and got {type(made).__name__}. {cure}"
        return self.located(ModelError(message, self.name))

    def line_of(self, part: ComponentData) -> int | None:
        """The line that added a constraint or a variable."""
        family = part.parent_component().local_name
        return self._added_at.get((family, part.index())) or self.code.line_of(family)

    def located(self, error: ModelError) -> ModelError:
        """The same error, opening with its place in the user's file."""
        return type(error)(f"{self.code.place(self.code.line_of(error.component))}{error}")

    @contextmanager
    def _noting_lines(self) -> Iterator[None]:
        """A ConstraintList does not know which line added each row, so listen to its `add`."""
        from pyomo.environ import ConstraintList  # loads Pyomo

        add = ConstraintList.add
        self._added_at = added_at = {}

        def noting(rows: ConstraintList, *given: object, **named: object) -> ComponentData | None:
            row = add(rows, *given, **named)
            frame: FrameType | None = sys._getframe(1)  # noqa: SLF001
            while frame is not None and frame.f_code.co_filename != self.code.path:
                frame = frame.f_back
            if row is not None and frame is not None:
                added_at[rows.local_name, row.index()] = frame.f_lineno
            return row

        ConstraintList.add = noting
        try:
            yield
        finally:
            ConstraintList.add = add


def is_model(given: object) -> TypeGuard[ConcreteModel]:
    from pyomo.environ import Model  # loads Pyomo

    return isinstance(given, Model) and given.is_constructed()
