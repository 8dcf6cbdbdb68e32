"""Reads one sheet with python-calamine, as a program of its own.

calamine allocates the whole rectangle around a sheet's cells, and aborts its process where that
fails, as some versions do on two cells in far corners. Here that ends only the worker.

It takes the workbook on standard input, and the sheet as its argument. Each line of its output is
JSON: first what is known of the whole sheet, or a refusal, and then runs of numbered rows. It
fails if the sheet is too large.
"""

import contextlib
import datetime
import io
import json
import re
import sys
import zipfile
from typing import Any

from edgehue.formats import sheet_xml
from edgehue.formats.sheet_xml import Overlooked

MOST_CELLS = 2**25
MOST_MEMORY = 2**31
ROWS_AT_ONCE = 4096
# An encrypted .xlsx is a stream of this name in the container of .xls. An .xls itself has a
# FILEPASS record after the one that opens the book.
_ENCRYPTED = re.compile(
    re.escape("EncryptedPackage".encode("utf-16-le"))
    + rb"|\x09\x08\x10\0\0\x06\x05\0.{12}(\x86\0\0\0)?\x2f\0",
    re.DOTALL,
)


def spelled(value: Any) -> str:
    """As a CSV file of the sheet would have it. Excel has no integers, so 7.0 is 7."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return str(int(value))
    if isinstance(value, float):  # A 17th digit is noise, and would not survive being written.
        rounded = float(f"{value:.16g}")
        return str(value) if rounded == value or abs(value) > 1e300 else spelled(rounded)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ")
    return str(value)


def _choose(book: Any, wanted: str) -> tuple[Any, list[str]]:
    """The sheet, and the others that could have been meant."""
    names: list[str] = book.sheet_names
    if wanted:
        folded = [name.casefold() for name in names]
        if wanted.casefold() in folded:
            return book.get_sheet_by_index(folded.index(wanted.casefold())), []
        if wanted.isdecimal() and len(wanted) < 10 and 1 <= int(wanted) <= len(names):
            return book.get_sheet_by_index(int(wanted) - 1), []
        return None, names
    shown = [
        entry.name
        for entry in book.sheets_metadata
        if str(entry.visible).endswith(".Visible") and str(entry.typ).endswith(".WorkSheet")
    ]
    filled = [name for name in shown if book.get_sheet_by_name(name).width > 1]
    return book.get_sheet_by_name((filled or shown or names)[0]), filled[1:]


def _archive(data: bytes) -> zipfile.ZipFile | None:
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except zipfile.BadZipFile:  # An .xls file is no archive.
        return None


def _is_encrypted(data: bytes) -> bool:
    if (archive := _archive(data)) is None:
        return bool(_ENCRYPTED.search(data))
    with contextlib.suppress(Exception):
        return b"encryption-data" in archive.read("META-INF/manifest.xml")
    return False


def _open(data: bytes, wanted: str) -> tuple[Any, list[str], Overlooked | None]:
    from python_calamine import CalamineWorkbook

    if archive := _archive(data):
        if sum(member.file_size for member in archive.infolist()) > MOST_MEMORY:
            sys.exit(1)
        data = sheet_xml.with_usual_names(archive) or data
        archive = _archive(data)
    sheet, others = _choose(CalamineWorkbook.from_filelike(io.BytesIO(data)), wanted)
    if sheet is None or archive is None:
        return sheet, others, None
    return sheet, others, sheet_xml.overlooked(archive, sheet.name)


def _rows(sheet: Any, found: Overlooked) -> tuple[dict[int, list[Any]], int]:
    """The rows that have a value, with errors and merged cells filled in, and the first column."""
    corners = [*found.errors, *((sheet.start, sheet.end) if sheet.height else ())] or [(0, 0)]
    (top, bottom), (left, right) = ((min(axis), max(axis)) for axis in zip(*corners, strict=True))
    if (bottom - top + 1) * (right - left + 1) > MOST_CELLS:
        sys.exit(1)
    rows = {}
    if sheet.height:
        before, after = [""] * (sheet.start[1] - left), [""] * (right - sheet.end[1])
        for row, cells in enumerate(sheet.to_python(), sheet.start[0]):
            if any(cell != "" for cell in cells):
                rows[row] = before + cells + after if before or after else cells
    for (row, column), text in found.errors.items():
        rows.setdefault(row, [""] * (right - left + 1))[column - left] = text or "#N/A"
    # Filling across would make a row of a title. A row with no value of its own only adds height.
    for (first, column), (last, _) in found.merges:
        if first in rows and left <= column <= right:
            for row in filter(rows.__contains__, range(first + 1, min(last, bottom) + 1)):
                rows[row][column - left] = rows[first][column - left]
                if (first, column) in found.errors:
                    found.errors[row, column] = found.errors[first, column]
    return rows, left


def _say(message: object) -> None:
    sys.stdout.write(json.dumps(message) + "\n")


def main() -> None:
    data = sys.stdin.buffer.read()
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    try:
        sheet, others, found = _open(data, sys.argv[1])
    except MemoryError:
        sys.exit(1)
    except Exception as error:
        if "Cell limit" in str(error):
            sys.exit(1)
        return _say({"encrypted": True} if _is_encrypted(data) else {"damage": str(error)})
    if sheet is None:
        return _say({"sheets": others})
    hides_errors = found is None
    found = found or Overlooked(merges=getattr(sheet, "merged_cell_ranges", None) or [])
    rows, left = _rows(sheet, found)
    types = [set(map(type, column)) for column in zip(*rows.values(), strict=True)]
    _say(
        {
            "sheet": sheet.name,
            "others": others,
            "left": left,
            "types": [sorted(kind.__name__ for kind in column) for column in types],
            "errors": [(*cell, text) for cell, text in sorted(found.errors.items())],
            "merges": [merge for merge in sorted(found.merges) if merge[0][0] in rows],
            "hides_errors": hides_errors and any("" in cells for cells in rows.values()),
        }
    )
    numbers = sorted(rows)
    for start in range(0, len(numbers), ROWS_AT_ONCE):
        run = numbers[start : start + ROWS_AT_ONCE]
        _say([(row + 1, list(map(spelled, rows[row]))) for row in run])
    return None


if __name__ == "__main__":
    main()
