"""A map from non-negative integers to positive ones, by linear probing.

A slot is a key and a value, and a value of 0 marks it empty. Removal shifts later entries back, so
there are no tombstones, and a map that churns stays the size of what it holds.
"""

import cython
import numpy as np
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import i64, i64s, mix, prefetch, scale

from edgehue.primitives.archive import Archive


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
            roomy = self.capacity >= 4 and 4 * (self.count - 1) < 3 * self.capacity
            archive.require(not self.capacity or (roomy and self.count < self.capacity), "too full")
            slot: i64
            for slot in range(self.capacity):
                if self.slots[2 * slot + 1] and self.find(self.slots[2 * slot]) != slot:
                    archive.require(False, "a key is misplaced")
