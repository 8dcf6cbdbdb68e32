# cython: initializedcheck=False
"""Each vertex walks many short random orders of the palette at once, and keeps a counter for each.

The palette is cut into lanes. An edge takes a place on which both its ends stand. Where there is
none, one end skips ahead to the other, and loses the places between. Without Δ, lanes are added
as the degrees rise. What fits nowhere takes a color above the palette.

Input: edges of any multigraph, in any order that does not depend on the seed. Colors: about
Δ + 5√Δ in 1.25√Δ + 16 bytes per vertex on simple graphs, and up to 2Δ without Δ (all measured).
Time: O(√Δ) for an edge, in vector steps. Source: a practical relative of Algorithm 13, whose
vertices walk one long order each, and keep a pool of what they passed.
"""

import math
import warnings
from dataclasses import replace
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.free_colors import FreeColors
from cython.cimports.edgehue.primitives.lane_rows import GROUP, LaneRows, lost
from cython.cimports.edgehue.primitives.ledger import Degrees, degree_of
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    const_i64s,
    i64,
    padded_count,
    u16s,
    u32s,
)

from edgehue.algorithms.edges.greedy import fall_back
from edgehue.algorithms.edges.lane_shape import HEAVY_SKIP, LaneShape, shortage
from edgehue.algorithms.settings import Settings
from edgehue.errors import BudgetError, InputError
from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.lane_rows import MOST_GROUPS

# Below this, greedy's 2Δ−1 colors and its bits are about as few.
LEAST_DEGREE = 64
UNREACHED = cython.declare(i64, LARGEST)
# If so many new lanes all fail one edge, its ends stand too far apart for 4 bits in any lane.
MOST_GROWTHS = cython.declare(i64, 8)
# Overflow colors are worth a note from one for so many of the palette.
OVERFLOW_RARITY = cython.declare(i64, 20)
MOST_OVERFLOW = cython.declare(i64, 2**32 - 1)


class Lanes(Kernel):
    """The first `opening` edges take a color each, so that the shape can still change for bursts.

    Growing lanes get more when a degree passes `degree_limit`. `counters` holds the degrees until
    they can grow no more, and from then on each vertex's next color above the palette.
    """

    def __init__(self, settings: Settings, shape: LaneShape, opening: i64 = 0) -> None:
        Kernel.__init__(self, settings.ledger)
        self.settings = settings
        self.rows = LaneRows(self.ledger, settings.seed, shape.grows)
        self.counters: u32s = self.ledger.zeros("I")
        self.opening = opening
        self.offset = 0
        self.seen = 0
        self.last_pair = UNREACHED
        self.overflowed = 0
        self.overflow_colors = 0
        self.expected = settings.vertices
        self.restarts = 0
        self.sharing: i64 = 1
        self.skip: i64 = 0
        self.capacity: i64 = 0
        self.degree_limit: i64 = 0
        self.shape: Any = shape
        self.adopt(shape)
        self.usual_size = shape.colors

    def color(self, u: i64, v: i64) -> i64:
        if max(u, v) >= self.capacity:
            with cython.gil:
                self.begin_afresh(max(u, v) + 1)
        if self.sharing > 1:
            u //= self.sharing
            v //= self.sharing
        if max(u, v) >= self.seen:
            self.admit(max(u, v))
        if self.offset < self.opening:
            return self.sample(min(u, v) << 32 | max(u, v))
        while self.degree_limit != UNREACHED:
            if max(self.load(u), self.load(v)) < self.degree_limit:
                self.counters[u] += 1
                self.counters[v] += u != v
                break
            self.grow()
        color: i64 = self.take(u, v)
        return self.offset + (self.retry(u, v) if color == NO_COLOR else color)

    def load(self, vertex: i64) -> i64:
        """Wide fields allow long skips, which would eat the slack before any edge failed."""
        return self.counters[vertex] + (lost(self.rows, vertex) if self.rows.bits > 4 else 0)

    def take(self, u: i64, v: i64) -> i64:
        """Leave the skip to the end that can better afford it."""
        skip: i64 = self.skip
        dear: i64 = skip + (skip >> 1)
        lost_u: i64 = lost(self.rows, u)
        lost_v: i64 = lost(self.rows, v)
        if self.degree_limit == UNREACHED or self.rows.bits == 4:
            return self.rows.take(
                u, v, dear if lost_u > lost_v else skip, dear if lost_v > lost_u else skip
            )
        # A vertex with few lanes left must skip far, and would use up each new lane at once.
        left_u: i64 = max(1, self.rows.palette_size - self.counters[u] - lost_u)
        left_v: i64 = max(1, self.rows.palette_size - self.counters[v] - lost_v)
        if left_u < left_v:
            return self.rows.take(u, v, dear, max(1, skip * left_u // left_v))
        return self.rows.take(u, v, max(1, skip * left_v // left_u), dear)

    def admit(self, vertex: i64) -> cython.int:
        if vertex >= self.rows.owners:
            with cython.gil:
                if not self.rows.groups:
                    self.rows.lay_out(self.shape.heights(), self.shape.bits)
                declared: i64 = -(-self.expected // self.shape.sharing)
                owners: i64 = min(padded_count(vertex), self.capacity // self.sharing)
                self.resize(min(owners, declared) if vertex < declared else owners)
        self.seen = vertex + 1
        return 0

    def begin_afresh(self, vertices: i64) -> cython.int:
        """More vertices came than the budget holds: plan for twice as many, above these colors."""
        settings, expected = self.settings, 2 * vertices
        shape, budget = LaneShape.growing(), settings.memory or 0
        if settings.degree or shape.capacity(budget) < expected:
            degree = settings.degree or max(1, self.shape.colors // self.sharing)
            if (fitted := LaneShape.within(degree, expected, budget)) is None:
                raise BudgetError
            shape = fitted
        rows: LaneRows = LaneRows(self.ledger, settings.seed, shape.grows)
        self.adopt(shape)  # It runs Python code, so an interrupt must find nothing changed yet.
        self.counters = self.ledger.resized(self.counters, 0)
        self.offset += self.rows.palette_size + self.overflow_colors
        self.rows, self.expected = rows, expected
        self.seen = self.opening = self.overflow_colors = 0
        self.restarts += 1
        self.is_due = True
        return 0

    def inherit(self, vertices: i64) -> cython.int:
        """Give the first vertices their rows, with the lanes closed that `rows.marks` names."""
        vertex: i64
        if vertices:
            self.admit(vertices - 1)
        for vertex in range(vertices - 1, -1, -1):
            closed: i64 = self.rows.close_marked(vertex)
            if self.rows.grows:
                self.counters[vertex] = closed
        return 0

    def sample(self, pair: i64) -> i64:
        if pair == self.last_pair:
            with cython.gil:
                shape = self.shape.for_bursts(self.settings.degree)
                heights, owners = shape.heights(), self.rows.owners
                rows: LaneRows = LaneRows(self.ledger, self.settings.seed, False)
                self.adopt(shape)
                self.rows = rows  # No color has come from the old ones yet.
                self.opening = self.offset + 1
                rows.lay_out(heights, shape.bits)
                rows.resize(owners)
        self.last_pair = pair
        self.offset += 1
        return self.offset - 1

    def retry(self, u: i64, v: i64) -> i64:
        """Make room for an edge that fits nowhere: wider fields for a burst, or else more lanes."""
        pair: i64 = min(u, v) << 32 | max(u, v)
        color: i64 = NO_COLOR
        if pair == self.last_pair and self.widen():
            color = self.take(u, v)
        self.last_pair = pair
        growths: i64 = 0
        while color == NO_COLOR and self.degree_limit != UNREACHED:
            growths += 1
            if growths < MOST_GROWTHS or not self.widen():
                self.grow()
            color = self.take(u, v)
        return self.overflow(u, v) if color == NO_COLOR else color

    def widen(self) -> cython.bint:
        if self.rows.bits > 4:
            return False
        with cython.gil:
            return self.reshape(replace(self.shape, bits=8, skip=HEAVY_SKIP))

    def grow(self) -> cython.int:
        with cython.gil:
            if not self.reshape(self.shape.grown()):
                self.degree_limit = UNREACHED
                self.counters = self.ledger.resized(self.counters, 0)
        return 0

    def overflow(self, u: i64, v: i64) -> i64:
        """The color above the last that either end took here. The palette grows no more by now."""
        assert self.degree_limit == UNREACHED, "new lanes would take the overflow's colors"
        if max(u, v) >= self.counters.shape[0]:
            with cython.gil:
                self.counters = self.ledger.resized(self.counters, self.rows.owners)
        color: i64 = max(self.counters[u], self.counters[v])
        if color == MOST_OVERFLOW:
            with cython.gil:
                raise InputError(f"the colors have reached their limit of {MOST_OVERFLOW:,}")
        self.counters[u] = color + 1
        self.counters[v] = color + 1
        self.overflowed += 1
        self.is_due |= color == self.overflow_colors == self.rows.palette_size // OVERFLOW_RARITY
        self.overflow_colors = max(self.overflow_colors, color + 1)
        return self.rows.palette_size + color

    def reshape(self, shape: LaneShape) -> cython.bint:
        """Move to a larger shape, if the budget holds it for the vertices seen and declared."""
        room: i64 = shape.capacity(self.settings.memory or LARGEST)
        wanted: i64 = max(self.seen * self.sharing, min(self.expected, self.capacity))
        if shape.groups > MOST_GROUPS or room < wanted:
            return False
        heights, is_frozen = shape.heights(), self.degree_limit == UNREACHED
        self.resize(min(self.rows.owners, room // self.sharing))
        self.adopt(shape)
        self.rows.lay_out(heights, shape.bits)
        self.degree_limit = UNREACHED if is_frozen else self.degree_limit
        return True

    def adopt(self, shape: LaneShape) -> cython.int:
        limit = shape.load_limit if shape.grows else UNREACHED
        self.capacity = shape.capacity(self.settings.memory or LARGEST)
        self.shape, self.degree_limit = shape, limit
        self.skip, self.sharing = shape.skip, shape.sharing
        return 0

    def resize(self, owners: i64) -> cython.int:
        counted: i64 = self.counters.shape[0] if self.degree_limit == UNREACHED else owners
        self.counters = self.ledger.resized(self.counters, min(owners, counted))
        return self.rows.resize(owners)

    def fetch(self, near: i64, far: i64) -> cython.void:
        self.rows.fetch(far)

    def review(self, census: Any) -> None:
        """Warn as soon as the budget is known to cost many colors."""
        self.is_due = False
        if warning := shortage(self.settings, census.vertices, census.max_degree):
            warnings.warn(warning, stacklevel=2)

    def fallback_edges(self, edges: int) -> int:
        return self.overflowed

    def concessions(self) -> int:
        return self.sharing

    def notes(self) -> list[str]:
        notes = []
        if self.restarts:
            notes.append(
                "more vertices came than the budget was planned for, so the lanes began afresh; "
                "giving `vertices` would save colors"
            )
        if self.sharing > 1:
            notes.append(
                f"to keep to the budget, {self.sharing:,} vertices shared each row of lanes"
            )
        if OVERFLOW_RARITY * self.overflow_colors > self.rows.palette_size:
            notes.append(
                f"{self.overflowed:,} edges fitted no lane and took colors above the palette; "
                "more memory, or a larger max_degree, would save colors"
            )
        return notes

    def transfer(self, archive: Archive) -> None:
        shape = self.shape.transferred(archive)
        is_frozen = archive.integer("frozen", self.degree_limit == UNREACHED, 1)
        self.seen = archive.integer("seen", self.seen, 2**31)
        if archive.loading:
            self.adopt(shape)
            self.degree_limit = UNREACHED if is_frozen else self.degree_limit
            self.rows = LaneRows(self.ledger, self.settings.seed, shape.grows)
            if self.seen:
                self.rows.lay_out(shape.heights(), shape.bits)
        self.rows.transfer(archive)
        owners: i64 = self.rows.owners
        archive.require(self.seen <= owners <= self.capacity // self.sharing, "rows are missing")
        size, most = (None, None) if is_frozen else (owners, shape.colors)
        self.counters = archive.array("counters", self.ledger, self.counters, size, most)
        self.opening = archive.integer("opening", self.opening, 0 if shape.grows else 2**20)
        self.offset = archive.integer("offset", self.offset, 2**60)
        self.expected = archive.integer("expected", self.expected)
        self.restarts = archive.integer("restarts", self.restarts)
        self.last_pair = archive.integer("last_pair", self.last_pair, 2**63 - 1)
        self.overflowed = archive.integer("overflowed", self.overflowed)
        self.overflow_colors = archive.integer("overflow_colors", self.overflow_colors, 2**32)


def build(settings: Settings) -> Kernel:
    degree, memory = settings.degree, settings.memory
    if not degree:
        return Lanes(settings, LaneShape.growing())
    if degree < LEAST_DEGREE and memory is None:
        return fall_back(settings, "lanes", LEAST_DEGREE)
    fitted = LaneShape.within(degree, settings.vertices, memory) if memory else None
    lanes: Lanes = Lanes(settings, fitted or LaneShape.usual(degree), math.isqrt(degree) // 2)
    lanes.is_due = lanes.shape.colors > 1.25 * LaneShape.usual(degree).colors
    return lanes


def lowest_free(sets: FreeColors) -> int:
    """Lets lanes go on among first-fit's own colors, and not above them.

    Each vertex closes every lane that holds a color which is not free there. That costs it the
    lane's other colors, which is little while first-fit has colored a few sorted rows and forgotten
    nothing.

    The lowest color that is free at any vertex.
    """
    lowest: i64 = 2**62
    vertex: i64
    for vertex in range(sets.owners):
        lowest = min(lowest, sets.first_free(vertex))
    return lowest


def close_lanes(
    sets: FreeColors, degrees: Degrees, heights: list[int], floor: i64, marks: Any = None
) -> int:
    """The most places that a vertex would lose beyond its degree, in lanes from `floor` up.

    `marks` gets a bit for each lane that a vertex must close.
    """
    firsts: const_i64s = np.cumsum([floor, *heights], dtype=np.int64)
    lanes: i64 = len(heights)
    bits: u16s = np.empty(0, np.uint16) if marks is None else marks
    worst: i64 = -(2**62)
    vertex: i64
    for vertex in range(min(sets.owners, degrees.size)):
        loss: i64 = -degree_of(degrees, vertex)
        lane: i64 = 0
        while (color := sets.next_used(vertex, firsts[lane])) < firsts[lanes]:
            while firsts[lane + 1] <= color:
                lane += 1
            loss += firsts[lane + 1] - firsts[lane]
            if bits.shape[0]:
                bits[(vertex * lanes + lane) // GROUP] |= 1 << lane % GROUP
            lane += 1
        worst = max(worst, loss)
    return worst
