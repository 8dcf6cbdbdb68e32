"""Both ends of an edge draw colors into their pools until the pools share one.

Input: edges of any multigraph. Colors: at most 2Δ−1 (proven). Memory: Õ(√Δ) per vertex on average
(conjectured by the paper), and O(Δ) bits at worst. Measured, it grows as √Δ on shuffled cliques, as
Δ^0.67 on sorted ones, and as Δ on bursts.

Source: Algorithm 13. Each end follows its own cursor, and goes on alone when the other's is spent.
"""

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.hash_map import HashMap
from cython.cimports.edgehue.primitives.machine import NO_COLOR, bit, i64
from cython.cimports.edgehue.primitives.pools import Candidates, Pools, color_at, holds, place_of

from edgehue.algorithms.pool_shape import PoolShape
from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import Archive

# A search of fewer steps is not worth remembering. Nor is more than one pair for so many colors.
LONG_SEARCH = cython.declare(i64, 256)
CURSOR_BITS = cython.declare(i64, 31)


@cython.final
@cython.cclass
class Pool(Kernel):
    """A pair that repeats has large pools with almost nothing in common.

    So `searched` has, for some pairs, the two cursors at a time when their pools were disjoint.
    Only a color that one of them drew since then can be in both.
    """

    pools = cython.declare(Pools, visibility="readonly")
    candidates: Candidates
    searched: HashMap

    def __init__(self, pools: Pools) -> None:
        Kernel.__init__(self, pools.ledger, pools.palette_size)
        self.usual_size = pools.permutations.size
        self.pools = pools
        self.candidates = Candidates(pools)
        self.searched = HashMap(pools.ledger)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        u, v = min(u, v), max(u, v)
        self.pools.admit(v)
        color: i64 = self.random_shared(u, v)
        if color == NO_COLOR:
            self.remember(u, v)
            color = self.refill(u, v)
        if color != NO_COLOR:
            self.pools.take(u, place_of(self.pools, u, color))
            if u != v:
                self.pools.take(v, place_of(self.pools, v, color))
        return color

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def random_shared(self, u: i64, v: i64) -> i64:
        """A uniform choice among the colors in both pools, or NO_COLOR."""
        since_u: i64 = self.pools.cursors[u]
        since_v: i64 = self.pools.cursors[v]
        steps: i64 = min(self.steps(u), self.steps(v))
        known: i64 = self.searched.get(u << 32 | v) - 1 if steps >= LONG_SEARCH else -1
        known_u: i64 = known >> CURSOR_BITS
        known_v: i64 = known & (bit(CURSOR_BITS) - 1)
        if known >= 0 and since_u - known_u + since_v - known_v < steps:
            since_u, since_v = known_u, known_v
        elif steps == self.steps(u):
            since_u = 0
        else:
            since_v = 0
        self.candidates.begin(u, since_u, v, since_v)
        while True:
            candidate: i64 = self.candidates.next()
            if candidate == NO_COLOR:
                return NO_COLOR
            other: i64 = u if candidate & 1 else v
            color: i64 = color_at(self.pools, u + v - other, candidate >> 1)
            place: i64 = place_of(self.pools, other, color)
            # A color that both offer counts only as one of `u`'s, or it would be twice as likely.
            if holds(self.pools, other, place) and not (candidate & 1 and place >= since_u):
                return color

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def refill(self, u: i64, v: i64) -> i64:
        """Draw into two disjoint pools until they share a color, and choose among those."""
        color: i64 = NO_COLOR
        while color == NO_COLOR:
            new_u: i64 = self.pools.refill(u)
            new_v: i64 = self.pools.refill(v) if u != v else NO_COLOR
            if new_u == NO_COLOR and new_v == NO_COLOR:
                return NO_COLOR
            if not (self.pools.sizes[u] and self.pools.sizes[v]):
                # One end has no color left, so the other would draw its whole palette in vain.
                return NO_COLOR
            color = self.if_shared(u, new_u, v)
            second: i64 = self.if_shared(v, new_v, u)
            if second != NO_COLOR and (color == NO_COLOR or self.pools.draw(2)):
                color = second
        return color

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def if_shared(self, vertex: i64, place: i64, other: i64) -> i64:
        if place == NO_COLOR:
            return NO_COLOR
        color: i64 = color_at(self.pools, vertex, place)
        return color if holds(self.pools, other, place_of(self.pools, other, color)) else NO_COLOR

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def steps(self, vertex: i64) -> i64:
        """What it takes to go through a vertex's pool."""
        return self.pools.sizes[vertex] + self.pools.length(vertex)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def remember(self, u: i64, v: i64) -> cython.int:
        """Note that the pools are disjoint. When `searched` is full, it starts afresh."""
        if min(self.steps(u), self.steps(v)) < LONG_SEARCH:
            return 0
        if self.searched.count * LONG_SEARCH > self.pools.held + self.pools.top:
            self.searched.reset(self.searched.count)
        cursor: i64 = self.pools.cursors[u]
        return self.searched.put(u << 32 | v, (cursor << CURSOR_BITS | self.pools.cursors[v]) + 1)

    def transfer(self, archive: Archive) -> None:
        self.pools.transfer(archive)
        self.candidates.transfer(archive)
        if archive.version > 1:
            self.searched.transfer(archive.child("searched"))


def build(settings: Settings) -> Kernel:
    return Pool(PoolShape.of(settings).pools(settings))
