"""One level of `layers`: it colors a stream that does not repeat a pair too soon.

A layer (Algorithm 9) is `blocks` that may fail. With good advice it colors a third of its edges,
whatever it chose before. A level (Algorithm 10) passes an edge down its layers, and keeps the few
that no layer colors in an overflow set, which it colors greedily.

Most pairs never leave level 0, and their references there are all that needs to be known of them.
So level 0 puts nothing in the pool. A pair that climbs brings its count of references along.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import cython
from cython.cimports.edgehue.primitives.edge_pool import EdgePool
from cython.cimports.edgehue.primitives.free_colors import FreeColors
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.lists import Lists
from cython.cimports.edgehue.primitives.machine import LOOK_AHEAD, NO_COLOR, bit, i64, item_of
from cython.cimports.edgehue.primitives.number_sets import NumberSets
from cython.cimports.edgehue.primitives.palette import ColorSpace, Palette
from cython.cimports.edgehue.primitives.trackers import Trackers

from edgehue.algorithms.edges.layer_constants import LayerConstants
from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import Archive


class Layer:
    """Its trackers plan for `degree`, which doubles on demand up to `most_degree`.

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
