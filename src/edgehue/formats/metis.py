"""METIS: `VERTICES EDGES [FORMAT [WEIGHTS]]`, then one line of neighbors for each vertex.

The three digits of FORMAT say whether a line starts with the vertex's size, whether its WEIGHTS
weights follow, and whether a weight follows each neighbor. A blank line is an isolated vertex.
Every edge stands on the lines of both its ends, and is kept from the first of them.
"""

from collections.abc import Iterator

import numpy as np

from edgehue.errors import InputError
from edgehue.formats.batch import Batch
from edgehue.formats.declared import DeclaredReader
from edgehue.formats.fingerprints import MirrorCheck
from edgehue.formats.numbers import as_integers
from edgehue.formats.rows import Dialect, Rows, are_within, count_leading
from edgehue.formats.text import SAMPLE_BYTES, Text

_DIALECT = Dialect(comment_marks=b"%", keeps_empty=True)
_FORMATS = (0, 1, 10, 11, 100, 101, 110, 111)
_HEADER = "the METIS line 'VERTICES EDGES [FORMAT [WEIGHTS]]' (or pass --format edgelist)"


class MetisReader(DeclaredReader):
    format = "METIS"
    drops_mirrors = True

    def __init__(self, text: Text) -> None:
        super().__init__(text, _DIALECT, _HEADER)
        sizes = self.sizes(self.header.words(0), (2, 3, 4))
        self._vertices, self._edges = sizes[:2]
        shape = _line_shape(sizes)
        if shape is None:
            raise self.bad_header()
        self._skipped, self._step = shape

    def batches(self) -> Iterator[Batch]:
        mirrors = MirrorCheck()
        vertices = edges = 0
        for rows in self.body:
            listed = min(len(rows), self._vertices - vertices)
            batch, good = _neighbors(
                rows[:listed], vertices, self._vertices, self._skipped, self._step
            )
            mirrors.add(batch.sources, batch.targets)
            batch = batch[batch.sources.keys <= batch.targets.keys]
            vertices, edges = vertices + listed, edges + len(batch)
            yield batch
            if good < listed:
                raise self.text.unexpected(rows, good, self._line_form())
            if (extra := listed + count_leading(rows.counts[listed:] == 0)) < len(rows):
                expected = (
                    f"the end of the file after the {self._vertices:,} vertices of its header"
                )
                raise self.text.unexpected(rows, extra, expected)
        is_complete = edges == self._edges and mirrors.is_symmetric
        # Editors drop blank lines at the end, so one missing vertex is no sign of damage.
        if not (is_complete and vertices + 1 == self._vertices):
            self.check_count("vertices", self._vertices, vertices)
        self.check_count("edges", self._edges, edges)
        if not mirrors.is_symmetric:
            raise InputError(
                f"{self.text.name} is not symmetric: METIS lists each edge at both of its ends"
            )

    def _line_form(self) -> str:
        start = f"{self._skipped} numbers for the vertex, then " if self._skipped else ""
        weights = ", each with a weight" if self._step == 2 else ""
        return f"{start}neighbors from 1 to {self._vertices:,}{weights} (or pass --format edgelist)"


def looks_like_metis(text: Text) -> bool:
    """Whether the sample is uneven rows of numbers that list each other as neighbors."""
    if text.sample.count(b"\n") > 16 * SAMPLE_BYTES:  # Blank lines, each of which would be a row.
        return False
    rows = text.sample_rows(_DIALECT)
    rows = rows[count_leading(rows.counts == 0) :]
    if len(rows) < 2 or not 2 <= rows.counts[0] <= 4:
        return False
    words = rows[:1].words(0)
    if not all(word.isascii() and word.isdigit() and len(word) < 19 for word in words):
        return False
    sizes = [int(word) for word in words]
    shape = _line_shape(sizes)
    body = rows[1 : 1 + sizes[0]]
    widths = set(rows.counts.tolist()) - {0}
    if shape is None or len(widths) == 1 or rows.counts[1 + sizes[0] :].any():
        return False
    batch, good = _neighbors(body, 0, sizes[0], *shape)
    seen = batch[batch.targets.keys <= len(body)]
    mirrors = MirrorCheck()
    mirrors.add(seen.sources, seen.targets)
    has_evidence = mirrors.pairs > 0 or (not text.sample_is_whole and len(widths) > 4)
    return good == len(body) and mirrors.is_symmetric and has_evidence


def _line_shape(sizes: list[int]) -> tuple[int, int] | None:
    """The fields before a line's first neighbor, and the step between neighbors."""
    format, weights = [*sizes[2:], 0, 0][:2]
    if format not in _FORMATS:
        return None
    return format // 100 + format // 10 % 10 * max(weights, 1), 1 + format % 10


def _neighbors(rows: Rows, before: int, most: int, skipped: int, step: int) -> tuple[Batch, int]:
    """The entries of the leading good rows, which follow `before` vertices, and how many rows."""
    fields, owners, positions = rows.flatten()
    is_neighbor = (positions >= skipped) & ((positions - skipped) % step == 0)
    neighbors, owners = as_integers(fields[is_neighbor]), owners[is_neighbor]
    is_good = (rows.counts >= skipped) & ((rows.counts - skipped) % step == 0)
    is_good[owners[~are_within(neighbors, 1, most)]] = False
    good = count_leading(is_good)
    batch = Batch.of_numbers(owners + before + 1, neighbors.keys, rows.lines[owners])
    return batch[: int(np.searchsorted(owners, good))], good
