"""Tables in JSON."""

import json
import re
from typing import Any

import pandas as pd

from jitsched.errors import InputError, quoted
from jitsched.io.sheets import FrameSheet, Sheet


def is_json(text: bytes) -> bool:
    """Also after a code fence or a comment, so that the message speaks of JSON."""
    return re.match(rb'\s*((```|//|/\*|#).*\s+)?(\{\s*["}]|\[\s*[\[{\]])', text[:1000]) is not None


def json_sheet(text: bytes) -> Sheet:
    """A list of records, one record a line, a dict of columns, or a dict with one such list."""
    text = re.sub(rb"\A\s*```\w*", b"", text).rstrip(b"` \r\n")
    settings: dict[str, Any] = {"parse_constant": str, "object_pairs_hook": _without_repeats}
    try:
        try:
            content = json.loads(text, **settings)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            content = [json.loads(line, **settings) for line in text.splitlines() if line.strip()]
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid JSON ({error}). Correct it.") from None
    if isinstance(content, dict):
        tables = [value for value in content.values() if _is_records(value)]
        lengths = {len(value) if isinstance(value, list) else -1 for value in content.values()}
        if len(tables) == 1:
            content = tables[0]
        elif not tables and len(lengths) == 1 and lengths != {-1}:
            return FrameSheet(pd.DataFrame(content, dtype=object), "record")
        elif not tables and lengths == {-1}:
            content = [content]
    if content == [] or not _is_records(content):
        raise InputError(
            'It holds no single table. Give a list of records: [{"job": "A", ...}, ...].'
        )
    return FrameSheet(pd.DataFrame(content, dtype=object), "record")


def _is_records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    record = dict(pairs)
    if len(record) < len(pairs):
        keys = [key for key, _ in pairs]
        raise InputError(
            f"A record has the key {quoted(max(keys, key=keys.count))} twice. Remove one."
        )
    return record
