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

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.edges.level import Level
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.edge_pool import REFERENCE_BITS, EdgePool
from cython.cimports.edgehue.primitives.hash_map import HashMap
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import NO_COLOR, bit, const_u32s, i64, i64s, item_of
from cython.cimports.edgehue.primitives.palette import ColorSpace

from edgehue.algorithms.edges.layer_constants import LayerConstants
from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import require_initialized

# A pair's note holds its level plus one, its layer, and the last of that layer's colors it took.
LAYER_SHIFT = cython.declare(i64, 38)
LEVEL_SHIFT = cython.declare(i64, 45)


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
        require_initialized(self.pool)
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
