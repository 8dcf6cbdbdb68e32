"""What every reader gives: batches of edges, and the layout of the rows they came from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError
from edgehue.formats.fingerprints import hash_edges
from edgehue.formats.rows import Integers, Picks
from edgehue.formats.spans import find_gap
from edgehue.labels import Labels, Pairs

BATCH_ROWS = 16384
# As a header, they declare a table bipartite where a `% bip` line would spoil its format.
BIPARTITE_NAMES = ("bipartite_source", "bipartite_target")


class Cells(Protocol):
    """The whole rows of a table, kept so that they can pass through to the output."""

    def __getitem__(self, rows: Picks) -> Cells: ...

    def columns(self) -> list[Labels]: ...

    def extra_digests(self) -> npt.NDArray[np.uint64]:
        """For each row, the sum of `hash_cells` over all but its endpoints and its color."""

    def as_text(self, colors: Integers, delimiter: bytes) -> bytes: ...


@dataclass(frozen=True)
class Batch:
    sources: Labels
    targets: Labels
    lines: Integers  # where each edge stands in its file, counted from 1
    cells: Cells | None = None  # None when the rows are the endpoints alone
    colors: Integers | None = None

    @classmethod
    def of_numbers(
        cls, sources: npt.NDArray[Any], targets: npt.NDArray[Any], lines: Integers
    ) -> Batch:
        return cls(Labels.of(sources), Labels.of(targets), lines)

    @property
    def jobs(self) -> Pairs:
        return Pairs(self.sources, self.targets)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Picks) -> Batch:
        cells = None if self.cells is None else self.cells[rows]
        colors = None if self.colors is None else self.colors[rows]
        return Batch(self.sources[rows], self.targets[rows], self.lines[rows], cells, colors)

    def digests(self, extras: bool = True) -> npt.NDArray[np.uint64]:
        """A hash of each row's values, its color aside. Quoting and padding do not change it."""
        digests: npt.NDArray[np.uint64] = hash_edges(self.sources, self.targets)
        if extras and self.cells is not None:
            digests += self.cells.extra_digests()
        return digests


@dataclass(frozen=True)
class Layout:
    """The columns of a file's rows. The defaults describe a format that has only edges."""

    width: int = 2  # without the color column of a colored file
    endpoints: tuple[int, int] = (0, 1)
    names: tuple[str, ...] | None = None
    is_table: bool = False  # batches have `cells`
    has_integer_labels: bool = False
    schema: Any = None  # Arrow's, for a Parquet file
    # The rest is set for tables of text, and lets the output look like the input.
    delimiter: bytes | None = None
    is_loose: bool = False  # some rows may be separated by other blanks than `delimiter`
    header: bytes | None = None
    preamble: bytes = b""
    has_byte_order_mark: bool = False

    def column_names(self, says_bipartite: bool = False) -> tuple[str, ...]:
        """The names, which are made up if the file has none."""
        pair = BIPARTITE_NAMES if says_bipartite else ("source", "target")
        ends = dict(zip(self.endpoints, pair, strict=True))
        return self.names or tuple(ends.get(p, f"column_{p + 1}") for p in range(self.width))

    def of_endpoints(self) -> Layout:
        """The layout without the other columns. The order stays, so that `--columns` still fits."""
        first, second = sorted(self.endpoints)
        return replace(
            self,
            width=2,
            endpoints=(0, 1) if self.endpoints[0] == first else (1, 0),
            names=self.names and (self.names[first], self.names[second]),
            is_table=False,
            schema=None,
            header=None,
        )

    def in_file_order(self, batch: Batch) -> list[Labels]:
        ends = [batch.sources, batch.targets]
        return ends if self.endpoints[0] < self.endpoints[1] else ends[::-1]


class Reader:
    """One format's view of a file. The constructor reads the header, and `batches` the rest."""

    format: str  # as a summary names it
    notes: list[str]
    unit = "line"
    layout = Layout(has_integer_labels=True)
    is_bipartite = False  # by the file's own word
    drops_mirrors = False  # the format lists each edge twice, and the reader keeps one
    may_list_twice = False  # in this format, `a b` and `b a` are usually one edge
    is_graph_document = False  # a program saved a graph, so each edge in it is meant
    has_free_labels = False  # people spell them, where other formats number the vertices
    fills_both_triangles = False  # once read: it is a square matrix with entries in each
    titles: tuple[str, ...] | None = None  # the columns' names, even if only a comment has them

    def batches(self) -> Iterator[Batch]:
        raise NotImplementedError

    def column(self, batch: Batch, position: int) -> Labels:
        """One of the columns that have `titles`."""
        raise NotImplementedError


def up_to_first_gap(batch: Batch, file: str) -> Iterator[Batch]:
    """The rows of a binary table before the first that lacks an endpoint, and then its error."""
    good = min(find_gap(batch.sources), find_gap(batch.targets))
    yield batch[:good]
    if good < len(batch):
        raise InputError(f"{file}, row {batch.lines[good]}: a vertex is missing; drop or fill it")


def after(batches: Iterable[Batch], edges: int) -> Iterator[Batch]:
    """The batches without their first `edges` rows."""
    for batch in batches:
        if edges < len(batch):
            yield batch[edges:] if edges > 0 else batch
        edges -= len(batch)


def with_colors(batches: Iterable[Batch], colors: npt.NDArray[Any]) -> Iterator[Batch]:
    """The batches, with one of `colors` for each row in order."""
    done = 0
    for batch in batches:
        done += len(batch)
        if done <= len(colors):
            yield replace(batch, colors=np.asarray(colors[done - len(batch) : done], np.int64))
    if done != len(colors):
        raise InputError(f"there are {len(colors):,} colors for {done:,} edges")
