"""The two forms that some rows of a table take: `Rows` of fields, and typed `Columns`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.labels import Jobs, Labels, Picks
from edgehue.labels.codec import Kind
from edgehue.primitives.arrays import Integers
from edgehue.tables.spans import find_prefix, labels_of_spans, pack_text, take_column

if TYPE_CHECKING:
    from edgehue.values.ticker import Instants

MOST_COLUMNS = 2**16

# A text label's key holds its start, and then its length in this many bits.
_LENGTH_BITS = 24
_LENGTH_MASK = 2**_LENGTH_BITS - 1


@dataclass(frozen=True)
class Dialect:
    delimiter: bytes = b""  # one byte, or none for runs of blanks
    comment_marks: bytes = b"#%"
    marked_labels: bool = False  # `#a,b` is a row, and only the likes of `# a,b` are comments
    width: int = 0  # if set, empty fields past this many are dropped
    tolerates_blanks: bool = False  # a line without the delimiter is split at blanks
    keeps_empty: bool = False  # rows with nothing in them are rows too
    keeps_guards: bool = False  # `'=1+1` keeps its apostrophe
    usual_fields: int = 0  # a comment with this many could be a row


@dataclass(frozen=True)
class Rows:
    """Row `i` has `counts[i]` fields from `firsts[i]` on, and spans `starts[i]:ends[i]` of text."""

    fields: Labels
    firsts: Integers
    counts: Integers
    starts: Integers
    ends: Integers
    lines: Integers

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Picks) -> Rows:
        per_row = (self.firsts, self.counts, self.starts, self.ends, self.lines)
        return Rows(self.fields, *(array[rows] for array in per_row))

    def column(self, position: int) -> Labels:
        """The field at `position` in each row. It is empty where the row is too short."""
        return take_column(self.fields, self.firsts, self.counts, position)

    @classmethod
    def of_jobs(cls, jobs: Jobs, lines: Integers) -> Rows:
        """A field for each resource. Such rows have no text of their own."""
        resources = replace(
            jobs.resources, keys=np.ascontiguousarray(jobs.resources.keys, np.int64)
        )
        nowhere = np.zeros(len(jobs), np.int64)
        return cls(resources, jobs.offsets[:-1], jobs.sizes, nowhere, nowhere, lines)

    def typed(self, position: int) -> Column:
        return self.column(position)

    def as_rows(self) -> Rows:
        return self

    def cells(self) -> Jobs:
        """Every field, row by row."""
        cells = Jobs.of_sizes(self.fields, self.counts)
        shifts = self.firsts - cells.offsets[:-1]
        if len(self) and (shifts == shifts[0]).all():
            return Jobs(self.fields[shifts[0] : shifts[0] + cells.offsets[-1]], cells.offsets)
        picks = np.repeat(shifts, self.counts) + np.arange(cells.offsets[-1])
        return Jobs(self.fields[picks], cells.offsets)

    def flatten(self) -> tuple[Labels, Integers, Integers]:
        """Every field, with its row and its position in that row."""
        rows = np.repeat(np.arange(len(self)), self.counts)
        positions = np.arange(len(rows)) - (np.cumsum(self.counts) - self.counts)[rows]
        return self.fields[self.firsts[rows] + positions], rows, positions

    def letters(self, position: int) -> npt.NDArray[np.uint8]:
        """The byte that is the whole field at `position` in each row, or 0."""
        labels = self.column(position)
        is_letter = (labels.kinds != Kind.INTEGER.value) & (labels.keys & _LENGTH_MASK == 1)
        starts = np.where(is_letter, labels.keys >> _LENGTH_BITS, 0)
        return np.where(is_letter, np.frombuffer(labels.text, np.uint8)[starts], np.uint8(0))

    def words(self, row: int) -> list[str]:
        """The first `MOST_COLUMNS` fields of a row."""
        first, count = self.firsts[row], min(self.counts[row], MOST_COLUMNS)
        return [str(word) for word in self.fields[first : first + count].tolist()]

    def text(self, row: int) -> bytes:
        own = self.fields.text[self.starts[row] : self.ends[row]]
        return own or ",".join(self.words(row)).encode()

    def starting_with(self, prefix: bytes) -> list[int]:
        """The indices of the rows whose text starts with `prefix`, in either letter case."""
        return find_prefix(self.fields.text, self.starts, prefix)


class Typed:
    """A column that keeps its file's own type until somebody needs its labels."""

    def __getitem__(self, rows: Picks) -> Typed:
        raise NotImplementedError

    def labels(self) -> Labels:
        """Each value as a CSV file would hold it. A missing one is empty."""
        raise NotImplementedError

    def lists(self) -> Jobs | None:
        """The items of each cell, if the type is a list."""
        return None

    def instants(self) -> Instants | None:
        """The values, if the type is one for times."""
        return None


Column: TypeAlias = Labels | Typed


@dataclass(frozen=True)
class Columns:
    columns: Sequence[Column]
    lines: Integers

    @classmethod
    def of_edges(cls, sources: Any, targets: Any, lines: Integers) -> Columns:
        return cls([Labels.of(sources), Labels.of(targets)], lines)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Picks) -> Columns:
        return Columns([column[rows] for column in self.columns], self.lines[rows])

    @property
    def counts(self) -> Integers:
        return np.broadcast_to(np.int64(len(self.columns)), len(self))

    def typed(self, position: int) -> Column:
        return self.columns[position]

    def column(self, position: int) -> Labels:
        column = self.columns[position]
        return column if isinstance(column, Labels) else column.labels()

    def as_rows(self) -> Rows:
        columns = [self.column(position) for position in range(len(self.columns))]
        return Rows.of_jobs(side_by_side(columns), self.lines)

    def words(self, row: int) -> list[str]:
        return self[row : row + 1].as_rows().words(0)

    def text(self, row: int) -> bytes:
        return ",".join(self.words(row)).encode()


Chunk: TypeAlias = Rows | Columns


def side_by_side(columns: Sequence[Labels]) -> Jobs:
    """The cells of these columns, row by row."""
    texts = {id(column.text): column.text for column in columns if column.text}
    if len(texts) > 1:
        return Jobs.of_columns(columns)
    keys = np.stack([column.keys for column in columns], axis=1).ravel()
    kinds = np.stack([column.kinds for column in columns], axis=1).ravel()
    cells = Labels(keys, kinds, next(iter(texts.values()), b""))
    return Jobs.of_width(cells, len(columns[0]), len(columns))


def labels_of_words(words: Iterable[str]) -> Labels:
    """By the rule for fields, so the word `7` is an integer."""
    spans = [word.encode(errors="replace") for word in words]
    return labels_of_spans(b"".join(spans), np.cumsum([0, *map(len, spans)], dtype=np.int64))


def joined(columns: Iterable[Labels]) -> Labels:
    """The columns end to end, with no more text than their labels use."""
    keys, kinds, texts, size = [np.empty(0, np.int64)], [np.empty(0, np.uint8)], [], 0
    for labels in columns:
        offsets, text = pack_text(labels)
        spans = (offsets[:-1] + size) << _LENGTH_BITS | np.diff(offsets)
        keys.append(np.where(labels.kinds == Kind.INTEGER.value, labels.keys, spans))
        kinds.append(labels.kinds)
        texts.append(text.tobytes())
        size += len(text)
    return Labels(np.concatenate(keys), np.concatenate(kinds), b"".join(texts))


def starts(labels: Labels) -> Integers:
    """Where labels of text stand in their column's text."""
    return np.asarray(labels.keys >> _LENGTH_BITS, np.int64)


def lengths(labels: Labels) -> Integers:
    """In bytes, for labels of text."""
    return np.asarray(labels.keys & _LENGTH_MASK, np.int64)


def are_within(labels: Labels, least: int, most: int = 2**63 - 1) -> npt.NDArray[np.bool_]:
    """Which labels are integers from `least` to `most`."""
    is_integer: npt.NDArray[np.bool_] = labels.kinds == Kind.INTEGER.value
    return is_integer & (labels.keys >= least) & (labels.keys <= most)


def are_empty(labels: Labels) -> npt.NDArray[np.bool_]:
    return np.asarray((labels.kinds != Kind.INTEGER.value) & (lengths(labels) == 0))


def count_leading(flags: npt.NDArray[np.bool_]) -> int:
    """The number of true flags before the first false one."""
    return len(flags) if flags.all() else int(flags.argmin())
