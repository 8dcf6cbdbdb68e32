"""Algorithms that start afresh: they drop their state, and go on above its colors."""

from dataclasses import replace

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import i64, i64s, u32s

from edgehue.algorithms.kernel import Builder
from edgehue.algorithms.settings import MOST_PLANNED_DEGREE, Settings
from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import SLACK, padded

FIRST_DEGREE = 2
# Small stages save nothing if greedy stands in for them, or if a budget rounds their palettes up.
FIRST_COARSE_DEGREE = 32
MOST_DEGREE = cython.declare(i64, MOST_PLANNED_DEGREE)
COUNTER_BYTES = 4 * SLACK


class Stages(Kernel):
    """A subclass decides when to restart, and says in `kernel_for` what a stage number means."""

    def __init__(self, ledger: Ledger, stage: i64) -> None:
        Kernel.__init__(self, ledger)
        self.stage = stage
        self.restarts = 0
        self.offset = 0
        self.span = 0
        self.stage_edges = 0
        self.earlier_edges = 0
        self.earlier_fallbacks = 0
        self.current = self.kernel_for(stage)

    def kernel_for(self, stage: i64) -> Kernel:
        raise NotImplementedError

    def stage_range(self) -> tuple[int, int]:
        """The lowest and highest stage numbers."""
        raise NotImplementedError

    def shifted(self, color: i64) -> i64:
        """The current stage's color as the caller sees it. Each edge passes here once."""
        if color < 0:
            return color
        self.stage_edges += 1
        self.span = max(self.span, color + 1)
        return self.offset + color

    def restart(self, stage: i64) -> cython.int:
        with cython.gil:
            fallbacks: i64 = self.current.fallback_edges(self.stage_edges)
            self.current = self.kernel_for(stage)
        self.earlier_fallbacks += fallbacks
        self.earlier_edges += self.stage_edges
        self.stage_edges = 0
        self.stage = stage
        self.restarts += self.span > 0
        self.offset += self.span
        self.span = 0
        return 0

    def fetch(self, near: i64, far: i64) -> cython.void:
        self.current.fetch(near, far)

    def fallback_edges(self, edges: int) -> int:
        return self.earlier_fallbacks + self.current.fallback_edges(edges - self.earlier_edges)

    def notes(self) -> list[str]:
        return self.current.notes()

    def concessions(self) -> int:
        return self.current.concessions()

    def transfer(self, archive: Archive) -> None:
        least, most = self.stage_range()
        self.stage = archive.integer("stage", self.stage, most, least)
        self.restarts = archive.integer("restarts", self.restarts)
        self.offset = archive.integer("offset", self.offset, 2**61)
        self.span = archive.integer("span", self.span, 2**61)
        if archive.version > 1:
            self.stage_edges = archive.integer("stage_edges", self.stage_edges, 2**61)
            self.earlier_edges = archive.integer("earlier_edges", self.earlier_edges, 2**61)
            self.earlier_fallbacks = archive.integer("fallbacks", self.earlier_fallbacks, 2**61)
        if archive.loading:
            self.current = self.kernel_for(self.stage)
        self.current.transfer(archive.child("current"))


@cython.final
@cython.cclass
class Doubling(Stages):
    """Runs an algorithm that needs Δ on a stream whose Δ is unknown.

    Each stage plans for twice the degree of the one before, and ends when one vertex has had that
    many edges in it. The palettes sum to at most four times the palette for the true Δ. Only the
    last stage's state is kept, beside a counter per vertex.

    The stage number is the degree that the stage plans for.
    """

    build: Builder
    settings: Settings
    degrees: u32s
    began_with_fallback: cython.bint

    def __init__(self, build: Builder, settings: Settings) -> None:
        self.build = build
        self.settings = replace(settings, reserved=settings.reserved + COUNTER_BYTES)
        self.degrees = settings.ledger.zeros("I")
        self.began_with_fallback = False
        is_coarse = settings.memory is not None or self.kernel_for(FIRST_COARSE_DEGREE).fallback
        Stages.__init__(self, settings.ledger, FIRST_COARSE_DEGREE if is_coarse else FIRST_DEGREE)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        if max(self.degree(u), self.degree(v)) >= self.stage:
            self.double(0)
        # The algorithm goes first: if it refuses the vertices, the counters have not grown.
        color: i64 = self.current.color(u, v)
        self.count(u, 1)
        self.count(v, u != v)
        return self.shifted(color)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_star(self, center: i64, neighbors: i64s, colors: i64s, start: i64, stop: i64) -> i64:
        if self.count_star(center, neighbors, start, stop) > self.stage:
            self.double(stop - start)
            self.count_star(center, neighbors, start, stop)
        self.current.color_star(center, neighbors, colors, start, stop)
        edge: i64
        for edge in range(start, stop):
            colors[edge] = self.shifted(colors[edge])
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def count_star(self, center: i64, neighbors: i64s, start: i64, stop: i64) -> i64:
        """Count a star's edges, and return the largest degree among its vertices."""
        largest: i64 = stop - start if center < 0 else self.count(center, stop - start)
        edge: i64
        for edge in range(start, stop):
            degree: i64 = self.count(neighbors[edge], neighbors[edge] != center)
            largest = max(largest, degree)
        return largest

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def degree(self, vertex: i64) -> i64:
        return self.degrees[vertex] if vertex < self.degrees.shape[0] else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def count(self, vertex: i64, edges: i64) -> i64:
        if vertex >= self.degrees.shape[0]:
            with cython.gil:
                self.degrees = self.ledger.resized(self.degrees, padded(vertex))
        self.degrees[vertex] += edges
        return self.degrees[vertex]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def double(self, least: i64) -> i64:
        with cython.gil:
            self.began_with_fallback |= self.span > 0 and bool(self.current.fallback)
            self.restart(min(max(2 * self.stage, least), MOST_DEGREE))
            np.asarray(self.degrees)[:] = 0
        return 0

    def kernel_for(self, stage: i64) -> Kernel:
        settings = self.settings.inner(f"degree {stage}", stage)
        return self.build(replace(settings, seen=self.degrees.shape[0]))

    def stage_range(self) -> tuple[int, int]:
        return FIRST_DEGREE, MOST_DEGREE

    def notes(self) -> list[str]:
        notes = self.current.notes()
        if self.began_with_fallback and not self.current.fallback:
            notes.append("greedy colored the first edges, while the degree was small")
        if self.restarts:
            notes.append(f"Δ was not given, so {self.restarts + 1} ever larger palettes were used")
        return notes

    def transfer(self, archive: Archive) -> None:
        Stages.transfer(self, archive)
        self.degrees = archive.array("degrees", self.ledger, self.degrees)
        self.began_with_fallback = archive.integer("fell_back", self.began_with_fallback, 1)
