"""Reads one sheet with python-calamine, as a program of its own.

calamine allocates the whole rectangle around a sheet's cells, and aborts its process where that
fails, as some versions do on two cells in far corners. Here that ends only the worker.

Its arguments are the workbook's path, the sheet or nothing, and the sheets that hold no jobs. Each
line of its output is JSON: first what is known of the whole sheet, or a refusal, and then runs of
numbered rows. It fails if the sheet is too large.
"""

import contextlib
import datetime
import json
import sys
import zipfile
from typing import Any

from edgehue.formats import sheet_xml
from edgehue.tables.names import describes_job, find_name, names_resource

MOST_CELLS = 2**25
MOST_MEMORY = 2**31
ROWS_AT_ONCE = 4096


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


def _candidates(book: Any, wanted: str, reserved: list[str]) -> list[str]:
    """The sheets that could be meant."""
    names: list[str] = book.sheet_names

    def named(word: str) -> list[str]:
        is_position = word.isdecimal() and len(word) < 10 and 1 <= int(word) <= len(names)
        place = find_name(word, names)
        return (
            [names[place]] if place is not None else [names[int(word) - 1]] if is_position else []
        )

    if wanted:
        return named(wanted)
    found = [
        entry.name
        for entry in book.sheets_metadata
        if str(entry.visible).endswith(".Visible") and str(entry.typ).endswith(".WorkSheet")
    ] or names
    for fits in (
        lambda name: not any(name in named(word) for word in reserved),
        lambda name: book.get_sheet_by_name(name).height > 0,
        lambda name: book.get_sheet_by_name(name).width > 1,
        lambda name: not _lists_vertices(book.get_sheet_by_name(name)),
    ):
        found = [*filter(fits, found)] or found if len(found) > 1 else found
    return found


def _lists_vertices(sheet: Any) -> bool:
    """Whether its header names one resource at most, and otherwise only describes."""
    titles = [str(cell) for row in sheet.to_python(nrows=1) for cell in row if cell != ""]
    others = [title for title in titles if not describes_job(title)]
    return (
        len(titles) > 1
        and len(others) < 2
        and all(names_resource(t) or t.lower() == "name" for t in others)
    )


def _rows(sheet: Any, found: sheet_xml.Overlooked) -> tuple[dict[int, list[Any]], int]:
    """The rows that have a value, with errors and merged cells filled in, and the first column."""
    corners = [*found.errors, *((sheet.start, sheet.end) if sheet.height else ())] or [(0, 0)]
    (top, bottom), (left, right) = ((min(axis), max(axis)) for axis in zip(*corners, strict=True))
    if (bottom - top + 1) * (right - left + 1) > MOST_CELLS:
        sys.exit(1)
    rows = {}
    if sheet.height:
        before, after = [""] * (sheet.start[1] - left), [""] * (right - sheet.end[1])
        for row, cells in enumerate(sheet.to_python(preserve_errors=True), sheet.start[0]):
            if any(cell != "" for cell in cells):
                rows[row] = before + cells + after if before or after else cells
                errors = (
                    (at, c.value) for at, c in enumerate(rows[row], left) if hasattr(c, "value")
                )
                found.errors |= {(row, column): text for column, text in errors}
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


def main(path: str, wanted: str, *reserved: str) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    from python_calamine import CalamineWorkbook

    try:
        archive = zipfile.ZipFile(path) if zipfile.is_zipfile(path) else None  # .xls is no archive.
        if archive and sum(member.file_size for member in archive.infolist()) > MOST_MEMORY:
            sys.exit(1)
        with open(path, "rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if len(names := _candidates(book, wanted, [*reserved])) != 1:
            return _say({"sheets": names or book.sheet_names})
        has_merges = not (archive and {"content.xml", "xl/workbook.bin"} & {*archive.namelist()})
        sheet = book.get_sheet_by_name(names[0], load_merged_cells=has_merges)
        found = sheet_xml.overlooked(archive, sheet.name) if archive else sheet_xml.Overlooked()
    except Exception as error:
        if isinstance(error, MemoryError) or "Cell limit" in str(error):
            sys.exit(1)
        return _say({"damage": str(error)})
    found.merges += (sheet.merged_cell_ranges or []) if has_merges else []
    rows, left = _rows(sheet, found)
    types = [set(map(type, column)) for column in zip(*rows.values(), strict=True)]
    _say(
        {
            "sheet": sheet.name,
            "left": left,
            "types": [sorted(kind.__name__ for kind in column) for column in types],
            "errors": [(*cell, text) for cell, text in sorted(found.errors.items())],
        }
    )
    numbers = sorted(rows)
    for start in range(0, len(numbers), ROWS_AT_ONCE):
        run = numbers[start : start + ROWS_AT_ONCE]
        _say([(row + 1, list(map(spelled, rows[row]))) for row in run])
    return None


if __name__ == "__main__":
    main(*sys.argv[1:])
