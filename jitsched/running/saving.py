"""Save a result or a report in the format of a path's extension."""

from collections.abc import Callable

import pandas as pd

from jitsched.errors import InputError
from jitsched.io import writing
from jitsched.io.documents import Document, dumps, plain
from jitsched.io.files import FilePath, check_target, replacing, write_text
from jitsched.problems.base import definition_of
from jitsched.reporting.subjects import Exhibit
from jitsched.reporting.tables import settings_of
from jitsched.running.version import VERSION

FORMATS = (".csv", ".xlsx", ".json", ".png", ".svg", ".pdf", ".html")


def can_save(exhibit: Exhibit, extension: str) -> bool:
    """Tables and pictures need a schedule."""
    if extension in (".csv", ".xlsx"):
        return exhibit.result.objective is not None
    return extension in (".json", ".html") or exhibit.has_picture


def save(exhibit: Exhibit, as_document: Callable[[], Document], path: FilePath) -> None:
    result = exhibit.result
    extension = check_target(path, FORMATS, definition_of(result.problem).data.files)
    if not can_save(exhibit, extension):
        raise InputError(
            f"{path}: there is no schedule to write. Use .json or .html for the reason."
        )
    if extension == ".json":
        write_text(path, dumps(as_document()) + "\n")
    elif extension == ".csv":
        writing.write_csv(path, result.schedule)
    elif extension == ".xlsx":
        writing.write_workbook(path, {"schedule": result.schedule, "summary": _summary(exhibit)})
    elif extension == ".html":
        from jitsched.reporting.pages import page  # loads Jinja

        write_text(path, page(exhibit, VERSION))
    else:
        from jitsched.reporting.plots import figure_of, save_figure  # loads Matplotlib

        with replacing(path) as scratch:
            save_figure(figure_of(exhibit), scratch, extension)


def _summary(exhibit: Exhibit) -> pd.DataFrame:
    result, problem = exhibit.result, exhibit.result.problem
    facts: dict[str, object] = {"problem": problem.name, **settings_of(problem)}
    facts["solver"] = result.solver
    facts |= {"status": result.status, "cost": result.objective, "bound": result.bound}
    facts |= result.details
    if exhibit.verdict:
        facts |= {"verdict": exhibit.verdict, "message": exhibit.message}
    if problem.ignored:
        facts["ignored"] = ", ".join(problem.ignored)
    return pd.DataFrame({"name": list(facts), "value": list(map(plain, facts.values()))})
