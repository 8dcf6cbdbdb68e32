# cython: initializedcheck=False
"""For each vertex, a pool of unused colors, refilled from its own order of the palette.

That order is a permutation of the first colors, and then the rest as they come. With a short first
part, the high colors are used only if they must be.

No color is stored, since the seed gives the color at any place of the order. A pool is a stretch of
bits over the places from its oldest color up to its cursor, which is never longer than the palette.
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.lists import Lists
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    bit,
    count_bits,
    i64,
    lowest_bit,
    padded_count,
    scale,
    u32s,
    u64,
)
from cython.cimports.edgehue.primitives.permutations import Permutations

from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import padded

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.pools import PLACES, first_place, holds, place_of

# A shorter stretch is listed sooner than it is guessed at.
LEAST_GUESSED = cython.declare(i64, 2048)
# So many guesses cost about as much as the listing that they may save.
PLACES_PER_GUESS = cython.declare(i64, 16)
NOT_LISTED = cython.declare(i64, -1)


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
                self.cursors = self.ledger.resized(self.cursors, padded(vertex))
                self.sizes = self.ledger.resized(self.sizes, padded(vertex))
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


class Candidates:
    """The colors of one or two pools in random order, so that the first to pass a test is uniform.

    A long stretch is first tried at random places, which finds a common kind of color at once. Then
    its places are listed, and shuffled only as far as they are asked for.

    A candidate is twice its place, plus 1 if that is a place of the second vertex.
    """

    def __init__(self, pools: Pools) -> None:
        self.pools = pools
        self.listed: u32s = pools.ledger.zeros("I")
        self.vertices = [0, 0]
        self.firsts = [0, 0]
        self.spans = [0, 0]

    def begin(self, u: i64, since_u: i64, v: i64, since_v: i64) -> cython.void:
        """Offer what each vertex holds from the given place on."""
        self.vertices[0] = u
        self.vertices[1] = v
        self.firsts[0] = max(since_u, first_place(self.pools, u))
        self.firsts[1] = max(since_v, first_place(self.pools, v))
        self.spans[0] = max(0, self.pools.cursors[u] - self.firsts[0])
        self.spans[1] = max(0, self.pools.cursors[v] - self.firsts[1])
        span: i64 = self.spans[0] + self.spans[1]
        self.guesses = span // PLACES_PER_GUESS if span >= LEAST_GUESSED else 0
        self.left = NOT_LISTED

    def next(self) -> i64:
        """The next candidate, or NO_COLOR once each has come at least once."""
        while self.guesses:
            self.guesses -= 1
            guess: i64 = self.pools.draw(self.spans[0] + self.spans[1])
            side: i64 = guess >= self.spans[0]
            place: i64 = self.firsts[side] + guess - side * self.spans[0]
            if holds(self.pools, self.vertices[side], place):
                return 2 * place + side
        if self.left == NOT_LISTED:
            self.left = 0
            self.list_places(0)
            self.list_places(1)
        if not self.left:
            return NO_COLOR
        chosen: i64 = self.pools.draw(self.left)
        candidate: i64 = self.listed[chosen]
        self.left -= 1
        self.listed[chosen] = self.listed[self.left]
        return candidate

    def list_places(self, side: i64) -> cython.int:
        if not self.spans[side]:
            return 0
        vertex: i64 = self.vertices[side]
        count: i64 = self.left
        most: i64 = count + min(self.spans[side], self.pools.sizes[vertex])
        if most > self.listed.shape[0]:
            with cython.gil:
                self.listed = self.pools.ledger.resized(self.listed, padded_count(most))
        origin: i64 = self.pools.start(vertex) - first_place(self.pools, vertex) // PLACES
        skipped: i64 = self.firsts[side] % PLACES
        end: i64 = (self.pools.cursors[vertex] + PLACES - 1) // PLACES
        index: i64
        for index in range(self.firsts[side] // PLACES, end):
            word: u64 = self.pools.items[origin + index] >> skipped << skipped
            skipped = 0
            while word:
                self.listed[count] = 2 * (index * PLACES + lowest_bit(word)) + side
                count += 1
                word &= word - 1
        self.left = count
        return 0

    def transfer(self, archive: Archive) -> None:
        """This is scratch. It is kept so that `state_bytes` goes on alike."""
        if archive.version > 1:
            self.listed = archive.array("listed", self.pools.ledger, self.listed)
