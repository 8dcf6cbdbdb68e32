"""Columns that ask for more than a coloring: how often each job runs, or its round so far."""

import shlex
from collections.abc import Iterator

import numpy as np

from edgehue.formats.batch import Batch, Reader
from edgehue.formats.guessing.names import names_counts, names_numbers, names_rounds, names_vertices
from edgehue.formats.numbers import to_floats
from edgehue.formats.rows import lengths
from edgehue.formats.text import excerpt
from edgehue.labels.codec import Kind

_MOST_WATCHED = 8
_SMALL_COUNT = 5


class Conditions:
    """Watches the columns whose names suggest it, for as long as they hold whole numbers.

    So too a table's only further column, if its name says nothing: it may be in another language.
    """

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        titles = enumerate((reader.titles or ())[:1000])
        self._watched = [
            (place, name)
            for place, name in titles
            if place not in reader.layout.endpoints
            and place != reader.layout.time_column
            and place not in reader.layout.spared
            and (names_counts(name) or names_rounds(name) or self._is_unexplained(name))
        ][:_MOST_WATCHED]
        self._rows = 0
        self._filled = dict.fromkeys(self._watched, 0)
        self._other_than_one: set[tuple[int, str]] = set()
        self._with_small: set[tuple[int, str]] = set()

    def add(self, batch: Batch) -> None:
        self._rows += len(batch)
        for column in list(self._watched):
            cells = self._reader.column(batch, column[0])
            values = to_floats(cells)
            is_empty = (cells.kinds != Kind.INTEGER.value) & (lengths(cells) == 0)
            is_free = is_empty | (values == -1)
            if names_counts(column[1]):  # A stray `n/a` leaves the others counts.
                is_free |= np.isnan(values)
            if not (is_free | ((values >= 0) & (values == np.floor(values)))).all():
                self._watched.remove(column)
            self._filled[column] += len(batch) - int(np.count_nonzero(is_free))
            if (values[~is_free] != 1).any():
                self._other_than_one.add(column)
            if (values <= _SMALL_COUNT).any():
                self._with_small.add(column)

    def notes(self) -> Iterator[tuple[str, str]]:
        """Each with the flag of `edgehue schedule` that answers it."""
        for column in self._watched:
            place, name = column
            shown = shlex.quote(name) if self._reader.layout.names else place + 1
            is_full = self._filled[column] == self._rows
            is_like_counts = self._is_unexplained(name) and is_full and column in self._with_small
            if (names_counts(name) or is_like_counts) and column in self._other_than_one:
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

    def _is_unexplained(self, name: str) -> bool:
        layout = self._reader.layout
        is_word = name.replace(" ", "").isalpha() and len(name) > 1
        is_only = layout.width == len(layout.endpoints) + 1 + (layout.time_column is not None)
        return is_only and is_word and not (names_numbers(name) or names_vertices(name))
