# cython: initializedcheck=False
"""Algorithm 7: each vertex keeps one block of its own permutation of the palette.

A vertex moves to its next block after `quota` edges, so it stores only which places of the current
block are taken. Its row is a header (the block's number and the edges counted in it), then those
places as a bitmap, or as a list if that is smaller. A vertex past its last block has no colors.
"""

import cython
import numpy as np
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import NO_COLOR, bit, i64, prefetch, u32s
from cython.cimports.edgehue.primitives.permutations import Permutations

from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import require_initialized, roomy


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
        if archive.loading:
            headers = np.asarray(self.rows)[: self.owners * self.row_words : self.row_words]
            archive.require(np.all(headers >> self.used_bits <= self.blocks), "a block is too far")
            used = headers & (bit(self.used_bits) - 1)
            archive.require(np.all(used < self.quota), "a block is over its quota")


class PermutedTrackers(Trackers):
    """The trackers as printed, over any family of permutations."""

    def __init__(
        self, ledger: Ledger, permutations: Permutations, block_size: int, quota: int
    ) -> None:
        if not 1 <= quota <= block_size <= min(permutations.size, 2**32 - 1):
            raise ValueError("a quota must fit its block, and a block its palette")
        bitmap_words = (block_size + 31) // 32
        words = min(quota, bitmap_words)
        Trackers.__init__(self, ledger, permutations.size, block_size, quota, words)
        self.permutations = permutations
        self.listed = quota < bitmap_words
        self.draws = 0

    def choose(self, u: i64, v: i64) -> i64:
        """The choice is uniform: guess places at `u`, and list them all only if that fails."""
        if max(self.block(u), self.block(v)) >= self.blocks:
            return NO_COLOR
        chosen: i64 = -1
        place: i64
        guesses: i64 = min(self.block_size >> 1, 8 * (self.palette_size // self.block_size) + 8)
        while guesses and chosen < 0:
            guesses -= 1
            place = self.draw(self.block_size)
            if self.place_at(u, v, place) >= 0:
                chosen = place
        if chosen < 0:
            found: i64 = 0
            for place in range(self.block_size):
                if self.place_at(u, v, place) >= 0:
                    found += 1
                    if not self.draw(found):
                        chosen = place
            if not found:
                return NO_COLOR
        self.mark(v, self.place_at(u, v, chosen))
        self.mark(u, chosen)
        return self.permutations.forward(u, self.block(u) * self.block_size + chosen)

    def place_at(self, u: i64, v: i64, place: i64) -> i64:
        """Where `v`'s block has the color at this place of `u`'s, or -1 unless free at both."""
        color: i64 = self.permutations.forward(u, self.block(u) * self.block_size + place)
        other: i64 = self.permutations.backward(v, color) - self.block(v) * self.block_size
        if 0 <= other < self.block_size and self.is_free(u, place) and self.is_free(v, other):
            return other
        return -1

    def is_free(self, vertex: i64, place: i64) -> cython.bint:
        start: i64 = vertex * self.row_words + 1
        if not self.listed:
            return not self.rows[start + (place >> 5)] >> (place & 31) & 1
        taken: cython.bint = False
        word: i64
        for word in range(start, start + self.used(vertex)):
            taken |= self.rows[word] == place + 1
        return not taken

    def mark(self, vertex: i64, place: i64) -> cython.void:
        """Take a place. A list has one slot for each edge, so `advance` must follow."""
        assert self.block(vertex) < self.blocks, "a vertex past its last block takes nothing"
        start: i64 = vertex * self.row_words + 1
        if self.listed:
            self.rows[start + self.used(vertex)] = place + 1
        else:
            self.rows[start + (place >> 5)] |= bit(place & 31)

    def draw(self, bound: i64) -> i64:
        self.draws += 1
        return self.permutations.random(self.draws) % bound

    def transfer(self, archive: Archive) -> None:
        Trackers.transfer(self, archive)
        self.draws = archive.integer("draws", self.draws)
