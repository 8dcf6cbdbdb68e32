"""A file of jobs, read whole, and the conditions that its columns give."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters.conditions import PER_JOB, Conditions
from edgehue.commands.schedule.flags import ConditionFlags
from edgehue.commands.schedule.side_table import has_semicolons
from edgehue.errors import OptionError
from edgehue.formats.batch import Batch
from edgehue.formats.columns import find_name
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.options import ReadOptions
from edgehue.formats.workbook import sheet_of


class Table:
    """`file` is closed, but still knows its layout and its notes."""

    def __init__(self, path: str, options: ReadOptions, colored: bool = False) -> None:
        with GraphFile(path, options, colored) as self.file:
            self.batches: list[Batch] = list(self.file)
        self.layout = self.file.reader.layout
        self.lines = self.joined(lambda batch: batch.lines)

    def __len__(self) -> int:
        return len(self.lines)

    def joined(self, part: Callable[[Batch], Any]) -> Any:
        """One array of integers for the whole file, from one for each batch."""
        return np.concatenate([part(batch) for batch in self.batches] or [np.empty(0, np.int64)])

    def place(self, row: int) -> str:
        return self.file.place(int(self.lines[row]))

    def values(self, position: int) -> list[Any]:
        """Integers, and text for all else. An empty cell is an empty string."""
        cells = (self.file.reader.column(batch, position) for batch in self.batches)
        return [value for column in cells for value in column.tolist()]

    def position(self, column: str, flag: str) -> int:
        names, width = self.file.reader.titles, self.layout.width
        if not self.layout.is_table:
            raise OptionError(
                f"{flag} needs a table, but {self.file.name} is read as {self.file.description}, "
                "which gives the two vertices alone; list the jobs in a CSV file"
            )
        position = None if names is None else find_name(column, names)
        if column.isdecimal() and len(column) < 10 and 1 <= int(column) <= width:
            position = int(column) - 1
        if position is None:
            listing = ", ".join(map(repr, names[:50])) if names else f"{width} and no header"
            raise OptionError(
                f"{flag}: {self.file.name} has no column {column!r}; it has {listing}"
            )
        if position in self.layout.endpoints:
            raise OptionError(
                f"{flag}: the column {column!r} of {self.file.name} holds vertices; "
                "name their two columns with --columns A,B"
            )
        return position

    def with_columns(self, conditions: Conditions, flags: ConditionFlags) -> Conditions:
        conditions = replace(conditions, place=self.place)
        for name in PER_JOB:
            if (column := getattr(flags, name)) is not None:
                values = self._cells(column, f"--{name}") if self.batches else []
                conditions = conditions.with_values(
                    name, values, len(self), has_semicolons(self.file)
                )
        return conditions

    def _cells(self, column: str, flag: str) -> list[Any]:
        position = self.position(column, flag)
        if sheet := sheet_of(self.file.reader):
            sheet.refuse_errors([position])
        return self.values(position)
