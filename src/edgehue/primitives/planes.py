# cython: initializedcheck=False
"""Trackers whose blocks meet in one step.

The palette is four planes of q×q cells, q prime, with a few colors to a cell. In each plane a
vertex has a hashed slope, and its blocks are the q parallel lines of that slope. Lines of different
slopes cross in exactly one cell, so an edge inspects four cells where random blocks need about √Δ
look-ups. These permutations are far from independent, so no theorem covers them.
"""

import cython
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    bit,
    i64,
    lowest_bit,
    mix,
    scale,
    u16s,
    u32,
    u64,
)
from cython.cimports.edgehue.primitives.trackers import Trackers

from edgehue.primitives import plane_shapes
from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import require_initialized

PLANES = cython.declare(i64, plane_shapes.PLANES)


@cython.final
@cython.cclass
class PlaneTrackers(Trackers):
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
        require_initialized(self.ledger)
        self.inverses = self.ledger.resized(self.inverses, self.side)
        side: int = self.side
        for number in range(1, self.side):
            self.inverses[number] = pow(int(number), -1, side)

    def transfer(self, archive: Archive) -> None:
        Trackers.transfer(self, archive)
        if self.owners:
            self.list_inverses()
