# cython: initializedcheck=False
"""Each fixed vertex walks its own permutation of the palette, skipping the star's colors.

Input: one-sided vertex arrivals of any multigraph, even chosen after seeing the colors. Colors: 5Δ
with the paper's constants (proven), and about 1.125Δ with the practical ones (measured). Memory: a
counter per fixed vertex, and a bitmap of the palette for the arriving star.

Source: Algorithm 3. The practical constants keep a 32-bit mask of the places just past the counter,
so that skipped colors stay usable, and their `fast` permutations are those of double hashing. Where
the listing aborts, the edge is spilled.
"""

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.hash_map import ColorSet, add_color, has_color
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    bit,
    i64,
    i64s,
    lowest_bit,
    mix,
    prefetch,
    scale,
    u32,
    u32s,
    u64,
)
from cython.cimports.edgehue.primitives.permutations import Permutations

from edgehue.algorithms.edges.greedy import fall_back
from edgehue.algorithms.settings import Settings
from edgehue.algorithms.vertices.star_constants import StarConstants
from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import padded
from edgehue.primitives.permutations import make_permutations
from edgehue.primitives.primes import prime_from

CACHED_WORDS = cython.declare(i64, 65536)


@cython.final
@cython.cclass
class Stars(Kernel):
    """`cursors` packs each vertex's first unused place (h) and its mask into 16, 32 or 64 bits."""

    permutations: Permutations
    taken: ColorSet
    cursors: u32s
    mask_bits: i64
    cursor_bits: i64
    state_bits: i64
    strided: cython.bint
    small_reserve: i64
    medium_reserve: i64
    stars: i64

    def __init__(self, settings: Settings, constants: StarConstants) -> None:
        if constants.cursor_bits + constants.mask_bits not in (16, 32, 64):
            raise ValueError("a counter and its mask must fill 16, 32 or 64 bits")
        size = constants.palette_size
        self.small_reserve = prime_from(size // 64 + 16)
        self.medium_reserve = prime_from(size // 8)
        reserves = self.small_reserve + self.medium_reserve + prime_from(size + size // 4)
        Kernel.__init__(self, settings.ledger, size + constants.reserves * reserves)
        self.usual_size = size
        self.permutations = make_permutations(
            settings.permutations, constants.palette_size, settings.seed
        )
        self.taken = ColorSet(settings.ledger, self.palette_size)
        self.cursors = settings.ledger.zeros("I")
        self.mask_bits = constants.mask_bits
        self.cursor_bits = constants.cursor_bits
        self.state_bits = constants.cursor_bits + constants.mask_bits
        self.strided = constants.strided
        self.stars = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_star(self, center: i64, neighbors: i64s, colors: i64s, start: i64, stop: i64) -> i64:
        highest: i64 = 0
        edge: i64
        for edge in range(start, stop):
            highest = max(highest, neighbors[edge])
        if (highest + 1) * self.state_bits > 32 * self.cursors.shape[0]:
            with cython.gil:
                size: i64 = (padded(highest) * self.state_bits + 31) >> 5
                self.cursors = self.ledger.resized(self.cursors, size)
        if self.cursors.shape[0] > CACHED_WORDS:
            for edge in range(start, min(stop, start + 128)):
                prefetch(cython.address(self.cursors[neighbors[edge] * self.state_bits >> 5]))
        self.taken.prepare(stop - start)
        edge = start
        step: i64 = 1
        if self.mask_bits:
            # The last edges skip the most, so no vertex or run of copies may always come last.
            self.stars += 1
            edge += scale(self.permutations.random(self.stars), stop - start)
            step = _scattering_step(stop - start)
        left: i64 = self.palette_size
        since: i64 = 0
        turn: i64
        for turn in range(stop - start):
            since = check_interrupt(turn, since)
            color: i64 = self.next_color(neighbors[edge]) if left else NO_COLOR
            if color != NO_COLOR:
                add_color(self.taken, color)
                left -= 1
            colors[edge] = color
            edge += step if edge + step < stop else step - (stop - start)
        self.taken.clear(colors, start, stop)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def next_color(self, vertex: i64) -> i64:
        at: i64 = vertex * self.state_bits >> 5
        shift: i64 = vertex * self.state_bits & 31
        state: u64 = self.cursors[at] >> shift
        if self.state_bits == 64:
            state |= cython.cast(u64, self.cursors[at + 1]) << 32
        cursor: i64 = state & (bit(self.cursor_bits) - 1)
        used: u64 = state >> self.cursor_bits & (bit(self.mask_bits) - 1)
        state = used << self.cursor_bits | cursor
        place: i64 = cursor
        hashed: u64 = mix(self.permutations.key ^ vertex)
        color: i64
        while True:
            if place - cursor < self.mask_bits:
                place += lowest_bit(~(used >> (place - cursor)))
            if place >= self.palette_size:
                return NO_COLOR
            if not self.strided:
                color = self.permutations.forward(vertex, place)
            elif place < self.usual_size:
                color = _strided(hashed, place, 0, self.usual_size)
            else:
                color = self.reserve_color(hashed, place)
            if not has_color(self.taken, color):
                break
            place += 1
        if self.mask_bits:
            lost: i64 = max(0, place - cursor - self.mask_bits + 1)
            used = used >> min(lost, self.mask_bits) | bit(place - cursor - lost)
            passed: i64 = lowest_bit(~used)
            state ^= used >> passed << self.cursor_bits | cursor + lost + passed
        else:
            state ^= place + 1
        self.cursors[at] ^= cython.cast(u32, state << shift)
        if self.state_bits == 64:
            self.cursors[at + 1] ^= state >> 32
        return color

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def reserve_color(self, hashed: u64, place: i64) -> i64:
        medium: i64 = self.usual_size + self.small_reserve
        large: i64 = medium + self.medium_reserve
        if place < medium:
            return _strided(hashed, place, self.usual_size, self.small_reserve)
        if place < large:
            return _strided(hashed, place, medium, self.medium_reserve)
        return _strided(hashed, place, large, self.palette_size - large)

    def transfer(self, archive: Archive) -> None:
        self.cursors = archive.array("cursors", self.ledger, self.cursors)
        self.stars = archive.integer("stars", self.stars)
        self.taken.transfer(archive.child("taken"))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _strided(hashed: u64, place: i64, first: i64, size: i64) -> i64:
    """A permutation of the `size` colors from `first` on, for a prime `size`."""
    stride: u64 = 1 + scale(hashed >> 32, size - 1)
    return first + (stride * place + cython.cast(u32, hashed)) % size


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _scattering_step(size: i64) -> i64:
    """A step near the golden section of `size` that visits every position."""
    step: i64 = size * 618 // 1000
    while True:
        divisor: i64 = size
        remainder: i64 = step
        while remainder:
            divisor, remainder = remainder, divisor % remainder
        if divisor == 1:
            return step
        step += 1


def build(settings: Settings, for_copies: bool = False) -> Kernel:
    constants = (StarConstants.paper if settings.paper else StarConstants.practical)(settings)
    if settings.degree < constants.least_degree:
        return fall_back(settings, "stars", constants.least_degree, one_sided=True)
    return Stars(settings, constants.for_copies() if for_copies else constants)
