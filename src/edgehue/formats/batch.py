"""What every reader gives: batches of jobs, and the layout of the rows they came from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError
from edgehue.formats.fingerprints import hash_cells, hash_edges
from edgehue.formats.job_cells import as_columns
from edgehue.formats.rows import Integers, Picks
from edgehue.formats.spans import find_gap
from edgehue.labels import AnyJobs, Labels, Pairs, ends_of

BATCH_ROWS = 16384
# As a header, they declare a table bipartite where a `% bip` line would spoil its format.
BIPARTITE_NAMES = ("bipartite_source", "bipartite_target")
LIST_MARK = "[]"  # At the end of a column's name, it declares that the cells are lists.
RESOURCES = "resources" + LIST_MARK  # A table with this column needs no `--columns`.
_PAST_ALL_COLUMNS = 2**32


class Cells(Protocol):
    """The whole rows of a table, kept so that they can pass through to the output."""

    def __getitem__(self, rows: Picks) -> Cells: ...

    def columns(self) -> list[Labels]: ...

    def extra_digests(self) -> npt.NDArray[np.uint64]:
        """For each row, the sum of `hash_cells` over all but its endpoints and its color."""

    def as_text(self, colors: Integers, delimiter: bytes) -> bytes: ...


class Instants(NamedTuple):
    """A column of a type for times: `counts` of a `unit`, which is in seconds."""

    kind: str  # one of those in `ticks`
    unit: Fraction
    counts: Integers
    is_valid: npt.NDArray[np.bool_]


@dataclass(frozen=True)
class Batch:
    jobs: AnyJobs  # `Pairs` if the layout `has_pairs`
    lines: Integers  # where each job stands in its file, counted from 1
    cells: Cells | None = None  # None when the rows are the resources alone
    colors: Integers | None = None
    times: Integers | None = None  # the round in which each job comes

    @classmethod
    def of_pairs(cls, sources: Labels, targets: Labels, lines: Integers) -> Batch:
        return cls(Pairs(sources, targets), lines)

    @classmethod
    def of_numbers(
        cls, sources: npt.NDArray[Any], targets: npt.NDArray[Any], lines: Integers
    ) -> Batch:
        return cls.of_pairs(Labels.of(sources), Labels.of(targets), lines)

    @property
    def sources(self) -> Labels:
        return ends_of(self.jobs, "this command", bipartite=True)[0]

    @property
    def targets(self) -> Labels:
        return ends_of(self.jobs, "this command", bipartite=True)[1]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Picks) -> Batch:
        cells = None if self.cells is None else self.cells[rows]
        colors = None if self.colors is None else self.colors[rows]
        times = None if self.times is None else self.times[rows]
        return Batch(self.jobs[rows], self.lines[rows], cells, colors, times)

    def digests(self, extras: bool = True, bipartite: bool = False) -> npt.NDArray[np.uint64]:
        """A hash of each row's values, its color aside. Quoting and padding do not change it."""
        digests: npt.NDArray[np.uint64]
        if isinstance(jobs := self.jobs, Pairs):
            digests = hash_edges(jobs.sources, jobs.targets)
        else:
            # An output may hold in one list what stood in several columns.
            places = (jobs if bipartite else replace(jobs, columns=None)).name_spaces()
            sums = np.zeros(len(places) + 1, np.uint64)
            np.cumsum(hash_cells(jobs.resources, places + _PAST_ALL_COLUMNS), out=sums[1:])
            digests = np.diff(sums[jobs.offsets])
        if extras and self.cells is not None:
            digests += self.cells.extra_digests()
        return digests


@dataclass(frozen=True)
class Layout:
    """The columns of a file's rows. The defaults describe a format that has only edges."""

    width: int = 2  # without the color column of a colored file
    endpoints: Sequence[int] = (0, 1)  # the columns that hold the resources
    names: tuple[str, ...] | None = None
    is_table: bool = False  # batches have `cells`
    has_integer_labels: bool = False
    schema: Any = None  # Arrow's, for a Parquet file
    has_pairs: bool = True
    is_ragged: bool = False  # any fields past `width` are resources too
    is_one_list: bool = False  # a row is its resources alone, and their places mean nothing
    list_columns: tuple[int, ...] = ()  # those of `endpoints` that are declared to hold lists
    time_column: int | None = None
    spared: frozenset[int] = frozenset()  # the columns that hold conditions
    # The rest is set for tables of text, and lets the output look like the input.
    delimiter: bytes | None = None
    is_loose: bool = False  # some rows may be separated by other blanks than `delimiter`
    header: bytes | None = None
    preamble: bytes = b""
    has_byte_order_mark: bool = False

    def column_names(self, says_bipartite: bool = False) -> tuple[str, ...]:
        """The names, which are made up if the file has none."""
        pair = BIPARTITE_NAMES if says_bipartite else ("source", "target")
        ends = dict(zip(self.endpoints, pair, strict=True)) if self.has_pairs else {}
        return self.names or tuple(ends.get(p, f"column_{p + 1}") for p in range(self.width))

    def of_endpoints(self) -> Layout:
        """The layout without the other columns. The order stays, so that `--columns` still fits."""
        kept = sorted(self.endpoints)
        return replace(
            self,
            width=len(kept),
            endpoints=ranks(self.endpoints),
            names=self.names and tuple(self.names[place] for place in kept),
            is_table=False,
            schema=None,
            header=None,
        )

    def of_list(self) -> Layout:
        """A table of `ListCells`, for an output that cannot hold rows of different lengths."""
        numbered = self.has_integer_labels
        return Layout(1, (0,), (RESOURCES,), True, numbered, has_pairs=False, list_columns=(0,))

    def in_file_order(self, batch: Batch) -> list[Labels]:
        if isinstance(jobs := batch.jobs, Pairs):
            ends = [jobs.sources, jobs.targets]
        else:
            ends = as_columns(jobs, self.width)
        return [ends[place] for place in np.argsort(self.endpoints).tolist()]


ONE_LIST = Layout(1, (0,), has_pairs=False, is_ragged=True, is_one_list=True)


def ranks(positions: Sequence[int]) -> tuple[int, ...]:
    """Where these columns stand once all others are gone."""
    return tuple(np.argsort(np.argsort(positions)).tolist())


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

    def times(self, batch: Batch, position: int) -> Labels | Instants:
        """The time column, for rows of the latest batch."""
        return self.column(batch, position)


def up_to_first_gap(batch: Batch, file: str, good: int | None = None) -> Iterator[Batch]:
    """The rows of a binary table before the first that lacks an endpoint, and then its error."""
    if good is None:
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
