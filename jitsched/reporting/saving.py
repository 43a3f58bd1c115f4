"""Save a result or a report in the format of a path's extension."""

from typing import Any

import pandas as pd

from jitsched.checking.report import Report
from jitsched.errors import InputError
from jitsched.io import writing
from jitsched.io.documents import dumps, plain
from jitsched.io.files import check_target, replacing, write_text
from jitsched.results import Result

FORMATS = (".csv", ".xlsx", ".json", ".png", ".svg", ".pdf", ".html")
WITHOUT_SCHEDULE = (".json", ".html")


def save(subject: Result | Report, path: Any) -> None:
    result = subject if isinstance(subject, Result) else subject.exact
    extension = check_target(path, FORMATS, [result.problem._source])
    if result.objective is None and extension not in WITHOUT_SCHEDULE:
        raise InputError(
            f"{path}: there is no schedule to write. Use .json or .html for the reason."
        )
    if extension == ".json":
        write_text(path, dumps(subject.to_dict()) + "\n")
    elif extension == ".csv":
        writing.write_csv(path, result.schedule)
    elif extension == ".xlsx":
        writing.write_workbook(
            path, {"schedule": result.schedule, "summary": _summary(subject, result)}
        )
    elif extension == ".html":
        from jitsched.reporting.pages import page

        write_text(path, page(subject))
    else:
        from jitsched.reporting.plots import figure_of, save_figure

        with replacing(path) as scratch:
            save_figure(figure_of(result), scratch, extension)


def _summary(subject: Result | Report, result: Result) -> pd.DataFrame:
    facts = {"problem": result.problem.name, **result.problem.options, "solver": result.solver}
    facts |= {
        "status": result.status,
        "cost": result.objective,
        "bound": result.bound,
        **result.details,
    }
    if isinstance(subject, Report):
        facts |= {"verdict": subject.verdict, "message": subject.message}
    if result.ignored:
        facts["ignored"] = ", ".join(result.ignored)
    return pd.DataFrame(plain(facts).items(), columns=["name", "value"])
