"""Stops where a table has one number both as an integer and as text, which would be two vertices.

pandas reads a column as text once it meets a word, and decides that anew for each column and chunk.
"""

from typing import Any

import numpy as np

from edgehue.errors import InputError
from edgehue.labels import AnyJobs, Labels, Pairs
from edgehue.labels.codec import Kind
from edgehue.tables.rows import joined, starts
from edgehue.tables.spans import labels_of_spans


def refuse_mixed_numbers(jobs: AnyJobs, bipartite: bool) -> None:
    parts = [jobs.sources, jobs.targets] if isinstance(jobs, Pairs) else [jobs.resources]
    spaces = [[part] for part in parts] if bipartite else [parts]
    if not any(map(_are_mixed, spaces)):
        return
    (numbers, own), (texts, theirs) = _integers(jobs.as_jobs())
    for space in np.unique(theirs).tolist() if bipartite else [None]:
        sides = (numbers[own == space], texts[theirs == space]) if bipartite else (numbers, texts)
        for number in np.intersect1d(*sides)[:1].tolist():
            raise InputError(
                f"the table has the number {number} and the text '{number}'; give all one type, "
                "as astype(str) does, or pass bipartite=True if they are in columns that differ"
            )


class ChunkTypes:
    """A stream's numbers are not kept, so no column may have integers and later their text."""

    def __init__(self) -> None:
        self._columns: tuple[set[int], set[int]] = set(), set()

    def add(self, jobs: AnyJobs) -> None:
        if isinstance(jobs, Pairs) and not (jobs.sources.kinds.any() or jobs.targets.kinds.any()):
            found = [{0, 1} if len(jobs) else set(), set()]
        else:
            found = [set(np.unique(columns).tolist()) for _, columns in _integers(jobs.as_jobs())]
        if found[0] & self._columns[1] or found[1] & self._columns[0]:
            raise InputError(
                "a column has numbers as integers in one chunk and as text in another; read all "
                "as one type, as read_csv(dtype=str) does"
            )
        self._columns = self._columns[0] | found[0], self._columns[1] | found[1]


def _are_mixed(parts: list[Labels]) -> bool:
    """Whether some labels are integers, whose kind is 0, and some are not."""
    return any(part.kinds.any() for part in parts) and not all(part.kinds.all() for part in parts)


def _integers(jobs: Any) -> list[tuple[Any, Any]]:
    """Those that are stored so, and those that are text. Each come with their columns."""
    labels, columns = jobs.resources, jobs.name_spaces()
    is_stored, is_text = (labels.kinds == kind.value for kind in (Kind.INTEGER, Kind.TEXT))
    texts = joined([labels[is_text]])
    read: Labels = labels_of_spans(texts.text, np.append(starts(texts), len(texts.text)))
    is_number = read.kinds == Kind.INTEGER.value
    return [
        (labels.keys[is_stored], columns[is_stored]),
        (read.keys[is_number], columns[is_text][is_number]),
    ]
