# cython: initializedcheck=False
"""Algorithm 7: each vertex keeps one block of its own permutation of the palette.

A vertex moves to its next block after `quota` edges, so it stores only which places of the current
block are taken. Its row is a header (the block's number and the edges counted in it), then those
places as a bitmap, or as a list if that is smaller. Where either would be long, they are a set that
grows with the edges. A vertex past its last block has no colors.
"""

import cython
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.lists import NumberSets
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    bit,
    i64,
    lowest_bit,
    mix,
    prefetch,
    scale,
    u16s,
    u32,
    u32s,
    u64,
)
from cython.cimports.edgehue.primitives.permutations import Permutations

from edgehue.primitives import plane_shapes
from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.ledger import padded

# A row of a fixed size is the smaller once a block is full, and a set while most are not.
LONGEST_ROW = 1024
PLANES = cython.declare(i64, plane_shapes.PLANES)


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
                owners: i64 = padded(vertex)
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


@cython.final
@cython.cclass
class PlaneTrackers(Trackers):
    """Trackers whose blocks meet in one step.

    The palette is four planes of q×q cells, q prime, with a few colors to a cell. In each plane a
    vertex has a hashed slope, and its blocks are the q parallel lines of that slope. Lines of
    different slopes cross in exactly one cell, so an edge inspects four cells where random blocks
    need about √Δ look-ups. These permutations are far from independent, so no theorem covers them.
    """

    key: u64
    side = cython.declare(i64, visibility="readonly")
    cell_size: i64
    inverses: u16s

    def __init__(self, ledger: Ledger, degree: int, seed: int, cell_sizes: range) -> None:
        side, cell_size = plane_shapes.plan_planes(degree, cell_sizes)
        block_size = PLANES * side * cell_size
        words = (block_size + 31) // 32
        quota = plane_shapes.block_quota(degree, side)
        Trackers.__init__(self, ledger, block_size * side, block_size, quota, words)
        self.key = seed % 2**64
        self.side = side
        self.cell_size = cell_size
        self.inverses = ledger.zeros("H")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def choose(self, u: i64, v: i64) -> i64:
        """The choice is the lowest free place of any shared cell, which keeps the cells level."""
        side: i64 = self.side
        block_u: i64 = self.block(u)
        block_v: i64 = self.block(v)
        if max(block_u, block_v) >= side:
            return NO_COLOR
        slopes_u: u64 = mix(self.key ^ u)
        slopes_v: u64 = mix(self.key ^ v)
        heights_u: u64 = mix(slopes_u)
        heights_v: u64 = mix(slopes_v)
        # A candidate packs its place, plane and column, so that the least one wins.
        best: i64 = self.cell_size << 32
        plane: i64
        column: i64
        for plane in range(PLANES):
            run: i64 = self.digit(slopes_u, plane, 0) - self.digit(slopes_v, plane, 0)
            rise: i64 = self.digit(heights_v, plane, block_v) - self.digit(
                heights_u, plane, block_u
            )
            if run:
                run += side if run < 0 else 0
                column = cython.cast(u32, (rise + side) * self.inverses[run]) % cython.cast(
                    u32, side
                )
                best = min(best, self.candidate(u, v, plane, column))
            elif not rise:
                for column in range(side):
                    best = min(best, self.candidate(u, v, plane, column))
                    if not best >> 32:
                        break
        place: i64 = best >> 32
        if place >= self.cell_size:
            return NO_COLOR
        plane = best >> 16 & 0xFFFF
        column = best & 0xFFFF
        cell: i64 = plane * side + column
        at: i64 = cell * self.cell_size + place
        assert not self.rows[u * self.row_words + 1 + (at >> 5)] & bit(at & 31), "free at u"
        assert not self.rows[v * self.row_words + 1 + (at >> 5)] & bit(at & 31), "free at v"
        self.rows[u * self.row_words + 1 + (at >> 5)] |= bit(at & 31)
        self.rows[v * self.row_words + 1 + (at >> 5)] |= bit(at & 31)
        height: u32 = self.digit(slopes_u, plane, 0) * column + self.digit(
            heights_u, plane, block_u
        )
        return (cell * side + height % cython.cast(u32, side)) * self.cell_size + place

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def digit(self, hashed: u64, plane: i64, shift: i64) -> i64:
        """A plane's share of a hash, as a number below `side`, rotated by `shift`."""
        digit: i64 = shift + ((hashed >> 16 * plane & 0xFFFF) * self.side >> 16)
        return digit - self.side if digit >= self.side else digit

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def candidate(self, u: i64, v: i64, plane: i64, column: i64) -> i64:
        at: i64 = (plane * self.side + column) * self.cell_size
        word_u: i64 = u * self.row_words + 1 + (at >> 5)
        word_v: i64 = v * self.row_words + 1 + (at >> 5)
        taken: u64 = self.rows[word_u + 1] | self.rows[word_v + 1]
        taken = (taken << 32 | self.rows[word_u] | self.rows[word_v]) >> (at & 31)
        place: i64 = lowest_bit(~taken | bit(self.cell_size))
        return place << 32 | plane << 16 | column

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def cover(self, vertex: i64) -> cython.int:
        if not self.inverses.shape[0]:
            with cython.gil:
                self.list_inverses()
        first: i64 = self.owners
        Trackers.cover(self, vertex)
        # A hashed head start: else a regular stream has all blocks at their fullest at once.
        for vertex in range(first, self.owners):
            self.rows[vertex * self.row_words] = scale(mix(~self.key ^ vertex), self.quota >> 1)
        return 0

    def list_inverses(self) -> None:
        self.inverses = self.ledger.resized(self.inverses, self.side)
        side: int = self.side
        for number in range(1, self.side):
            self.inverses[number] = pow(int(number), -1, side)

    def transfer(self, archive: Archive) -> None:
        Trackers.transfer(self, archive)
        if self.owners:
            self.list_inverses()
