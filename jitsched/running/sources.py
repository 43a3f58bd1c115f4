"""Where a model comes from: one of our formulations, or a user's object, function or file."""

from __future__ import annotations

import ast
import contextlib
import inspect
import logging
import os
import re
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, TypeGuard, Union

from jitsched.errors import InputError, ModelError, quoted
from jitsched.io.files import FilePath
from jitsched.problems.base import Problem
from jitsched.running.building import build_model

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel

# A model, a function `build(problem)`, or the path of a file that defines one.
GivenModel = Union["ConcreteModel", Callable[..., object], str, os.PathLike[str]]

_UNDECIDABLE = re.compile(r"Cannot convert non-constant Pyomo [a-z ]+ \((.*?)\) to bool")
_LINEAR_FORMS = {
    "max": "For max(a, b), add a Var t with the constraints t >= a and t >= b, and use t. That is "
    "exact where a smaller t is better, as with tardiness >= completion - due and tardiness >= 0.",
    "min": "For min(a, b), add a Var t with the constraints t <= a and t <= b, and use t. That is "
    "exact where a larger t is better.",
    "if": "For `if x > c`, add a binary Var y with the constraint x <= c + M * y, where M is the "
    "most that x - c can be, and use y. Write `a <= x <= b` as pyo.inequality(a, x, b), and test a "
    "mutable Param as pyo.value(p).",
}


class ModelSource:
    """Makes a model for any problem, and words its faults with the user's own line numbers."""

    def __init__(
        self,
        model: GivenModel | None = None,
        formulation: str | None = None,
        content: bytes | None = None,
    ) -> None:
        """`content` stands in for the file at the path `model`, on a machine that lacks it."""
        if model is not None and formulation is not None:
            raise InputError("Give a model or a formulation, not both.")
        self.formulation, self.is_ours = formulation, model is None
        self.path: str | None = None
        self.text = ""
        self._given = model
        if isinstance(model, str | os.PathLike):
            self.path = os.fspath(model)
            self._given = self._load(
                self.path, read_model_file(self.path) if content is None else content
            )
        elif inspect.isfunction(model):
            with contextlib.suppress(OSError):
                self.path, self.text = inspect.getfile(model), "".join(inspect.findsource(model)[0])

    @property
    def is_one_model(self) -> bool:
        """Whether it is a finished model, which cannot be made again for another problem."""
        return _is_model(self._given)

    def build(self, problem: Problem) -> ConcreteModel:
        if self.is_ours:
            return build_model(problem, self.formulation)
        model = self._given
        if callable(model) and not _is_model(model):
            with self._users_code():
                model = model(problem)
        if not _is_model(model) or not model.is_constructed():
            raise self.located(
                ModelError(
                    f"Expected a Pyomo ConcreteModel, and got {type(model).__name__}. "
                    "End build(problem) with `return model`.",
                    "build",
                )
            )
        return model

    def line_of(self, component: str | None) -> int | None:
        """The line that defines a component: `model.name = ...` or a decorated `def name`."""
        try:
            nodes = list(ast.walk(ast.parse(self.text)))
        except SyntaxError:
            return None
        lines = [n.lineno for n in nodes if isinstance(n, ast.FunctionDef) and n.name == component]
        lines += [
            node.lineno
            for node in nodes
            if isinstance(node, ast.Attribute)
            and isinstance(node.ctx, ast.Store)
            and node.attr == component
        ]
        return min(lines, default=None)

    def located(self, error: ModelError) -> ModelError:
        """The same error, opening with its place in the user's file."""
        return ModelError(f"{self._place(self.line_of(error.component))}{error}")

    def _place(self, line: int | None) -> str:
        if self.path is None:
            return ""
        return f"{self.path}, line {line}: " if line else f"{self.path}: "

    def _load(self, path: str, source: bytes) -> Callable[[Problem], object]:
        # Windows PowerShell writes `jitsched model ... > mine.py` as UTF-16.
        if source[:2] in (b"\xff\xfe", b"\xfe\xff"):
            source = source.decode("utf-16", errors="replace").encode()
        self.text = source.decode("utf-8-sig", errors="replace")
        module = types.ModuleType(f"_jitsched_model_{abs(hash(path))}")
        module.__file__ = path
        sys.modules[module.__name__] = module
        with self._users_code():
            exec(compile(source, path, "exec"), vars(module))
        if not callable(build := getattr(module, "build", None)):
            raise ModelError(f"{path}: it has no function build(problem). Define one.")
        return build

    @contextlib.contextmanager
    def _users_code(self) -> Iterator[None]:
        """It can import its neighbours, its prints go to standard error, its faults are placed."""
        from pyomo.common.log import LoggingIntercept  # loads Pyomo

        folder = os.path.dirname(os.path.abspath(self.path or "."))
        sys.path.append(folder)
        try:
            with (
                LoggingIntercept(module="pyomo", level=logging.CRITICAL),
                contextlib.redirect_stdout(sys.stderr),
            ):
                yield
        except (Exception, SystemExit) as error:
            if type(error) is InputError:  # the model declines this problem
                raise
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == self.path]
            reason = " ".join(str(error).split())
            if question := _UNDECIDABLE.match(reason):
                place = self._place(lines[-1] if lines else None)
                raise ModelError(f"{place}{_linear_form(question[1], frames)}") from error
            if isinstance(error, SyntaxError) and error.filename == self.path:
                lines, reason = [error.lineno], error.msg
            place = self._place(lines[-1] if lines else None)
            raise ModelError(f"{place}{type(error).__name__}: {reason[:400]}") from error
        finally:
            sys.path.remove(folder)


def _is_model(given: object) -> TypeGuard[ConcreteModel]:
    from pyomo.environ import Model  # loads Pyomo

    return isinstance(given, Model)


def _linear_form(question: str, frames: traceback.StackSummary) -> str:
    """What to write in place of a max(), a min() or an `if` that asks a question of a variable."""
    code = next((f.line for f in reversed(frames) if "pyomo" not in Path(f.filename).parts), None)
    used = re.findall(r"\b(max|min|if)(?:imum)?\b", code or "")
    forms = [form for word, form in _LINEAR_FORMS.items() if word in used or not used]
    return (
        f"Python cannot decide {quoted(question)} while the model is built, since a variable has "
        f"no value until it is solved. {' '.join(forms)}"
    )


def read_model_file(path: FilePath) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        cure = "Write a model to start from with `jitsched model`."
        raise ModelError(f"{path}: {error.strerror}. {cure}") from None
