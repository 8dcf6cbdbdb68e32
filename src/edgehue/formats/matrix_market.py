"""Matrix Market. Each stored entry of a sparse matrix is an edge, and each nonzero of a dense one.

A rectangular matrix is a bipartite graph of rows and columns. A symmetric one stores each edge
once; as rows against columns it gets the entries of its other triangle too. With all columns asked
for, each row is a job that needs its columns.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edgehue.errors import Finding, way
from edgehue.formats import matrix
from edgehue.formats.declared import Declared
from edgehue.labels import Jobs, Labels
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import counted
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import Columns, Dialect, Rows, count_leading
from edgehue.tables.spans import are_zero, to_floats
from edgehue.tables.table import BATCH_ROWS, Table
from edgehue.tables.text import Text

SIGNATURE = rb"(?i:%%?MatrixMarket)\b"
_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_MOST_EMPTY_ROWS = 2**20


def market_table(text: Text, options: ReadOptions) -> Table:
    file = _Matrix(text, options)
    table = file.table
    if options.takes_all:
        by_row = {"format": "Matrix Market, by row", "unit": "row", "width": 1, "ends": (0,)}
        return Table(text.name, chunks=file.by_row(), are_pairs=False, is_ragged=True, **by_row)  # type: ignore[arg-type]
    table.chunks = file.stored()
    if options.bipartite and not file.is_general:
        matrix.refuse_two_readings(table, options, "mtx")
        table.chunks = map(_with_reflections, table.chunks)
    return table


class _Matrix(Declared):
    def __init__(self, text: Text, options: ReadOptions) -> None:
        self._is_dense, self._field, self._symmetry = _read_banner(text)
        form = f"the line 'ROWS COLUMNS{'' if self._is_dense else ' ENTRIES'}'"
        super().__init__(text, Dialect(comment_marks=b"%"), form)
        self._height, self._width, *entries = self.sizes(3 - self._is_dense)
        self.is_general, self._values = self._symmetry == "general", _VALUES[self._field]
        if not self.is_general and self._height != self._width:
            raise text.unexpected(self.header, 0, "a square size, since the matrix is symmetric")
        # A skew-symmetric matrix leaves out its diagonal.
        self._longest = longest = max(0, self._height - (self._symmetry == "skew-symmetric"))
        dense = self._height * self._width if self.is_general else longest * (longest + 1) // 2
        self._entries = dense if self._is_dense else entries[0]
        self._options = options
        self._zeros = 0
        table = Table(text.name, "Matrix Market", is_bipartite=self._height != self._width)
        self.table = replace(matrix.with_values(table, options), may_list_twice=True)

    def stored(self) -> Iterator[Columns]:
        table, triangles = self.table, set[int]()
        for rows in self.body:
            for found in self._dense(rows) if self._is_dense else self._sparse(rows):
                if len(triangles) < 3:
                    triangles.update(
                        np.unique(np.sign(found.column(0).keys - found.column(1).keys))
                    )
                if "integer" in self._field and (found.column(2).keys > 1).any():
                    matrix.note_counts(table, self._options, "mtx")
                yield replace(found, columns=found.columns[: table.width])
        self.check_count("entries", self._entries)
        if self.is_general and triangles >= {-1, 1}:
            table.sides_note = matrix.ONE_VERTEX
        if self._zeros and not self._options.drop_zeros:
            stores = f"The matrix stores {counted(self._zeros, 'zero')}, and each was read as a job"
            table.notes.append(Finding(stores, way("If a zero means no job", drop_zeros=True)))
            table.caveats.append("stored zeros are jobs")

    def by_row(self) -> Iterator[Rows]:
        """Entries stand in any order, so they are held until all are read."""
        parts = self.stored() if self.is_general else map(_with_reflections, self.stored())
        entries = [np.stack([part.column(0).keys, part.column(1).keys]) for part in parts]
        rows, columns = np.concatenate([np.empty((2, 0), np.int64), *entries], axis=1)
        if self._height > 2 * self.listed + _MOST_EMPTY_ROWS:
            expected = f"at most {_MOST_EMPTY_ROWS:,} rows more than the entries can fill"
            raise self.text.unexpected(self.header, 0, expected)
        sizes = np.bincount(rows - 1, minlength=self._height)
        jobs = Jobs.of_sizes(Labels.of(columns[np.argsort(rows, kind="stable")]), sizes)
        done = 0
        for some in jobs.batches(BATCH_ROWS):
            yield Rows.of_jobs(some, np.arange(done, done := done + len(some), dtype=np.int64) + 1)

    def _sparse(self, rows: Rows) -> Iterator[Columns]:
        bounds = self._height, self._width
        form = f"'ROW COLUMN{' VALUE' * self._values}' inside {self._height:,} by {self._width:,}"
        for found in self.pairs(rows, 0, bounds, 2 + self._values, form):
            values = [rows[: len(found)].column(2 + part) for part in range(self._values)]
            is_zero = np.all([are_zero(part) for part in values] or [[False] * len(found)], axis=0)
            self._zeros += int(np.count_nonzero(is_zero))
            ones = Labels.of(np.ones(len(found), np.int64))
            found = replace(found, columns=[*found.columns, *values, ones])
            yield found[~is_zero] if self._options.drop_zeros else found

    def _dense(self, rows: Rows) -> Iterator[Columns]:
        values = [to_floats(rows.column(position)) for position in range(self._values)]
        good = count_leading((rows.counts == self._values) & ~np.isnan(values).any(axis=0))
        room = min(good, max(0, self._entries - self.listed))
        if len(found := np.flatnonzero(np.any(values, axis=0)[:room])):
            ends = [Labels.of(places + 1) for places in self._places(found + self.listed)]
            yield Columns([*ends, rows[found].column(0)], rows.lines[found])
        self.listed += good
        if good < len(rows):
            raise self.text.unexpected(rows, good, counted(self._values, "number"))

    def _places(self, entries: Integers) -> tuple[Integers, Integers]:
        """Entries go column by column, and only from the diagonal down if there is a symmetry."""
        if self.is_general:
            return entries % self._height, entries // self._height
        # Each column that has been reached took a line, so this is no larger than the file.
        reached = min(self._longest, 2 * int(entries[-1]) // self._longest + 1)
        ends = np.cumsum(self._longest - np.arange(reached))
        columns = np.searchsorted(ends, entries, side="right")
        return self._height - (ends[columns] - entries), columns


def _read_banner(text: Text) -> tuple[bool, str, str]:
    """Whether the matrix is dense, the type of its values, and its symmetry."""
    banner = re.match(rb"\s*%b([^\r\n]*)" % SIGNATURE, text.sample)
    match banner[1][:200].decode(errors="replace").lower().split() if banner else []:
        case ["matrix", "coordinate" | "array" as kind, field, symmetry] if (
            field in _VALUES and symmetry in _SYMMETRIES and (kind, field) != ("array", "pattern")
        ):
            return kind == "array", field, symmetry
    expected = "'%%MatrixMarket matrix coordinate FIELD SYMMETRY'"
    raise text.error(1, expected, (text.sample.splitlines() or [b""])[0])


def _with_reflections(entries: Columns) -> Columns:
    rows, columns = entries.column(0).keys, entries.column(1).keys
    picks = np.repeat(np.arange(len(entries)), 1 + (rows != columns))
    is_reflection = np.diff(picks, prepend=-1) == 0
    ends = (
        np.where(is_reflection, b[picks], a[picks]) for a, b in ((rows, columns), (columns, rows))
    )
    return Columns([*map(Labels.of, ends), *entries[picks].columns[2:]], entries.lines[picks])
