"""A map from non-negative integers to positive ones, by linear probing, and sets made of it.

A slot is a key and a value, and a value of 0 marks it empty. Removal shifts later entries back, so
there are no tombstones, and a map that churns stays the size of what it holds.
"""

from typing import TYPE_CHECKING

import cython
import numpy as np
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import bit, i64, i64s, mix, prefetch, scale, u64s

from edgehue.primitives.archive import Archive

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.hash_map import REFERENCE_BITS

# The map takes 256 bits to an edge. It is slower, so it must be much the smaller.
COLORS_PER_EDGE = cython.declare(i64, 4096)


class HashMap:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.slots: i64s = ledger.zeros("q")
        self.capacity = 0
        self.count = 0

    def get(self, key: i64) -> i64:
        """The key's value, or 0."""
        return self.slots[2 * self.find(key) + 1] if self.count else 0

    def put(self, key: i64, value: i64) -> cython.int:
        assert value, "a value of 0 would mark the slot empty"
        if 4 * self.count >= 3 * self.capacity:
            self.grow()
        slot: i64 = self.find(key)
        self.count += not self.slots[2 * slot + 1]
        self.slots[2 * slot] = key
        self.slots[2 * slot + 1] = value
        return 0

    def remove(self, key: i64) -> cython.void:
        """Remove a key that is present."""
        assert self.get(key), "only a key that is present is removed"
        hole: i64 = self.find(key)
        slot: i64 = hole
        while True:
            slot = slot + 1 if slot + 1 < self.capacity else 0
            if not self.slots[2 * slot + 1]:
                break
            home: i64 = self.home(self.slots[2 * slot])
            if (home <= hole) + (hole < slot) + (slot < home) == 2:  # The hole is on its way.
                self.slots[2 * hole] = self.slots[2 * slot]
                self.slots[2 * hole + 1] = self.slots[2 * slot + 1]
                hole = slot
        self.slots[2 * hole + 1] = 0
        self.count -= 1

    def reset(self, expected: i64) -> cython.int:
        """Empty the map, in time that depends on the keys expected next and not on its past."""
        self.capacity = 2 * expected + 4
        if self.slots.shape[0] < 2 * self.capacity:
            with cython.gil:
                self.slots = self.ledger.resized(self.slots, 2 * self.capacity)
        slot: i64
        for slot in range(self.capacity):
            self.slots[2 * slot + 1] = 0
        self.count = 0
        return 0

    def fetch(self, key: i64) -> cython.void:
        if self.count:
            prefetch(cython.address(self.slots[2 * self.home(key)]))
            prefetch(cython.address(self.slots[2 * min(self.home(key) + 3, self.capacity - 1)]))

    def find(self, key: i64) -> i64:
        slot: i64 = self.home(key)
        while self.slots[2 * slot + 1] and self.slots[2 * slot] != key:
            slot = slot + 1 if slot + 1 < self.capacity else 0
        return slot

    def home(self, key: i64) -> i64:
        return scale(mix(key), self.capacity)

    def grow(self) -> cython.int:
        with cython.gil:
            if self.capacity >> 31:
                raise MemoryError("a table would pass 2^31 entries")
            old: i64s = self.slots
            old_capacity: i64 = self.capacity
            self.slots = self.ledger.zeros("q", 3 * old_capacity + 16)
            self.capacity = self.slots.shape[0] // 2
            self.count = 0
            slot: i64
            for slot in range(old_capacity):
                if old[2 * slot + 1]:
                    self.put(old[2 * slot], old[2 * slot + 1])
        return 0

    def transfer(self, archive: Archive) -> None:
        self.slots = archive.array("slots", self.ledger, self.slots, most=2**63 - 1)
        self.capacity = archive.integer("capacity", self.capacity, self.slots.shape[0] // 2)
        if archive.loading:
            self.count = int(np.count_nonzero(np.asarray(self.slots)[1 : 2 * self.capacity : 2]))
            padded = self.capacity >= 4 and 4 * (self.count - 1) < 3 * self.capacity
            archive.require(
                not self.capacity or (padded and self.count < self.capacity), "too full"
            )
            slot: i64
            for slot in range(self.capacity):
                if self.slots[2 * slot + 1] and self.find(self.slots[2 * slot]) != slot:
                    archive.require(False, "a key is misplaced")


class ColorSet:
    """The colors that the arriving star has used, S in the paper.

    It is a bitmap of the palette, or a hash map while the stars are tiny beside the palette.
    """

    def __init__(self, ledger: Ledger, palette_size: i64) -> None:
        self.ledger = ledger
        self.palette_size = palette_size
        self.words: u64s = ledger.zeros("Q")
        self.few = HashMap(ledger)
        self.is_hashed = False
        self.in_use = False

    def prepare(self, size: i64) -> cython.int:
        """Begin a star of this size. If the last one was interrupted, its colors are dropped."""
        if self.in_use:
            with cython.gil:
                np.asarray(self.words)[:] = 0
        self.in_use = True
        self.is_hashed = not self.words.shape[0] and size * COLORS_PER_EDGE < self.palette_size
        if self.is_hashed:
            return self.few.reset(size)
        if self.words.shape[0] << 6 < self.palette_size:
            with cython.gil:
                self.words = self.ledger.resized(self.words, (self.palette_size + 63) >> 6)
        return 0

    def clear(self, colors: i64s, start: i64, stop: i64) -> cython.void:
        """Empty the set, given the star's colors, in time that does not depend on the palette."""
        self.in_use = False
        edge: i64
        for edge in range(start, stop):
            if colors[edge] >= 0 and not self.is_hashed:
                self.words[colors[edge] >> 6] = 0

    def transfer(self, archive: Archive) -> None:
        self.words = archive.array("words", self.ledger, self.words)
        np.asarray(self.words)[:] = 0
        if archive.version > 1:
            self.few.transfer(archive.child("few"))


class EdgePool:
    """Pairs that stay, each with a note, while anything refers to them."""

    def __init__(self, ledger: Ledger) -> None:
        self.pairs = HashMap(ledger)

    def note(self, u: i64, v: i64) -> i64:
        """The pair's note, which is 0 if it is not in the pool."""
        return self.pairs.get(_key(u, v)) >> REFERENCE_BITS

    def set_note(self, u: i64, v: i64, note: i64) -> cython.int:
        references: i64 = self.pairs.get(_key(u, v)) & (bit(REFERENCE_BITS) - 1)
        return self.pairs.put(_key(u, v), note << REFERENCE_BITS | references)

    def hold(self, u: i64, v: i64, references: i64) -> cython.int:
        return self.pairs.put(_key(u, v), self.pairs.get(_key(u, v)) + references)

    def release(self, u: i64, v: i64) -> cython.int:
        """Drop a reference, if the pair is in the pool."""
        value: i64 = self.pairs.get(_key(u, v))
        if value & (bit(REFERENCE_BITS) - 1) > 1:
            return self.pairs.put(_key(u, v), value - 1)
        if value:
            self.pairs.remove(_key(u, v))
        return 0

    def fetch(self, u: i64, v: i64) -> cython.void:
        self.pairs.fetch(_key(u, v))

    def transfer(self, archive: Archive) -> None:
        self.pairs.transfer(archive)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _key(u: i64, v: i64) -> i64:
    return min(u, v) << 32 | max(u, v)
