"""The runs that answer as edges or stars arrive, and so can be saved at any moment."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.errors import BudgetError, CheckpointError, OptionError
from edgehue.labels import AnyJobs, Labels, ends_of
from edgehue.primitives.archive import Archive
from edgehue.run.assembly import assemble, working_budget
from edgehue.run.base import NO_ANSWERS, NO_ENDS, Answers, Colors, Ends, Run
from edgehue.run.checkpoint import Checkpoint
from edgehue.run.engine import Engine
from edgehue.run.forks import guard_against_forks
from edgehue.run.notes import with_option_notes
from edgehue.run.options import Options
from edgehue.run.star_engine import StarEngine
from edgehue.stats import Stats

# Edges numbered at a time: few enough to stay in cache, and to answer Ctrl-C promptly.
CHUNK = 16384


class OnlineRun(Run):
    """Answers every edge in the call that brings it."""

    engine_kind = Engine

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.engine = self.engine_kind(assemble(options), options)
        self._advice = 0, ""
        guard_against_forks(self.engine)
        self.engine.heed_kernel()

    def push(self, jobs: AnyJobs) -> Answers:
        return Answers(self.color(jobs))

    def color(self, jobs: AnyJobs) -> Colors:
        sources, targets = ends_of(jobs, self.entry.name, self.options.bipartite)
        engine, size, began = self.engine, len(sources), False
        try:
            with engine:
                colors: Colors = engine.begin(size)
                began = True
                self._fill(sources, targets, colors)
        except KeyboardInterrupt as error:
            if began:  # It may have come just after the engine was left.
                engine.attach(error)
            raise
        return colors

    def _fill(self, sources: Labels, targets: Labels, colors: Colors) -> None:
        table = self.engine.table
        for start in range(0, len(colors), CHUNK):
            try:
                ends = table.number(sources, targets, start, start + CHUNK)
                self.engine.color_ends(ends, colors[start:])
            except BudgetError:
                table.number(sources, targets, start)
                raise self.budget_error(table.count) from None

    def color_one(self, u: Hashable, v: Hashable) -> int:
        try:
            return self.engine.color(u, v)
        except BudgetError:
            raise self.budget_error(self.engine.vertices + 2) from None

    def budget_error(self, vertices: int) -> BudgetError:
        # The search takes milliseconds, and a caller may meet one refusal after another.
        if vertices > self._advice[0]:
            self._advice = vertices, working_budget(self.options, vertices, self.engine.max_degree)
        return BudgetError(
            f"the memory budget is too small for the {vertices:,} vertices seen so far; "
            f"give it {self._advice[1]}, or more if more vertices follow"
        )

    @property
    def stats(self) -> Stats:
        engine, kernel = self.engine, self.engine.kernel
        with engine:
            stats = engine.stats(engine.colors, kernel.ledger.peak, kernel.notes())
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
            header = {"algorithm": self.entry.name, "options": options, "run": record or {}}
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

    def push(self, jobs: AnyJobs) -> Answers:
        sources, targets = ends_of(jobs, self.entry.name, self.options.bipartite)
        ends = self.engine.table.number(sources, targets)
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

    def _fill(self, sources: Labels, targets: Labels, colors: Colors) -> None:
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
    return (StarRun if options.entry.arrival == "vertices" else OnlineRun)(options)


def restore(checkpoint: Checkpoint) -> OnlineRun:
    header = checkpoint.header
    try:
        options = Options.resolve(header["algorithm"], header["options"])
        if not options.entry.is_online or not isinstance(header["run"], dict):
            raise CheckpointError("it is not the state of an online algorithm")
        elastic = bool(header.get("elastic"))  # Version 1 kept to its default budget.
        run = start_online(replace(options, secret=bool(header["secret"]), elastic=elastic))
        run.engine.transfer(checkpoint.archive)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise CheckpointError(f"{checkpoint.name} cannot be loaded: {error}") from error
    return run


def _last_star(ends: Ends) -> int:
    """Where the last run of equal sources begins."""
    others = ends[::-1, 0] != ends[-1, 0]
    return len(ends) - int(others.argmax()) if others.any() else 0
