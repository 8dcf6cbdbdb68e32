# cython: initializedcheck=False
"""A bit for each color at each vertex, for the vertices that are small integers.

It is exact and needs no sort, but holds only as many of the lowest colors as its bytes allow. An
end is inside the grid or outside it for the whole stream, so equal ends always meet in one place.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import INTEGER
from cython.cimports.edgehue.primitives.machine import bit, const_i64s, const_u8s, i64, u8, u8s, u64

from edgehue.labels import Labels

# What `mark` says of an end. Each is also how often to tally it, for a repeat to show there.
NEW = cython.declare(u8, 0)
OUTSIDE = cython.declare(u8, 1)
REPEATED = cython.declare(u8, 2)


@cython.final
@cython.cclass
class Grid:
    """A row of 2^`shift` bits for each color. Rows widen until an integer has been left outside."""

    bits: u8s
    size: u64
    shift: i64
    sides: i64
    highest: u64  # color, of those marked
    is_fixed: cython.bint

    def __init__(self, most_bytes: i64, bipartite: bool) -> None:
        self.bits = np.zeros(most_bytes, np.uint8)
        self.size = 8 * most_bytes
        self.shift = 3
        self.sides = bipartite

    def mark(self, sources: Labels, targets: Labels, colors: Any) -> Any:
        """A uint8 array of shape (2, edges). The second end of an integer's loop counts as NEW."""
        source_keys: const_i64s = np.ascontiguousarray(sources.keys, np.int64)
        target_keys: const_i64s = np.ascontiguousarray(targets.keys, np.int64)
        source_kinds: const_u8s = np.ascontiguousarray(sources.kinds)
        target_kinds: const_u8s = np.ascontiguousarray(targets.kinds)
        numbers: const_i64s = np.ascontiguousarray(colors, np.int64)
        count: i64 = numbers.shape[0]
        if {len(sources), len(targets), source_kinds.shape[0], target_kinds.shape[0]} != {count}:
            raise ValueError("each edge needs two ends and one color")
        result = np.zeros(2 * count, np.uint8)
        found: u8s = result
        row: i64
        with cython.nogil:
            for row in range(count):
                u: u64 = self.column(source_keys[row], source_kinds[row], 0)
                v: u64 = self.column(target_keys[row], target_kinds[row], self.sides)
                found[row] = self.mark_end(u, numbers[row])
                if u != v or v == self.size:
                    found[count + row] = self.mark_end(v, numbers[row])
        return result.reshape(2, count)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def column(self, key: u64, kind: u8, side: i64) -> u64:
        """`size` for a label that no row could hold."""
        fits: cython.bint = kind == INTEGER and key < self.size >> self.sides
        return key << self.sides | side if fits else self.size

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def mark_end(self, column: u64, color: u64) -> cython.int:
        if column == self.size:
            return OUTSIDE
        if column >> self.shift and not self.is_fixed:
            with cython.gil:
                self.widen(column)
        if column >> self.shift or color >= self.size >> self.shift:
            self.is_fixed = True
            return OUTSIDE
        self.highest = max(self.highest, color)
        place: u64 = color << self.shift | column
        byte: u8 = self.bits[place >> 3]
        self.bits[place >> 3] = byte | 1 << (place & 7)
        return REPEATED if byte >> (place & 7) & 1 else NEW

    @cython.cfunc
    def widen(self, column: Any) -> None:
        """Make the rows hold this column, unless a marked color would lose its row."""
        shift: i64 = column.bit_length()
        if self.highest < self.size >> shift:
            old, new = np.asarray(self.bits), np.zeros(self.bits.shape[0], np.uint8)
            rows, narrow, wide = self.highest + 1, bit(self.shift - 3), bit(shift - 3)
            new[: rows * wide].reshape(rows, -1)[:, :narrow] = old[: rows * narrow].reshape(
                rows, -1
            )
            self.bits, self.shift = new, shift
