"""From cells to the resources of jobs and back. A cell is empty, one label, or a list like [1, 2].

Text spells a list in brackets, so that lists from Parquet or JSON survive in every output.
"""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from edgehue.labels import Jobs, Labels, Picks
from edgehue.labels.codec import Kind
from edgehue.tables.rows import Column, Typed, labels_of_words, lengths, side_by_side, starts
from edgehue.tables.text import MOST_DEPTH
from edgehue.tables.tokens import BRACKETS, BRACKETS_AND_WORDS, spelled_value

_NO_ITEM = (["null"], ["None"], ["nan"], ["NaN"])
_NUMBER_OR_QUOTED = re.compile(r"""-?\.?\d|["']""")
_JSON = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda word: None)


@dataclass(frozen=True)
class ListColumn(Typed):
    jobs: Jobs

    def __getitem__(self, rows: Picks) -> ListColumn:
        return ListColumn(self.jobs[rows])

    def labels(self) -> Labels:
        return labels_of_words(json.dumps(job, ensure_ascii=False) for job in self.jobs.tolist())

    def lists(self) -> Jobs:
        return self.jobs


def resources_of(column: Column) -> Jobs:
    """What each cell of a column holds."""
    if isinstance(column, Labels):
        return resources_in(side_by_side([column]))
    lists = column.lists()
    return resources_of(column.labels()) if lists is None else lists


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


def _lists_among(labels: Labels, is_text: npt.NDArray[np.bool_]) -> Iterator[tuple[int, list[str]]]:
    if b"[" in labels.text:
        places = np.flatnonzero(is_text)
        places = places[np.frombuffer(labels.text, np.uint8)[starts(labels[places])] == ord("[")]
        for place, cell in zip(places.tolist(), labels[places].tolist(), strict=True):
            if (items := _items(str(cell))) is not None:
                yield place, [item for item in items if item]


def _items(cell: str, nesting: int = 0) -> list[str] | None:
    """Those of a list as JSON, Python or NumPy prints it, and of the lists in it, or else None."""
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
    items: list[str] = []
    for value in values:
        if value[:1] == ["["] and nesting < MOST_DEPTH:
            items += _items(" ".join(value), nesting + 1) or ()
        elif value not in _NO_ITEM:
            items.append(spelled_value(value))
    return items
