"""Workbooks: .xlsx, .xls and .ods on the way in, and .xlsx on the way out."""

import contextlib
import datetime
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Iterator
from typing import IO, Any

from edgehue.errors import InputError, OptionError
from edgehue.formats import sheet_worker
from edgehue.formats.batch import Batch, Layout
from edgehue.formats.columns import new_color_name
from edgehue.formats.grid import RecordGrid
from edgehue.formats.opener import Source
from edgehue.formats.row_writer import color_cells
from edgehue.formats.text import excerpt

MOST_ROWS = 2**20
_MOST_BYTES = 2**28
_MOST_COLUMNS = 2**14
_MOST_CHARACTERS = 2**15 - 1
_MOST_EXACT = 10**15  # Excel keeps 15 digits.


def require(package: str) -> None:
    if importlib.util.find_spec(package) is None:
        raise OptionError("workbooks need pip install 'edgehue[excel]'")


def sheet_grid(source: Source, sheet: str | None, keeps_padding: bool) -> RecordGrid:
    """The sheet that is asked for, or else the first visible one that has two columns."""
    require("python_calamine")
    messages = _messages(source, sheet)
    answer = next(messages)
    if "damage" in answer:
        raise InputError(
            f"{source.name} cannot be read as a workbook ({answer['damage']}); "
            "save the sheet with the edges as CSV"
        )
    if "sheets" in answer:
        raise OptionError(
            f"{source.name} has no sheet {excerpt(sheet or '')}; it has {_listed(answer['sheets'])}"
        )
    name, notes = f"sheet {excerpt(answer['sheet'])}", []
    place = f"{source.name}, {name}"
    if others := answer["others"]:
        notes.append(f"The {name} was read. For {_listed(others)}, pass --sheet NAME.")
        place += f" (--sheet picks another: {_listed(others)})"
    runs = (
        [
            (row, cells if keeps_padding else [cell.strip(" \t") for cell in cells])
            for row, cells in run
        ]
        for run in messages
    )
    filled = ([(row, cells) for row, cells in run if any(cells)] for run in runs)
    return RecordGrid(place, f"workbook, {name}", filled, notes, "row")


def _messages(source: Source, sheet: str | None) -> Iterator[Any]:
    source.limit_size(_MOST_BYTES, "a workbook")
    data = source.read_exactly(_MOST_BYTES + 1)
    source.limit_size(_MOST_BYTES, "a workbook", len(data))
    worker = subprocess.Popen(
        [sys.executable, "-P", sheet_worker.__file__, (sheet or "").replace("\0", " ")],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ
        | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"},
    )
    assert worker.stdin is not None
    assert worker.stdout is not None
    source.on_close(worker.stdout.close, worker.wait, worker.kill)
    with contextlib.suppress(BrokenPipeError), worker.stdin:
        worker.stdin.write(data)
    del data
    for line in worker.stdout:
        if line.endswith(b"\n"):
            yield json.loads(line)
    if worker.wait():
        raise InputError(
            f"{source.name} is damaged, or too large: a sheet may span "
            f"{sheet_worker.MOST_CELLS:,} cells and take 2 GiB at most; delete stray cells far "
            "from the table, pick another with --sheet, or save it as CSV"
        )


def _listed(names: list[str]) -> str:
    return ", ".join(map(excerpt, names[:20])) + ", ..." * (len(names) > 20)


class WorkbookWriter:
    """One sheet with a header. No cell is a formula, and a number is one only if it reads back."""

    def __init__(self, stream: IO[bytes], layout: Layout, is_bipartite: bool) -> None:
        import xlsxwriter

        if layout.width >= _MOST_COLUMNS:
            raise OptionError(f"a sheet holds {_MOST_COLUMNS:,} columns; name the output .csv")
        self._layout = layout
        # The rows wait in a file there. The folder goes with this object, also after a failure.
        scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        options = {"constant_memory": True, "tmpdir": scratch.name, "use_zip64": True}
        self._book = xlsxwriter.Workbook(stream, options)
        self._book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # for equal bytes
        self._sheet = self._book.add_worksheet("edges")
        self._clean_up = weakref.finalize(self, _clean_up, self._sheet, scratch)
        self._plain = self._book.add_format()
        self._sheet.freeze_panes(1, 0)
        names = layout.column_names(is_bipartite)
        self._row = 0
        for column, name in enumerate([*names, new_color_name(names)]):
            self._put_text(column, name)

    def write(self, batch: Batch) -> None:
        if self._row + len(batch) >= MOST_ROWS:
            raise OptionError(
                f"a sheet holds {MOST_ROWS - 1:,} edges at most; name the output .csv or .parquet"
            )
        columns = batch.cells.columns() if batch.cells else self._layout.in_file_order(batch)
        for values in zip(
            *(c.tolist() for c in [*columns, color_cells(batch.colors)]), strict=True
        ):
            self._row += 1
            for column, value in enumerate(values):
                if (number := _as_number(value)) is not None:
                    self._sheet.write_number(self._row, column, number)
                elif value != "":
                    self._put_text(column, str(value))

    def finish(self) -> None:
        from xlsxwriter.exceptions import FileCreateError

        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            self._clean_up()

    def _put_text(self, column: int, text: str) -> None:
        if len(text) > _MOST_CHARACTERS:
            raise OptionError(
                f"a cell holds {_MOST_CHARACTERS:,} characters, too few for {excerpt(text)}; "
                "name the output .csv or .parquet"
            )
        if "\0" in text:
            raise InputError(f"{excerpt(text)} has a NUL character; write .parquet or .npy")
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup.
            self._sheet.write_rich_string(self._row, column, text[:1], self._plain, text[1:])
        else:
            self._sheet.write_string(self._row, column, text)


def _clean_up(sheet: Any, scratch: tempfile.TemporaryDirectory[str]) -> None:
    with contextlib.suppress(AttributeError, OSError):
        sheet.row_data_fh.close()
    scratch.cleanup()


def _as_number(value: object) -> float | None:
    if isinstance(value, int):
        return value if abs(value) < _MOST_EXACT else None
    if isinstance(value, str) and "." in value and len(value) <= 16:
        with contextlib.suppress(ValueError):
            if sheet_worker.spelled(number := float(value)) == value:
                return number
    return None
