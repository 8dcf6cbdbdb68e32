"""Reads one sheet of a workbook: .xlsx, .xlsb, .xls or .ods."""

import contextlib
import importlib.util
import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from edgehue.errors import InputError, OptionError
from edgehue.formats import sheet_worker
from edgehue.formats.batch import Reader
from edgehue.formats.grid import RecordGrid, Records
from edgehue.formats.opener import Source
from edgehue.formats.rows import Dialect, Rows
from edgehue.formats.text import excerpt
from edgehue.primitives.wording import counted

_MOST_BYTES = 2**28


def require(package: str) -> None:
    if importlib.util.find_spec(package) is None:
        raise OptionError("workbooks need pip install 'edgehue[excel]'")


class SheetGrid(RecordGrid):
    """An error cell holds its text, and a formula with no stored value holds `#N/A`."""

    def __init__(self, file: str, facts: dict[str, Any], records: Records) -> None:
        """`facts` is the worker's first message. It counts rows and columns from 0."""
        self.sheet: str = facts["sheet"]
        self.types: list[list[str]] = facts["types"]  # the names of those in each column
        self.others: list[str] = facts["others"]
        self._facts = facts
        self._first_row = 0  # below the header
        name, notes = f"sheet {excerpt(self.sheet)}", []
        self._place = place = f"{file}, {name}"
        if others := self.others:
            notes.append(f"The {name} was read. For {_listed(others)}, pass --sheet NAME.")
            place += f" (--sheet picks another: {_listed(others)})"
        super().__init__(place, f"workbook, {name}", records, notes, "row")

    def body(self, header: int | None, dialect: Dialect | None = None) -> Iterator[Rows]:
        if header is not None:
            top = int(self.sample.lines[header]) - 1
            # A header is as tall as its merged cells.
            ends = (last[0] for first, last in self._facts["merges"] if first[0] <= top)
            self._first_row = max([top, *ends]) + 1
        self.refuse_errors(self.vertex_columns)
        self.notes += self._doubts()
        for rows in super().body(header, dialect):
            yield rows[rows.lines > self._first_row]

    def refuse_errors(self, positions: Sequence[int] | None, rows_above: int = 0) -> None:
        """Below the header and those rows, in these columns or in all."""
        for row, column, text in self._facts["errors"]:
            is_needed = positions is None or column - self._facts["left"] in positions
            if is_needed and row >= max(self._first_row, rows_above):
                remedy = (
                    "correct it, or clear the cell"
                    if text
                    else "open the workbook in a spreadsheet program, recalculate it and save it"
                )
                raise InputError(f"{self._place}: {_fault(row, column, text)}; {remedy}")

    def _doubts(self) -> Iterator[str]:
        if errors := self._facts["errors"]:
            more = f", like {counted(len(errors) - 1, 'other')}" * (len(errors) > 1)
            text = errors[0][2] or "#N/A"
            yield f"The {_fault(*errors[0])}, and was read as the text {excerpt(text)}{more}."
        if self._facts["hides_errors"]:
            yield (
                "In this format an error such as #N/A looks like an empty cell. "
                "To have errors found, save the workbook as .xlsx."
            )
        merges = (merge for merge in self._facts["merges"] if merge[0][0] >= self._first_row)
        if merge := next(merges, None):
            yield (
                f"Merged cells such as {':'.join(_address(*cell) for cell in merge)} count in "
                "each of their rows that has another value, and in their first column alone."
            )


def _fault(row: int, column: int, text: str) -> str:
    what = f"the error {excerpt(text)}" if text else "a formula with no stored value"
    return f"cell {_address(row, column)} holds {what}"


def _address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def sheet_of(reader: Reader) -> SheetGrid | None:
    grid = getattr(reader, "grid", None)
    return grid if isinstance(grid, SheetGrid) and reader.layout.is_table else None


def sheet_grid(source: Source, sheet: str | None, keeps_padding: bool) -> SheetGrid:
    """The sheet that is asked for, or else the first visible one that has two columns."""
    require("python_calamine")
    messages = _messages(source, sheet)
    answer = next(messages)
    if "encrypted" in answer:
        raise InputError(
            f"{source.name} is protected by a password; open it in a spreadsheet program, and "
            "save a copy without one"
        )
    if "damage" in answer:
        raise InputError(
            f"{source.name} cannot be read as a workbook ({answer['damage']}); "
            "save the sheet with the edges as CSV"
        )
    if "sheets" in answer:
        raise OptionError(
            f"{source.name} has no sheet {excerpt(sheet or '')}; it has {_listed(answer['sheets'])}"
        )
    runs = (
        [
            (row, cells if keeps_padding else [c.replace("\ufeff", "").strip(" \t") for c in cells])
            for row, cells in run
        ]
        for run in messages
    )
    filled = ([(row, cells) for row, cells in run if any(cells)] for run in runs)
    return SheetGrid(source.name, answer, filled)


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
