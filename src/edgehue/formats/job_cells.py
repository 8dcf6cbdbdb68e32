"""From cells to the resources of jobs and back. A cell is empty, one label, or a list like [1, 2].

Text spells a list in brackets, so that lists from Parquet or JSON survive in every output.
"""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from edgehue.formats.fingerprints import hash_cells
from edgehue.formats.row_writer import color_cells, format_rows
from edgehue.formats.rows import Integers, Picks, joined, labels_of_words, lengths, starts
from edgehue.formats.tokens import BRACKETS, BRACKETS_AND_WORDS, spelled_value
from edgehue.labels import Jobs, Labels
from edgehue.labels.codec import Kind

_NO_ITEM = (["null"], ["None"], ["nan"], ["NaN"])
_NUMBER_OR_QUOTED = re.compile(r"""-?\.?\d|["']""")
_JSON = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda word: None)


def side_by_side(columns: Sequence[Labels]) -> Jobs:
    """The cells of these columns, row by row."""
    if any(column.text is not columns[0].text for column in columns):
        return Jobs.of_columns(columns)
    keys = np.stack([column.keys for column in columns], axis=1).ravel()
    kinds = np.stack([column.kinds for column in columns], axis=1).ravel()
    return Jobs.of_width(Labels(keys, kinds, columns[0].text), len(columns[0]), len(columns))


def resources_in(cells: Jobs, opens_lists: bool = True) -> Jobs:
    """Without the empty cells, and with the items of each list in its place."""
    labels = cells.resources
    if not labels.kinds.any():
        return cells
    is_text = labels.kinds != Kind.INTEGER.value
    is_filled = ~is_text | (lengths(labels) > 0)
    lists = dict(_lists_among(labels, is_text & is_filled)) if opens_lists else {}
    if is_filled.all() and not lists:
        return cells
    sizes = is_filled.astype(np.int64)
    sizes[list(lists)] = [len(items) for items in lists.values()]
    picks = np.repeat(np.arange(len(labels)), sizes)
    columns = cells.name_spaces()[picks]
    if lists:
        items = labels_of_words(item for items in lists.values() for item in items)
        picks[np.isin(picks, list(lists), kind="table")] = len(labels) + np.arange(len(items))
        labels = Labels.joined([labels, items])
    return Jobs(labels[picks], np.append(0, np.cumsum(sizes))[cells.offsets], columns)


def as_lists(jobs: Jobs) -> Labels:
    """A cell for each job, which `resources_in` reads back."""
    return labels_of_words(json.dumps(job, ensure_ascii=False) for job in jobs.tolist())


def as_columns(jobs: Jobs, width: int) -> list[Labels]:
    """The inverse of `side_by_side`, for jobs that came from no list."""
    keys = np.zeros((width, len(jobs)), np.int64)
    kinds = np.full(keys.shape, Kind.TEXT.value, np.uint8)
    places = jobs.name_spaces(), np.repeat(np.arange(len(jobs)), jobs.sizes)
    keys[places], kinds[places] = jobs.resources.keys, jobs.resources.kinds
    text = jobs.resources.text
    columns = [Labels(*column, text) for column in zip(keys, kinds, strict=True)]
    return [joined([column]) for column in columns] if text else columns


@dataclass(frozen=True)
class ListCells:
    """Rows whose first cell lists the resources."""

    jobs: Jobs
    others: Sequence[Labels] = ()

    def __getitem__(self, rows: Picks) -> ListCells:
        return ListCells(self.jobs[rows], [column[rows] for column in self.others])

    def columns(self) -> list[Labels]:
        return [as_lists(self.jobs), *self.others]

    def extra_digests(self) -> npt.NDArray[np.uint64]:
        digests = np.zeros(len(self.jobs), np.uint64)
        for position, column in enumerate(self.others, 1):
            digests += hash_cells(column, position)
        return digests

    def as_text(self, colors: Integers, delimiter: bytes) -> bytes:
        return format_rows([*self.columns(), color_cells(colors)], delimiter)


def _lists_among(labels: Labels, is_text: npt.NDArray[np.bool_]) -> Iterator[tuple[int, list[str]]]:
    if b"[" in labels.text:
        places = np.flatnonzero(is_text)
        places = places[np.frombuffer(labels.text, np.uint8)[starts(labels[places])] == ord("[")]
        for place, cell in zip(places.tolist(), labels[places].tolist(), strict=True):
            if (items := _items(str(cell))) is not None:
                yield place, [item for item in items if item]


def _items(cell: str) -> list[str] | None:
    """Those of a list as JSON, Python or NumPy prints it. None if the cell is no list."""
    if cell.count("[") == 1 and "{" not in cell:
        with contextlib.suppress(ValueError):
            found = [item for item in _JSON.decode(cell) if item is not None]
            if all(isinstance(item, str) for item in found):
                return found
    tokens = [token for token in BRACKETS_AND_WORDS.findall(cell) if not token.isspace()]
    values: list[list[str]] = [[]]
    depth = 0
    for token in tokens[1:-1]:
        depth += (token in BRACKETS) - (token in BRACKETS.values())
        if depth < 0:
            return None
        if token == "," and not depth:
            values.append([])
        else:
            values[-1].append(token)
    if depth or tokens[-1] != "]":
        return None
    if len(values) == 1 and all(map(_NUMBER_OR_QUOTED.match, values[0])):  # NumPy has no commas.
        values = [[token] for token in values[0]]
    return [spelled_value(value) for value in values if value not in _NO_ITEM]
