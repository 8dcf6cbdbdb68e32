"""First-fit: every edge takes the lowest color that is free at both ends.

Input: edges of any multigraph, or jobs of k vertices. Colors: at most 2Δ−1, or k(Δ−1)+1 (proven),
and close to Δ on most streams (measured). Memory: O(Δ) bits per vertex at worst, and no budget.

Source: Algorithm 1. Past 256 colors it stores runs of free colors where the listing has a set of
2Δ−1 bits, so it needs no Δ.
"""

import math

import cython
from cython.cimports.edgehue.algorithms.kernel import ColorSpace, Kernel, Palette
from cython.cimports.edgehue.primitives.bitsets import Bitsets
from cython.cimports.edgehue.primitives.free_colors import ForgettingColors, FreeColors
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    bit,
    const_i64s,
    const_u32s,
    i64,
    i64s,
    lowest_bit,
    u32,
    u32_pointer,
    u32s,
    u64,
    u64s,
)

from edgehue.algorithms.settings import Settings
from edgehue.errors import InputError
from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.ledger import padded

RECENT_BYTES = 12
# Masks start at multiples of this, so that a 32-bit start reaches 2^35 colors.
STEP = cython.declare(i64, 8)
FIXED_BYTES = 65536
BYTES_PER_VERTEX = 64


@cython.final
@cython.cclass
class FirstFit(Kernel):
    """Exact or forgetting, as its sets are. It starts on bitsets, for up to `bitset_vertices`.

    Under a clock, the sets count their colors from `base`.
    """

    bitsets: Bitsets
    sets: FreeColors
    base: i64

    def __init__(self, sets: FreeColors, bitset_vertices: i64 = 0) -> None:
        Kernel.__init__(self, sets.ledger)
        self.bitsets = Bitsets(sets.ledger, bitset_vertices)
        self.sets = sets

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        if self.bitsets.most_owners:
            color: i64 = self.bitsets.take_common(u, v)
            if color != NO_COLOR:
                return color
            self.bitsets.move_to(self.sets)
        return self.sets.take_common(u, v)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_run(self, ends: const_u32s, colors: i64s, start: i64, stop: i64, limit: i64) -> i64:
        if self.bitsets.most_owners:
            self.reached = self.bitsets.take_run(ends, colors, start, stop, limit)
            if self.reached < stop:
                colors[self.reached] = self.color(
                    ends[2 * self.reached], ends[2 * self.reached + 1]
                )
                self.reached += 1
            return 0
        try:
            return self.sets.take_run(ends, colors, start, stop, limit)
        finally:
            self.reached = self.sets.reached

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_job(self, vertices: u32_pointer, count: i64) -> i64:
        color: i64 = self.bitsets.take_all(vertices, count)
        if color == NO_COLOR:
            color = self.find(vertices, count, 0, 0)
            self.claim(vertices, count, color)
        return color

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def find(self, vertices: u32_pointer, count: i64, floor: i64, now: i64) -> i64:
        if self.bitsets.most_owners:
            self.bitsets.move_to(self.sets)
        floor = max(0, floor - self.base)
        return self.base + self.sets.first_common(vertices, count, floor, now - self.base)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def claim(self, vertices: u32_pointer, count: i64, color: i64) -> cython.int:
        return self.sets.take_all(vertices, count, color - self.base)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def share(self, vertex: i64, color: i64) -> cython.int:
        return self.toggle(vertex, color, False)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def retire(self, now: i64, kept: u32s) -> i64:
        self.bitsets.move_to(self.sets)
        closed: i64 = max(0, now - self.base)
        self.base += closed & ~31
        return self.sets.retire(closed, kept)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def toggle(self, vertex: i64, color: i64, free: cython.bint) -> cython.bint:
        if self.bitsets.most_owners:
            self.bitsets.move_to(self.sets)
        if self.sets.is_free(vertex, color - self.base) == free:
            return False
        self.sets.admit(vertex)
        self.sets.assign(vertex, color - self.base, free)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fetch(self, near: i64, far: i64) -> cython.void:
        self.sets.fetch(near, far)

    def color_in_order(
        self, vertices: u32s, offsets: const_i64s, order: const_i64s, colors: i64s
    ) -> None:
        """Color the jobs in `order`. Job i needs `vertices[offsets[i] : offsets[i + 1]]`."""
        none: u32 = 0
        flat: u32_pointer = cython.address(none)
        if vertices.shape[0]:
            flat = cython.address(vertices[0])
        since: i64 = 0
        at: i64
        with cython.nogil:
            for at in range(order.shape[0]):
                since = check_interrupt(at, since)
                job: i64 = order[at]
                colors[job] = self.color_job(flat + offsets[job], offsets[job + 1] - offsets[job])

    def leave_bitsets(self) -> None:
        """From now on, `sets` is the whole state."""
        self.bitsets.move_to(self.sets)

    def transfer(self, archive: Archive) -> None:
        self.bitsets.transfer(archive.child("bitsets"))
        self.sets.transfer(archive)
        if archive.version > 2:
            self.base = archive.integer("base", self.base, 2**61)


def build(settings: Settings) -> Kernel:
    return FirstFit(FreeColors(settings.ledger), LARGEST)


@cython.final
@cython.cclass
class StarFirstFit(Kernel):
    """First-fit for one-sided arrivals. Set 0 is the current center's, and is then used again."""

    sets: FreeColors

    def __init__(self, ledger: Ledger, degree: i64) -> None:
        Kernel.__init__(self, ledger, 2 * degree - 1)
        self.sets = FreeColors(ledger)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_star(self, center: i64, neighbors: i64s, colors: i64s, start: i64, stop: i64) -> i64:
        self.sets.admit(0)
        self.sets.reset(0)
        since: i64 = 0
        edge: i64
        for edge in range(start, stop):
            since = check_interrupt(edge, since)
            color: i64 = self.sets.take_common(0, neighbors[edge] + 1)
            colors[edge] = color if color < self.palette_size else NO_COLOR
        return 0

    def transfer(self, archive: Archive) -> None:
        self.sets.transfer(archive)


def fall_back(settings: Settings, name: str, least: float, one_sided: bool = False) -> Kernel:
    """Greedy, standing in for an algorithm whose constants need a degree of `least`."""
    kernel: Kernel = (
        StarFirstFit(settings.ledger, settings.degree) if one_sided else build(settings)
    )
    kernel.fallback = (
        f"greedy ran in place of {name}, which with these constants needs Δ ≥ {math.ceil(least):,}"
    )
    return kernel


@cython.final
@cython.cclass
class RecentColors(Kernel):
    """The smallest useful first-fit: each vertex remembers only a mask of its 64 latest colors.

    Colors below the mask count as used, and those above it as free. It takes 12 bytes per vertex,
    bounds nothing, and serves other algorithms for the few edges that they cannot color.
    """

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
                self.starts = self.ledger.resized(self.starts, padded(max(u, v)))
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
        assert color >= STEP * self.starts[vertex], "colors below the mask count as used"
        start: i64 = max(STEP * self.starts[vertex], color - color % STEP + STEP - 64)
        self.used[vertex] = self.seen_from(vertex, start) | bit(color - start)
        self.starts[vertex] = start // STEP
        return 0

    def transfer(self, archive: Archive) -> None:
        self.starts = archive.array("starts", self.ledger, self.starts)
        self.used = archive.array("used", self.ledger, self.used, self.starts.shape[0])


class Spill:
    """Colors the edges that an algorithm could not, on a palette of their own.

    A forgetting first-fit of constant size per vertex, so that spilling keeps memory bounded.

    A `frugal` one is a `RecentColors`, for which even a tight budget has room.
    """

    def __init__(self, ledger: Ledger, space: ColorSpace, frugal: bool = False) -> None:
        kernel: Kernel = (
            RecentColors(ledger)
            if frugal
            else FirstFit(ForgettingColors(ledger, FIXED_BYTES, BYTES_PER_VERTEX))
        )
        self.kernel = kernel
        self.palette = Palette(ledger, space)
        self.edges = 0

    def color(self, u: i64, v: i64) -> i64:
        color: i64 = self.palette.color(self.kernel.color(u, v))
        self.edges += 1
        return color

    def transfer(self, archive: Archive) -> None:
        self.edges = archive.integer("edges", self.edges)
        self.kernel.transfer(archive.child("kernel"))
        self.palette.transfer(archive.child("palette"))
