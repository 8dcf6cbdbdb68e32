"""What the scanner is told, and what it gives back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.formats.spans import find_prefix, labels_of_spans, pack_text, take_column
from edgehue.labels import Jobs, Labels
from edgehue.labels.codec import Kind

Integers: TypeAlias = npt.NDArray[np.int64]
Picks: TypeAlias = slice | npt.NDArray[Any]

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

    def last_column(self, least: int) -> Labels:
        """The last field of each row. It is empty where it would stand before position `least`."""
        lasts = self.firsts + self.counts - 1
        return take_column(self.fields, lasts, self.counts - least, 0)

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
        return self.fields.text[self.starts[row] : self.ends[row]]

    def starting_with(self, prefix: bytes) -> list[int]:
        """The indices of the rows whose text starts with `prefix`."""
        return find_prefix(self.fields.text, self.starts, prefix)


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


def as_colors(labels: Labels, may_be_empty: bool) -> tuple[Integers, int]:
    """With -1 for an empty cell, and how many of the first cells are as they should be."""
    colors, is_good = np.asarray(labels.keys, np.int64), are_within(labels, 0)
    if may_be_empty:
        is_empty = (labels.kinds != Kind.INTEGER.value) & (lengths(labels) == 0)
        colors, is_good = np.where(is_empty, -1, colors), is_good | is_empty
    return colors, count_leading(is_good)


def count_leading(flags: npt.NDArray[np.bool_]) -> int:
    """The number of true flags before the first false one."""
    return len(flags) if flags.all() else int(flags.argmin())
