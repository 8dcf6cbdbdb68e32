# cython: initializedcheck=False
"""The colors used at each vertex as plain bits: a row of `width` words for each.

For first-fit, this is smaller than lists of free colors up to 256 colors, and several times faster.
The state can move to such lists and back, a slice at a time, so that a budget need not hold both.
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.edgehue.primitives.free_colors import FreeColors
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    NO_COLOR,
    bit,
    const_u32s,
    i64,
    i64s,
    lowest_bit,
    prefetch,
    roomy_count,
    u32,
    u32_pointer,
    u64,
    u64s,
)

from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import require_initialized

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.bitsets import free_in

MOST_WIDTH = cython.declare(i64, 4)
# Growing by a sixteenth alone would take a small graph longer than coloring it.
LEAST_STEP = cython.declare(i64, 32)
NARROW = cython.declare(i64, 4)
# A move frees one kind of state and fills the other in so many steps.
SLICES = cython.declare(i64, 64)


def most_vertices_within(budget: int) -> int:
    """So that the longest lists fit too. With rows of one word, `NARROW` times as many do."""
    return max(0, budget - 256) // 200


class Bitsets:
    def __init__(self, ledger: Ledger, most_owners: i64) -> None:
        self.ledger = ledger
        self.words: u64s = ledger.zeros("Q")
        self.width = 1
        self.owners = 0
        self.most_owners = most_owners

    def take_common(self, u: i64, v: i64) -> i64:
        """Take the lowest color free at both vertices, or answer NO_COLOR if that does not fit."""
        if not self.admit(max(u, v)):
            return NO_COLOR
        color: i64 = _lowest_free(self, u, v)
        if color == 64 * self.width and not self.widen():
            return NO_COLOR
        _mark(self, u, v, color)
        return color

    def take_all(self, vertices: u32_pointer, count: i64) -> i64:
        """`take_common` for any number of vertices."""
        highest: i64 = 0
        place: i64
        for place in range(count):
            highest = max(highest, vertices[place])
        if highest >= self.owners and not self.admit(highest):
            return NO_COLOR
        word: i64
        for word in range(MOST_WIDTH):
            if word == self.width and not self.widen():
                break
            used: u64 = 0
            for place in range(count):
                used |= self.words[vertices[place] * self.width + word]
            if ~used:
                for place in range(count):
                    self.words[vertices[place] * self.width + word] |= ~used & used + 1
                return 64 * word + lowest_bit(~used)
        return NO_COLOR

    def admit(self, vertex: i64) -> cython.bint:
        if vertex >= _most(self):
            return False
        self.owners = max(self.owners, vertex + 1)
        if self.owners * self.width > self.words.shape[0]:
            room: i64 = roomy_count(self.owners) + min(self.owners, LEAST_STEP)
            self.reshape(min(room, _most(self)), self.width)
        return True

    def widen(self) -> cython.bint:
        if self.width == MOST_WIDTH or self.owners > self.most_owners:
            return False
        self.reshape(min(self.words.shape[0] // self.width, self.most_owners), 2 * self.width)
        return True

    def take_run(self, ends: const_u32s, colors: i64s, start: i64, stop: i64, limit: i64) -> i64:
        """Color edges, and return the first that needs more room or a color from `limit` up."""
        limit = min(limit, 64 * self.width)
        room: i64 = min(self.words.shape[0] // self.width, _most(self))
        edge: i64
        for edge in range(start, stop):
            u: i64 = ends[2 * edge]
            v: i64 = ends[2 * edge + 1]
            later: i64 = 2 * min(edge + 2 * LOOK_AHEAD, stop - 1)
            if max(u, v) >= room:
                return edge
            prefetch(cython.address(self.words[min(ends[later], room - 1) * self.width]))
            prefetch(cython.address(self.words[min(ends[later + 1], room - 1) * self.width]))
            color: i64 = _lowest_free(self, u, v)
            if color >= limit:
                return edge
            _mark(self, u, v, color)
            colors[edge] = color
            self.owners = max(self.owners, u + 1, v + 1)
        return stop

    def reshape(self, room: i64, width: i64) -> cython.int:
        """Have rows for `room` vertices, which must be `owners` at least, and no narrower ones."""
        with cython.gil:
            self.words = self.ledger.resized(self.words, room * width)
        vertex: i64
        word: i64
        for vertex in range(self.owners - 1 if width > self.width else -1, -1, -1):
            for word in range(width - 1, -1, -1):
                kept: u64 = self.words[vertex * self.width + word] if word < self.width else 0
                self.words[vertex * width + word] = kept
        self.width = width
        return 0

    def move_to(self, sets: FreeColors) -> cython.int:
        """Give every vertex to empty lists."""
        vertices: i64 = self.owners
        self.most_owners = 0
        _reverse(self)
        while self.owners:
            with cython.gil:
                self.words = self.ledger.resized(self.words, self.owners * self.width)
                sets.lend(8 * self.words.shape[0], self.owners)
            for _ in range(min(self.owners, vertices // SLICES + 1)):
                vertex: i64 = vertices - self.owners
                self.owners -= 1
                sets.admit(vertex)
                key: i64
                for key in range(2 * self.width):
                    used: u32 = self.words[self.owners * self.width + key // 2] >> 32 * (key & 1)
                    sets.assign_word(vertex, key, used, False)
        with cython.gil:
            self.words = self.ledger.resized(self.words, 0)
            return sets.lend(0, 0)

    def move_from(self, sets: FreeColors, width: i64) -> cython.int:
        """Take every vertex from lists in which all colors from 64·`width` on are free."""
        step: i64 = sets.owners // SLICES + 1
        self.width = width
        while sets.owners:
            count: i64 = min(step, sets.owners)
            sets.lend(8 * width * (self.owners + count), self.owners + count)
            self.reshape(self.owners + count, width)
            vertex: i64
            word: i64
            for vertex in range(sets.owners - 1, sets.owners - count - 1, -1):
                for word in range(width):
                    self.words[self.owners * width + word] = ~free_in(sets, vertex, word)
                self.owners += 1
            sets.keep_first(sets.owners - count)
        sets.compact()
        sets.items = self.ledger.resized(sets.items, 0)
        _reverse(self)
        return 0

    def transfer(self, archive: Archive, most_width: i64 = MOST_WIDTH) -> None:
        require_initialized(self.ledger)
        self.most_owners = archive.integer("most_owners", self.most_owners, self.most_owners)
        self.width = archive.integer("width", self.width, most_width, 1)
        self.words = archive.array("words", self.ledger, self.words)
        most: i64 = min(_most(self), self.words.shape[0] // self.width)
        self.owners = archive.integer("owners", self.owners, most)
        archive.require(most_width != MOST_WIDTH or self.width != 3, "the width is wrong")


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _most(sets: Bitsets) -> i64:
    return min(sets.most_owners, cython.cast(i64, bit(32))) * (NARROW if sets.width == 1 else 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _lowest_free(sets: Bitsets, u: i64, v: i64) -> i64:
    """It is 64·`width` if all are used. Which word has it is a coin toss, so nothing branches."""
    full: i64 = 0
    all_full: i64 = 1
    word: i64
    for word in range(sets.width - 1):
        all_full &= not ~(sets.words[u * sets.width + word] | sets.words[v * sets.width + word])
        full += all_full
    free: u64 = ~(sets.words[u * sets.width + full] | sets.words[v * sets.width + full])
    return 64 * full + (lowest_bit(free) if free else 64)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mark(sets: Bitsets, u: i64, v: i64, color: i64) -> cython.void:
    assert color == _lowest_free(sets, u, v) < 64 * sets.width, "the color is free, and has a bit"
    sets.words[u * sets.width + (color >> 6)] |= bit(color & 63)
    sets.words[v * sets.width + (color >> 6)] |= bit(color & 63)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _reverse(sets: Bitsets) -> cython.void:
    """Turn the order of the rows, since arrays can grow and shrink only at their ends."""
    vertex: i64
    word: i64
    for vertex in range(sets.owners // 2):
        for word in range(sets.width):
            low: i64 = vertex * sets.width + word
            high: i64 = (sets.owners - 1 - vertex) * sets.width + word
            sets.words[low], sets.words[high] = sets.words[high], sets.words[low]
