"""A graph in a file of any format, read once from start to end."""

import contextlib
import shlex
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Self

from edgehue.errors import InputError, OptionError
from edgehue.formats.batch import Batch
from edgehue.formats.columns import (
    describe_column,
    describe_endpoints,
    describe_further,
    find_time,
    positions_of,
)
from edgehue.formats.fingerprints import MirrorCheck, are_forward
from edgehue.formats.guessing.conditions import Conditions
from edgehue.formats.guessing.directions import ReversedPairs
from edgehue.formats.guessing.names import suggests_two_sides
from edgehue.formats.guessing.resources import Resources
from edgehue.formats.guessing.spellings import Spellings, normalized
from edgehue.formats.opener import Source
from edgehue.formats.options import TABLE_FORMATS, ReadOptions
from edgehue.formats.readers import open_reader
from edgehue.formats.rows import count_leading
from edgehue.formats.stamps import Stamp
from edgehue.formats.table import TableReader
from edgehue.formats.text import excerpt
from edgehue.formats.times import Ticker
from edgehue.labels import MOST_RESOURCES, AnyJobs, Pairs, too_many_resources

BOTH_WAYS = (
    "Every edge is listed in both directions, which doubles the colors. If `a b` and `b a` are one "
    "job, pass --mirrored, which leaves out half the rows; not if they are two, like a home and an "
    "away game."
)
_MOST_WATCHED_SPACES = 8
_TAKING_MORE = "; --columns A,B,C takes more"


class GraphFile:
    """Iterates over the batches of a path, or of standard input for `-`.

    With `colored`, the file is an output of `edgehue color`, and each batch has `colors`.
    With `options.time`, each has `times`.
    Without `watches`, labels, columns and directions are not looked at for the notes, which saves
    a further pass some time. A command that reads a file twice gives every pass the same `stamp`.
    """

    def __init__(
        self,
        path: str,
        options: ReadOptions | None = None,
        colored: bool = False,
        watches: bool = True,
        stamp: Stamp | None = None,
    ) -> None:
        options = options or ReadOptions()
        if colored:
            # An output is a table in UTF-8 that has each edge once, whatever its input was.
            format = options.format if options.format in TABLE_FORMATS else None
            options = ReadOptions(
                options.columns,
                options.bipartite,
                format=format,
                header=options.header,
                normalize=options.normalize,
                spared=options.spared,
                may_lack_colors=options.may_lack_colors,
                time=options.time,
                tick=options.tick,
            )
        self._stamp = stamp or Stamp(path)
        with contextlib.ExitStack() as resources:
            with self._stamp.holding():
                self.source = Source(path, resources)
                self.reader = open_reader(self.source, options, colored)
            self.bipartite = options.bipartite or self.reader.is_bipartite
            if options.mirrored:
                self.require_mirrorable()
            if options.time and not self._is_blank:
                self._place_time(options.time)
            self._open_files = resources.pop_all()
        self._drops_mirrors = options.mirrored and not self.reader.drops_mirrors
        self._mirrors = MirrorCheck()
        layout = self.reader.layout
        # Under a clock, `b a` after `a b` is an answer, and no second listing.
        may_be_mirrored = layout.has_pairs and not (colored or self.bipartite or options.time)
        self._checks_mirrors = self._drops_mirrors or (watches and may_be_mirrored)
        self._time = options.time
        self.ticker = Ticker(options.tick, has_decimal_commas=layout.delimiter == b";")
        self._ended = False
        self.normalizes = options.normalize and self.reader.has_free_labels
        self._watches = watches and not colored and self.reader.has_free_labels
        if options.spared:
            spared = positions_of(options.spared, self.reader.titles, layout.width)
            self.reader.layout = replace(self.reader.layout, spared=frozenset(spared))
        self._conditions = Conditions(self.reader)
        self._resources = Resources(self.reader)
        self._reversed = ReversedPairs()
        spaces = 2 if layout.has_pairs else _MOST_WATCHED_SPACES
        self._spellings = [Spellings() for _ in range(spaces if self.bipartite else 1)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._open_files.close()

    def __iter__(self) -> Iterator[Batch]:
        for batch in self._within_limit(self._stamp.checked(self.reader.batches())):
            if self._watches:
                self._watch_spellings(batch.jobs)
                self._conditions.add(batch)
                self._resources.add(batch)
            if self.normalizes:
                batch = replace(batch, jobs=_normalized(batch.jobs))
            if self._checks_mirrors:
                self._mirrors.add(batch.sources, batch.targets)
            if self._drops_mirrors:
                batch = batch[are_forward(batch.sources, batch.targets)]
            elif self._checks_mirrors:
                self._reversed.add(batch)
            if len(batch):
                yield from self._timed(batch, self._time) if self._time else [batch]
        self._ended = True
        if self._drops_mirrors and not self._mirrors.is_symmetric:
            raise InputError(
                f"{self.name} is not symmetric: some edge is not listed equally often in both "
                "directions, so --mirrored would lose it; run without --mirrored"
            )

    def require_mirrorable(self) -> None:
        if not self.reader.layout.has_pairs:
            raise OptionError(
                f"--mirrored applies only to pairs, but the jobs of {self.name} may have any "
                "number of resources; leave it out"
            )
        if self.bipartite:
            raise OptionError(
                f"--mirrored does not apply to {self.name}: the graph is bipartite, "
                "so `a b` and `b a` are different edges"
            )

    @property
    def _is_blank(self) -> bool:
        """Whether no row has come that could show the columns."""
        grid = self.reader.grid if isinstance(self.reader, TableReader) else None
        return grid is not None and len(grid.sample) <= bool(grid.has_header)

    def _place_time(self, column: str) -> int:
        layout = self.reader.layout
        place = find_time(self.name, self._titles, layout.width, column)
        if place in layout.endpoints:
            raise OptionError(
                f"--time: {describe_column(self._titles, place)} of {self.name} is read as "
                "vertices; name the time's own column, or the others with --columns A,B"
            )
        self.reader.layout = replace(layout, time_column=place)
        return place

    @property
    def _titles(self) -> tuple[str, ...] | None:
        return self.reader.titles or self.reader.layout.names

    def _timed(self, batch: Batch, column: str) -> Iterator[Batch]:
        """The rows before the first without a usable time, and then its error."""
        place = self.reader.layout.time_column
        place = self._place_time(column) if place is None else place
        times, fault = self.ticker.rounds(self.reader.times(batch, place))
        if len(times):
            yield replace(batch[: len(times)] if fault else batch, times=times)
        if fault:
            row = self.place(batch.lines[len(times)])
            raise InputError(f"{row}, {describe_column(self._titles, place)}: {fault}")

    def _within_limit(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            jobs = batch.jobs
            if not isinstance(jobs, Pairs) and len(jobs.resources) > MOST_RESOURCES:
                good = count_leading(jobs.sizes <= MOST_RESOURCES)
                if good < len(batch):
                    yield batch[:good]
                    raise too_many_resources(self.place(batch.lines[good]))
            yield batch

    def _watch_spellings(self, jobs: AnyJobs) -> None:
        if isinstance(jobs, Pairs):
            self._spellings[0].add(jobs.sources)
            self._spellings[-1].add(jobs.targets)
        elif self.bipartite:
            spaces = jobs.name_spaces()
            for space, side in enumerate(self._spellings[: spaces.max(initial=-1) + 1]):
                side.add(jobs.resources[spaces == space])
        else:
            self._spellings[0].add(jobs.resources)

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def rereadable(self) -> bool:
        return self.source.rereadable

    @property
    def has_extras(self) -> bool:
        """Whether rows hold more than their endpoints and their color."""
        layout = self.reader.layout
        return layout.is_table and layout.width > len(layout.endpoints)

    @property
    def looks_mirrored(self) -> bool:
        """Once all is read: whether the file lists every edge in both directions."""
        return self._ended and self._mirrors.pairs > 0 and self._mirrors.is_symmetric

    @property
    def description(self) -> str:
        """As in "text separated by tabs, columns 1 and 2", and then the columns left unread."""
        layout = self.reader.layout
        parts = [self.reader.format]
        if layout.is_ragged and not layout.names:
            parts.append("every field of a row" if layout.is_table else "jobs of any size")
        elif layout.is_table or layout.width > 2:
            parts.append(describe_endpoints(layout.names, layout.endpoints))
        if self.bipartite:
            parts.append("bipartite")
        if layout.time_column is not None:
            parts.append(f"times in {describe_column(self._titles, layout.time_column)}")
        further = describe_further(layout, self.reader.titles)
        return ", ".join(parts) + (further and f"; not read as vertices: {further}{_TAKING_MORE}")

    @property
    def notes(self) -> list[str]:
        """What was guessed or skipped, and flags worth a try. It is complete once all is read."""
        notes = [*self.reader.notes, *self.ticker.notes]
        layout = self.reader.layout
        if layout.names and layout.has_pairs and not self.bipartite:
            source, target = (layout.names[position] for position in layout.endpoints)
            if suggests_two_sides(source, target):
                notes.append(
                    "The header suggests two kinds of vertex. If the same label in both columns "
                    "means two different things, pass --bipartite."
                )
        return list(dict.fromkeys([*self.label_notes, *notes, *self._direction_notes()]))

    @property
    def label_notes(self) -> list[str]:
        """Those of `notes` that are about labels."""
        notes = (side.notes(self.normalizes) for side in self._spellings)
        return [note for side in notes for note in side]

    @property
    def conditions(self) -> list[tuple[str, str]]:
        """Once all is read: signs that the file asks for more than a coloring.

        Each is an option of `schedule` (`counts`, `pinned`, `exempt` or `columns`) and its note.
        """
        found = list(self._conditions.notes())
        texts = [labels for side in self._spellings for labels in side.remembered]
        if note := self._resources.note(texts, self.bipartite):
            found.append(("columns", note))
        for label, uses in (item for side in self._spellings for item in side.placeholders()):
            note = (
                f"{excerpt(label)} was read as a vertex, so its {uses:,} edges all take different "
                f"colors. If it stands for nobody, use "
                f"`edgehue schedule --exempt={shlex.quote(label)}`."
            )
            found.append(("exempt", note))
        return found

    def _direction_notes(self) -> Iterator[str]:
        if self._drops_mirrors:
            yield f"--mirrored left out {self._mirrors.pairs // 2:,} reversed rows."
        elif self.looks_mirrored:
            yield BOTH_WAYS
        elif self.reader.fills_both_triangles and not self.bipartite:
            yield (
                "The matrix is not symmetric, and row i and column i were read as one vertex. If "
                "rows and columns are different things, like inputs and outputs, pass --bipartite."
            )
        elif self._ended and not self.reader.is_graph_document:
            yield from self._reversed.notes(self.reader.unit)

    def place(self, line: int) -> str:
        """How a message names one of `Batch.lines`."""
        return f"{self.name}, {self.reader.unit} {line}"


def _normalized(jobs: AnyJobs) -> AnyJobs:
    if isinstance(jobs, Pairs):
        return Pairs(normalized(jobs.sources), normalized(jobs.targets))
    return replace(jobs, resources=normalized(jobs.resources))
