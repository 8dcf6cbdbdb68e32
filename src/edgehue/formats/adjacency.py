"""Adjacency matrices and adjacency lists as text.

Both may have each edge at both its ends, and only their last row tells. So their edges are held in
memory, and if every one has its reverse, one of the two is kept.
"""

import re
from collections.abc import Iterator

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError
from edgehue.formats import two_sided
from edgehue.formats.batch import Batch, Layout, Reader
from edgehue.formats.fingerprints import MirrorCheck, are_forward, hash_labels
from edgehue.formats.grid import Grid
from edgehue.formats.guessing.names import is_total
from edgehue.formats.guessing.shapes import Margins, cell_values
from edgehue.formats.guessing.spellings import normalized
from edgehue.formats.options import ReadOptions
from edgehue.formats.rows import (
    Integers,
    Rows,
    count_leading,
    joined,
    labels_of_words,
)
from edgehue.formats.spans import find_gap
from edgehue.formats.text import Text, excerpt
from edgehue.labels import Labels

Floats = npt.NDArray[np.float64]

_HEAD = re.compile(r"([^:,;]{1,200}):(\s|$)")
_ATTRIBUTES = re.compile(r"\s\{")


class _HeldReader(Reader):
    layout = Layout()
    has_free_labels = True

    def _hold(self, batches: list[Batch], may_be_symmetric: bool) -> None:
        mirrors = MirrorCheck()
        for batch in batches:
            mirrors.add(batch.sources, batch.targets)
        self.drops_mirrors = may_be_symmetric and mirrors.is_symmetric and mirrors.pairs > 0
        self._batches = batches
        if not any(b.sources.kinds.any() or b.targets.kinds.any() for b in batches):
            self.layout = Layout(has_integer_labels=True)

    def batches(self) -> Iterator[Batch]:
        for batch in self._batches:
            yield batch[are_forward(batch.sources, batch.targets)] if self.drops_mirrors else batch


class MatrixReader(_HeldReader):
    """Each entry that is neither zero nor empty is an edge. Bare vertices count from 0."""

    def __init__(self, grid: Grid, margins: Margins, options: ReadOptions) -> None:
        self.notes = grid.notes
        self.unit = grid.unit
        self._grid = grid
        self._skipped = int(margins.has_row_labels)
        first = 0 if margins.header is None else margins.header + 1
        widths = grid.sample.counts[first : first + 1]
        self._width = int(widths[0]) - self._skipped - margins.trailing if len(widths) else 0
        self._trailing = margins.trailing
        self._marks = margins.marks
        self._height = 0
        self._row_labels: list[Labels] = []
        found = [self._entries(rows) for rows in grid.body(margins.header) if len(rows)]
        rows, columns = self._labels(margins)
        row_names, column_names = set(rows.tolist()), set(columns.tolist())
        is_labelled = margins.header is not None and margins.has_row_labels
        self.is_bipartite = bool(found) and (
            row_names.isdisjoint(column_names) if is_labelled else self._height != self._width
        )
        batches = [
            Batch.of_pairs(rows[row], columns[column], lines) for row, column, lines, _ in found
        ]
        weights = MirrorCheck()
        for batch, (*_, values) in zip(batches, found, strict=True):
            weights.add(_weighted(batch.sources, values), _weighted(batch.targets, values))
        has_lower = any((row > column).any() for row, column, *_ in found)
        has_upper = any((row < column).any() for row, column, *_ in found)
        is_undirected = weights.is_symmetric or not (has_lower and has_upper)
        if options.bipartite and is_undirected and found and not self.is_bipartite:
            halves = None if options.format else two_sided.oriented(batches, self.notes)
            if halves is not None:
                batches = halves
                self.notes.append(two_sided.AS_ONE_GRAPH.format("matrix"))
            elif weights.is_symmetric and weights.pairs:
                self.notes.append(two_sided.AS_TWO_KINDS)
        self._hold(batches, weights.is_symmetric and not (options.bipartite or self.is_bipartite))
        self.format = f"{'symmetric ' * self.drops_mirrors}adjacency matrix in {grid.format}"
        self.fills_both_triangles = not self.drops_mirrors and (
            (has_lower and has_upper) or row_names != column_names
        )
        if any((values != 1).any() for *_, values in found):
            self.notes.append(
                "Each entry that is not zero was read as one edge, whatever its value."
            )

    def _entries(self, rows: Rows) -> tuple[Integers, Integers, Integers, Floats]:
        """The rows, columns, lines and values of the entries."""
        full = self._skipped + self._width + self._trailing
        if (good := count_leading(rows.counts == full)) < len(rows):
            raise self._grid.unexpected(
                rows, good, f"{full:,} fields, as in the matrix's first row"
            )
        values = cell_values(rows.flatten()[0], self._marks)
        values = values.reshape(len(rows), full)[:, self._skipped :]
        if (good := count_leading(~np.isnan(values).any(axis=1))) < len(rows):
            entry = f"{excerpt(self._marks[0])} or nothing" if self._marks else "a number"
            raise self._grid.unexpected(rows, good, f"{entry} in each cell of the matrix")
        if (good := count_leading(~values[:, self._width :].any(axis=1))) < len(rows):
            raise self._grid.unexpected(rows, good, "no entry past the matrix's last column")
        if self._skipped:
            if (good := find_gap(rows.column(0))) < len(rows):
                raise self._grid.unexpected(rows, good, "a label before the row of the matrix")
            self._row_labels.append(joined([rows.column(0)]))
        row, column = np.nonzero(values)
        self._height += len(rows)
        return row + self._height - len(rows), column, rows.lines[row], values[row, column]

    def _labels(self, margins: Margins) -> tuple[Labels, Labels]:
        """One margin of labels serves for both, if the matrix is square."""
        rows, columns = (Labels.of(np.arange(size)) for size in (self._height, self._width))
        is_square = self._height == self._width
        if margins.has_row_labels:
            rows = joined(self._row_labels)
            columns = rows if is_square else columns
        if margins.header is not None and self._height:
            header = self._grid.sample[margins.header : margins.header + 1]
            names = header.flatten()[0][: -self._trailing or None]
            columns = joined([names[max(0, len(names) - self._width) :]])
            if len(names) > self._width + self._skipped or find_gap(columns) < self._width:
                raise self._grid.unexpected(header, 0, f"{self._width:,} labels for the columns")
            rows = columns if is_square and not margins.has_row_labels else rows
        for label in (*rows[-1:].tolist(), *columns[-1:].tolist()):
            if is_total(str(label)):
                raise InputError(
                    f"{self._grid.name}: delete the totals, {label!r}, from the matrix"
                )
        # The margins may spell one vertex two ways.
        is_same = is_square and normalized(rows).tolist() == normalized(columns).tolist()
        return rows, rows if is_same else columns


class AdjacencyListReader(_HeldReader):
    """A vertex, perhaps a colon, and then its neighbors, between blanks or commas."""

    def __init__(self, text: Text, bipartite: bool) -> None:
        self.notes = text.notes
        self._text = text
        batches = [self._batch(lines) for lines in text.lines()]
        self._hold(self._two_sided(batches) if bipartite else batches, not bipartite)
        self.format = "adjacency list" + " with each edge at both ends" * self.drops_mirrors

    def _two_sided(self, batches: list[Batch]) -> list[Batch]:
        """A list with `1: 1 2` in it numbers each side by itself. Any other is undirected."""
        if any((hash_labels(b.sources) == hash_labels(b.targets)).any() for b in batches):
            self.notes.append(
                "A vertex lists itself, so with --bipartite the first vertices of the lines are "
                "one side, and their neighbors another. If this is one graph, leave the flag out."
            )
            return batches
        if (halves := two_sided.oriented(batches, self.notes)) is None:
            raise two_sided.odd_cycle(self._text.name)
        if any(
            (hash_labels(half.sources) != hash_labels(batch.sources)).any()
            for half, batch in zip(halves, batches, strict=True)
            if len(half) == len(batch)
        ):
            self.notes.append(
                "A label is one vertex wherever it stands, and --bipartite found the two sides. If "
                "each side has labels of its own, list the edges in a table with a column for each."
            )
        return halves

    def _batch(self, lines: list[tuple[int, str]]) -> Batch:
        numbers, counts, vertices, neighbors = [], [], [], []
        for number, line in lines:
            if line[0] in "#%":
                continue
            vertex, others = _split_list(line.partition(" #")[0])
            if not vertex or _ATTRIBUTES.search(line):
                expected = "a vertex and its neighbors, without attributes"
                raise self._text.error(number, expected, line.encode())
            numbers.append(number)
            counts.append(len(others))
            vertices.append(vertex)
            neighbors += others
        owners = np.repeat(np.arange(len(counts)), np.array(counts, np.int64))
        places = np.array(numbers, np.int64)[owners]
        return Batch.of_pairs(labels_of_words(vertices)[owners], labels_of_words(neighbors), places)


def _split_list(line: str) -> tuple[str, list[str]]:
    head = _HEAD.match(line)
    rest = line[head.end() :].strip(" \t[]") if head else line
    delimiter = next((mark for mark in ",;\t" if mark in rest), None)
    words = [word for part in rest.split(delimiter) if (word := part.strip(" \t\"'"))]
    return (head[1].strip(" \t\"'"), words) if head else ("".join(words[:1]), words[1:])


def _weighted(labels: Labels, values: Floats) -> Labels:
    """Stand-ins that are equal only where the label and the value both are."""
    return Labels.of((hash_labels(labels) ^ values.view(np.uint64)).view(np.int64))
