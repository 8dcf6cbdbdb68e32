# cython: initializedcheck=False
"""The checker's compiled loops: bits for the vertices that are small integers, hashes for others.

`ColorBits` is exact and needs no sort, but holds only as many of the lowest colors as its bytes
allow. An end is inside the grid or outside it for the whole stream, so equal ends always meet in
one place.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import (
    DIGITS,
    INTEGER,
    LENGTH_BITS,
    LENGTH_MASK,
    OBJECT,
    TEXT,
)
from cython.cimports.edgehue.primitives.machine import (
    bit,
    const_i64s,
    const_u8s,
    i64,
    u8,
    u8s,
    u64,
    u64s,
)
from cython.cimports.libc.string import memcpy

from edgehue.labels import AnyJobs, Jobs, Labels, Pairs

# What `mark` says of an end. Each is also how often to tally it, for a repeat to show there.
NEW = cython.declare(u8, 0)
OUTSIDE = cython.declare(u8, 1)
REPEATED = cython.declare(u8, 2)


@cython.final
@cython.cclass
class ColorBits:
    """A row of 2^`shift` bits for each color. Rows widen until an integer has been left outside."""

    bits: u8s
    size: u64
    shift: i64
    bipartite: cython.bint
    space_bits: i64  # of a column, for its name space; the first batch settles them
    highest: u64  # color, of those marked
    is_fixed: cython.bint

    def __init__(self, most_bytes: i64, bipartite: bool) -> None:
        self.bits = np.zeros(most_bytes, np.uint8)
        self.size = 8 * most_bytes
        self.shift = 3
        self.bipartite = bipartite
        self.space_bits = -1 if bipartite else 0

    def mark(self, jobs: AnyJobs, colors: Any) -> Any:
        """A uint8 for each end: of all sources and then all targets, or as `Jobs` has them.

        An integer that a job names twice does not repeat itself.
        """
        if isinstance(jobs, Pairs):
            return self._mark_pairs(jobs, colors)
        return self._mark_jobs(jobs, colors)

    def _mark_jobs(self, jobs: Jobs, colors: Any) -> Any:
        keys: const_i64s = np.ascontiguousarray(jobs.resources.keys, np.int64)
        kinds: const_u8s = np.ascontiguousarray(jobs.resources.kinds)
        offsets: const_i64s = np.ascontiguousarray(jobs.offsets, np.int64)
        numbers: const_i64s = np.ascontiguousarray(colors, np.int64)
        count: i64 = keys.shape[0]
        if len(jobs) != len(colors) or (jobs.sizes < 0).any() or jobs.offsets[0]:
            raise ValueError("each job needs its ends and one color")
        name_spaces = jobs.name_spaces() if self.bipartite else np.zeros(count, np.int64)
        if {len(name_spaces), kinds.shape[0], jobs.offsets[len(jobs)]} != {count}:
            raise ValueError("each end needs a kind, a column and a job")
        spaces: const_i64s = name_spaces
        if self.space_bits < 0:
            self.space_bits = int(name_spaces.max(initial=1)).bit_length()
        result = np.zeros(count, np.uint8)
        found: u8s = result
        row: i64
        end: i64
        with cython.nogil:
            for row in range(numbers.shape[0]):
                for end in range(offsets[row], offsets[row + 1]):
                    column: u64 = self.column(keys[end], kinds[end], spaces[end])
                    found[end] = self.look(column, numbers[row], False)
                for end in range(offsets[row], offsets[row + 1]):
                    if found[end] == NEW:
                        self.look(
                            self.column(keys[end], kinds[end], spaces[end]), numbers[row], True
                        )
        return result

    def _mark_pairs(self, pairs: Pairs, colors: Any) -> Any:
        sources, targets = pairs.sources, pairs.targets
        if self.space_bits < 0:
            self.space_bits = 1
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
                v: u64 = self.column(target_keys[row], target_kinds[row], self.bipartite)
                found[row] = self.look(u, numbers[row], True)
                if u != v or v == self.size:
                    found[count + row] = self.look(v, numbers[row], True)
        return result

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def column(self, key: u64, kind: u8, space: u64) -> u64:
        """`size` for a label that no row could hold."""
        fits: cython.bint = kind == INTEGER and key < self.size >> self.space_bits
        if not fits or space >> self.space_bits:
            return self.size
        return key << self.space_bits | space

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def look(self, column: u64, color: u64, marks: cython.bint) -> cython.int:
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
        if marks:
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


def hash_labels(labels: Labels, side: i64 = 0) -> Any:
    """One uint64 per label, the same in any batch of any run. Each `side` is a name space."""
    keys: const_i64s = _keys_of(labels)
    kinds: const_u8s = np.ascontiguousarray(labels.kinds)
    text: const_u8s = labels.text or b"\0"
    if kinds.shape[0] != keys.shape[0]:
        raise ValueError("a column of labels needs one kind per key")
    result = np.empty(keys.shape[0], np.uint64)
    hashes: u64s = result
    row: i64
    for row in range(keys.shape[0]):
        state: u64 = _stir(2 * kinds[row] + side + 1)
        if kinds[row] != TEXT and kinds[row] != DIGITS:
            hashes[row] = _stir(state ^ keys[row])
            continue
        start: i64 = keys[row] >> LENGTH_BITS
        stop: i64 = start + (keys[row] & LENGTH_MASK)
        if start < 0 or stop > text.shape[0]:
            raise ValueError("a label lies outside its column's text")
        state += stop - start
        word: u64 = 0
        while start + 8 <= stop:
            memcpy(cython.address(word), cython.address(text[start]), 8)
            state = _stir(state ^ word)
            start += 8
        while start < stop:
            word = word << 8 | text[start]
            start += 1
        hashes[row] = _stir(state ^ word)
    return result


def hash_pairs(first: Any, second: Any, out: Any = None) -> Any:
    """One uint64 per ordered pair of a hash and any integer."""
    lefts: const_i64s = np.ascontiguousarray(first).view(np.int64)
    rights: const_i64s = np.ascontiguousarray(second).astype(np.int64, copy=False)
    result = np.empty(lefts.shape[0], np.uint64) if out is None else out
    hashes: u64s = result
    if lefts.shape[0] != rights.shape[0] or lefts.shape[0] != hashes.shape[0]:
        raise ValueError("pairs need two columns of one length")
    row: i64
    with cython.nogil:
        for row in range(lefts.shape[0]):
            hashes[row] = _stir(_stir(lefts[row]) + rights[row])
    return result


def _keys_of(labels: Labels) -> Any:
    if not labels.objects:
        return np.ascontiguousarray(labels.keys, np.int64)
    keys = labels.keys.astype(np.int64)
    rows = labels.kinds == OBJECT
    keys[rows] = [hash(labels.objects[index]) for index in keys[rows].tolist()]
    return keys


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _stir(word: u64) -> u64:
    """MurmurHash3's finalizer, a bijection. The algorithms use another."""
    first: u64 = 0xFF51AFD7ED558CCD
    second: u64 = 0xC4CEB9FE1A85EC53
    word = (word ^ word >> 33) * first
    word = (word ^ word >> 33) * second
    return word ^ word >> 33
