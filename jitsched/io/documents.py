"""Results and reports in JSON's types.

Keys are only ever added. A change of meaning would raise FORMAT_VERSION.
"""

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from jitsched.results import Result

FORMAT_VERSION = 1


def plain(value: Any) -> Any:
    """A value in JSON's types. Dates are ISO text, and a number that is not finite is null."""
    if isinstance(value, pd.DataFrame):
        columns = [_plain_column(cells) for _, cells in value.items()]
        return [dict(zip(value.columns, row, strict=True)) for row in zip(*columns, strict=True)]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, pd.Timestamp):
        return value.isoformat()
    return value if isinstance(value, int) else str(getattr(value, "__name__", value))


def _plain_column(cells: pd.Series) -> list[Any]:
    ready = cells.dtype.kind in "if" and not cells.hasnans and np.isfinite(cells).all()
    return cells.tolist() if ready else list(map(plain, cells.tolist()))


def document(**content: Any) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION} | plain(content)


def dumps(content: dict[str, Any]) -> str:
    return json.dumps(content, allow_nan=False)


def result_document(result: Result) -> dict[str, Any]:
    problem = result.problem
    return document(
        problem=problem.name,
        options=problem.options,
        start=problem._clock.start,
        unit=problem._clock.unit,
        solver=result.solver,
        status=result.status,
        objective=result.objective,
        bound=result.bound,
        gap=result.gap,
        seconds=result.seconds,
        message=result.message,
        ignored=result.ignored,
        details=result.details,
        schedule=result.schedule,
    )


def report_document(report: Any) -> dict[str, Any]:
    content = document(
        verdict=report.verdict,
        cause=report.cause,
        message=report.message,
        ignored=report.ignored,
        tolerance=report.tolerance,
        certified=report.certified,
        violations=[asdict(violation) for violation in report.violations],
        constraints=report.constraints,
        restriction_price=report.restriction_price,
        statistics=report.statistics,
        duals=report.duals,
    )
    model = None if report.model is None else result_document(report.model)
    return content | {"exact": result_document(report.exact), "model": model}
