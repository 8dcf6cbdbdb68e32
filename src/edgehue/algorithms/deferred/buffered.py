"""W-streaming: edges wait in a pool until they form a star for a vertex-arrival algorithm.

In each bipartite part of a split, an edge waits at its end on side 0. When about √Δ have gathered
there, they go as one star to a random copy of the inner algorithm that has not had this center.
Pairs with many copies are set aside as counts. What is left at the end is colored greedily.

Input: edges of any multigraph, even chosen after seeing the colors. Colors come late and out of
order. Colors: O(Δ) in Õ(√Δ) bits per vertex with the paper's constants (proven, with
probability 1−δ), and about 2Δ to 3.5Δ with the practical ones (measured).

Source: Algorithm 6, through Algorithm 2. The copies are one kernel that sees a fixed vertex once
for each. An unknown Δ is met by doubling, which keeps the pool. Under `contract`, the edges of a
heavy pair of groups have ends of their own, so no count can stand for them: they are colored at
once, as a bundle.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.edges.greedy import Spill
from cython.cimports.edgehue.algorithms.kernel import ColorSpace, Kernel, Palette
from cython.cimports.edgehue.algorithms.reductions.split import Splitter
from cython.cimports.edgehue.primitives.free_colors import FreeColors
from cython.cimports.edgehue.primitives.hash_map import HashMap
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.lists import RECORD, TightLists
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    NO_COLOR,
    const_i64s,
    const_u8s,
    const_u32s,
    i64,
    i64s,
    lowest_bit,
    mix,
    prefetch,
    u32,
    u32s,
)

from edgehue.algorithms.deferred.copy_constants import CopyConstants
from edgehue.algorithms.kernel import Builder
from edgehue.algorithms.reductions.contract import InsideGroups, contracted
from edgehue.algorithms.reductions.split import make_splitter
from edgehue.algorithms.settings import MOST_PLANNED_DEGREE, Settings
from edgehue.algorithms.vertices import stars
from edgehue.primitives.ledger import padded
from edgehue.primitives.permutations import make_permutations

FIRST_DEGREE = 1024
CLOSING_BATCH = cython.declare(i64, 65536)
MOST_VERTICES = 2**30
# So many maps share the pairs, so that none is slow to grow.
SHARDS = 64
SHARD_SHIFT = cython.declare(i64, 58)


class StarCopies:
    """The copies of a vertex-arrival algorithm that `buffered` sends its stars to.

    Vertices are numbered once for each part, in which they are either centers or fixed.

    `roles` counts a center's stars, and numbers the fixed vertices from 1. A center's stars go to
    the copies in the order of its own permutation, so none gets it twice.
    """

    def __init__(
        self,
        settings: Settings,
        build: Builder,
        constants: CopyConstants,
        parts: i64,
        space: ColorSpace,
    ) -> None:
        self.ledger = settings.ledger
        inner = settings.inner("copies", constants.degree)
        risk = settings.failure_probability / (parts * constants.instances)
        inner = replace(inner, failure_probability=risk)
        self.inner = stars.build(inner, for_copies=True) if build is stars.build else build(inner)
        self.turns = make_permutations(settings.permutations, constants.instances, settings.seed)
        self.space = space
        self.parts = parts
        self.star_size = constants.star_size
        self.most_copies = constants.most_copies
        self.plans_overflow = constants.plans_overflow
        self.roles: u32s = self.ledger.zeros("I")
        self.fixed_count = 0
        self.edges = 0
        # One more than the first color of each copy's palette, or 0 until it is used.
        self.firsts: i64s = self.ledger.zeros("q")
        self.neighbors: i64s = self.ledger.zeros("q")
        self.colors: i64s = self.ledger.zeros("q")

    def prepare(self, size: i64) -> cython.int:
        """Make room for a star in `neighbors`."""
        if self.colors.shape[0] < size:
            with cython.gil:
                self.firsts = self.ledger.resized(self.firsts, self.parts * self.turns.size)
                self.neighbors = self.ledger.resized(self.neighbors, size)
                self.colors = self.ledger.resized(self.colors, size)
        return 0

    def color_star(self, center: i64, part: i64, size: i64) -> cython.int:
        """Fill `colors` for the star in `neighbors`."""
        self.cover(center)
        edge: i64
        if self.roles[center] >= self.turns.size:
            for edge in range(size):
                self.colors[edge] = NO_COLOR
            return 0
        instance: i64 = self.turns.forward(center, self.roles[center])
        self.roles[center] += 1
        for edge in range(size):
            fixed: i64 = self.neighbors[edge]
            self.cover(fixed)
            if not self.roles[fixed]:
                self.fixed_count += 1
                self.roles[fixed] = self.fixed_count
            self.neighbors[edge] = (self.roles[fixed] - 1) * self.turns.size + instance
        self.inner.color_star(-1, self.neighbors, self.colors, 0, size)
        palette: i64 = part * self.turns.size + instance
        if not self.firsts[palette]:
            self.firsts[palette] = self.space.take(self.inner.usual_size) + 1
        for edge in range(size):
            if self.colors[edge] >= self.inner.usual_size:
                self.colors[edge] = NO_COLOR
            elif self.colors[edge] != NO_COLOR:
                self.colors[edge] += self.firsts[palette] - 1
                self.edges += 1
        return 0

    def fallback_edges(self) -> i64:
        return self.inner.fallback_edges(self.edges)

    def cover(self, vertex: i64) -> cython.int:
        if vertex >= self.roles.shape[0]:
            with cython.gil:
                self.roles = self.ledger.resized(self.roles, padded(vertex))
        return 0


@cython.final
@cython.cclass
class Buffered:
    """Edges keep their own ends throughout. With `contract`, everything else counts in groups.

    A waiting edge is one word: twice its fixed end, plus 1 if that end came first. Its list tells
    its center, except under `contract`, where a second word does.
    """

    settings: Settings
    build: Builder
    plan: Callable[[Settings], CopyConstants]
    bipartite: cython.bint
    group_size: i64
    doubles: cython.bint
    splitter = cython.declare(Splitter, visibility="readonly")
    part_bits: i64
    copies: StarCopies
    pool: TightLists
    heavy: HashMap
    bundles: FreeColors
    bundle_palette: Palette
    space: ColorSpace
    spill: Spill
    inside: Kernel
    inside_palette: Palette
    closing: FreeColors
    closing_palette: Palette
    cursor: i64
    # The answers of the current call, which are its result and so not part of the state.
    results: Any
    ends: u32s
    answers: i64s
    count: i64
    colors = cython.declare(i64, visibility="readonly")
    declined = cython.declare(i64, visibility="readonly")
    stars = cython.declare(i64, visibility="readonly")
    set_aside = cython.declare(i64, visibility="readonly")
    restarts: i64
    # The edges colored by first-fit, apart from those of the current copies.
    first_fits: i64
    began_with_fallback: cython.bint

    def __init__(
        self,
        settings: Settings,
        build: Builder,
        bipartite: bool,
        group_size: int,
        plan: Callable[[Settings], CopyConstants] = CopyConstants.of,
    ) -> None:
        ledger = settings.ledger
        self.settings = contracted(settings, group_size)
        self.build = build
        self.plan = plan
        self.bipartite = bipartite and group_size == 1
        self.group_size = group_size
        self.doubles = not settings.degree
        self.pool = TightLists(ledger, 1 if group_size == 1 else 2)
        self.heavy = HashMap(ledger)
        self.space = ColorSpace()
        self.spill = Spill(ledger, self.space)
        if settings.paper and group_size > 1:
            self.inside = InsideGroups(ledger, group_size)
        self.inside_palette = Palette(ledger, self.space)
        self.closing = FreeColors(ledger)
        self.closing_palette = Palette(ledger, self.space)
        self.results = Ledger()
        self.ends = self.results.zeros("I")
        self.answers = self.results.zeros("q")
        self.begin(self.settings.degree or FIRST_DEGREE)

    def push(self, ends: Any, excess: const_u8s) -> tuple[Any, Any]:
        """Take edges, with a flag for each past Δ. Returns the ends and colors now announced."""
        flat: const_u32s = ends.reshape(-1)
        if 2 * excess.shape[0] != flat.shape[0]:
            raise ValueError("expected one flag for each edge")
        if int(ends.max(initial=0)) >= MOST_VERTICES:
            raise MemoryError("buffered can hold 2^30 vertices at most")
        edge: i64 = 0
        since: i64 = 0
        with cython.nogil:
            while edge < excess.shape[0]:
                since = check_interrupt(-1, since)
                if self.is_outgrown():
                    with cython.gil:
                        self.restarts += 1
                        self.begin(min(2 * self.settings.degree, MOST_PLANNED_DEGREE))
                edge = self.take_some(flat, excess, edge)
        return self.announced()

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def is_outgrown(self) -> cython.bint:
        return self.doubles and self.splitter.highest_load >= self.splitter.part_degree

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def take_some(self, flat: const_u32s, excess: const_u8s, start: i64) -> i64:
        """Route a few edges before any is taken, so that the waits for their lists overlap."""
        centers = cython.declare(i64[32])  # type: ignore[misc, valid-type]
        count: i64 = 0
        while count < min(32, excess.shape[0] - start):
            edge: i64 = start + count
            lists: i64 = (
                self.group(max(flat[2 * edge], flat[2 * edge + 1])) + 1
            ) * self.splitter.parts
            # Nothing may grow ahead of its turn, or the peak would depend on the batches.
            if lists > min(self.pool.owners, self.splitter.loads.shape[0]) or self.is_outgrown():
                if count:
                    break
                self.pool.cover(lists - 1)
            centers[count] = self.center_of(flat[2 * edge], flat[2 * edge + 1], excess[edge])
            count += 1
        for edge in range(count):
            if centers[edge] != NO_COLOR:
                self.pool.fetch_items(centers[edge])
        for edge in range(start, start + count):
            self.take(flat[2 * edge], flat[2 * edge + 1], centers[edge - start])
        return start + count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def center_of(self, u: i64, v: i64, excess: cython.bint) -> i64:
        """The list in which an edge is to wait, one for each vertex and part, or NO_COLOR."""
        part: i64 = NO_COLOR if excess else self.splitter.route(self.group(u), self.group(v))
        if part == NO_COLOR:
            return NO_COLOR
        center: i64 = v if self.splitter.sides(self.group(u)) >> part & 1 else u
        center = self.group(center) * self.splitter.parts + part
        prefetch(cython.address(self.pool.records[center * RECORD]))
        return center

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def take(self, u: i64, v: i64, center: i64) -> i64:
        if self.group(u) == self.group(v) and self.inside is not None:
            return self.announce(u, v, self.inside_palette.color(self.inside.color(u, v)))
        if center == NO_COLOR:
            return self.announce(u, v, self.spilled_color(u, v))
        part: i64 = center - self.group(u) * self.splitter.parts
        reversed_: cython.bint = not 0 <= part < self.splitter.parts
        fixed: i64 = u if reversed_ else v
        at: i64 = self.pool.append_up_to(center, self.copies.star_size)
        self.pool.items[at] = 2 * fixed + reversed_
        if self.group_size > 1:
            self.pool.items[at + 1] = u + v - fixed
        first: i64 = 2 * self.group(fixed) * self.group_size
        if self.copies_waiting(center, first) > self.copies.most_copies:
            return self.move_aside(center, first)
        if self.pool.length(center) >= self.copies.star_size:
            return self.flush(center, center % self.splitter.parts)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def group(self, vertex: i64) -> i64:
        return vertex if self.group_size == 1 else vertex // self.group_size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def spilled_color(self, u: i64, v: i64) -> i64:
        self.first_fits += 1
        return self.spill.color(self.group(u), self.group(v))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def copies_waiting(self, center: i64, first: u32) -> i64:
        """How many of a center's edges lead to the group whose least word is `first`."""
        at: i64 = self.pool.start(center)
        copies: i64 = 0
        for _ in range(self.pool.length(center)):
            copies += self.pool.items[at] - first < 2 * self.group_size
            at += self.pool.stride
        return copies

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def move_aside(self, center: i64, first: u32) -> i64:
        start: i64 = self.pool.start(center)
        stride: i64 = self.pool.stride
        kept: i64 = 0
        color: i64 = self.color_bundle(center, first) if self.group_size > 1 else NO_COLOR
        edge: i64
        for edge in range(self.pool.length(center)):
            if self.pool.items[start + stride * edge] - first < 2 * self.group_size:
                pair: i64 = self.pair_at(center, edge)
                if color == NO_COLOR:
                    self.heavy.put(pair, self.heavy.get(pair) + 1)
                else:
                    self.announce(pair >> 32, cython.cast(u32, pair), color + edge - kept)
            else:
                self.pool.move(start + stride * kept, start + stride * edge, stride)
                kept += 1
        assert self.pool.length(center) - kept == self.copies.most_copies + 1, "τ never shrinks"
        self.pool.splice(center, kept, self.pool.length(center) - kept, 0)
        self.set_aside += 1
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_bundle(self, center: i64, first: u32) -> i64:
        """The first of τ + 1 consecutive colors for as many edges between two groups.

        A group is in at most Δ / (τ + 1) bundles. So first-fit over whole bundles takes under 2Δ
        colors, and Õ(√Δ) bits for each group.
        """
        self.first_fits += self.copies.most_copies + 1
        fixed: i64 = self.group(first >> 1)
        return self.bundle_palette.color(self.bundles.take_common(center >> self.part_bits, fixed))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pair_at(self, center: i64, edge: i64) -> i64:
        """A waiting edge's ends in their first order, as one number."""
        at: i64 = self.pool.start(center) + self.pool.stride * edge
        fixed: i64 = self.pool.items[at] >> 1
        end: i64 = self.pool.items[at + 1] if self.group_size > 1 else center >> self.part_bits
        return fixed << 32 | end if self.pool.items[at] & 1 else end << 32 | fixed

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def flush(self, center: i64, part: i64) -> i64:
        start: i64 = self.pool.start(center)
        size: i64 = self.pool.length(center)
        self.copies.prepare(size)
        edge: i64
        for edge in range(size):
            fixed: i64 = self.group(self.pool.items[start + self.pool.stride * edge] >> 1)
            self.copies.neighbors[edge] = fixed * self.splitter.parts + part
        self.copies.color_star(center, part, size)
        for edge in range(size):
            pair: i64 = self.pair_at(center, edge)
            u: i64 = pair >> 32
            v: i64 = cython.cast(u32, pair)
            color: i64 = self.copies.colors[edge]
            if color == NO_COLOR:
                self.declined += not self.copies.plans_overflow
                color = self.spilled_color(u, v)
            self.announce(u, v, color)
        self.stars += 1
        return self.pool.clear(center)

    def drain(self) -> Iterator[tuple[Any, Any]]:
        """End the stream, and color what still waits."""
        self.renew_copies()  # No more stars come, so their memory goes to the closing sets.
        while self.close_some():
            yield self.announced()

    def close_some(self) -> bool:
        """The closing sets hold runs of colors, so they grow with the pairs and not with Δ."""
        step: i64 = 0
        since: i64 = 0
        with cython.nogil:
            while self.count < CLOSING_BATCH:
                step += 1
                since = check_interrupt(step, since)
                center: i64 = self.cursor - self.heavy.capacity
                if center >= self.pool.owners:
                    break
                if center < 0 and self.heavy.slots[2 * self.cursor + 1]:
                    self.heavy.slots[2 * self.cursor + 1] -= 1
                    self.close(self.heavy.slots[2 * self.cursor])
                elif center >= 0 and self.pool.length(center):
                    last: i64 = self.pool.length(center) - 1
                    self.close(self.pair_at(center, last))
                    self.pool.splice(center, last, 1, 0)
                else:
                    self.cursor += 1
        return self.count > 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def close(self, pair: i64) -> i64:
        u: i64 = pair >> 32
        v: i64 = cython.cast(u32, pair)
        self.first_fits += 1
        color: i64 = self.closing.take_common(self.group(u), self.group(v))
        return self.announce(u, v, self.closing_palette.color(color))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def announce(self, u: i64, v: i64, color: i64) -> i64:
        if self.count == self.answers.shape[0]:
            with cython.gil:
                self.ends = self.results.resized(self.ends, 4 * self.count + 2)
                self.answers = self.results.resized(self.answers, 2 * self.count + 1)
        self.ends[2 * self.count] = u
        self.ends[2 * self.count + 1] = v
        self.answers[self.count] = color
        self.count += 1
        self.colors = max(self.colors, color + 1)
        return 0

    def announced(self) -> tuple[Any, Any]:
        count, self.count = self.count, 0
        ends = np.asarray(self.ends)[: 2 * count].reshape(-1, 2)
        return ends.copy(), np.asarray(self.answers)[:count].copy()

    def begin(self, degree: int) -> None:
        """Start a stage. The seed stays, and with it every vertex's sides."""
        settings = self.settings = replace(self.settings, degree=degree)
        self.splitter = (
            Splitter(settings.ledger, degree) if self.bipartite else make_splitter(settings)
        )
        self.part_bits = lowest_bit(self.splitter.parts)
        assert self.splitter.parts == 1 << self.part_bits, "the parts are a power of two"
        self.renew_copies()

    def renew_copies(self) -> None:
        if self.copies is not None:
            self.first_fits += self.copies.fallback_edges()
            self.began_with_fallback |= self.copies.edges > 0 and bool(self.copies.inner.fallback)
        part = self.settings.inner(f"stage {self.restarts}", self.splitter.part_degree)
        self.copies = StarCopies(part, self.build, self.plan(part), self.splitter.parts, self.space)
        # A bundle's size depends on the stage.
        ledger = self.settings.ledger
        self.bundles = FreeColors(ledger)
        self.bundle_palette = Palette(ledger, self.space, width=self.copies.most_copies + 1)

    @property
    def fallback_edges(self) -> int:
        """The edges that got their colors from first-fit, and not from a copy of the algorithm."""
        return self.first_fits + self.copies.fallback_edges()

    def notes(self) -> list[str]:
        notes = [f"for each star, {note}" for note in self.copies.inner.notes() if self.stars]
        if self.began_with_fallback and not self.copies.inner.fallback:
            notes.append("greedy colored the first stars, while the degree was small")
        if self.colors and not self.stars:
            cause = "no vertex gathered a star" if self.copies.most_copies else "τ is 0 at this Δ"
            stored = "stored the edges and colored them" if self.group_size == 1 else "colored"
            notes.append(f"buffered {stored} greedily, since {cause}")
        if self.restarts:
            notes.append(f"Δ was not given, so {self.restarts + 1} ever larger palettes were used")
        return notes


build = Buffered


@cython.final
@cython.cclass
class Dealer:
    """Puts colors that were announced late and out of order back into the order of their edges.

    Deals each pair's colors to its copies, oldest first.

    The copies that wait form a ring through their places in `colors`, and a map has the newest.
    """

    colors: i64s
    newest: list[HashMap]
    edges: i64

    def __init__(self, edges: i64) -> None:
        self.colors = np.empty(edges, np.int64)
        self.newest = [HashMap(Ledger()) for _ in range(SHARDS)]
        self.edges = 0

    def expect(self, ends: Any) -> None:
        """Take the stream's next edges."""
        pairs: const_i64s = ends.view(np.int64).reshape(-1)
        if pairs.shape[0] > self.colors.shape[0] - self.edges:
            grown = np.empty(3 * (self.edges + pairs.shape[0]) // 2, np.int64)
            grown[: self.edges] = self.result()
            self.colors = grown
        at: i64
        for at in range(pairs.shape[0]):
            newest: HashMap = self.map_of(pairs, at)
            last: i64 = newest.get(pairs[at]) - 1
            self.colors[self.edges] = self.edges if last < 0 else self.colors[last]
            if last >= 0:
                self.colors[last] = self.edges
            self.edges += 1
            newest.put(pairs[at], self.edges)

    def deal(self, ends: Any, colors: const_i64s) -> None:
        pairs: const_i64s = ends.view(np.int64).reshape(-1)
        at: i64
        for at in range(min(pairs.shape[0], colors.shape[0])):
            newest: HashMap = self.map_of(pairs, at)
            last: i64 = newest.get(pairs[at]) - 1
            if last < 0:
                raise ValueError("an edge was announced that is not waiting")
            oldest: i64 = self.colors[last]
            self.colors[last] = self.colors[oldest]
            self.colors[oldest] = colors[at]
            if oldest == last:
                newest.remove(pairs[at])

    def result(self) -> Any:
        """The colors in the order of their edges, once all are dealt."""
        return np.asarray(self.colors)[: self.edges]

    @cython.cfunc
    def map_of(self, pairs: const_i64s, at: i64) -> HashMap:
        """The map for one of these pairs, after a hint for a later one."""
        later: i64 = pairs[min(at + LOOK_AHEAD, pairs.shape[0] - 1)]
        cython.cast(HashMap, self.newest[mix(later) >> SHARD_SHIFT]).fetch(later)
        return cython.cast(HashMap, self.newest[mix(pairs[at]) >> SHARD_SHIFT])
