"""Runs an algorithm for bipartite graphs on any graph, one copy to each part of a split.

The copies are one kernel that sees a vertex once for every part, each with a palette of its own.
Edges that belong to no part, such as loops, get a small first-fit, and do not count as spilled.

Source: the two corollaries of Algorithm 2, for edge arrivals and for vertex arrivals.
"""

from dataclasses import replace

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.algorithms.reductions.spill import Spill
from cython.cimports.edgehue.algorithms.reductions.splitter import Splitter
from cython.cimports.edgehue.primitives.interrupts import heed_signals
from cython.cimports.edgehue.primitives.machine import NO_COLOR, i64, i64s, item_of
from cython.cimports.edgehue.primitives.palette import ColorSpace, Palette

from edgehue.algorithms.edges import greedy
from edgehue.algorithms.kernel import Builder
from edgehue.algorithms.reductions.splitter import make_splitter
from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import Archive

# Below this, greedy's 2Δ bits are fewer than the split's own counters.
LEAST_STAR_DEGREE = 64
# The parts of a longer star may each be quick, and together too slow for Ctrl-C.
LONG_STAR = cython.declare(i64, 1024)


@cython.cclass
class Split(Kernel):
    splitter = cython.declare(Splitter, visibility="readonly")
    inner = cython.declare(Kernel, visibility="readonly")
    space: ColorSpace
    palettes: list[Palette]
    leftovers = cython.declare(Spill, visibility="readonly")

    def __init__(self, build: Builder, settings: Settings, palettes_per_part: int = 1) -> None:
        Kernel.__init__(self, settings.ledger)
        self.splitter = make_splitter(settings)
        inner = settings.inner("part", self.splitter.part_degree)
        # Every part must succeed, so each is allowed only its share of the risk.
        risk = settings.failure_probability / self.splitter.parts
        self.inner = build(replace(inner, failure_probability=risk))
        self.space = ColorSpace()
        self.palettes = [
            Palette(self.ledger, self.space, self.inner.usual_size)
            for _ in range(palettes_per_part * self.splitter.parts)
        ]
        self.leftovers = Spill(self.ledger, self.space)
        self.fallback = self.inner.fallback

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        part: i64 = self.splitter.route(u, v)
        if part == NO_COLOR:
            return self.leftovers.color(u, v)
        parts: i64 = self.splitter.parts
        return self.placed(part, self.inner.color(u * parts + part, v * parts + part))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def placed(self, palette: i64, color: i64) -> i64:
        if color == NO_COLOR:
            return NO_COLOR
        return cython.cast(Palette, item_of(self.palettes, palette)).color(color)

    def fallback_edges(self, edges: int) -> int:
        return self.leftovers.edges + self.inner.fallback_edges(edges - self.leftovers.edges)

    def notes(self) -> list[str]:
        return [f"in each part of the split, {note}" for note in self.inner.notes()]

    def transfer(self, archive: Archive) -> None:
        self.splitter.transfer(archive.child("splitter"))
        self.inner.transfer(archive.child("inner"))
        self.space.transfer(archive)
        self.leftovers.transfer(archive.child("leftovers"))
        for number, palette in enumerate(self.palettes):
            palette.transfer(archive.child(f"palette{number}"))


@cython.final
@cython.cclass
class StarSplit(Split):
    """Each part has two palettes, one for the stars of either side.

    A vertex is thus a center in one of them and a fixed vertex in the other, and so may have edges
    both before and after its own star.
    """

    # Scratch: where each part's edges end, and for each edge in that order, its neighbor and color.
    ends: i64s
    neighbors: i64s
    colors: i64s

    def __init__(self, build: Builder, settings: Settings) -> None:
        Split.__init__(self, build, settings, palettes_per_part=2)
        self.ends = self.ledger.zeros("q")
        self.neighbors = self.ledger.zeros("q")
        self.colors = self.ledger.zeros("q")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_star(self, center: i64, neighbors: i64s, colors: i64s, start: i64, stop: i64) -> i64:
        parts: i64 = self.splitter.parts
        self.sort_by_part(center, neighbors, colors, start, stop)
        part: i64
        begin: i64 = 0
        since: i64 = 0
        for part in range(parts):
            since = heed_signals(-1, since) if stop - start > LONG_STAR else 0
            end: i64 = self.ends[part]
            if begin < end:
                self.inner.color_star(-1, self.neighbors, self.colors, begin, end)
            self.ends[part] = begin
            begin = end
        edge: i64
        for edge in range(start, stop):
            since = heed_signals(edge, since)
            part = colors[edge]
            if part == NO_COLOR:
                colors[edge] = self.leftovers.color(center, neighbors[edge])
            else:
                side: i64 = self.splitter.sides(center) >> part & 1
                colors[edge] = self.placed(2 * part + side, self.colors[self.ends[part]])
                self.ends[part] += 1
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def sort_by_part(
        self, center: i64, neighbors: i64s, routes: i64s, start: i64, stop: i64
    ) -> i64:
        """Put each edge's part in `routes`, and fill `ends` and `neighbors`."""
        parts: i64 = self.splitter.parts
        if self.colors.shape[0] < stop - start:
            with cython.gil:
                self.ends = self.ledger.resized(self.ends, parts)
                self.neighbors = self.ledger.resized(self.neighbors, stop - start)
                self.colors = self.ledger.resized(self.colors, stop - start)
        part: i64
        edge: i64
        for part in range(parts):
            self.ends[part] = 0
        since: i64 = 0
        for edge in range(start, stop):
            since = heed_signals(edge, since)
            routes[edge] = self.splitter.route(center, neighbors[edge])
            if routes[edge] != NO_COLOR:
                self.ends[routes[edge]] += 1
        total: i64 = 0
        for part in range(parts):
            total += self.ends[part]
            self.ends[part] = total - self.ends[part]
        for edge in range(start, stop):
            part = routes[edge]
            if part != NO_COLOR:
                self.neighbors[self.ends[part]] = neighbors[edge] * parts + part
                self.ends[part] += 1
        return 0

    def transfer(self, archive: Archive) -> None:
        Split.transfer(self, archive)
        self.colors = archive.array("colors", self.ledger, self.colors)
        size = self.colors.shape[0]
        self.neighbors = archive.array("neighbors", self.ledger, self.neighbors, size)
        self.ends = archive.array("ends", self.ledger, self.ends, size and self.splitter.parts)


def split_stars(name: str, build: Builder, settings: Settings) -> Kernel:
    """A one-sided algorithm on general vertex arrivals, or greedy if the parts would be tiny."""
    kernel: Kernel = StarSplit(build, settings)
    if kernel.fallback or settings.degree < LEAST_STAR_DEGREE:
        kernel = greedy.build(settings)
        kernel.fallback = f"greedy ran in place of {name}, since Δ is too small to split the graph"
    return kernel
