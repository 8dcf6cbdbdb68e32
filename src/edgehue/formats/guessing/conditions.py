"""Columns that ask for more than a coloring: how often each job runs, or its round so far."""

import shlex
from collections.abc import Iterator

import numpy as np

from edgehue.formats.batch import Batch, Reader
from edgehue.formats.guessing.names import names_counts, names_rounds
from edgehue.formats.numbers import to_floats
from edgehue.formats.rows import lengths
from edgehue.formats.text import excerpt
from edgehue.labels.codec import Kind

_MOST_WATCHED = 8


class Conditions:
    """Watches the columns whose names suggest it, for as long as they hold whole numbers."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        titles = enumerate((reader.titles or ())[:1000])
        self._watched = [
            (place, name)
            for place, name in titles
            if (names_counts(name) or names_rounds(name)) and place not in reader.layout.endpoints
        ][:_MOST_WATCHED]
        self._rows = 0
        self._filled = dict.fromkeys(self._watched, 0)
        self._other_than_one: set[tuple[int, str]] = set()

    def add(self, batch: Batch) -> None:
        self._rows += len(batch)
        for column in list(self._watched):
            cells = self._reader.column(batch, column[0])
            values = to_floats(cells)
            is_empty = (cells.kinds != Kind.INTEGER.value) & (lengths(cells) == 0)
            is_free = is_empty | (values == -1)
            if not (is_free | ((values >= 0) & (values == np.floor(values)))).all():
                self._watched.remove(column)
            self._filled[column] += len(batch) - int(np.count_nonzero(is_free))
            if (values[~is_free] != 1).any():
                self._other_than_one.add(column)

    def notes(self) -> Iterator[tuple[str, str]]:
        """Each with the flag of `edgehue schedule` that answers it."""
        for column in self._watched:
            place, name = column
            shown = shlex.quote(name) if self._reader.layout.names else place + 1
            if names_counts(name) and column in self._other_than_one:
                note = (
                    f"Each row was taken once, whatever its {excerpt(name)}. If that says how "
                    f"often the job runs, use `edgehue schedule --counts {shown}`."
                )
                yield "counts", note
            elif names_rounds(name) and 0 < self._filled[column] < self._rows:
                note = (
                    f"The column {excerpt(name)} is filled in {self._filled[column]:,} of "
                    f"{self._rows:,} rows, and was not heeded. To keep those rounds, use "
                    f"`edgehue schedule --pinned {shown}`."
                )
                yield "pinned", note
