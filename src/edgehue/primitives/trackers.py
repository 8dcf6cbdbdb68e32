# cython: initializedcheck=False
"""Algorithm 7: each vertex keeps one block of its own permutation of the palette.

A vertex moves to its next block after `quota` edges, so it stores only which places of the current
block are taken. Its row is a header (the block's number and the edges counted in it), then those
places as a bitmap, or as a list if that is smaller. Where either would be long, they are a set that
grows with the edges. A vertex past its last block has no colors.
"""

import cython
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    bit,
    i64,
    lowest_bit,
    prefetch,
    u32s,
)
from cython.cimports.edgehue.primitives.number_sets import NumberSets
from cython.cimports.edgehue.primitives.permutations import Permutations

from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.ledger import require_initialized, roomy

# A row of a fixed size is the smaller once a block is full, and a set while most are not.
LONGEST_ROW = 1024


class Trackers:
    """To take a color is to `cover` both vertices, `choose`, and `advance` each of them once."""

    def __init__(
        self, ledger: Ledger, palette_size: int, block_size: int, quota: int, words: int
    ) -> None:
        self.ledger = ledger
        self.palette_size = palette_size
        self.block_size = block_size
        self.quota = quota
        self.used_bits = (quota - 1).bit_length()
        self.blocks = min(palette_size // block_size, bit(32 - self.used_bits) - 1)
        self.row_words = 1 + words
        self.rows: u32s = ledger.zeros("I")
        self.owners = 0

    def choose(self, u: i64, v: i64) -> i64:
        """A color free in both vertices' blocks, now marked as taken, or NO_COLOR."""
        return NO_COLOR

    def cover(self, vertex: i64) -> cython.int:
        if vertex >= self.owners:
            with cython.gil:
                owners: i64 = roomy(vertex)
                # One word more, so that any bits of a row can be read as two words.
                self.rows = self.ledger.resized(self.rows, owners * self.row_words + 1)
                self.owners = owners
        return 0

    def block(self, vertex: i64) -> i64:
        return self.rows[vertex * self.row_words] >> self.used_bits

    def used(self, vertex: i64) -> i64:
        return self.rows[vertex * self.row_words] & (bit(self.used_bits) - 1)

    def advance(self, vertex: i64) -> cython.bint:
        """Count an edge, and tell whether that ended the vertex's block."""
        if self.used(vertex) + 1 < self.quota:
            self.rows[vertex * self.row_words] += 1
            return False
        self.open_block(vertex, self.block(vertex) + 1)
        return True

    def open_block(self, vertex: i64, block: i64) -> cython.void:
        row: i64 = vertex * self.row_words
        self.rows[row] = min(block, self.blocks) << self.used_bits
        word: i64
        for word in range(row + 1, row + self.row_words):
            self.rows[word] = 0

    def fetch(self, vertex: i64) -> cython.void:
        if vertex < self.owners:
            prefetch(cython.address(self.rows[vertex * self.row_words]))
            prefetch(cython.address(self.rows[(vertex + 1) * self.row_words - 1]))

    def transfer(self, archive: Archive) -> None:
        require_initialized(self.ledger)
        self.rows = archive.array("rows", self.ledger, self.rows)
        self.owners = max(0, self.rows.shape[0] - 1) // self.row_words
        vertex: i64
        for vertex in range(self.owners if archive.loading else 0):
            if self.block(vertex) > self.blocks or self.used(vertex) >= self.quota:
                archive.require(False, "a block is too far, or over its quota")


class PermutedTrackers(Trackers):
    """The trackers as printed, over any family of permutations.

    Rows that would have more words than `longest_row` become sets.
    """

    def __init__(
        self,
        ledger: Ledger,
        permutations: Permutations,
        block_size: int,
        quota: int,
        longest_row: int = LONGEST_ROW,
    ) -> None:
        if not 1 <= quota <= block_size <= min(permutations.size, 2**32 - 1):
            raise ValueError("a quota must fit its block, and a block its palette")
        bitmap_words = (block_size + 31) // 32
        words = min(quota, bitmap_words)
        if words > longest_row:
            self.taken = NumberSets(ledger)
            words = 0
        Trackers.__init__(self, ledger, permutations.size, block_size, quota, words)
        self.permutations = permutations
        self.listed = quota < bitmap_words
        self.draws = 0
        # The last two vertices found to share no color, and their blocks at the time.
        self.barren = [-1, -1, 0, 0]

    def choose(self, u: i64, v: i64) -> i64:
        if max(self.block(u), self.block(v)) >= self.blocks:
            return NO_COLOR
        chosen: i64 = self.shared_place(u, v)
        if chosen < 0:
            return NO_COLOR
        self.mark(v, self.place_at(u, v, chosen))
        self.mark(u, chosen)
        return self.permutations.forward(u, self.block(u) * self.block_size + chosen)

    def shared_place(self, u: i64, v: i64) -> i64:
        """A uniform choice, or -1: guess places at `u`, and list them all only if that fails."""
        low: i64 = min(u, v)
        high: i64 = max(u, v)
        if (
            self.barren[0] == low
            and self.barren[1] == high
            and self.barren[2] == self.block(low)
            and self.barren[3] == self.block(high)
        ):
            return -1
        draws: i64 = self.draws
        place: i64
        for _ in range(min(self.block_size >> 1, 8 * (self.palette_size // self.block_size) + 8)):
            place = self.draw(self.block_size)
            if self.place_at(u, v, place) >= 0:
                return place
        chosen: i64 = -1
        found: i64 = 0
        for place in range(self.block_size):
            if self.place_at(u, v, place) >= 0:
                found += 1
                if not self.draw(found):
                    chosen = place
        if not found:
            # A failure uses no coins, so later colors are the same whether it is remembered or not.
            self.draws = draws
            self.barren[0] = low
            self.barren[1] = high
            self.barren[2] = self.block(low)
            self.barren[3] = self.block(high)
        return chosen

    def place_at(self, u: i64, v: i64, place: i64) -> i64:
        """Where `v`'s block has the color at this place of `u`'s, or -1 unless free at both."""
        color: i64 = self.permutations.forward(u, self.block(u) * self.block_size + place)
        other: i64 = self.permutations.backward(v, color) - self.block(v) * self.block_size
        if 0 <= other < self.block_size and self.is_free(u, place) and self.is_free(v, other):
            return other
        return -1

    def is_free(self, vertex: i64, place: i64) -> cython.bint:
        if self.taken is not None:
            return not self.taken.has(vertex, place)
        start: i64 = vertex * self.row_words + 1
        if not self.listed:
            return not self.rows[start + (place >> 5)] >> (place & 31) & 1
        taken: cython.bint = False
        word: i64
        for word in range(start, start + self.used(vertex)):
            taken |= self.rows[word] == place + 1
        return not taken

    def mark(self, vertex: i64, place: i64) -> cython.int:
        """Take a place. A list has one slot for each edge, so `advance` must follow."""
        assert self.block(vertex) < self.blocks, "a vertex past its last block takes nothing"
        start: i64 = vertex * self.row_words + 1
        if self.taken is not None:
            self.taken.add(vertex, place)
        elif self.listed:
            self.rows[start + self.used(vertex)] = place + 1
        else:
            self.rows[start + (place >> 5)] |= bit(place & 31)
        return 0

    def open_block(self, vertex: i64, block: i64) -> cython.void:
        Trackers.open_block(self, vertex, block)
        if self.taken is not None:
            self.taken.empty(vertex)

    def draw(self, bound: i64) -> i64:
        self.draws += 1
        return self.permutations.random(self.draws) % bound

    def transfer(self, archive: Archive) -> None:
        if self.taken is not None and archive.version == 1:
            _adopt_rows(self, archive)
        else:
            Trackers.transfer(self, archive)
            if self.taken is not None:
                self.taken.transfer(archive.child("taken"))
        self.draws = archive.integer("draws", self.draws)


@cython.cfunc
def _adopt_rows(trackers: PermutedTrackers, archive: Archive) -> None:
    """Version 1 has rows of a fixed size, however long."""
    old: PermutedTrackers = PermutedTrackers(
        Ledger(), trackers.permutations, trackers.block_size, trackers.quota, LARGEST
    )
    old.transfer(archive)
    vertex: i64
    at: i64
    for vertex in range(old.owners):
        trackers.cover(vertex)
        trackers.rows[vertex] = old.rows[vertex * old.row_words]
        for at in range(old.row_words - 1):
            word: i64 = old.rows[vertex * old.row_words + 1 + at]
            if old.listed and 0 < word <= old.block_size:
                trackers.taken.add(vertex, word - 1)
            while word and not old.listed:
                trackers.taken.add(vertex, 32 * at + lowest_bit(word))
                word &= word - 1
