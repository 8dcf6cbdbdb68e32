"""Matrix Market. Each stored entry of a sparse matrix is an edge, and each nonzero of a dense one.

A rectangular matrix is a bipartite graph of rows and columns. A symmetric one stores each edge
once. With `--bipartite` it is a graph of two sides if it can be, and otherwise rows against
columns, with the entries of the other triangle added. With `--columns all`, each row is a job that
needs its columns.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edgehue.formats import two_sided
from edgehue.formats.batch import BATCH_ROWS, ONE_LIST, Batch
from edgehue.formats.declared import DeclaredReader
from edgehue.formats.numbers import are_zero, to_floats
from edgehue.formats.options import ReadOptions
from edgehue.formats.rows import Dialect, Integers, Rows, count_leading
from edgehue.formats.text import Text
from edgehue.labels import Jobs, Labels
from edgehue.primitives.wording import counted

SIGNATURE = re.compile(rb"\s*%%?MatrixMarket\b([^\r\n]*)", re.IGNORECASE)
_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_MOST_EMPTY_ROWS = 2**20


class MatrixMarketReader(DeclaredReader):
    format = "Matrix Market"
    may_list_twice = True

    def __init__(self, text: Text, options: ReadOptions) -> None:
        self._is_dense, self._values, self._symmetry = _read_banner(text)
        form = f"the line 'ROWS COLUMNS{'' if self._is_dense else ' ENTRIES'}'"
        super().__init__(text, Dialect(comment_marks=b"%"), form)
        sizes = self.sizes(self.header.words(0), (2 if self._is_dense else 3,))
        self._height, self._width = sizes[:2]
        self.is_bipartite = self._height != self._width
        if self._symmetry != "general" and self.is_bipartite:
            raise text.unexpected(self.header, 0, "a square size, since the matrix is symmetric")
        self._entries = self._dense_entries() if self._is_dense else sizes[2]
        self._options = options
        self._zeros = 0

    def batches(self) -> Iterator[Batch]:
        if self._symmetry == "general" or not self._options.bipartite:
            yield from self._stored()
        elif self._options.format:
            yield from map(_with_reflections, self._stored())
        elif (halves := two_sided.oriented(stored := list(self._stored()), self.notes)) is not None:
            self.notes.append(two_sided.AS_ONE_GRAPH.format("mtx"))
            yield from halves
        else:
            self.notes.append(two_sided.AS_TWO_KINDS)
            yield from map(_with_reflections, stored)

    def _stored(self) -> Iterator[Batch]:
        is_general = self._symmetry == "general"
        has_lower = has_upper = False
        for rows in self.body:
            for batch in self._dense(rows) if self._is_dense else self._sparse(rows):
                has_lower = has_lower or bool((batch.sources.keys > batch.targets.keys).any())
                has_upper = has_upper or bool((batch.sources.keys < batch.targets.keys).any())
                yield batch
        self.check_count("entries", self._entries)
        self.fills_both_triangles = is_general and has_lower and has_upper
        if self._zeros and self._options.drop_zeros:
            self.notes.append(f"--drop-zeros left out {counted(self._zeros, 'stored zero')}.")
        elif self._zeros:
            self.notes.append(
                f"The matrix stores {counted(self._zeros, 'zero')}, and each was read as an edge. "
                "If a zero means no edge, pass --drop-zeros."
            )

    def _sparse(self, rows: Rows) -> Iterator[Batch]:
        bounds = self._height, self._width
        form = f"'ROW COLUMN{' VALUE' * self._values}' inside {self._height:,} by {self._width:,}"
        for batch in self.pairs(rows, 0, bounds, 2 + self._values, form):
            is_zero = np.full(len(batch), self._values > 0)
            for position in range(2, 2 + self._values):
                is_zero &= are_zero(rows[: len(batch)].column(position))
            self._zeros += int(np.count_nonzero(is_zero))
            yield batch[~is_zero] if self._options.drop_zeros else batch

    def _dense(self, rows: Rows) -> Iterator[Batch]:
        values = [to_floats(rows.column(position)) for position in range(self._values)]
        good = count_leading((rows.counts == self._values) & ~np.isnan(values).any(axis=0))
        room = min(good, max(0, self._entries - self.listed))
        found = np.flatnonzero(np.any(values, axis=0)[:room])
        if len(found):
            row, column = self._places(found + self.listed)
            yield Batch.of_numbers(row + 1, column + 1, rows.lines[found])
        self.listed += good
        if good < len(rows):
            raise self.text.unexpected(rows, good, counted(self._values, "number"))

    @property
    def _first_column(self) -> int:
        """The entries that it has. A skew-symmetric matrix leaves out its diagonal."""
        return max(0, self._height - (self._symmetry == "skew-symmetric"))

    def _dense_entries(self) -> int:
        if self._symmetry == "general":
            return self._height * self._width
        return self._first_column * (self._first_column + 1) // 2

    def _places(self, entries: Integers) -> tuple[Integers, Integers]:
        """Entries go column by column, and only from the diagonal down if there is a symmetry."""
        if self._symmetry == "general":
            return entries % self._height, entries // self._height
        # Each column that has been reached took a line, so this is no larger than the file.
        reached = min(self._first_column, 2 * int(entries[-1]) // self._first_column + 1)
        lengths = self._first_column - np.arange(reached)
        ends = np.cumsum(lengths)
        columns = np.searchsorted(ends, entries, side="right")
        return self._height - (ends[columns] - entries), columns


class MatrixRowsReader(MatrixMarketReader):
    """Entries stand in any order, so they are held until all are read."""

    format = "Matrix Market, by row"
    unit = "row"
    layout = replace(ONE_LIST, has_integer_labels=True)

    def __init__(self, text: Text, options: ReadOptions) -> None:
        super().__init__(text, options)
        self.is_bipartite = False

    def batches(self) -> Iterator[Batch]:
        stored = self._stored()
        parts = stored if self._symmetry == "general" else map(_with_reflections, stored)
        entries = [np.stack([part.sources.keys, part.targets.keys]) for part in parts]
        rows, columns = np.concatenate([np.empty((2, 0), np.int64), *entries], axis=1)
        self.fills_both_triangles = False
        if self._height > 2 * self.listed + _MOST_EMPTY_ROWS:
            expected = f"at most {_MOST_EMPTY_ROWS:,} rows more than the entries can fill"
            raise self.text.unexpected(self.header, 0, expected)
        sizes = np.bincount(rows - 1, minlength=self._height)
        jobs = Jobs.of_sizes(Labels.of(columns[np.argsort(rows, kind="stable")]), sizes)
        done = 0
        for some in jobs.batches(BATCH_ROWS):
            yield Batch(some, np.arange(done + 1, done + len(some) + 1, dtype=np.int64))
            done += len(some)


def _read_banner(text: Text) -> tuple[bool, int, str]:
    """Whether the matrix is dense, the number of values in an entry, and its symmetry."""
    banner = SIGNATURE.match(text.sample)
    match banner[1][:200].decode(errors="replace").lower().split() if banner else []:
        case ["matrix", "coordinate" | "array" as kind, field, symmetry] if (
            field in _VALUES and symmetry in _SYMMETRIES and (kind, field) != ("array", "pattern")
        ):
            return kind == "array", _VALUES[field], symmetry
    expected = "'%%MatrixMarket matrix coordinate FIELD SYMMETRY' (or pass --format edgelist)"
    raise text.error(1, expected, (text.sample.splitlines() or [b""])[0])


def _with_reflections(batch: Batch) -> Batch:
    pairs = np.column_stack([batch.sources.keys, batch.targets.keys])
    is_kept = np.ones(pairs.size, np.bool_)
    is_kept[1::2] = pairs[:, 0] != pairs[:, 1]
    return Batch.of_numbers(pairs.ravel(), pairs[:, ::-1].ravel(), batch.lines.repeat(2))[is_kept]
