"""Deterministic coloring of multigraphs: pairs that repeat climb levels with ever wider colors.

A pool remembers recent pairs. A pair's first copy gets a color on level 0. While the pair is in the
pool, its next two copies share a double color of level 1, the next four one of level 2, and so on.
So no level sees a pair twice within one block, and level i has degree at most Δ/2^i.

Input: edges of any multigraph. The permutations are its advice, which is good for every stream with
high probability, but is not certified. Colors: O(Δ log²Δ) in Õ(√Δ) bits per vertex with the paper's
constants (proven), and about 1.6Δ to 8Δ with the practical ones (measured).

Source: Algorithm 11. A pair's lower levels are always full, so the pool keeps only its highest.
A pair on level 0 needs no note at all, and is found among that level's references.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.kernel import ColorSpace, Kernel, Palette
from cython.cimports.edgehue.primitives.free_colors import FreeColors
from cython.cimports.edgehue.primitives.hash_map import REFERENCE_BITS, EdgePool, HashMap
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.lists import Lists, NumberSets
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    NO_COLOR,
    bit,
    const_u32s,
    i64,
    i64s,
    item_of,
)
from cython.cimports.edgehue.primitives.trackers import Trackers

from edgehue.algorithms.edges.layer_constants import LayerConstants
from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import Archive

# A pair's note holds its level plus one, its layer, and the last of that layer's colors it took.
LAYER_SHIFT = cython.declare(i64, 38)
LEVEL_SHIFT = cython.declare(i64, 45)


class Layer:
    """One level of `layers`: it colors a stream that does not repeat a pair too soon.

    A layer (Algorithm 9) is `blocks` that may fail. With good advice it colors a third of its
    edges, whatever it chose before. A level (Algorithm 10) passes an edge down its layers, and
    keeps the few that no layer colors in an overflow set, which it colors greedily.

    Most pairs never leave level 0, and their references there are all that needs to be known of
    them. So level 0 puts nothing in the pool. A pair that climbs brings its count of references
    along.

    Its trackers plan for `degree`, which doubles on demand up to `most_degree`.

    Every edge that it is offered counts against both blocks and is referred to until both end,
    colored or not. That is what gives its input Property Z.
    """

    def __init__(
        self,
        plan: Callable[[int], Trackers],
        degree: i64,
        most_degree: i64,
        pool: EdgePool,
        space: ColorSpace,
        width: i64,
    ) -> None:
        self.plan = plan
        self.degree = degree
        self.most_degree = most_degree
        self.pool = pool
        self.trackers = plan(degree)
        self.palette = Palette(self.trackers.ledger, space, self.trackers.palette_size, width)
        self.references = NumberSets(self.trackers.ledger)
        self.holds_pairs = width > 1
        self.offset = 0

    def offer(self, u: i64, v: i64) -> i64:
        self.trackers.cover(max(u, v))
        if max(self.trackers.block(u), self.trackers.block(v)) >= self.trackers.blocks:
            if self.degree >= self.most_degree:
                return NO_COLOR
            self.widen()
            self.trackers.cover(max(u, v))
        color: i64 = self.trackers.choose(u, v)
        self.count(u, v)
        if u != v:
            self.count(v, u)
        return NO_COLOR if color == NO_COLOR else self.offset + color

    def count(self, vertex: i64, other: i64) -> cython.int:
        if self.references.add(vertex, other) and self.holds_pairs:
            self.pool.hold(vertex, other, 1)
        return self.release(vertex) if self.trackers.advance(vertex) else 0

    def release(self, vertex: i64) -> cython.int:
        count: i64 = self.references.list_members(vertex) if self.pool.pairs.count else 0
        at: i64
        for at in range(count):
            self.pool.fetch(vertex, self.references.members[min(at + LOOK_AHEAD, count - 1)])
            self.pool.release(vertex, self.references.members[at])
        self.references.empty(vertex)
        return 0

    def widen(self) -> cython.int:
        vertex: i64
        for vertex in range(self.references.owners):
            self.release(vertex)
        self.offset += self.trackers.palette_size
        self.degree = min(2 * self.degree, self.most_degree)
        with cython.gil:
            self.trackers = self.plan(self.degree)
        return 0

    def transfer(self, archive: Archive) -> None:
        self.degree = archive.integer("degree", self.degree, self.most_degree, self.degree)
        self.offset = archive.integer("offset", self.offset, 2**36)
        if archive.loading:
            self.trackers = self.plan(self.degree)
        self.trackers.transfer(archive.child("trackers"))
        self.palette.transfer(archive.child("palette"))
        if archive.version == 1:
            _adopt_lists(self, archive.child("references"))
        else:
            self.references.transfer(archive.child("references"))


@cython.cfunc
def _adopt_lists(layer: Layer, archive: Archive) -> None:
    """Version 1 has lists of references, in which a pair that was spilled may repeat."""
    old: Lists = Lists(Ledger())
    old.transfer(archive)
    vertex: i64
    at: i64
    for vertex in range(old.owners):
        for at in range(old.start(vertex), old.start(vertex) + old.length(vertex)):
            if old.items[at] >= old.owners:
                archive.require(False, "a reference is to no vertex")
            if not layer.references.add(vertex, old.items[at]):
                layer.pool.release(vertex, old.items[at])


class Level:
    """Each of its colors stands for 2^`number` final ones. Layer 0 is the overflow set, D."""

    def __init__(
        self,
        settings: Settings,
        constants: LayerConstants,
        number: i64,
        pool: EdgePool,
        space: ColorSpace,
    ) -> None:
        self.settings = settings
        self.constants = constants
        self.number = number
        self.degree = constants.degree >> number
        self.layer_count = constants.layer_count(settings, number)
        self.pool = pool
        self.space = space
        self.layers: list[Any] = []
        self.opened = 0
        self.stored = NumberSets(settings.ledger)
        self.overflow = FreeColors(settings.ledger)
        self.overflow_palette = Palette(settings.ledger, space, 0, bit(number))
        self.layer = 0

    def color(self, u: i64, v: i64) -> i64:
        """A color of the layer that `self.layer` is then set to."""
        color: i64
        index: i64
        for index in range(self.layer_count):
            if index == self.opened:
                with cython.gil:
                    self.open_layer()
            color = cython.cast(Layer, item_of(self.layers, index)).offer(u, v)
            if color != NO_COLOR:
                self.layer = index + 1
                return color
        self.layer = 0
        color = self.overflow.take_common(u, v)
        if color >= 2 * self.degree - 1:
            return NO_COLOR
        if self.number:
            self.pool.hold(u, v, 1)
        else:
            self.stored.add(max(u, v), min(u, v))
        return color

    def references_to(self, u: i64, v: i64) -> i64:
        """How many references level 0 has to a pair."""
        count: i64 = self.stored.has(max(u, v), min(u, v))
        index: i64
        for index in range(self.opened):
            count += cython.cast(Layer, item_of(self.layers, index)).references.has(u, v)
            if u != v:
                count += cython.cast(Layer, item_of(self.layers, index)).references.has(v, u)
        return count

    def first_color(self, layer: i64, color: i64) -> i64:
        """The first of the final colors that a layer's color stands for."""
        if not layer:
            return self.overflow_palette.color(color)
        return cython.cast(Layer, item_of(self.layers, layer - 1)).palette.color(color)

    def open_layer(self) -> None:
        plan = partial(self.constants.trackers, self.settings, self.number, self.opened)
        degree = self.constants.first_degree(self.number, self.opened)
        self.layers.append(
            Layer(plan, degree, self.degree, self.pool, self.space, bit(self.number))
        )
        self.opened += 1

    def transfer(self, archive: Archive) -> None:
        opened = archive.integer("layers", self.opened, self.constants.listed_layers(self.number))
        # Version 1 has layers even where a block is the whole palette. Those stay in use.
        self.layer_count = max(self.layer_count, opened)
        while self.opened < opened:
            self.open_layer()
        if archive.version > 1:
            self.stored.transfer(archive.child("stored"))
        for number, layer in enumerate(self.layers, 1):
            layer.transfer(archive.child(f"layer{number}"))
        self.overflow.transfer(archive.child("overflow"))
        self.overflow_palette.transfer(archive.child("overflow_palette"))


@cython.final
@cython.cclass
class Layers(Kernel):
    """`last_level` and `last_layer` tell where the last edge opened a color, or are -1.

    `stored_edges` counts the edges whose colors came from an overflow set.
    """

    pool = cython.declare(EdgePool, visibility="readonly")
    levels = cython.declare(list[Any], visibility="readonly")
    level_count: i64
    bottom: Level
    space: ColorSpace
    stored_edges: i64
    last_level = cython.declare(i64, visibility="readonly")
    last_layer = cython.declare(i64, visibility="readonly")

    def __init__(self, settings: Settings, constants: LayerConstants) -> None:
        Kernel.__init__(self, settings.ledger)
        self.pool = EdgePool(settings.ledger)
        self.space = ColorSpace()
        self.level_count = constants.degree.bit_length()
        self.levels = [
            Level(settings, constants, number, self.pool, self.space)
            for number in range(self.level_count)
        ]
        self.bottom = self.levels[0]
        if not self.bottom.layer_count:
            self.fallback = (
                "layers stored every edge and colored it greedily, since with these constants "
                f"its trackers need Δ ≥ {constants.least_layered_degree(settings):,}"
            )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        self.last_level = -1
        self.last_layer = -1
        note: i64 = self.pool.note(u, v)
        if not note:
            references: i64 = self.bottom.references_to(u, v)
            if not references:
                return self.final_color(self.open_color(0, u, v))
            note = bit(LEVEL_SHIFT)
            self.pool.hold(u, v, references)
            self.pool.set_note(u, v, note)
        level: i64 = (note >> LEVEL_SHIFT) - 1
        if (note + 1) & (bit(level) - 1):
            self.pool.set_note(u, v, note + 1)
            return self.final_color(note + 1)
        if level + 1 == self.level_count:
            return NO_COLOR
        # The edge may end both its blocks, and must not leave the pool before its note is set.
        self.pool.hold(u, v, 1)
        note = self.open_color(level + 1, u, v)
        if note:
            self.pool.set_note(u, v, note)
        self.pool.release(u, v)
        return self.final_color(note)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def open_color(self, level: i64, u: i64, v: i64) -> i64:
        """The note of a new color on this level, or 0 if it has none."""
        color: i64 = cython.cast(Level, item_of(self.levels, level)).color(u, v)
        if color == NO_COLOR:
            return 0
        self.last_level = level
        self.last_layer = cython.cast(Level, item_of(self.levels, level)).layer
        return (level + 1) << LEVEL_SHIFT | self.last_layer << LAYER_SHIFT | color << level

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_run(self, ends: const_u32s, colors: i64s, start: i64, stop: i64, limit: i64) -> i64:
        """A short run, so that the hints for its pairs are still in cache when they are used."""
        stop = min(stop, start + 16)
        edge: i64
        for edge in range(start, stop):
            self.pool.fetch(ends[2 * edge], ends[2 * edge + 1])
        return Kernel.color_run(self, ends, colors, start, stop, limit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def final_color(self, note: i64) -> i64:
        if not note:
            return NO_COLOR
        level: i64 = (note >> LEVEL_SHIFT) - 1
        layer: i64 = (note & (bit(LEVEL_SHIFT) - 1)) >> LAYER_SHIFT
        color: i64 = (note & (bit(LAYER_SHIFT) - 1)) >> level
        first: i64 = cython.cast(Level, item_of(self.levels, level)).first_color(layer, color)
        self.stored_edges += not layer
        return first + (note & (bit(level) - 1))

    def fallback_edges(self, edges: int) -> int:
        return edges if self.fallback else self.stored_edges

    def transfer(self, archive: Archive) -> None:
        if archive.version == 1:
            self.pool.pairs = HashMap(Ledger())
        else:
            self.stored_edges = archive.integer("stored_edges", self.stored_edges)
        self.pool.transfer(archive.child("pool"))
        self.space.transfer(archive)
        for number, level in enumerate(self.levels):
            level.transfer(archive.child(f"level{number}"))
        if self.bottom.opened:
            self.fallback = ""
        if archive.version == 1:
            self.drop_bottom_pairs(archive)
        if archive.loading:
            self.check_notes(archive)

    @cython.cfunc
    def drop_bottom_pairs(self, archive: Archive) -> None:
        """Version 1 has every pair in the pool. What its layers do not account for is stored."""
        old: HashMap = self.pool.pairs
        self.pool.pairs = HashMap(self.ledger)
        # The keys come in the order of their hashes, and would pile up in a table that grows.
        values = np.asarray(old.slots)[1 : 2 * old.capacity : 2]
        climbed = np.count_nonzero(values >= bit(REFERENCE_BITS + LEVEL_SHIFT + 1))
        self.pool.pairs.reset(int(climbed))
        slot: i64
        for slot in range(old.capacity):
            u: i64 = old.slots[2 * slot] >> 32
            v: i64 = old.slots[2 * slot] & (bit(32) - 1)
            value: i64 = old.slots[2 * slot + 1]
            references: i64 = value & (bit(REFERENCE_BITS) - 1)
            if value >> REFERENCE_BITS >> LEVEL_SHIFT > 1:
                self.pool.pairs.put(old.slots[2 * slot], value)
            elif references > self.bottom.references_to(u, v):
                archive.require(u <= v < self.bottom.overflow.owners, "a pair has no vertex")
                self.bottom.stored.add(v, u)

    @cython.cfunc
    def check_notes(self, archive: Archive) -> None:
        slot: i64
        for slot in range(self.pool.pairs.capacity):
            note: i64 = self.pool.pairs.slots[2 * slot + 1] >> REFERENCE_BITS
            level: i64 = (note >> LEVEL_SHIFT) - 1
            layer: i64 = (note & (bit(LEVEL_SHIFT) - 1)) >> LAYER_SHIFT
            if note and not (0 <= level < self.level_count and layer <= self.levels[level].opened):
                archive.require(False, "a pair's layer does not exist")


def build(settings: Settings) -> Kernel:
    constants = (LayerConstants.paper if settings.paper else LayerConstants.practical)(settings)
    return Layers(settings, constants)
