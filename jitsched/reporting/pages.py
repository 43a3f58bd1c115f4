"""HTML: a fragment for notebooks, and a whole report in one offline file."""

import base64
import io

import jinja2

from jitsched.errors import counted, printable
from jitsched.reporting import tables
from jitsched.reporting.dust import shown
from jitsched.reporting.explanations import explain
from jitsched.reporting.subjects import Exhibit

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("jitsched.reporting"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(
    counted=counted,
    shown=shown,
    text_rows=tables.text_rows,
    is_text=tables.is_text,
    ignored_text=tables.ignored_text,
)
_TEMPLATES.filters.update(printable=printable, cell=tables.cell_text)


def fragment(exhibit: Exhibit) -> str:
    return _TEMPLATES.get_template("fragment.html").render(_facts(exhibit))


def page(exhibit: Exhibit, version: str) -> str:
    result = exhibit.result
    explained = result.solver == "exact" and result.objective is not None
    return _TEMPLATES.get_template("report.html").render(
        _facts(exhibit),
        settings=tables.settings_of(result.problem),
        chart=_chart(exhibit),
        explanation=explain(result) if explained else None,
        formulation=exhibit.formulation(),
        version=version,
    )


def _facts(exhibit: Exhibit) -> dict[str, object]:
    return vars(exhibit) | {"sides": tables.sides(*exhibit.sides)}


def _chart(exhibit: Exhibit) -> str | None:
    if not exhibit.has_picture:
        return None
    from jitsched.reporting.plots import (
        figure_of,
        save_figure,  # loads Matplotlib
    )

    picture = io.BytesIO()
    save_figure(figure_of(exhibit), picture, ".svg")
    return base64.b64encode(picture.getvalue()).decode()
