# cython: initializedcheck=False
"""The colors of one or two pools in random order, so that the first to pass a test is uniform.

A long window is first tried at random places, which finds a common kind of color at once. Then its
places are listed, and shuffled only as far as they are asked for.
"""

import cython
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    i64,
    lowest_bit,
    roomy_count,
    u32s,
    u64,
)
from cython.cimports.edgehue.primitives.pools import PLACES, Pools, first_place, holds

from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import require_initialized

# A shorter window is listed sooner than it is guessed at.
LEAST_GUESSED = cython.declare(i64, 2048)
# So many guesses cost about as much as the listing that they may save.
PLACES_PER_GUESS = cython.declare(i64, 16)
NOT_LISTED = cython.declare(i64, -1)


class Candidates:
    """A candidate is twice its place, plus 1 if that is a place of the second vertex."""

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
                self.listed = self.pools.ledger.resized(self.listed, roomy_count(most))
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
        require_initialized(self.pools)
        if archive.version > 1:
            self.listed = archive.array("listed", self.pools.ledger, self.listed)
