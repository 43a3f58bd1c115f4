"""The cells of xlsx, xls and ods files."""

import io
import re
import zipfile
from xml.etree import ElementTree

from jitsched import limits
from jitsched.errors import InputError, quoted
from jitsched.io.sheets import Sheet


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_sheets(data: bytes) -> list[Sheet]:
    """The sheets of an xlsx, xls or ods file."""
    from python_calamine import CalamineWorkbook

    try:
        errors = _inspect_archive(data) if data.startswith(b"PK") else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = []
        for name in workbook.sheet_names:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for row, column, text in errors.get(name, []):
                rows.extend([] for _ in range(row + 1 - len(rows)))
                rows[row].extend([""] * (column + 1 - len(rows[row])))
                rows[row][column] = text
            sheets.append(Sheet(rows, name))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the reader's panics are not Exceptions
        raise InputError(
            f"It is not a workbook that can be read ({error}). If it is damaged or has a "
            "password, save it again as xlsx or CSV."
        ) from None
    return sheets


_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL)


def _inspect_archive(data: bytes) -> dict[str, list[tuple[int, int, str]]]:
    """Enforce the size limits, and list an xlsx file's error cells, which are read as empty."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if (size := sum(item.file_size for item in archive.infolist())) > limits.WORKBOOK_BYTES:
        raise InputError(
            f"The workbook unpacks to {size / 2**20:,.0f} MB, and the limit is "
            f"{limits.WORKBOOK_BYTES / 2**20:,.0f} MB. Save the table as CSV."
        )
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    errors = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        corner = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', xml[:5000])
        if corner and _column_number(corner[1]) * int(corner[2]) > limits.WORKBOOK_CELLS:
            raise InputError(
                f"The sheet {quoted(sheet.get('name'))} reaches the cell "
                f"{(corner[1] + corner[2]).decode()}, which makes more than "
                f"{limits.WORKBOOK_CELLS:,} cells. Delete stray cells, or save the table as CSV."
            )
        if b't="e"' in xml or re.search(rb"<(?:\w+:)?f[ >]", xml):
            errors[sheet.get("name", "")] = [
                (int(row) - 1, _column_number(letters) - 1, text)
                for letters, row, attributes, inside in _CELL.findall(xml)
                if (text := _fault_in(attributes, inside))
            ]
    return errors


def _fault_in(attributes: bytes, inside: bytes) -> str | None:
    value = re.search(rb"v>([^<]+)</", inside)
    if b't="e"' in attributes:
        return value[1].decode() if value else "#ERROR"
    uncomputed = (
        re.search(rb"<(?:\w+:)?f[ >]", inside) and not value and b't="str"' not in attributes
    )
    return "a formula that was never computed" if uncomputed else None


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
