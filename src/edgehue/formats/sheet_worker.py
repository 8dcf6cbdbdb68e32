"""Reads one sheet with python-calamine, as a program of its own.

calamine allocates the whole rectangle around a sheet's cells, and aborts its process where that
fails, as some versions do on two cells in far corners. Here that ends only the worker.

It takes the workbook on standard input, and the sheet as its argument. Each line of its output is
JSON: first the sheet's name and the others', or a refusal, and then runs of numbered rows. It
fails if the sheet is too large.
"""

import contextlib
import datetime
import io
import json
import sys
import zipfile
from typing import Any

MOST_CELLS = 2**25
MOST_MEMORY = 2**31
ROWS_AT_ONCE = 4096


def spelled(value: Any) -> str:
    """As a CSV file of the sheet would have it. Excel has no integers, so 7.0 is 7."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return str(int(value))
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


def _unpacked_bytes(data: io.BytesIO) -> int:
    try:
        return sum(member.file_size for member in zipfile.ZipFile(data).infolist())
    except zipfile.BadZipFile:  # An .xls file is no archive.
        return 0
    finally:
        data.seek(0)


def _say(message: object) -> None:
    sys.stdout.write(json.dumps(message) + "\n")


def main() -> None:
    from python_calamine import CalamineWorkbook

    data = io.BytesIO(sys.stdin.buffer.read())
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    try:
        if _unpacked_bytes(data) > MOST_MEMORY:
            sys.exit(1)
        sheet, others = _choose(CalamineWorkbook.from_filelike(data), sys.argv[1])
    except Exception as error:
        if "Cell limit" in str(error):
            sys.exit(1)
        return _say({"damage": str(error)})
    if sheet is None:
        return _say({"sheets": others})
    if sheet.height * sheet.width > MOST_CELLS:
        sys.exit(1)
    _say({"sheet": sheet.name, "others": others})
    run = []
    first = sheet.start[0] + 1 if sheet.height else 1
    for number, cells in enumerate(sheet.to_python(), first):
        if any(cell != "" for cell in cells):
            run.append((number, list(map(spelled, cells))))
        if len(run) == ROWS_AT_ONCE:
            _say(run)
            run = []
    return _say(run)


if __name__ == "__main__":
    main()
