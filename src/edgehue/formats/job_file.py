"""The jobs in a file of any format."""

from __future__ import annotations

import contextlib
import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import numpy.typing as npt

from edgehue.errors import Finding, InputError, OptionError, Way, way
from edgehue.files.source import Source, Stream
from edgehue.formats.colored import colored_options, without_colors
from edgehue.formats.each import with_a_row_for_each
from edgehue.formats.readers import open_table
from edgehue.labels import MOST_RESOURCES, SIDES, AnyJobs, Labels, Pairs, Picks, too_many_resources
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import excerpt
from edgehue.tables.body import body_of
from edgehue.tables.fingerprints import MirrorCheck, are_forward, hash_cells
from edgehue.tables.label_checks import AS_WRITTEN, LabelChecks
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import Chunk, Rows, Typed, count_leading, labels_of_words
from edgehue.tables.selection import Selection
from edgehue.tables.spellings import Spellings, columns_of, relabeled
from edgehue.tables.table import Table
from edgehue.tables.wishes import marks_between_names
from edgehue.values.ticker import Ticker

BOTH_WAYS = Finding(
    "Every edge is listed in both directions, which doubles the colors",
    way("If `a b` and `b a` are one job, and not two like a home and an away game", mirrored=True),
)
_PAST_ALL_COLUMNS = 2**32


@dataclass(frozen=True)
class Batch:
    jobs: AnyJobs  # with each label in its normal form
    as_read: AnyJobs
    rows: Chunk  # without the color, if the file is an output
    colors: Integers | None = None  # -1 where a row has none
    times: Integers | None = None  # the round in which each job comes

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rows: Picks) -> Batch:
        colors, times = (None if own is None else own[rows] for own in (self.colors, self.times))
        jobs = self.jobs[rows]
        as_read = jobs if self.as_read is self.jobs else self.as_read[rows]
        return Batch(jobs, as_read, self.rows[rows], colors, times)

    @property
    def lines(self) -> Integers:
        return self.rows.lines


class JobFile:
    """Each iteration is one pass over the batches, none of which is empty.

    A bad row raises `InputError` after the rows before it have come. The first pass also checks the
    labels, and completes the `notes`. More passes need a source that is rereadable.

    With `colored`, the file is an output, perhaps of the file that it is `like`. One that `is_part`
    of a graph leaves the test for symmetry to its caller.
    """

    def __init__(
        self,
        source: Source,
        options: ReadOptions,
        colored: bool = False,
        like: JobFile | None = None,
        is_part: bool = False,
    ) -> None:
        self.source, self.name = source, source.name
        self.options = colored_options(options) if colored else options
        self._colored, self._is_part, self._has_input = colored, is_part, like is not None
        with contextlib.ExitStack() as resources, source.unchanged():
            self.table, self._unread = self._open(resources)
            chosen = replace(self.options, columns=None) if self.options.each else self.options
            if (
                like
                and not like.selection.is_ragged
                and self.table.width >= len(like.selection.ends)
            ):
                self.table.ends = like.selection.ends_in(self.table)
                self.table.are_pairs = like.selection.needs_both
                chosen = replace(chosen, columns=None)
            self.selection: Selection = Selection.of(self.table, chosen)
            self.bipartite = self.selection.bipartite
            if self.options.mirrored and (self.bipartite or not self.selection.are_pairs):
                problem = (
                    f"the jobs of {self.name} are "
                    f"{'bipartite' if self.bipartite else 'no pairs'}, so none has a reverse"
                )
                raise OptionError(Finding(problem, way("To go on", mirrored=None)))
            self._resources = resources.pop_all()
        self.has_decimal_commas = bool(self.table.style and self.table.style.delimiter == b";")
        self.ticker = Ticker(self.options.tick, self.has_decimal_commas)
        # Where a program named the vertices, or the input was checked, only spellings are counted.
        self._checks_labels = not (like or self.table.is_document)
        self.count = 0  # the jobs of the first pass
        self.mirrors = MirrorCheck()
        self.labels = LabelChecks()
        self.spellings = Spellings(self.options.spelling_rule)
        self._first_ticker = self.ticker
        self.has_started = self._has_ended = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """A pass that has not started will open the file again."""
        self._resources.close()
        self._unread = None

    def __iter__(self) -> Iterator[Batch]:
        is_first, self.has_started = not self.has_started, True
        with self.source.unchanged(), contextlib.ExitStack() as resources:
            if is_first:
                self._first_ticker = copy.copy(self.ticker)
            table, chunks = (
                (self.table, self._unread) if is_first and self._unread else self._open(resources)
            )
            ticker = self.ticker if is_first else copy.copy(self._first_ticker)
            spellings = self.spellings if is_first else Spellings(self.options.spelling_rule)
            for chunk, colors in chunks(self.selection):
                self.source.check()
                yield from self._batches(table, chunk, colors, spellings, ticker, is_first)
            if is_first:
                self._finish()

    def place(self, line: int) -> str:
        """How a message names one of `Batch.lines`."""
        return self.table.place(line)

    @property
    def description(self) -> str:
        """As in "text separated by tabs, columns 1 and 2", and then the columns left unread."""
        table, selection = self.table, self.selection
        parts = [table.format]
        if selection.is_ragged:
            parts.append("jobs of any size" if table.is_numbered else "every field of a row")
        elif table.ends is None or table.width > 2 or table.names:
            parts.append(selection.describe(selection.ends))
        parts += ["bipartite"] * self.bipartite
        if selection.time is not None:
            parts.append(f"times in {selection.describe([selection.time])}")
        unread = selection.outline.unread(selection.ends) if selection.has_extras else []
        return ", ".join(parts) + (
            f"; not read as vertices: {selection.describe(unread)}" if unread else ""
        )

    @property
    def looks_mirrored(self) -> bool:
        """Once all is read: whether the file lists every edge in both directions."""
        return self._has_ended and self.mirrors.pairs > 0 and self.mirrors.is_symmetric

    @property
    def notes(self) -> list[str]:
        """What was skipped or joined, and what only costs colors."""
        notes: list[str | None] = [*self.table.notes, *self.ticker.notes]
        notes += [self.labels.joined_note()] if self.spellings.joins else []
        if self._has_ended and not self._is_part:
            notes += mirror_notes(self.mirrors, self.options)
        notes += [None if self.bipartite or self.looks_mirrored else self.table.sides_note]
        return [note for note in notes if note]

    @property
    def caveats(self) -> list[str]:
        """The readings that an optimum holds for, where a note has named another."""
        is_doubled = self.looks_mirrored and not self.options.mirrored
        return [*self.table.caveats, *["both directions are jobs"] * is_doubled]

    def placeholders(self, exempt: Iterable[str]) -> Iterator[Finding]:
        """Of the labels that may stand for nobody, like `BYE`, and are not among these words."""
        known = {label.tolist()[0] for word in exempt for _, label in self.vertices_named(word)}
        for label, uses in () if self.options.exact_labels else self.labels.placeholders():
            if self.vertices_named(str(label))[0][1].tolist()[0] not in known:
                problem = (
                    f"{excerpt(str(label))} is in {uses:,} jobs, which all take different rounds"
                )
                yield Finding(problem, way("If it stands for nobody", exempt=[label]), AS_WRITTEN)

    def vertices_named(self, word: str) -> list[tuple[int | None, Labels]]:
        """What a word may mean: a label in every name space (None), or `COLUMN:LABEL` in one."""
        normal = Spellings(self.options.spelling_rule).normal
        found: list[tuple[int | None, Labels]] = [(None, normal(labels_of_words([word])))]
        column, colon, label = word.partition(":")
        own = [
            self.selection.outline.name(p).casefold() or str(p + 1)
            for p in self.selection.ends[:1000]
        ]
        for names in (own, SIDES) if colon and self.bipartite else ():
            if column.casefold() in names:
                return [*found, (names.index(column.casefold()), normal(labels_of_words([label])))]
        return found

    def digests(self, batch: Batch, extras: bool, bipartite: bool) -> npt.NDArray[np.uint64]:
        """A hash of each row's values, which is the same in an input and in any of its outputs."""
        jobs = batch.jobs
        digests: npt.NDArray[np.uint64]
        if isinstance(jobs, Pairs):
            digests = hash_cells(jobs.sources, _PAST_ALL_COLUMNS)
            digests += hash_cells(jobs.targets, _PAST_ALL_COLUMNS + 1)
        else:
            # An output may hold in one list what stood in several columns.
            places = (jobs if bipartite else replace(jobs, columns=None)).name_spaces()
            sums = np.cumsum(
                hash_cells(jobs.resources, places + _PAST_ALL_COLUMNS), dtype=np.uint64
            )
            digests = np.diff(np.append(np.uint64(0), sums)[jobs.offsets])
        if extras and isinstance(batch.rows, Rows):
            cells, rows, places = batch.rows.flatten()
            is_extra = ~self.selection.are_ends(places)
            np.add.at(digests, rows[is_extra], hash_cells(cells[is_extra], places[is_extra]))
        elif extras:
            for place in set(range(self.table.width)).difference(self.selection.ends):
                digests += hash_cells(batch.rows.column(place), place)
        return digests

    def _open(self, resources: contextlib.ExitStack) -> tuple[Table, Any]:
        """The table, and a function from the selection to its chunks with their colors."""
        self.stream = Stream(self.source, resources)
        table = open_table(self.stream, self.options, self._colored)
        if self._colored:
            table, chunks = without_colors(table, self.options)
            return table if self._has_input else with_a_row_for_each(
                table, self.options, True
            ), chunks
        table = with_a_row_for_each(table, self.options, False)
        return table, lambda selection: (
            (chunk, None) for chunk in body_of(table, selection, self.options)
        )

    def _batches(
        self,
        table: Table,
        chunk: Chunk,
        colors: Any,
        spellings: Spellings,
        ticker: Ticker,
        is_first: bool,
    ) -> Iterator[Batch]:
        """The rows of a chunk before the first bad one, and then its error."""
        selection = self.selection
        as_read, good = selection.jobs(chunk)
        faults = {}
        if good < len(chunk):
            faults[good] = selection.gap_in(table, chunk, good)
        if not isinstance(as_read, Pairs) and (
            row := count_leading(as_read.sizes <= MOST_RESOURCES)
        ) < len(chunk):
            faults[row] = too_many_resources(self.place(chunk.lines[row]))
        batch = Batch(as_read, as_read, chunk, colors)
        checks = is_first and not (self.options.exact_labels or (table.is_numbered and table.ends))
        batch = self._normalized(batch, spellings, faults if checks else None)
        if selection.time is not None:
            cells = chunk.typed(selection.time)
            instants = cells.instants() if isinstance(cells, Typed) else None
            times, expected = ticker.rounds(
                instants or ticker.instants(chunk.column(selection.time))
            )
            batch = replace(batch, times=times)
            if (row := len(times)) < len(chunk):
                (cell,) = chunk[row : row + 1].column(selection.time).tolist()
                place = f"{self.place(chunk.lines[row])}, {selection.describe([selection.time])}"
                faults.setdefault(
                    row, InputError(f"{place}: expected {expected}, found {excerpt(str(cell))}")
                )
        batch = batch[: min(faults)] if faults else batch
        if isinstance(batch.jobs, Pairs) and not (self.bipartite or table.drops_mirrors):
            ends = batch.jobs.sources, batch.jobs.targets
            # Under a clock, `b a` after `a b` is an answer, and no second listing.
            if is_first and (self.options.mirrored or not (self._colored or self.options.time)):
                self.mirrors.add(*ends)
            batch = batch[are_forward(*ends)] if self.options.mirrored else batch
        self.count += len(batch) * is_first
        if len(batch):
            yield batch
        if faults:
            raise faults[min(faults)]

    def _normalized(
        self, batch: Batch, spellings: Spellings, faults: dict[int, InputError] | None
    ) -> Batch:
        """With `faults`, it checks the labels too, and adds the row of one that is no vertex."""
        jobs = batch.as_read

        def normal(labels: Labels) -> Labels:
            forms, new = spellings.meet(labels)
            side = int(isinstance(jobs, Pairs) and labels is jobs.targets)
            found = faults is not None and self.labels.add(labels, forms, new, side)
            if faults is not None and found and self._checks_labels:
                at, problem = found
                row = at if isinstance(jobs, Pairs) else jobs.offsets.searchsorted(at, "right") - 1
                label = excerpt(str(labels[at : at + 1].tolist()[0]))
                finding = Finding(f"{self.place(batch.lines[row])}: {label} {problem}", AS_WRITTEN)
                faults.setdefault(int(row), InputError(finding))
            return forms

        forms = relabeled(jobs, normal)
        return replace(batch, jobs=forms) if any(c.kinds.any() for c in columns_of(jobs)) else batch

    def _as_wishes(self, cell: str) -> list[Way]:
        outline, ends = self.selection.outline, self.selection.ends[:1000]
        places = [place for place in ends if cell in outline.words(place)]
        places = places or ([ends[self.labels.side_of(cell)]] if self.selection.are_pairs else [])
        is_open = outline.names and not (self.options.each or self.options.shared)
        return [
            way("If each name in it is a job of its own", each=(outline.option_for(place),))
            for place in places[:1]
            if is_open and marks_between_names([cell])
        ]

    def _finish(self) -> None:
        self._has_ended = True
        has_comments, are_pairs = bool(self.table.style), self.selection.are_pairs
        if self._checks_labels and (found := self.labels.joined_cell(has_comments, are_pairs)):
            problem = (
                f"{self.name}: the cell {excerpt(found[0])} holds a name that also stands elsewhere"
            )
            raise InputError(Finding(problem, *self._as_wishes(found[0]), found[1], AS_WRITTEN))
        if self.options.mirrored and not self._is_part:
            require_symmetry(self.mirrors, self.name)


def require_symmetry(mirrors: MirrorCheck, name: str) -> None:
    if not mirrors.is_symmetric:
        problem = (
            f"{name} is not symmetric: some edge is not listed equally often in both directions, "
            "and would be lost"
        )
        raise InputError(Finding(problem, way("To keep all rows", mirrored=None)))


def mirror_notes(mirrors: MirrorCheck, options: ReadOptions) -> list[str]:
    if not (mirrors.pairs and mirrors.is_symmetric):
        return []
    return [
        f"{mirrors.pairs // 2:,} reversed rows were left out." if options.mirrored else BOTH_WAYS
    ]


def after(batches: Iterable[Batch], edges: int) -> Iterator[Batch]:
    """The batches without their first `edges` rows."""
    for batch in batches:
        if edges < len(batch):
            yield batch[edges:] if edges > 0 else batch
        edges -= len(batch)


def with_colors(batches: Iterable[Batch], colors: Any) -> Iterator[Batch]:
    """The batches, with one of `colors` for each row in order."""
    done = 0
    for batch in batches:
        done += len(batch)
        if done <= len(colors):
            yield replace(batch, colors=np.asarray(colors[done - len(batch) : done], np.int64))
    if done != len(colors):
        raise InputError(f"there are {len(colors):,} colors for {done:,} edges")
