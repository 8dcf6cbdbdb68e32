"""A file of jobs, and its columns."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from edgehue.commands.schedule.flags import ConditionFlags
from edgehue.errors import OptionError
from edgehue.formats.batch import Batch
from edgehue.formats.columns import find_name, two_columns
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.options import ALL_COLUMNS, ReadOptions
from edgehue.formats.stamps import Stamp
from edgehue.formats.workbook import sheet_of
from edgehue.labels import AnyJobs
from edgehue.labels.codec import Kind

# A longer table is read again for each pass, if it can be, and not held.
MOST_HELD_ROWS = 200_000


def reading_for(flags: ConditionFlags, options: ReadOptions) -> ReadOptions:
    """The columns that the flags name hold no resources. With `--job`, all others do."""
    columns = ALL_COLUMNS if options.columns is None and flags.job else options.columns
    spared = list(flags.columns.values())
    if "previous" in flags.typed:  # The input may be an earlier output.
        spared += ["color", "slot", "edgehue_color", "edgehue_slot", "edgehue_place"]
        spared += ["place"] * ("places" in flags.typed or columns != ALL_COLUMNS)
    return replace(options, columns=columns, spared=tuple(spared))


class Table:
    """It iterates over its batches, any number of times.

    `file` is closed, but still knows its layout and its notes.
    """

    def __init__(self, path: str, options: ReadOptions, colored: bool = False) -> None:
        stamp = Stamp.of(path)
        self._reopen = partial(GraphFile, path, options, colored, watches=False, stamp=stamp)
        self._held: list[Batch] | None = []
        self._rows = 0
        with GraphFile(path, options, colored, stamp=stamp) as self.file:
            is_cheap = self.file.rereadable and not sheet_of(self.file.reader)
            for batch in self.file:
                self._rows += len(batch)
                if is_cheap and self._rows > MOST_HELD_ROWS:
                    self._held = None
                elif self._held is not None:
                    self._held.append(batch)
        self.layout = self.file.reader.layout
        self._lines: Any = None

    def __len__(self) -> int:
        return self._rows

    def __iter__(self) -> Iterator[Batch]:
        if self._held is not None:
            yield from self._held
        else:
            with self._reopen() as file:
                yield from file

    def jobs(self) -> Iterator[AnyJobs]:
        return (batch.jobs for batch in self)

    @property
    def resource_columns(self) -> list[Hashable]:
        """Their names, or else their positions from 1."""
        names = self.layout.names
        return [names[place] if names else place + 1 for place in self.layout.endpoints]

    def joined(self, part: Callable[[Batch], Any]) -> Any:
        """One array of integers for the whole file, from one for each batch."""
        return np.concatenate([part(batch) for batch in self] or [np.empty(0, np.int64)])

    def place(self, row: int) -> str:
        if self._lines is None:
            self._lines = self.joined(lambda batch: batch.lines)
        return self.file.place(int(self._lines[row]))

    def values(self, position: int) -> Any:
        """An array if all are integers. Else a list, with text for all others, even if empty."""
        cells = [self.file.reader.column(batch, position) for batch in self]
        if cells and all((column.kinds == Kind.INTEGER.value).all() for column in cells):
            return np.concatenate([column.keys for column in cells])
        return [value for column in cells for value in column.tolist()]

    def column(self, name: str, flag: str) -> Any:
        """The `values` of the column that a flag names."""
        if not len(self):
            return []
        position = self.position(name, flag)
        if position in self.layout.endpoints:
            raise OptionError(
                f"{flag}: the column {name!r} of {self.file.name} holds vertices; name the columns "
                f"that do with {two_columns()}"
            )
        if sheet := sheet_of(self.file.reader):
            sheet.refuse_errors([position])
        return self.values(position)

    def position(self, column: str, flag: str) -> int:
        names, width = self.file.reader.titles, self.layout.width
        if not self.layout.is_table:
            raise OptionError(
                f"{flag} needs a table, but {self.file.name} is read as {self.file.description}, "
                "which gives the vertices alone; list the jobs in a CSV file"
            )
        position = None if names is None else find_name(column, names)
        if column.isdecimal() and len(column) < 10 and 1 <= int(column) <= width:
            position = int(column) - 1
        if position is None:
            listing = ", ".join(map(repr, names[:50])) if names else f"{width} and no header"
            raise OptionError(
                f"{flag}: {self.file.name} has no column {column!r}; it has {listing}"
            )
        return position
