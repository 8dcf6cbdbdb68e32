"""The smallest useful first-fit: each vertex remembers only a window of its 64 latest colors.

Colors below the window count as used, and those above it as free. It takes 12 bytes per vertex,
bounds nothing, and serves other algorithms for the few edges that they cannot color.
"""

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import bit, i64, lowest_bit, u32s, u64, u64s

from edgehue.errors import InputError
from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import roomy

BYTES_PER_VERTEX = 12
# Windows start at multiples of this, so that a 32-bit start reaches 2^35 colors.
STEP = cython.declare(i64, 8)


@cython.final
@cython.cclass
class Window(Kernel):
    starts: u32s
    used: u64s

    def __init__(self, ledger: Ledger) -> None:
        Kernel.__init__(self, ledger)
        self.starts = ledger.zeros("I")
        self.used = ledger.zeros("Q")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        if max(u, v) >= self.used.shape[0]:
            with cython.gil:
                self.starts = self.ledger.resized(self.starts, roomy(max(u, v)))
                self.used = self.ledger.resized(self.used, self.starts.shape[0])
        start: i64 = STEP * max(self.starts[u], self.starts[v])
        free: u64 = ~(self.seen_from(u, start) | self.seen_from(v, start))
        color: i64 = start + (lowest_bit(free) if free else 64)
        if color >> 35:
            with cython.gil:
                raise InputError(f"the colors have reached their limit of {2**35:,}")
        self.take(u, color)
        self.take(v, color)
        return color

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def seen_from(self, vertex: i64, start: i64) -> u64:
        shift: i64 = start - STEP * self.starts[vertex]
        return self.used[vertex] >> shift if shift < 64 else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def take(self, vertex: i64, color: i64) -> i64:
        assert color >= STEP * self.starts[vertex], "colors below the window count as used"
        start: i64 = max(STEP * self.starts[vertex], color - color % STEP + STEP - 64)
        self.used[vertex] = self.seen_from(vertex, start) | bit(color - start)
        self.starts[vertex] = start // STEP
        return 0

    def transfer(self, archive: Archive) -> None:
        self.starts = archive.array("starts", self.ledger, self.starts)
        self.used = archive.array("used", self.ledger, self.used, self.starts.shape[0])
