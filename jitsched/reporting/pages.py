"""HTML: a fragment for notebooks, and a whole report in one offline file."""

import base64
import io
from typing import Any

import jinja2

from jitsched import __version__
from jitsched.catalog import entry_of
from jitsched.checking.report import Report
from jitsched.errors import printable
from jitsched.reporting import tables
from jitsched.reporting.explanations import explain
from jitsched.results import Result

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("jitsched.reporting"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(
    text_rows=tables.text_rows, is_text=tables.is_text, ignored_text=tables.ignored_text
)
_TEMPLATES.filters.update(printable=printable, cell=tables.cell_text)


def fragment(subject: Result | Report) -> str:
    return _TEMPLATES.get_template("fragment.html").render(_facts(subject))


def page(subject: Result | Report) -> str:
    facts = _facts(subject)
    result = facts["result"]
    explained = result.solver == "exact" and result.objective is not None
    return _TEMPLATES.get_template("report.html").render(
        facts,
        chart=_chart(result),
        explanation=explain(result) if explained else None,
        formulation=_formulation(subject, result),
        version=__version__,
    )


def _facts(subject: Result | Report) -> dict[str, Any]:
    if isinstance(subject, Result):
        facts = {"report": None, "outcome": subject.status, "sides": tables.sides(subject)}
        return facts | {"result": subject, "message": subject.message}
    outcome = f"{subject.verdict}: {subject.cause}" if subject.cause else subject.verdict
    facts = {
        "report": subject,
        "outcome": outcome,
        "sides": tables.sides(subject.exact, subject.model),
    }
    return facts | {"result": subject.exact, "message": subject.message}


def _chart(result: Result) -> str | None:
    if result.objective is None:
        return None
    from jitsched.reporting.plots import figure_of, save_figure  # loads Matplotlib

    picture = io.BytesIO()
    save_figure(figure_of(result), picture, ".svg")
    return base64.b64encode(picture.getvalue()).decode()


def _formulation(subject: Result | Report, result: Result) -> tuple[str, str]:
    """The name and the source of the model that was run, or else of the problem's default."""
    if isinstance(subject, Report) and subject._model_text is not None:
        return subject._model_text
    chosen = entry_of(result.problem).formulation(None, result.problem)
    return f"{chosen.name}, the default for this problem", chosen.source
