"""Runs an algorithm for bipartite graphs on any graph, one copy to each part of a split.

The copies are one kernel that sees a vertex once for every part, each with a palette of its own.
Edges that belong to no part, such as loops, get a small first-fit, and do not count as spilled.

Source: the two corollaries of Algorithm 2, for edge arrivals and for vertex arrivals.
"""

from dataclasses import replace

import cython
from cython.cimports.edgehue.algorithms.edges.greedy import Spill
from cython.cimports.edgehue.algorithms.kernel import ColorSpace, Kernel, Palette
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    i64,
    i64s,
    item_of,
    lowest_bit,
    mix,
    u32s,
    u64,
)

from edgehue.algorithms.edges import greedy
from edgehue.algorithms.kernel import Builder
from edgehue.algorithms.settings import ASSUMED_VERTICES, Settings
from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.codes import code_for
from edgehue.primitives.ledger import padded

HASHED_PARTS = 8
# Below this, greedy's 2Δ bits are fewer than the split's own counters.
LEAST_STAR_DEGREE = 64
# The parts of a longer star may each be quick, and together too slow for Ctrl-C.
LONG_STAR = cython.declare(i64, 1024)


class Splitter:
    """Deals the edges of any graph into a few bipartite graphs of about equal degree.

    Each vertex has a codeword, whose bit i is its side in part i. An edge may go to any part where
    its ends differ, and goes to one where neither is overloaded. A loop, or an edge that finds no
    part, is left to the caller.

    Source: Algorithm 2. Its code exists only for large n and its load test never binds, so the
    paper's constants here are an extended BCH code of distance d, and the least threshold that the
    proof
    allows: a part's degree is at most 2Δ/d + 1 (proven). The practical constants are 8 hashed bits
    and the least loaded part, with a degree of about 1.05Δ/8.

    As it stands, for input that is bipartite already: one part, with first vertices on side 0.

    `part_degree` bounds every part's degree, or is 0 if Δ is unknown.
    """

    def __init__(self, ledger: Ledger, part_degree: i64, parts: i64 = 1) -> None:
        self.ledger = ledger
        self.parts = parts
        self.part_degree = part_degree
        self.loads: u32s = ledger.zeros("I")
        self.highest_load = 0

    def route(self, u: i64, v: i64) -> i64:
        """The part that the edge now belongs to, or NO_COLOR."""
        if (max(u, v) + 1) * self.parts > self.loads.shape[0]:
            with cython.gil:
                self.loads = self.ledger.resized(self.loads, padded(max(u, v)) * self.parts)
        part: i64 = self.pick(u, v)
        if part != NO_COLOR:
            self.loads[u * self.parts + part] += 1
            self.loads[v * self.parts + part] += 1
            load: i64 = max(self.loads[u * self.parts + part], self.loads[v * self.parts + part])
            self.highest_load = max(self.highest_load, load)
        return part

    def pick(self, u: i64, v: i64) -> i64:
        return 0

    def sides(self, vertex: i64) -> u64:
        return 0

    def transfer(self, archive: Archive) -> None:
        self.loads = archive.array("loads", self.ledger, self.loads)
        self.highest_load = archive.integer("highest_load", self.highest_load)


@cython.final
@cython.cclass
class CodedSplitter(Splitter):
    distance = cython.declare(i64, visibility="readonly")
    generator: u64
    parity: u64
    message_bits: i64

    def __init__(self, settings: Settings) -> None:
        code = code_for(settings.vertices or ASSUMED_VERTICES)
        part_degree = settings.degree and 2 * (settings.degree - 1) // code.distance + 1
        Splitter.__init__(self, settings.ledger, part_degree, code.length)
        self.distance = code.distance
        self.generator = code.generator
        self.parity = code.generator.bit_count() % 2 << code.length - 1
        self.message_bits = code.message_bits

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pick(self, u: i64, v: i64) -> i64:
        """Fewer than d/2 parts fail the test at each end, so one of the d that differ passes."""
        degree_u: i64 = 0
        degree_v: i64 = 0
        part: i64
        for part in range(self.parts):
            degree_u += self.loads[u * self.parts + part]
            degree_v += self.loads[v * self.parts + part]
        differing: u64 = self.sides(u ^ v)
        while differing:
            part = lowest_bit(differing)
            differing &= differing - 1
            light_u: cython.bint = self.loads[u * self.parts + part] * self.distance <= 2 * degree_u
            if light_u and self.loads[v * self.parts + part] * self.distance <= 2 * degree_v:
                return part
        return NO_COLOR

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sides(self, vertex: i64) -> u64:
        """Past the declared vertices the codewords repeat, and some edges find no part."""
        word: u64 = 0
        while vertex and lowest_bit(vertex) < self.message_bits:
            word ^= self.generator << lowest_bit(vertex) | self.parity
            vertex &= vertex - 1
        return word


@cython.final
@cython.cclass
class HashedSplitter(Splitter):
    key: u64
    most_load: i64

    def __init__(self, settings: Settings) -> None:
        part_degree = settings.degree and int(1.05 * settings.degree / HASHED_PARTS) + 3
        Splitter.__init__(self, settings.ledger, part_degree, HASHED_PARTS)
        self.key = settings.inner("sides", 0).seed % 2**64
        self.most_load = part_degree or LARGEST

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pick(self, u: i64, v: i64) -> i64:
        differing: u64 = self.sides(u) ^ self.sides(v)
        # A choice packs its load above its part, and a closed part costs more than any load.
        closed: i64 = cython.cast(i64, 1) << 60
        best: i64 = closed
        part: i64
        for part in range(self.parts):
            load_u: i64 = self.loads[u * self.parts + part]
            load_v: i64 = self.loads[v * self.parts + part]
            shut: i64 = (~differing >> part & 1) | (max(load_u, load_v) >= self.most_load)
            best = min(best, (load_u + load_v) << 8 | part | shut << 60)
        return best & 0xFF if best < closed else NO_COLOR

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sides(self, vertex: i64) -> u64:
        return mix(self.key ^ vertex)


def make_splitter(settings: Settings) -> Splitter:
    return CodedSplitter(settings) if settings.paper else HashedSplitter(settings)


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
            since = check_interrupt(-1, since) if stop - start > LONG_STAR else 0
            end: i64 = self.ends[part]
            if begin < end:
                self.inner.color_star(-1, self.neighbors, self.colors, begin, end)
            self.ends[part] = begin
            begin = end
        edge: i64
        for edge in range(start, stop):
            since = check_interrupt(edge, since)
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
            since = check_interrupt(edge, since)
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
