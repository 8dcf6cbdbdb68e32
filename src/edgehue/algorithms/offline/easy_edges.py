# cython: initializedcheck=False
"""Colors the easy edges and the loops, greedily and in linear memory.

An edge belongs to its end of lower degree, its *owner*, and each owner's edges are colored
together. An edge to a vertex of degree d then finds a color below 2d, so a vertex needs to remember
only its colors below twice its degree: its *range*. The owner at work has a full set in scratch.

The search resumes where the last one at that vertex ended, so hubs and parallel edges do not scan
the same full words again and again.
"""

import cython
from cython.cimports.edgehue.algorithms.offline.cells import make_cell, neighbor_in, tag_in
from cython.cimports.edgehue.primitives.interrupts import check_interrupt_at
from cython.cimports.edgehue.primitives.machine import (
    bit,
    const_u32s,
    i64,
    i64s,
    lowest_bit,
    prefetch,
    u8s,
    u32s,
    u64,
    u64s,
)

from edgehue.primitives.ledger import Ledger

LOOK_AHEAD = cython.declare(i64, 12)


def color_easy_edges(
    ends: const_u32s, degrees: const_u32s, colors: i64s, palette: i64, ledger: Ledger
) -> int:
    """Replace each -1 in `colors` by a color below `palette`, and return the highest plus one.

    The hard edges must have their colors.
    """
    signs: i64 = 0
    highest: i64 = -1
    edge: i64
    for edge in range(colors.shape[0]):
        signs |= colors[edge]
        highest = max(highest, colors[edge])
    if signs < 0:
        greedy: _StarGreedy = _StarGreedy(degrees, colors, palette, ledger)
        greedy.group(ends, degrees, ledger)
        with cython.nogil:
            greedy.color_stars()
        for edge in range(colors.shape[0]):
            highest = max(highest, colors[edge])
    return highest + 1


@cython.cfunc
@cython.nogil
@cython.inline
@cython.exceptval(check=False)
def _owner(ends: const_u32s, degrees: const_u32s, edge: i64) -> i64:
    side: i64 = degrees[ends[2 * edge + 1]] < degrees[ends[2 * edge]]
    return ends[2 * edge + side]


@cython.final
@cython.cclass
class _StarGreedy:
    colors: i64s
    palette: i64
    word_starts: u32s
    words: u64s
    cursors: u32s
    scratch: u64s
    waiting: u8s
    star_stops: u32s
    cells: u64s

    def __init__(self, degrees: const_u32s, colors: i64s, palette: i64, ledger: Ledger) -> None:
        self.colors = colors
        self.palette = palette
        self.word_starts = ledger.zeros("I", degrees.shape[0] + 1)
        vertex: i64
        for vertex in range(degrees.shape[0]):
            reach: i64 = min(2 * degrees[vertex], palette)
            self.word_starts[vertex + 1] = self.word_starts[vertex] + (reach + 63) // 64
        self.words = ledger.zeros("Q", self.word_starts[degrees.shape[0]] + 1)
        # Only a vertex with several words needs a cursor, so two words can share the place of one.
        self.cursors = ledger.zeros("I", self.words.shape[0] // 2 + 1)
        self.scratch = ledger.zeros("Q", palette // 64 + 1)

    @cython.cfunc
    def group(self, ends: const_u32s, degrees: const_u32s, ledger: Ledger) -> cython.int:
        """Sort the edges by owner, and note the colors that they already have."""
        self.waiting = ledger.zeros("B", degrees.shape[0])
        edge: i64
        for edge in range(self.colors.shape[0]):
            check_interrupt_at(edge)
            if self.colors[edge] < 0:
                self.waiting[ends[2 * edge]] = self.waiting[ends[2 * edge + 1]] = True
        self.star_stops = ledger.zeros("I", degrees.shape[0] + 1)
        for edge in range(self.colors.shape[0]):
            check_interrupt_at(edge)
            if self.matters(ends[2 * edge], ends[2 * edge + 1]):
                self.star_stops[_owner(ends, degrees, edge) + 1] += 1
        vertex: i64
        for vertex in range(degrees.shape[0]):
            self.star_stops[vertex + 1] += self.star_stops[vertex]
        self.cells = ledger.zeros("Q", self.star_stops[degrees.shape[0]] + 1)
        with cython.nogil:
            for edge in range(self.colors.shape[0]):
                check_interrupt_at(edge)
                if edge + 3 * LOOK_AHEAD < self.colors.shape[0]:
                    self.fetch_place(ends, degrees, edge)
                if not self.matters(ends[2 * edge], ends[2 * edge + 1]):
                    continue
                owner: i64 = _owner(ends, degrees, edge)
                vertex = ends[2 * edge] ^ ends[2 * edge + 1] ^ owner
                self.cells[self.star_stops[owner]] = make_cell(vertex, edge)
                self.star_stops[owner] += 1
                if self.colors[edge] >= 0:
                    self.remember(owner, self.colors[edge])
                    self.remember(vertex, self.colors[edge])
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_stars(self) -> cython.int:
        start: i64 = 0
        owner: i64
        for owner in range(self.word_starts.shape[0] - 1):
            stop: i64 = self.star_stops[owner]
            if stop > start:
                self.color_star(owner, start, stop)
            start = stop
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_star(self, owner: i64, start: i64, stop: i64) -> cython.int:
        first_word: i64 = self.word_starts[owner]
        word_count: i64 = self.word_starts[owner + 1] - first_word
        index: i64
        for index in range(word_count):
            self.scratch[index] = self.words[first_word + index]
        for index in range(start, stop):
            color: i64 = self.colors[tag_in(self.cells[index])]
            if color >= 0:
                self.scratch[color >> 6] |= bit(color & 63)
        # The colors past the palette count as taken.
        self.scratch[self.palette >> 6] |= ~(bit(self.palette & 63) - 1)
        for index in range(start, stop):
            check_interrupt_at(index)
            self.fetch(index)
            edge: i64 = tag_in(self.cells[index])
            if self.colors[edge] < 0:
                color = self.claim(neighbor_in(self.cells[index]))
                self.colors[edge] = color
                self.scratch[color >> 6] |= bit(color & 63)
        for index in range(word_count):
            self.words[first_word + index] = self.scratch[index]
            self.scratch[index] = 0
        for index in range(start, stop):
            self.scratch[self.colors[tag_in(self.cells[index])] >> 6] = 0
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def claim(self, vertex: i64) -> i64:
        """Take a color in the range of `vertex` that is free there and at the owner."""
        first_word: i64 = self.word_starts[vertex]
        word_count: i64 = self.word_starts[vertex + 1] - first_word
        word: i64 = self.cursors[first_word >> 1] if word_count > 1 else 0
        free: u64 = ~(self.words[first_word + word] | self.scratch[word])
        while not free:
            word = word + 1 if word + 1 < word_count else 0
            self.cursors[first_word >> 1] = word
            free = ~(self.words[first_word + word] | self.scratch[word])
        self.words[first_word + word] |= bit(lowest_bit(free))
        return 64 * word + lowest_bit(free)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def matters(self, u: i64, v: i64) -> cython.bint:
        """Whether an edge touches an uncolored one."""
        return self.waiting[u] | self.waiting[v]

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def remember(self, vertex: i64, color: i64) -> cython.void:
        word: i64 = self.word_starts[vertex] + (color >> 6)
        if word < self.word_starts[vertex + 1]:
            self.words[word] |= bit(color & 63)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def fetch_place(self, ends: const_u32s, degrees: const_u32s, edge: i64) -> cython.void:
        prefetch(cython.address(degrees[ends[2 * (edge + 3 * LOOK_AHEAD)]]))
        prefetch(cython.address(degrees[ends[2 * (edge + 3 * LOOK_AHEAD) + 1]]))
        prefetch(cython.address(self.star_stops[_owner(ends, degrees, edge + 2 * LOOK_AHEAD)]))
        place: i64 = self.star_stops[_owner(ends, degrees, edge + LOOK_AHEAD)]
        prefetch(cython.address(self.cells[place]))

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def fetch(self, index: i64) -> cython.void:
        if index + 3 * LOOK_AHEAD < self.cells.shape[0] - 1:
            far: u64 = self.cells[index + 3 * LOOK_AHEAD]
            prefetch(cython.address(self.colors[tag_in(far)]))
            prefetch(cython.address(self.word_starts[neighbor_in(far)]))
            first_word: i64 = self.word_starts[neighbor_in(self.cells[index + 2 * LOOK_AHEAD])]
            prefetch(cython.address(self.cursors[first_word >> 1]))
            first_word = self.word_starts[neighbor_in(self.cells[index + LOOK_AHEAD])]
            word: i64 = min(first_word + self.cursors[first_word >> 1], self.words.shape[0] - 1)
            prefetch(cython.address(self.words[word]))
