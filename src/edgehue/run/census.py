"""Counts a stream's vertices, edges and degrees, and holds it to its declared `max_degree`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.vertex_table import VertexTable
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.ledger import Degrees
from cython.cimports.edgehue.primitives.machine import const_i64s, const_u32s, i64, u8s, u32s

from edgehue.errors import SpillError
from edgehue.labels import HasJobs, Labels, Pairs
from edgehue.primitives.archive import LARGEST, Archive
from edgehue.stats import Stats

if TYPE_CHECKING:
    from cython.cimports.edgehue.run.census import is_excess, is_excess_job, record, record_job


class Census:
    """The table may run ahead of `vertices`, which counts only those of recorded edges."""

    def __init__(
        self, bipartite: bool, max_degree: int | None = None, strict: bool = False
    ) -> None:
        self.table = VertexTable(bipartite)
        self.degrees = Degrees(self.table.ledger)
        self.degree_limit = max_degree or LARGEST
        self.strict = strict
        self.edges = 0
        self.vertices = 0
        self.max_degree = 0
        self.spilled = 0

    def count(self, ends: Any, flags: Any = None) -> None:
        """Record numbered edges, and set `flags` for those that pass `max_degree`."""
        flat: const_u32s = self.checked(ends)
        excess: u8s = np.empty(len(ends), np.uint8) if flags is None else flags[: len(ends)]
        since: i64 = 0
        edge: i64
        self.degrees.cover(self.table.count - 1)
        with cython.nogil:
            for edge in range(excess.shape[0]):
                since = check_interrupt(edge if edge & 0xFC0 == 0xFC0 else 0, since)
                excess[edge] = is_excess(self, flat[2 * edge], flat[2 * edge + 1])
                self.spilled += excess[edge]
                record(self, flat[2 * edge], flat[2 * edge + 1])

    def count_jobs(self, numbers: Any, offsets: Any) -> None:
        """Record the jobs that the table's `number_jobs` gave."""
        flat: u32s = np.append(numbers, np.uint32(0))  # An empty job still needs an address.
        starts: const_i64s = offsets
        since: i64 = 0
        job: i64
        with cython.nogil:
            for job in range(starts.shape[0] - 1):
                since = check_interrupt(job if job & 0xFC0 == 0xFC0 else 0, since)
                vertices = cython.address(flat[starts[job]])
                self.spilled += is_excess_job(self, vertices, starts[job + 1] - starts[job])
                record_job(self, vertices, starts[job + 1] - starts[job])

    def absorb(self, vertices: Labels, degrees: Any) -> None:
        """Add the degrees that another census counted at these distinct vertices."""
        if len(vertices):
            numbers = self.table.number(vertices, vertices)[:, 0]
            self.cover(self.table.count - 1)
            self.vertices = self.table.count
            totals = self.degrees.array()[numbers].astype(np.int64) + degrees
            self.degrees.hold(totals.max())
            self.degrees.array()[numbers] = totals

    def all_degrees(self) -> Any:
        """A copy of the degrees, by vertex number. A loop counts once."""
        return self.degrees.array()[: self.vertices].astype(np.int64)

    def checked(self, ends: Any) -> Any:
        """An (edges, 2) array of vertex numbers, flattened."""
        if ends.ndim != 2 or ends.shape[1] != 2:
            raise ValueError("expected pairs of vertex numbers from this table")
        return ends.reshape(-1)

    def cover(self, vertex: i64) -> cython.int:
        with cython.gil:
            if vertex >= self.table.count:
                raise ValueError(f"vertex {vertex} is not in the table")
            self.degrees.cover(vertex)
        return 0

    def refuse_degree(self, vertex: i64) -> cython.int:
        with cython.gil:
            raise SpillError(
                f"vertex {self.table.label(vertex)!r} has more than max_degree={self.degree_limit} "
                "edges; raise max_degree, or drop strict to give such edges extra colors"
            )

    def stats(self, colors: int, state_bytes: int, notes: list[str], fewest: int = 0) -> Stats:
        """`fewest` is a lower bound on the colors that may be better than Δ."""
        return Stats(
            edges=self.edges,
            vertices=self.vertices,
            max_degree=self.max_degree,
            colors=colors,
            state_bytes=state_bytes,
            label_bytes=self.table.peak_bytes,
            spilled=self.spilled,
            optimal=colors == max(self.max_degree, fewest, min(1, self.edges)),
            notes=tuple(notes),
        )

    def transfer(self, archive: Archive) -> None:
        self.table.transfer(archive.child("table"))
        self.degrees.transfer(archive)
        self.edges = archive.integer("edges", self.edges)
        self.vertices = archive.integer("vertices", self.vertices, self.table.count)
        self.max_degree = archive.integer("max_degree", self.max_degree)
        self.spilled = archive.integer("spilled", self.spilled)
        peak = archive.integer("label_bytes", self.table.ledger.peak)
        if archive.loading:
            archive.require(self.vertices <= self.degrees.size, "a vertex has no degree")
            self.table.truncate(self.vertices)
            self.table.ledger.peak = peak


def census_of(batches: Iterable[HasJobs], bipartite: bool) -> Census:
    census = Census(bipartite)
    for batch in batches:
        if isinstance(jobs := batch.jobs, Pairs):
            census.count(census.table.number(jobs.sources, jobs.targets))
        else:
            census.count_jobs(*census.table.number_jobs(jobs))
    return census
