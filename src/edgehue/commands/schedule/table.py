"""A file of jobs, read whole, and the conditions that its columns and the flags give."""

import os
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters.conditions import MOST_RUNS, PER_JOB, Conditions, Rule, label_of
from edgehue.commands.schedule.flags import ConditionFlags
from edgehue.errors import InputError, OptionError
from edgehue.formats.batch import Batch
from edgehue.formats.columns import find_name
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.guessing.spellings import normalized
from edgehue.formats.options import ReadOptions
from edgehue.labels import Labels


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
                values = self.values(self.position(column, f"--{name}")) if self.batches else []
                conditions = conditions.with_values(name, values, len(self))
        return conditions


def read_conditions(flags: ConditionFlags, options: ReadOptions) -> Conditions:
    """All but the columns, so that a mistake shows before the jobs are read."""

    def spelled(vertex: Hashable) -> Hashable:
        return normalized(Labels.of([vertex])).tolist()[0] if options.normalize else vertex

    def rules(path: str | None, noun: str, least: int) -> list[Rule]:
        found = [] if path is None else _read_rules(path, noun, least)
        return [rule._replace(vertex=spelled(rule.vertex)) for rule in found]

    if flags.ports_file is not None and not os.path.exists(flags.ports_file):
        raise OptionError(f"--ports takes a whole number or a file, not {flags.ports!r}")
    return Conditions(
        flags.capacity,
        flags.max_rounds,
        None if flags.weights is None else np.empty(0),
        forbidden=rules(flags.forbidden, "a round", 0),
        ports=1 if flags.ports is None or flags.ports_file is not None else int(flags.ports),
        own_ports=rules(flags.ports_file, "its ports", 1),
        exempt=[Rule(spelled(label_of(vertex)), 0, "--exempt") for vertex in flags.exempt],
        distance=flags.distance,
        balance=flags.balance,
        is_command=True,
    )


def _read_rules(path: str, noun: str, least: int) -> list[Rule]:
    """Rows of a vertex and a number. A first row whose second field has no digit is a header."""
    table = Table(path, ReadOptions(("1", "2"), header=False))
    if not table.layout.is_table:
        raise InputError(f"{table.file.name} should be a table of a vertex and {noun}")
    has_more = table.layout.width > 2 or table.layout.delimiter is not None
    extras = table.values(2) if has_more else [""] * len(table)
    rules = []
    for row, (vertex, value, extra) in enumerate(
        zip(*map(table.values, (0, 1)), extras, strict=True)
    ):
        if row == 0 and not any(letter.isdigit() for letter in str(value)):
            continue
        if not isinstance(value, int) or value < least or extra != "":
            found = ", ".join(repr(field) for field in (vertex, value, extra) if field != "")
            raise InputError(
                f"{table.place(row)}: expected just a vertex and {noun} (a whole number from "
                f"{least} up), found {found}"
            )
        rules.append(Rule(vertex, min(value, MOST_RUNS), table.place(row)))
    return rules
