"""The conditions as they were typed. This module needs no NumPy, so `--help` stays quick."""

import csv
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import Names, PerJob, Pools, VertexNumbers, VertexRounds
from edgehue.tables.options import ALL_COLUMNS, ReadOptions

# The column that each of these conditions adds to the output, in their order before the color.
ADDED = {"counts": "duration", "pools": "chosen", "slots": "slot", "places": "place"}
EVERY_VERTEX = "all"  # what `--compact` means without a column
_LIKE_A_FILE = re.compile(r"[^,]*\.(csv|tsv|txt|xls[xbm]?|ods|jsonl?|parquet)(:[^,]*)?", re.I)


def split_sheet(given: str) -> tuple[str, str | None]:
    """The file and the sheet of `FILE:SHEET`. A file may have a colon in its name; no sheet can."""
    path, _, sheet = given.rpartition(":")
    is_split = sheet and not os.path.exists(given) and os.path.isfile(path)
    return (path, sheet) if is_split else (given, None)


def column_names(typed: str) -> tuple[str, ...]:
    """Quotes keep a comma inside a name."""
    return tuple(name.strip() for name in next(csv.reader([typed.replace("\n", " ")]), []))


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class ConditionFlags:
    typed: Mapping[str, Any] = field(default_factory=dict)  # only those given, by condition
    job: str | None = None
    label: str | None = None

    @property
    def columns(self) -> dict[str, str]:
        """The columns of the jobs' table that hold something else than resources."""
        forms = ((name, CONDITIONS[name].form) for name in self.typed)
        columns = {name: self.typed[name] for name, form in forms if isinstance(form, PerJob)}
        others = {"job": self.job, "label": self.label}
        return columns | {name: column for name, column in others.items() if column is not None}

    @property
    def files(self) -> dict[str, str]:
        """The side tables, each as FILE or FILE:SHEET."""
        return {name: text for name, text in self.typed.items() if _names_file(name, text)}

    @property
    def paths(self) -> dict[str, str]:
        """Their paths, by their roles in messages."""
        return {f"file of {flag_of(name)}": split_sheet(f)[0] for name, f in self.files.items()}

    def reading(self, options: ReadOptions, path: str) -> ReadOptions:
        """The columns and sheets that the flags name hold no jobs. With `--job`, all others do."""
        columns = ALL_COLUMNS if options.columns is None and self.job else options.columns
        reserved = list(self.columns.values())
        if "previous" in self.typed:  # The input may be an earlier output.
            reserved += ["color", "slot", "edgehue_color", "edgehue_slot", "edgehue_place"]
            reserved += ["chosen", "edgehue_chosen"]
            reserved += ["place"] * ("places" in self.typed or columns != ALL_COLUMNS)
        sides = (split_sheet(file) for file in self.files.values())
        sheets = [s for file, s in sides if s and os.path.realpath(file) == os.path.realpath(path)]
        compact = self.typed.get("compact", EVERY_VERTEX)
        header = (
            True
            if options.header is None and not (compact.isdecimal() or compact == EVERY_VERTEX)
            else options.header
        )
        return replace(
            options,
            columns=columns,
            header=header,
            shared=column_names(self.typed.get("shared", "")),
            reserved=tuple(reserved),
            reserved_sheets=tuple(sheets),
        )


def _names_file(name: str, text: Any) -> bool:
    form = CONDITIONS[name].form
    if isinstance(form, VertexNumbers):
        return not text.lstrip("+-").isdecimal()
    if isinstance(form, Names):
        is_there = os.path.exists(split_sheet(text)[0]) and not os.path.isdir(text)
        return text == "-" or is_there or bool(_LIKE_A_FILE.fullmatch(text))
    return isinstance(form, VertexRounds | Pools)
