"""The runs that may answer late: W-streaming, and the whole graph at once."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from edgehue.algorithms.catalog import CATALOG
from edgehue.algorithms.deferred.buffered import Dealer
from edgehue.errors import SpillError
from edgehue.labels import AnyJobs, Labels, Pairs, ends_of
from edgehue.run.assembly import settings_of
from edgehue.run.base import NO_ANSWERS, NO_ENDS, Answers, Colors, Ends, Run
from edgehue.run.census import Census
from edgehue.run.notes import with_option_notes
from edgehue.run.options import Options
from edgehue.run.shortcut import is_small
from edgehue.stats import Stats

# Edges numbered at a time: few enough to answer Ctrl-C promptly.
CHUNK = 65536


class _WaitingRun(Run):
    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.settings = settings_of(options)
        self.census = Census(options.bipartite, options.max_degree, options.strict)

    def _admit(self, sources: Labels, targets: Labels) -> Ends:
        """Number and count the edges, and `_take` them up to the first that `strict` refuses."""
        ends: Ends = self.census.table.number(sources, targets)
        before, excess = self.census.edges, np.empty(len(ends), np.uint8)
        try:
            self.census.count(ends, excess)
        except SpillError as error:
            error.edge = self.census.edges
            raise
        finally:
            self._take(ends[: self.census.edges - before], excess[: self.census.edges - before])
        return ends

    def _take(self, ends: Ends, excess: Any) -> None:
        """`excess` flags the edges that pass `max_degree`."""
        raise NotImplementedError

    def _stats(self, colors: int, notes: list[str], fewest: int = 0, fallbacks: int = 0) -> Stats:
        stats = self.census.stats(colors, self.settings.ledger.peak, notes, fewest)
        return with_option_notes(replace(stats, fallback_edges=fallbacks), self.options)


class OfflineRun(_WaitingRun):
    def __init__(self, options: Options) -> None:
        super().__init__(options)
        # Pairs are an array of their ends, and other jobs are their resources and their offsets.
        self._batches: list[Any] = [NO_ENDS]
        self._solution: Any = None

    def push(self, jobs: AnyJobs) -> Answers:
        if (
            pairs := jobs if isinstance(jobs, Pairs) else jobs.as_pairs(self.options.bipartite)
        ) is not None:
            self._admit(pairs.sources, pairs.targets)
        else:
            self._batches.append(self.census.table.number_jobs(jobs.as_jobs()))
            self.census.count_jobs(*self._batches[-1])
        return NO_ANSWERS

    def drain(self) -> Iterator[Answers]:
        batches, self._batches = self._batches, [NO_ENDS]
        build = self.entry.build
        jobs: Any
        if any(isinstance(batch, tuple) for batch in batches):
            from edgehue.algorithms.offline.larger_jobs import color_jobs

            jobs, build = batches, color_jobs
        else:
            jobs = batches[1] if len(batches) == 2 else np.concatenate(batches)
            build = partial(build, tries_small=is_small(len(jobs), self.options))
        del batches
        ledger, balance = self.settings.ledger, self.options.balance
        self._solution = build(
            jobs, self.census.vertices, ledger, seed=self.settings.seed, balance=balance
        )
        yield Answers(self._solution.colors.view(np.int64))

    def color(self, jobs: AnyJobs) -> Colors:
        self.push(jobs)
        return next(self.drain()).colors

    def _take(self, ends: Ends, excess: Any) -> None:
        self._batches.append(ends)

    @property
    def stats(self) -> Stats:
        if self._solution is None:
            return self._stats(0, [])
        colors = int(self._solution.colors.max(initial=-1)) + 1
        return self._stats(colors, self._solution.notes, self._solution.lower_bound)


class DeferredRun(_WaitingRun):
    names_edges = True

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        inner = CATALOG[options.inner].build
        self.stream = self.entry.build(self.settings, inner, options.bipartite, options.contract)
        self._announced: list[tuple[Ends, Colors]] = []
        self._dealer: Dealer | None = None

    def keep_order(self, edges: int = 0) -> None:
        """Answer all edges at the end, in their order. That takes 8 bytes for each."""
        self._dealer, self.names_edges = Dealer(edges), False

    def push(self, jobs: AnyJobs) -> Answers:
        sources, targets = ends_of(jobs, self.entry.name, self.options.bipartite)
        before = len(self._announced)
        for start in range(0, max(1, len(sources)), CHUNK):
            ends = self._admit(sources[start : start + CHUNK], targets[start : start + CHUNK])
            if self._dealer is not None:
                self._dealer.expect(ends)
                self._dealer.deal(*self._announced.pop())
        parts, self._announced[before:] = self._announced[before:], []
        return self._named(*map(np.concatenate, zip(*parts, strict=True))) if parts else NO_ANSWERS

    def drain(self) -> Iterator[Answers]:
        if self._dealer is None:
            batches = itertools.chain(reversed(self._announced), self.stream.drain())
            yield from (self._named(*batch) for batch in batches)
            return
        for batch in self.stream.drain():
            self._dealer.deal(*batch)
        yield Answers(self._dealer.result())

    def color(self, jobs: AnyJobs) -> Colors:
        self.keep_order(len(jobs))
        self.push(jobs)
        return next(self.drain()).colors

    def _take(self, ends: Ends, excess: Any) -> None:
        before = self.stream.declined
        announced = self.stream.push(ends, excess)
        self.census.spilled += self.stream.declined - before
        if self.options.strict and self.stream.declined:
            raise SpillError("a palette ran out; drop strict to give such edges extra colors")
        self._announced.append(announced)

    def _named(self, ends: Ends, colors: Colors) -> Answers:
        return Answers(colors, Pairs(*map(self.census.table.labels, ends.T)))

    @property
    def stats(self) -> Stats:
        return self._stats(self.stream.colors, self.stream.notes(), 0, self.stream.fallback_edges)

    @property
    def stand_in(self) -> str | None:
        return "greedy" if 0 < self.census.edges == self.stream.fallback_edges else None
