"""Reads one sheet of a workbook: .xlsx, .xlsb, .xls or .ods."""

import importlib.util
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from edgehue.errors import Finding, InputError, OptionError, way
from edgehue.files.source import Stream
from edgehue.formats import sheet_worker
from edgehue.primitives.wording import excerpt, listed
from edgehue.tables.options import ReadOptions
from edgehue.tables.table import Record, Table, table_of_records

_MOST_BYTES = 2**28


class SeveralSheetsError(InputError):
    """A side table's reader words this its own way."""


def require(package: str) -> None:
    if importlib.util.find_spec(package) is None:
        raise OptionError("workbooks need pip install 'edgehue[excel]'")


def sheet_table(stream: Stream, options: ReadOptions, keeps_padding: bool) -> Table:
    """An error cell holds its text, and a formula with no stored value holds `#N/A`."""
    require("python_calamine")
    messages = _messages(stream, options)
    facts = next(messages)  # It counts rows and columns from 0.
    if "damage" in facts:
        raise InputError(
            f"{stream.name} cannot be read as a workbook ({facts['damage']}); if it is protected "
            "by a password, save a copy without one, and otherwise save the sheet as CSV"
        )
    if "sheets" in facts and options.sheet:
        has = listed(facts["sheets"])
        raise OptionError(f"{stream.name} has no sheet {excerpt(options.sheet)}; it has {has}")
    if "sheets" in facts:
        ways = (way(f"For {excerpt(name)}", sheet=name) for name in facts["sheets"][:12])
        raise SeveralSheetsError(
            Finding(f"{stream.name} has several sheets that could be meant", *ways)
        )

    def runs() -> Iterator[list[Record]]:
        for run in messages:
            if not keeps_padding:
                run = [
                    (n, [c.replace("\ufeff", "").strip(" \t") for c in cells]) for n, cells in run
                ]
            yield [(row, cells) for row, cells in run if any(cells)]

    sheet = f"sheet {excerpt(facts['sheet'])}"
    table = table_of_records(f"{stream.name}, {sheet}", f"workbook, {sheet}", runs(), unit="row")
    table.types = facts["types"]
    for row, column, text in facts["errors"]:
        fault = f"the error {excerpt(text)}; correct it, or clear the cell"
        if not text:
            fault = (
                "a formula with no stored value; recalculate the workbook in a spreadsheet "
                "program, and save it"
            )
        message = f"{table.name}: cell {_address(row, column)} holds {fault}"
        table.faults.append((row + 1, column - facts["left"], message))
    return table


def _address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def _messages(stream: Stream, options: ReadOptions) -> Iterator[Any]:
    stream.limit_size(_MOST_BYTES, "a workbook")
    stream.limit_size(_MOST_BYTES, "a workbook", os.path.getsize(path := stream.path()))
    sheets = [name.replace("\0", " ") for name in (options.sheet or "", *options.reserved_sheets)]
    worker = subprocess.Popen(
        [sys.executable, "-P", sheet_worker.__file__, os.path.realpath(path), *sheets],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ
        | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"},
    )
    stream.resources.enter_context(worker)
    stream.resources.callback(worker.kill)
    yield from (json.loads(line) for line in worker.stdout or () if line.endswith(b"\n"))
    if worker.wait():
        raise InputError(
            f"{stream.name} is damaged, or too large: a sheet may span {sheet_worker.MOST_CELLS:,} "
            "cells and take 2 GiB at most; delete stray cells far from the table, or save it as CSV"
        )
