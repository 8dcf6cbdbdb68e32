"""Each vertex holds a random block of about √Δ colors, and an edge takes one that both ends hold.

Input: edges of a simple graph, in any order that does not depend on the seed. Other streams get a
proper coloring too, but bursts of one pair cost many colors.

With the paper's constants: 128Δ colors with Δ rounded up to a power of two, and so under 256Δ, in
O(√(Δ log n)) words per vertex (proven, with probability 1−δ). With the practical ones: about 1.4Δ
colors in about 10√Δ bits (measured). These use planes in place of random permutations, and plan for
the few edges whose blocks share no free color: those take colors above the palette.

Source: Algorithm 8. Where it aborts, the edge is spilled.
"""

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.machine import NO_COLOR, i64
from cython.cimports.edgehue.primitives.trackers import Trackers

from edgehue.algorithms.edges.block_shapes import BlockShape, practical_trackers
from edgehue.algorithms.edges.greedy import RecentColors, fall_back
from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import Archive

# Below this, greedy's 2Δ bits are no more than a tracker and its overflow.
LEAST_PRACTICAL_DEGREE = 64


def paper_shape(settings: Settings) -> BlockShape:
    return BlockShape.paper(settings, palette_factor=128, block_factor=128)


@cython.final
@cython.cclass
class Blocks(Kernel):
    trackers = cython.declare(Trackers, visibility="readonly")
    overflow: Kernel
    overflowed = cython.declare(i64, visibility="readonly")

    def __init__(self, trackers: Trackers, plans_overflow: bool) -> None:
        Kernel.__init__(self, trackers.ledger, 0 if plans_overflow else trackers.palette_size)
        self.usual_size = trackers.palette_size
        self.trackers = trackers
        self.overflow = RecentColors(trackers.ledger)
        self.overflowed = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        if max(u, v) >= self.trackers.owners:
            self.trackers.cover(max(u, v))
        color: i64 = self.trackers.choose(u, v)
        if color != NO_COLOR:
            self.trackers.advance(u)
            if u != v:
                self.trackers.advance(v)
            return color
        if self.palette_size:
            return NO_COLOR
        self.overflowed += 1
        return self.trackers.palette_size + self.overflow.color(u, v)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fetch(self, near: i64, far: i64) -> cython.void:
        self.trackers.fetch(far)

    def fallback_edges(self, edges: int) -> int:
        return self.overflowed

    def transfer(self, archive: Archive) -> None:
        self.trackers.transfer(archive.child("trackers"))
        self.overflow.transfer(archive.child("overflow"))
        self.overflowed = archive.integer("overflowed", self.overflowed)


def build_unbudgeted(settings: Settings) -> Kernel:
    least_degree = settings.log_risk if settings.paper else LEAST_PRACTICAL_DEGREE
    if settings.degree < least_degree:
        return fall_back(settings, "blocks", least_degree)
    if settings.paper:
        return Blocks(paper_shape(settings).trackers(settings), plans_overflow=False)
    return Blocks(practical_trackers(settings), plans_overflow=True)
