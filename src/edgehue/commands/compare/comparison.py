"""Runs every algorithm of the catalog on one graph, and verifies each result."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import numpy.typing as npt

from edgehue.algorithms.catalog import CATALOG, Entry
from edgehue.errors import ArrivalError, BudgetError, EdgehueError, InputError
from edgehue.formats.job_file import JobFile
from edgehue.labels import AnyJobs, Jobs, Labels, Pairs, ends_of
from edgehue.labels.vertex_table import VertexTable
from edgehue.primitives.sizes import format_size, parse_size
from edgehue.primitives.wording import counted
from edgehue.run import start_run
from edgehue.run.base import Answers
from edgehue.run.census import census_of
from edgehue.run.options import Options
from edgehue.stats import Stats
from edgehue.verification.clashes import Colored, survey
from edgehue.verification.verdict import Verdict

BATCH = 16384
MOST_STATE_BYTES = 2 * 10**9
# Budgets in bytes per vertex, closer together where the colors change fastest.
BUDGETS = (65536, 16384, 4096, 1024, 512, 256, 192, 128, 96, 64, 48, 32, 24, 16, 12, 8, 4, 2)
MOST_COLORS_PER_DEGREE = 16


@dataclass(frozen=True)
class Graph:
    """Edges as numbers, so that no algorithm's time includes reading or hashing text."""

    jobs: AnyJobs
    bipartite: bool
    vertices: int
    max_degree: int

    @classmethod
    def of(cls, edges: npt.NDArray[np.uint32] | AnyJobs, bipartite: bool = False) -> Self:
        jobs = Pairs(*map(Labels.of, edges.T)) if isinstance(edges, np.ndarray) else edges
        census = census_of(jobs.batches(BATCH), bipartite)
        return cls(jobs, bipartite, census.vertices, census.max_degree)

    @classmethod
    def read(cls, file: JobFile) -> Self:
        table = VertexTable(file.bipartite)
        if file.selection.are_pairs:
            if parts := [table.number(*ends_of(batch.jobs, "compare", True)) for batch in file]:
                return cls.of(np.concatenate(parts), file.bipartite)
        elif numbered := [table.number_jobs(batch.jobs.as_jobs()) for batch in file]:
            resources = Labels.of(np.concatenate([numbers for numbers, _ in numbered]))
            sizes = np.concatenate([np.diff(offsets) for _, offsets in numbered])
            jobs = Jobs.of_sizes(resources, sizes)
            if len(resources):  # The numbers keep the name spaces apart.
                return cls.of(jobs.as_pairs(bipartite=False) or jobs)
        raise InputError(f"{file.name} has no edges, so there is nothing to compare")

    @property
    def summary(self) -> str:
        vertices = counted(self.vertices, "vertex", "vertices")
        return f"{counted(len(self.jobs), 'edge')}, {vertices}, Δ = {self.max_degree:,}"


@dataclass(frozen=True)
class Result:
    """A finished run. `fault` is what the verifier found wrong, which would be a bug."""

    entry: Entry
    memory: int | None  # None is the algorithm's default
    stats: Stats
    seconds: float
    fault: str | None
    stand_in: str | None  # the algorithm that ran in its place, for most edges or all

    @property
    def bytes_per_vertex(self) -> float:
        return self.stats.state_bytes / self.stats.vertices

    @property
    def ratio(self) -> float:
        """The colors as a multiple of Δ."""
        return self.stats.colors / self.stats.max_degree


@dataclass(frozen=True)
class Skip:
    entry: Entry
    memory: int | None
    reason: str


def compare(graph: Graph, time_limit: float) -> Iterator[Result | Skip]:
    """Each algorithm as it comes, then under ever smaller budgets if it takes one.

    All are told Δ and the number of vertices.
    """
    for entry in CATALOG.values():
        yield (last := _attempt(graph, entry, None, time_limit))
        for budget in BUDGETS if "memory" in entry.options else ():
            if isinstance(last, Skip) or (last.memory and last.ratio > MOST_COLORS_PER_DEGREE):
                break
            if budget < last.bytes_per_vertex:
                # Rounded as the table shows it, so that `--memory` repeats the run.
                memory = parse_size(format_size(budget * graph.vertices))
                yield (last := _attempt(graph, entry, memory, time_limit))


def _attempt(graph: Graph, entry: Entry, memory: int | None, time_limit: float) -> Result | Skip:
    options: dict[str, Any] = {"vertices": graph.vertices, "max_degree": graph.max_degree}
    options |= {"bipartite": graph.bipartite, "memory": memory}
    answers: list[Answers] = []
    seconds = 0.0
    try:
        run = start_run(Options.resolve(entry.name, options))
        for batch in [*graph.jobs.batches(BATCH), None]:
            if seconds > time_limit:
                return Skip(entry, memory, f"stopped after {time_limit:g} s; raise --time-limit")
            if run.stats.state_bytes > MOST_STATE_BYTES:
                return Skip(entry, memory, f"its state passed {format_size(MOST_STATE_BYTES)}")
            start = time.perf_counter()
            answers += run.drain() if batch is None else [run.push(batch)]
            seconds += time.perf_counter() - start
    except ArrivalError:
        return Skip(entry, memory, "the edges are not grouped by their first column")
    except BudgetError:
        return Skip(entry, memory, "the budget is too small for these vertices")
    except (EdgehueError, MemoryError) as error:
        return Skip(entry, memory, str(error) or "out of memory")
    stats = run.stats
    fault = _fault(graph, answers, stats)
    stand_in = run.stand_in or ("first-fit" if 2 * stats.fallback_edges > stats.edges else None)
    return Result(entry, memory, stats, seconds, fault, stand_in)


def _fault(graph: Graph, answers: list[Answers], stats: Stats) -> str | None:
    jobs = graph.jobs
    if named := [part.named for part in answers if part.named is not None]:
        sides = ([pairs.sources for pairs in named], [pairs.targets for pairs in named])
        jobs = Pairs(*map(Labels.joined, sides))
        if not np.array_equal(_sorted_edges(jobs), _sorted_edges(graph.jobs)):
            return "not complete: the edges announced are not those of the input"
    colors = np.concatenate([part.colors for part in answers])
    if len(colors) != len(jobs) or colors.min() < 0:
        return "not complete: some edge has no color"
    rows = np.arange(len(jobs), dtype=np.int64)
    cuts = [slice(start, start + BATCH) for start in range(0, len(jobs), BATCH)]
    found = survey(lambda: (Colored(jobs[c], colors[c], rows[c]) for c in cuts), graph.bipartite)
    verdict = Verdict.of(found, "edges {} and {}".format)
    if verdict and verdict.colors != stats.colors:
        return f"it reported {stats.colors:,} colors, but used {verdict.colors:,}"
    return verdict.problem


def _sorted_edges(jobs: AnyJobs) -> npt.NDArray[np.int64]:
    sources, targets = (end.keys.astype(np.int64) for end in ends_of(jobs, "compare", False))
    return np.sort(sources << 32 | targets)
