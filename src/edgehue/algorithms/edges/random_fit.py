# cython: initializedcheck=False
"""Random greedy: every edge takes a color drawn evenly from those free at both ends.

The palette has D + √D colors, where D is Δ if that is given, and else the largest degree so far. An
edge that finds none free adds one.

Input: edges of any multigraph, in an order that does not depend on the seed. Colors: at most 2Δ−1
(proven), and near Δ in every order tried if Δ is given (measured). Memory: a bit for each color at
each vertex, or lists of free colors where the graph is too sparse for that. The draws are the same.

Source: Dudeja, Goswami and Saks, SODA 2025, who prove (1+ε)Δ colors on dense graphs.
"""

from collections.abc import Callable

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.bitsets import Bitsets, free_in
from cython.cimports.edgehue.primitives.free_colors import FreeColors
from cython.cimports.edgehue.primitives.ledger import Degrees, degree_of
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    bit,
    const_u32s,
    count_bits,
    i64,
    i64s,
    lowest_bit,
    mix,
    padded_count,
    prefetch,
    scale,
    u32s,
    u64,
)
from cython.cimports.libc.math import sqrt

from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import LARGEST, Archive

# Without a budget, rows of bits may take this much, and so much more for each edge.
FREE_BYTES, BYTES_PER_EDGE = 2**24, 32
# Lists are offered to rows of bits again after so many edges.
RETURN_MASK = cython.declare(i64, 0xFFFF)
# Rows are fetched so many edges ahead, once they have more words than the cache holds.
ROWS_AHEAD = cython.declare(i64, 3)
CACHED_WORDS = cython.declare(i64, 2**16)
MOST_FETCHED_WORDS = cython.declare(i64, 128)


class RandomFit(Kernel):
    """With `room(vertices, colors)`, the bytes that it may take, it never moves to lists.

    Where that holds its plan but not the colors added since, it gives up the lowest: the rows and
    `palette` count from `floor`. An edge that still does not fit gets NO_COLOR.
    """

    def __init__(self, settings: Settings, room: Callable[[int, int], int] | None = None) -> None:
        Kernel.__init__(self, settings.ledger)
        self.room = room
        self.sets = FreeColors(self.ledger)
        self.bits = Bitsets(self.ledger, LARGEST)
        self.has_bits: cython.bint = True
        self.degrees: u32s = self.ledger.zeros("I")
        self.counts_degrees: cython.bint = not settings.degree
        self.goal: i64 = settings.degree
        self.palette: i64 = palette_for(self.goal)
        self.floor: i64 = 0
        self.vertices: i64 = 0
        self.edges: i64 = 0
        self.key = settings.seed % 2**64

    def color(self, u: i64, v: i64) -> i64:
        vertices: i64 = max(self.vertices, u + 1, v + 1)
        goal: i64 = self.goal
        if self.counts_degrees:
            goal = max(goal, _degree(self, u) + 1, _degree(self, v) + 1)
        planned: i64 = palette_for(goal) if goal > self.goal else 0
        palette: i64 = max(self.palette, planned - self.floor)
        if (
            palette >= 64 * self.bits.width or vertices > self.bits.owners
            if self.has_bits
            else vertices > self.sets.owners or not self.edges & RETURN_MASK
        ):
            with cython.gil:
                if not self.make_room(vertices, palette + 1):
                    size: i64 = 64 * self.bits.width
                    if size <= palette_for(goal) or not self.make_room(vertices, size):
                        return NO_COLOR
                    self.slide()
                    palette -= 64
        self.vertices, self.goal, self.palette = vertices, goal, palette
        color: i64 = self.draw(u, v)
        if self.has_bits:
            self.bits.words[u * self.bits.width + (color >> 6)] |= bit(color & 63)
            self.bits.words[v * self.bits.width + (color >> 6)] |= bit(color & 63)
        else:
            self.sets.assign(u, color, False)
            self.sets.assign(v, color, False)
        if self.counts_degrees:
            self.degrees[u] += 1
            self.degrees[v] += u != v
        self.palette = max(palette, color + 1)
        self.edges += 1
        return self.floor + color

    def color_run(self, ends: const_u32s, colors: i64s, start: i64, stop: i64, limit: i64) -> i64:
        """Rows are long, so even a few thousand of them are worth fetching ahead."""
        self.reached = start
        edge: i64
        for edge in range(start, stop):
            later: i64 = min(2 * (edge + ROWS_AHEAD), ends.shape[0] - 2)
            self.fetch(ends[later], ends[later + 1])
            colors[edge] = self.color(ends[2 * edge], ends[2 * edge + 1])
            self.reached = edge + 1
            if not 0 <= colors[edge] < limit:
                break
        return 0

    def fetch(self, near: i64, far: i64) -> cython.void:
        word: i64 = 0
        if max(near, far) < self.bits.owners and self.bits.words.shape[0] > CACHED_WORDS:
            while word < min(self.bits.width, MOST_FETCHED_WORDS):
                prefetch(cython.address(self.bits.words[near * self.bits.width + word]))
                prefetch(cython.address(self.bits.words[far * self.bits.width + word]))
                word += 8

    def draw(self, u: i64, v: i64) -> i64:
        """Guess for about as long as counting the common colors would take, and then count them."""
        last: i64 = self.palette >> 6
        state: u64 = mix(self.key + self.edges)
        attempt: i64
        for attempt in range(1, 3 + (last >> 3)):
            guesses: u64 = mix(state + attempt)
            first: i64 = scale(guesses, self.palette)
            second: i64 = scale(guesses >> 32, self.palette)
            is_first: i64 = _common(self, u, v, first >> 6) >> (first & 63) & 1
            if is_first | _common(self, u, v, second >> 6) >> (second & 63) & 1:
                return second ^ (first ^ second) & -is_first
        count: i64 = count_bits(_common(self, u, v, last) & bit(self.palette & 63) - 1)
        word: i64
        for word in range(last):
            count += count_bits(_common(self, u, v, word))
        # With a count of 0, rank 0 is the first color above the palette.
        rank: i64 = scale(state, count)
        word = 0
        while word < last and rank >= (count := count_bits(_common(self, u, v, word))):
            rank -= count
            word += 1
        common: u64 = _common(self, u, v, word)
        for _ in range(rank):
            common &= common - 1
        return 64 * word + lowest_bit(common | bit(63))

    def make_room(self, vertices: i64, colors: i64) -> cython.bint:
        """Hold so many vertices and colors: in rows of bits if they fit, or else in lists."""
        allowed: i64 = FREE_BYTES + BYTES_PER_EDGE * self.edges
        allowed = self.room(vertices, colors) if self.room else allowed
        width: i64 = max((colors + 63) // 64, self.bits.width)
        if width > self.bits.width:
            width = max(width, min(padded_count(self.bits.width), allowed // vertices // 8 - 1))
        most: i64 = allowed // (8 * width + 4 * self.counts_degrees)
        fits: cython.bint = most >= (vertices if self.has_bits else 2 * vertices)
        if self.room and not fits:
            return False
        owners: i64 = min(padded_count(vertices), most) if fits else padded_count(vertices)
        if self.has_bits and not fits:
            self.give_to(self.sets)
        elif fits and not self.has_bits:
            self.bits.move_from(self.sets, width)
        self.has_bits = fits
        # Whatever shrinks goes first, so that the state is never larger than before or after.
        self.degrees = self.ledger.resized(self.degrees, min(owners, self.degrees.shape[0]))
        if fits:
            self.bits.owners = min(self.bits.owners, self.vertices)
            self.bits.reshape(owners, width)
            self.bits.owners = owners
        else:
            self.sets.admit(vertices - 1)
        self.degrees = self.ledger.resized(self.degrees, owners * self.counts_degrees)
        return True

    def slide(self) -> cython.void:
        """Count the lowest 64 colors as used everywhere, which is safe, and free their word."""
        at: i64
        for at in range(self.vertices * self.bits.width):
            self.bits.words[at] = self.bits.words[at + 1] if (at + 1) % self.bits.width else 0
        self.floor += 64

    def take_from(self, sets: FreeColors, colors: i64, degrees: Degrees) -> cython.int:
        """Go on from lists that hold so many colors. `room` must allow it."""
        self.vertices = sets.owners
        largest: i64 = 0
        vertex: i64
        for vertex in range(min(self.vertices, degrees.size)):
            largest = max(largest, degree_of(degrees, vertex))
        self.goal = self.goal or largest
        self.palette = max(colors, palette_for(self.goal))
        self.bits.move_from(sets, self.palette // 64 + 1)
        self.degrees = self.ledger.resized(self.degrees, self.vertices * self.counts_degrees)
        for vertex in range(min(self.degrees.shape[0], degrees.size)):
            self.degrees[vertex] = degree_of(degrees, vertex)
        return 0

    def give_to(self, sets: FreeColors) -> cython.int:
        if self.room:
            self.degrees = self.ledger.resized(self.degrees, 0)
        self.bits.owners = self.vertices
        self.bits.move_to(sets)
        self.bits.most_owners = LARGEST
        return 0

    def transfer(self, archive: Archive) -> None:
        self.has_bits = archive.integer("has_bits", self.has_bits, 1)
        self.bits.transfer(archive.child("bits"), 2**31)
        self.sets.transfer(archive.child("sets"))
        owners: i64 = self.bits.owners if self.has_bits else self.sets.owners
        self.vertices = archive.integer("vertices", self.vertices, owners)
        self.degrees = archive.array("degrees", self.ledger, self.degrees)
        self.goal = archive.integer("goal", self.goal, 2**32)
        self.palette = archive.integer("palette", self.palette, 2**36)
        self.floor = archive.integer("floor", self.floor, 2**60)
        self.edges = archive.integer("edges", self.edges)
        archive.require(
            self.degrees.shape[0] >= owners * self.counts_degrees, "degrees are missing"
        )
        other: i64 = self.sets.owners if self.has_bits else self.bits.owners or bool(self.room)
        archive.require(not other, "the colors are stored twice")


@cython.ccall
@cython.nogil
@cython.exceptval(check=False)
def palette_for(degree: i64) -> i64:
    return max(0, min(2 * degree - 1, degree + cython.cast(i64, sqrt(degree))))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _degree(fit: RandomFit, vertex: i64) -> i64:
    return fit.degrees[vertex] if vertex < fit.degrees.shape[0] else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _common(fit: RandomFit, u: i64, v: i64, word: i64) -> u64:
    """A bit for each color from 64·`word` on that is free at both vertices."""
    if not fit.has_bits:
        return free_in(fit.sets, u, word) & free_in(fit.sets, v, word)
    return ~(fit.bits.words[u * fit.bits.width + word] | fit.bits.words[v * fit.bits.width + word])


build = RandomFit
