"""One verified, timed run of an algorithm on a stream."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

import edgehue
from benchmarks.common import best_of
from edgehue.algorithms.catalog import CATALOG
from edgehue.generators.pairs import Edges
from edgehue.labels import Labels, Pairs
from edgehue.run import start_run
from edgehue.run.base import Colors
from edgehue.run.options import Options

BATCH = 65536


@dataclass(frozen=True)
class Result:
    stats: edgehue.Stats
    seconds: float

    @property
    def ratio(self) -> float:
        return self.stats.colors / self.stats.max_degree

    @property
    def bytes_per_vertex(self) -> float:
        return self.stats.state_bytes / self.stats.vertices

    @property
    def speed(self) -> float:
        """Millions of edges a second."""
        return self.stats.edges / self.seconds / 1e6


def size_of(edges: Edges) -> tuple[int, int]:
    """The vertices and Δ of a stream that has no loops, and whose sides share no number."""
    degrees = np.bincount(edges.ravel())
    return int(np.count_nonzero(degrees)), int(degrees.max())


def color_all(
    sources: Labels, targets: Labels, algorithm: str, **options: Any
) -> tuple[Colors, edgehue.Stats]:
    pairs = Pairs(sources, targets)
    run = start_run(Options.resolve(algorithm, options), lambda: pairs.batches(BATCH))
    return run.color(pairs), run.stats


def measure(
    algorithm: str, edges: Edges, repeats: int = 1, verified: bool = True, **options: Any
) -> Result:
    """Δ and the vertices are given. A deferred algorithm is timed without sorting its answers."""
    vertices, degree = size_of(edges)
    options = {"max_degree": degree, "vertices": vertices} | options
    columns = [Labels.of(column) for column in edges.T]
    seconds, (colors, stats) = best_of(repeats, lambda: color_all(*columns, algorithm, **options))
    if verified and not (verdict := edgehue.verify(edges, colors)):
        raise SystemExit(f"{algorithm} with {options}: {verdict}")
    if CATALOG[algorithm].arrival == "deferred":
        seconds = min(_streamed(algorithm, columns, options) for _ in range(repeats))
    return Result(stats, seconds)


def _streamed(algorithm: str, columns: list[Labels], options: dict[str, Any]) -> float:
    start = time.perf_counter()
    run = start_run(Options.resolve(algorithm, options))
    for first in range(0, len(columns[0]), BATCH):
        run.push(Pairs(*columns)[first : first + BATCH])
    for _ in run.drain():
        pass
    return time.perf_counter() - start
