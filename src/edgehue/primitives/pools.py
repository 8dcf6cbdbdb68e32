# cython: initializedcheck=False
"""For each vertex, a pool of unused colors, refilled from its own order of the palette.

That order is a permutation of the first colors, and then the rest as they come. With a short first
part, the high colors are used only if they must be.

No color is stored, since the seed gives the color at any place of the order. A pool is a window of
bits over the places from its oldest color up to its cursor, which is never longer than the palette.
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.lists import Lists
from cython.cimports.edgehue.primitives.machine import NO_COLOR, bit, count_bits, i64, scale, u32s
from cython.cimports.edgehue.primitives.permutations import Permutations

from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import require_initialized, roomy

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.pools import PLACES, first_place, holds, place_of


class Pools(Lists):
    """`held` counts the colors in all pools. `most_held` is its peak, and `largest` one pool's."""

    def __init__(self, ledger: Ledger, permutations: Permutations, palette_size: i64) -> None:
        if not permutations.size <= palette_size < 2**31:
            raise ValueError("the palette must hold its permuted part, and be below 2^31")
        Lists.__init__(self, ledger)
        self.permutations = permutations
        self.palette_size = palette_size
        self.cursors: u32s = ledger.zeros("I")
        self.sizes: u32s = ledger.zeros("I")
        self.draws = 0
        self.held = 0
        self.most_held = 0
        self.largest = 0

    def admit(self, vertex: i64) -> cython.int:
        if vertex >= self.sizes.shape[0]:
            with cython.gil:
                self.cursors = self.ledger.resized(self.cursors, roomy(vertex))
                self.sizes = self.ledger.resized(self.sizes, roomy(vertex))
        return self.cover(vertex)

    def refill(self, vertex: i64) -> i64:
        """Add the vertex's next place to its pool and return it, or NO_COLOR at the end."""
        place: i64 = self.cursors[vertex]
        if place >= self.palette_size:
            return NO_COLOR
        at: i64 = self.start(vertex) + self.length(vertex) - 1
        if not (self.length(vertex) and place % PLACES):
            at = self.append(vertex)
            self.items[at] = 0
        self.items[at] |= bit(place % PLACES)
        self.cursors[vertex] += 1
        self.sizes[vertex] += 1
        self.held += 1
        self.most_held = max(self.most_held, self.held)
        self.largest = max(self.largest, self.sizes[vertex])
        return place

    def take(self, vertex: i64, place: i64) -> cython.int:
        assert holds(self, vertex, place), "a color is taken from the pool that holds it"
        start: i64 = self.start(vertex)
        place -= first_place(self, vertex)
        self.items[start + place // PLACES] ^= bit(place % PLACES)
        self.sizes[vertex] -= 1
        self.held -= 1
        empty: i64 = 0
        while empty < self.length(vertex) and not self.items[start + empty]:
            empty += 1
        if empty:
            self.splice(vertex, 0, empty, 0)
        return 0

    def draw(self, bound: i64) -> i64:
        """A random number below `bound`. A choice of one costs no coin."""
        if bound == 1:
            return 0
        self.draws += 1
        return scale(self.permutations.random(self.draws), bound)

    def transfer(self, archive: Archive) -> None:
        require_initialized(self.ledger)
        self.cursors = archive.array("cursors", self.ledger, self.cursors, most=self.palette_size)
        self.draws = archive.integer("draws", self.draws)
        if archive.version == 1:
            _adopt_colors(self, archive)
        else:
            Lists.transfer(self, archive)
        if archive.loading:
            _recount(self, archive)


@cython.cfunc
def _recount(pools: Pools, archive: Archive) -> None:
    archive.require(pools.owners <= pools.cursors.shape[0], "a pool has no cursor")
    pools.sizes = pools.ledger.resized(pools.sizes, pools.cursors.shape[0])
    vertex: i64
    at: i64
    for vertex in range(pools.owners):
        end: i64 = pools.start(vertex) + pools.length(vertex)
        drawn: i64 = (pools.cursors[vertex] + PLACES - 1) % PLACES + 1
        if first_place(pools, vertex) < 0 or (
            pools.length(vertex) and pools.items[end - 1] >> drawn
        ):
            archive.require(False, "a pool holds a color that was never drawn")
        for at in range(pools.start(vertex), end):
            pools.sizes[vertex] += count_bits(pools.items[at])
        pools.held += pools.sizes[vertex]


@cython.cfunc
def _adopt_colors(pools: Pools, archive: Archive) -> None:
    """Version 1 lists each pool's colors."""
    old: Lists = Lists(Ledger())
    old.transfer(archive)
    archive.require(old.owners <= pools.cursors.shape[0], "a pool has no cursor")
    vertex: i64
    at: i64
    for vertex in range(old.owners):
        pools.cover(vertex)
        for at in range(old.start(vertex), old.start(vertex) + old.length(vertex)):
            place: i64 = place_of(pools, vertex, old.items[at])
            if place >= pools.cursors[vertex]:
                archive.require(False, "a pool holds a color that was never drawn")
            while place < first_place(pools, vertex):
                front: i64 = pools.splice(vertex, 0, 0, 1)
                pools.items[front] = 0
            place -= first_place(pools, vertex)
            pools.items[pools.start(vertex) + place // PLACES] |= bit(place % PLACES)
