"""The runs that answer as edges or stars arrive, and so can be saved at any moment."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.errors import BudgetError, CheckpointError, OptionError
from edgehue.labels import AnyJobs, Jobs, Labels, Pairs
from edgehue.primitives.archive import Archive
from edgehue.run.assembly import assemble, working_budget
from edgehue.run.base import NO_ANSWERS, NO_ENDS, Answers, Colors, Ends, Run, Times
from edgehue.run.checkpoint import Checkpoint
from edgehue.run.engine import Engine
from edgehue.run.forks import guard_against_forks
from edgehue.run.notes import with_option_notes
from edgehue.run.options import Options
from edgehue.run.star_engine import StarEngine
from edgehue.stats import Stats

# Edges numbered at a time: few enough to stay in cache, and to answer Ctrl-C promptly.
CHUNK = 16384
# Under a clock, fewer, since the labels that are read ahead would outnumber the live ones.
CLOCKED_CHUNK = 4096


class OnlineRun(Run):
    """Answers every edge in the call that brings it."""

    engine_kind: type[Engine] = Engine

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.engine = self.engine_kind(assemble(options), options)
        self._advice = 0, ""
        self.columns: list[str] = []  # the names that callers gave their name spaces
        self.spellings = "exact"  # the rule by which its callers bring labels to a normal form
        guard_against_forks(self.engine)
        self.engine.review_if_due()

    def push(self, jobs: AnyJobs, times: Times = None) -> Answers:
        return Answers(self.color(jobs, times))

    def color(self, jobs: AnyJobs, times: Times = None, shared: tuple[int, ...] = ()) -> Colors:
        """`shared` stands in for that of the options."""
        shared = shared or self.options.shared
        jobs = jobs.as_jobs() if shared else self._accepted(jobs, times)
        engine, size, began = self.engine, len(jobs), False
        try:
            with engine:
                colors: Colors = engine.begin(size)
                began = True
                self._fill(jobs, times, shared, colors)
        except KeyboardInterrupt as error:
            if began:  # It may have come just after the engine was left.
                engine.attach(error)
            raise
        return colors

    def color_job(
        self,
        resources: Sequence[Hashable],
        columns: Sequence[int] | None = None,
        shared: tuple[int, ...] = (),
    ) -> int:
        """`columns` has the resources' columns, unless those are their positions."""
        writes = len(resources)
        if shared := shared or self.options.shared:
            placed = list(zip(resources, columns or range(writes), strict=True))
            written = [resource for resource, column in placed if column not in shared]
            resources = written + [resource for resource, column in placed if column in shared]
            writes, columns, shared = len(written), None, tuple(range(len(written), writes + 1))
        if self.options.takes_jobs and (columns is None or not self.options.bipartite):
            try:
                if (color := self.engine.color_job(resources, writes)) >= 0:
                    return color
            except BudgetError:
                raise self.budget_error(self.engine.vertices + len(resources)) from None
        labels = Labels.of(resources, "resources")
        places = None if columns is None else np.array(columns, np.int64)
        job = Jobs(labels, np.array([0, len(labels)], np.int64), places)
        return int(self.color(job, None, shared)[0])

    def _accepted(self, jobs: AnyJobs, times: Times) -> AnyJobs:
        """Refuse what the algorithm cannot take, before anything changes."""
        if times is not None:
            self.options.require_jobs("keep a clock")
        if isinstance(jobs, Pairs):
            return jobs
        if (pairs := jobs.as_pairs(self.options.bipartite)) is not None:
            return pairs
        self.options.require_jobs("color jobs that need more or fewer than two resources")
        jobs.require_sizes()
        return jobs

    def _fill(self, jobs: AnyJobs, times: Times, shared: tuple[int, ...], colors: Colors) -> None:
        engine = self.engine
        if isinstance(jobs, Pairs) and times is None and not engine.has_conditions:
            return self._fill_pairs(jobs, colors)
        most = CHUNK if times is None and not engine.has_conditions else CLOCKED_CHUNK
        done, size = 0, most
        while done < len(colors):
            piece: AnyJobs = jobs[done : done + size]
            piece = piece if isinstance(piece, Pairs) else next(piece.batches(size))
            piece_times = None if times is None else times[done : done + size]
            try:
                numbers, offsets, reads = self._numbered(piece, shared)
                count = engine.color_jobs(numbers, offsets, reads, piece_times, colors[done:])
            except BudgetError:
                self._numbered(piece if engine.clock.now else jobs[done:], ())
                raise self.budget_error(engine.table.count) from None
            # A sweep ends a piece early, and the rest was numbered in vain.
            done, size = done + count, min(most, max(4 * count + 1, size // 4))
        return None

    def _fill_pairs(self, jobs: Pairs, colors: Colors) -> None:
        table = self.engine.table
        for start in range(0, len(colors), CHUNK):
            try:
                ends = table.number(jobs.sources, jobs.targets, start, start + CHUNK)
                self.engine.color_ends(ends, colors[start:])
            except BudgetError:
                table.number(jobs.sources, jobs.targets, start)
                raise self.budget_error(table.count) from None

    def _numbered(self, jobs: AnyJobs, shared: tuple[int, ...]) -> tuple[Any, Any, Any]:
        """The vertices, each job's offset, and how many of its last vertices it only reads."""
        table, no_reads = self.engine.table, NO_ANSWERS.colors
        if isinstance(jobs, Pairs):
            ends = table.number(jobs.sources, jobs.targets)
            return ends.reshape(-1), np.arange(0, 2 * len(ends) + 1, 2, dtype=np.int64), no_reads
        if not shared:
            return *table.number_jobs(jobs), no_reads
        is_read = np.isin(jobs.name_spaces(), shared)
        order = np.argsort(np.repeat(2 * np.arange(len(jobs)), jobs.sizes) + is_read, kind="stable")
        # Of a vertex that is named twice the first stays, so one that is also written is not read.
        numbers, offsets = table.number_jobs(Jobs(jobs.resources[order], jobs.offsets))
        return numbers, offsets, np.diff(offsets - table.number_jobs(jobs.only(~is_read))[1])

    def pin(self, pairs: Pairs, colors: Colors, free: bool) -> None:
        """Reserve or release these colors: all of them, or else none."""
        engine = self.engine
        with engine:
            if engine.reads is not None:
                raise OptionError("a colorer that has had shared reads cannot reserve or release")
            engine.begin(0)
            engine.sweep_if_due()
            engine.pin(engine.table.number(pairs.sources, pairs.targets), colors, free)

    def color_one(self, u: Hashable, v: Hashable) -> int:
        try:
            return self.engine.color(u, v)
        except BudgetError:
            raise self.budget_error(self.engine.vertices + 2) from None

    def budget_error(self, vertices: int) -> BudgetError:
        vertices_held = vertices * (1 if self.engine.reads is None else 2)
        # The search takes milliseconds, and a caller may meet one refusal after another.
        if vertices > self._advice[0]:
            self._advice = (
                vertices,
                working_budget(self.options, vertices_held, self.engine.max_degree),
            )
        return BudgetError(
            f"the memory budget is too small for the {vertices:,} vertices seen so far; "
            f"give it {self._advice[1]}, or more if more vertices follow"
        )

    @property
    def stats(self) -> Stats:
        engine, kernel = self.engine, self.engine.kernel
        with engine:
            capacity = self.options.capacity
            fewest = -(-(engine.edges - engine.released) // capacity) if capacity else 0
            stats = engine.stats(engine.colors, kernel.ledger.peak, kernel.notes(), fewest)
            stats = replace(stats, vertices=stats.vertices + engine.clock.retired)
            fallbacks = engine.spill.edges + kernel.fallback_edges(stats.edges - engine.spill.edges)
            # A star that was refused or interrupted has left its edges in the kernel's count.
            stats = replace(stats, fallback_edges=min(max(fallbacks, 0), stats.edges))
        return with_option_notes(stats, self.options)

    @property
    def stand_in(self) -> str | None:
        return "greedy" if self.engine.kernel.fallback else None

    @contextmanager
    def checkpoint(self, record: dict[str, Any] | None = None) -> Iterator[Checkpoint]:
        """The answered edges' state, shared until the block ends, with the caller's `record`."""
        with self.engine:
            archive = Archive()
            self.engine.transfer(archive)
            options = self.options.shown() | {"seed": self.options.seed}
            archive.require(
                all(map(_is_plain, self.options.exempt)),
                "only integer and string labels can be saved; relabel the exempt vertices",
            )
            header = {"algorithm": self.entry.name, "options": options, "run": record or {}}
            header |= {"columns": self.columns, "spellings": self.spellings}
            yield Checkpoint(
                header | {"secret": self.options.secret, "elastic": self.options.elastic}, archive
            )

    def as_bytes(self) -> bytes:
        with self.checkpoint() as checkpoint:
            return b"".join(checkpoint.pieces())


class StarRun(OnlineRun):
    """`push` holds back the last star of each batch, since the next batch may continue it."""

    engine_kind = StarEngine

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._waiting = [NO_ENDS]

    def push(self, jobs: AnyJobs, times: Times = None) -> Answers:
        pairs = self._accepted(jobs, times)
        assert isinstance(pairs, Pairs)
        ends = self.engine.table.number(pairs.sources, pairs.targets)
        if not len(ends):
            return NO_ANSWERS
        cut = _last_star(ends)
        if not cut and np.all(self._waiting[-1][:1, 0] == ends[-1, 0]):
            self._waiting.append(ends)
            return NO_ANSWERS
        self._waiting.append(ends[:cut])
        (answers,) = self.drain()
        self._waiting.append(ends[cut:])
        return answers

    def drain(self) -> Iterator[Answers]:
        ends, self._waiting = np.concatenate(self._waiting), [NO_ENDS]
        with self.engine:
            colors = self.engine.begin(len(ends))
            self.engine.color_ends(ends, colors)
        yield Answers(colors)

    def _fill(self, jobs: AnyJobs, times: Times, shared: tuple[int, ...], colors: Colors) -> None:
        assert isinstance(jobs, Pairs)
        sources, targets = jobs.sources, jobs.targets
        waiting, done = [NO_ENDS], 0
        for start in range(0, len(sources), CHUNK):
            rows = slice(start, start + CHUNK)
            ends = self.engine.table.number(sources[rows], targets[rows])
            cut = _last_star(ends) if rows.stop < len(sources) else len(ends)
            if cut or np.any(waiting[-1][:1, 0] != ends[0, 0]):
                whole, waiting = np.concatenate([*waiting, ends[:cut]]), []
                self.engine.color_ends(whole, colors[done:])
                done += len(whole)
            waiting.append(ends[cut:])


def start_online(options: Options) -> OnlineRun:
    if not options.entry.is_online:
        raise OptionError(
            f"{options.algorithm} cannot give a color at once, since it waits for later edges; "
            "use edgehue.color_edges or edgehue.color_stream, or an online algorithm"
        )
    if options.entry.arrival == "vertices":
        return StarRun(options)
    return OnlineRun(options)


def restore(checkpoint: Checkpoint) -> OnlineRun:
    header = checkpoint.header
    try:
        options = Options.resolve(header["algorithm"], header["options"], is_stored=True)
        if not options.entry.is_online or not isinstance(header["run"], dict):
            raise CheckpointError("it is not the state of an online algorithm")
        elastic = bool(header.get("elastic"))  # Version 1 kept to its default budget.
        run = start_online(replace(options, secret=bool(header["secret"]), elastic=elastic))
        run.engine.transfer(checkpoint.archive)
        run.columns = list(header.get("columns", ()))
        run.spellings = checkpoint.spellings
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise CheckpointError(f"{checkpoint.name} cannot be loaded: {error}") from error
    return run


def _last_star(ends: Ends) -> int:
    """Where the last run of equal sources begins."""
    others = ends[::-1, 0] != ends[-1, 0]
    return len(ends) - int(others.argmax()) if others.any() else 0


def _is_plain(label: Hashable) -> bool:
    parts = label if isinstance(label, tuple) else (label,)
    return all(isinstance(part, int | str) for part in parts)
