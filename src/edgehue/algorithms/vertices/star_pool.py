"""Like `stars`, but a fixed vertex keeps every color that it skips, in a pool.

Input: one-sided vertex arrivals of any multigraph. Colors: at most 2Δ−1 (proven). Memory: O(log Δ)
bits per vertex on average (conjectured by the paper), and O(Δ) bits at worst.

Source: Algorithm 12.
"""

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.hash_map import ColorSet, HashMap, add_color, has_color
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.machine import NO_COLOR, i64, i64s
from cython.cimports.edgehue.primitives.pools import Candidates, Pools, color_at

from edgehue.algorithms.pool_shape import PoolShape
from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import Archive

# A stretch of fewer words is searched again sooner than it is looked up.
LONG_WINDOW = cython.declare(i64, 2)


@cython.final
@cython.cclass
class StarPool(Kernel):
    """`drained` has the vertices whose pools are known to lie inside the star's colors."""

    pools = cython.declare(Pools, visibility="readonly")
    taken: ColorSet
    candidates: Candidates
    drained: HashMap
    order: i64s

    def __init__(self, pools: Pools) -> None:
        Kernel.__init__(self, pools.ledger, pools.palette_size)
        self.usual_size = pools.permutations.size
        self.pools = pools
        self.taken = ColorSet(pools.ledger, pools.palette_size)
        self.candidates = Candidates(pools)
        self.drained = HashMap(pools.ledger)
        self.order = pools.ledger.zeros("q")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_star(self, center: i64, neighbors: i64s, colors: i64s, start: i64, stop: i64) -> i64:
        if self.order.shape[0] < stop - start:
            with cython.gil:
                self.order = self.ledger.resized(self.order, stop - start)
        since: i64 = 0
        turn: i64
        for turn in range(stop - start):
            since = check_interrupt(turn, since)
            self.pools.admit(neighbors[start + turn])
            swapped: i64 = self.pools.draw(turn + 1)
            self.order[turn] = self.order[swapped]
            self.order[swapped] = start + turn
        self.taken.prepare(stop - start)
        if self.drained.count:
            self.drained.reset(0)
        left: i64 = self.palette_size
        for turn in range(stop - start):
            since = check_interrupt(turn, since)
            edge: i64 = self.order[turn]
            colors[edge] = self.take_unused(neighbors[edge]) if left else NO_COLOR
            left -= colors[edge] != NO_COLOR
        self.taken.clear(colors, start, stop)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def take_unused(self, vertex: i64) -> i64:
        """A uniform choice among the pool's colors that the star lacks, refilling until one is."""
        is_long: cython.bint = self.pools.length(vertex) >= LONG_WINDOW
        if self.pools.sizes[vertex] and not (is_long and self.drained.get(vertex)):
            self.candidates.begin(vertex, 0, vertex, self.palette_size)
            candidate: i64 = self.candidates.next()
            while candidate != NO_COLOR:
                color: i64 = self.try_place(vertex, candidate >> 1)
                if color != NO_COLOR:
                    return color
                candidate = self.candidates.next()
            if is_long:
                self.drained.put(vertex, 1)
        place: i64 = self.pools.refill(vertex)
        while place != NO_COLOR:
            color = self.try_place(vertex, place)
            if color != NO_COLOR:
                return color
            place = self.pools.refill(vertex)
        return NO_COLOR

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def try_place(self, vertex: i64, place: i64) -> i64:
        color: i64 = color_at(self.pools, vertex, place)
        if has_color(self.taken, color):
            return NO_COLOR
        self.pools.take(vertex, place)
        add_color(self.taken, color)
        return color

    def transfer(self, archive: Archive) -> None:
        self.pools.transfer(archive.child("pools"))
        self.taken.transfer(archive.child("taken"))
        self.order = archive.array("order", self.ledger, self.order)
        self.candidates.transfer(archive)
        if archive.version > 1:
            self.drained.transfer(archive.child("drained"))


def build(settings: Settings) -> Kernel:
    return StarPool(PoolShape.of(settings).pools(settings))
