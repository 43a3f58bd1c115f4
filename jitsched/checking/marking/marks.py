"""What is asked of every submission, and what became of one."""

from dataclasses import dataclass
from typing import Any

from jitsched.checking.audit.interface import audit
from jitsched.checking.audit.outcome import Audit
from jitsched.errors import InputError, ModelError


@dataclass(frozen=True)
class Mark:
    """A model's audit, or else why it has none."""

    name: str
    found: Audit | None = None
    error: str = ""
    mishap: str | None = None  # "overran" or "crashed", if its process was lost

    @property
    def outcome(self) -> str:
        if self.found is None:
            return "error"
        return "fail" if self.found.report else "pass" if self.found.passed else "inconclusive"

    @property
    def cause(self) -> str | None:
        return self.found.report.cause if self.found and self.found.report else self.mishap


@dataclass(frozen=True)
class Assignment:
    """The problem's name, and the keywords of `audit`."""

    problem: str
    settings: dict[str, Any]

    def audit(self, path: str | None) -> Audit:
        return audit(self.problem, path, **self.settings)

    def mark_here(self, path: str | None) -> Mark:
        """Audit a file, or else our own model, in this process. A bad option is raised."""
        name = path or self.settings["formulation"] or "default"
        try:
            return Mark(name, self.audit(path))
        except InputError as error:
            if not isinstance(error, ModelError) and str(error).startswith("option "):
                raise
            return Mark(name, error=str(error))
