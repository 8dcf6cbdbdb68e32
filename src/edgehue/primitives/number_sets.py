# cython: initializedcheck=False
"""One growing set of numbers below 2^31 − 1 for each owner, in about 3 or 6 bytes to a number.

A set is a list: a header, and then a hash table. The header holds the count, above a bit that says
whether the table is wide. A wide table has one slot to a word, and a narrow one two of 15 bits. A
slot holds a number plus one, or 0.

The tables are ordered (Amble and Knuth): a key is reached only past larger ones. So a search for an
absent key, which is the usual one, ends as soon as any other, and the tables can be nearly full.
"""

import cython
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import i64, mix, scale, u32s
from cython.cimports.edgehue.primitives.tight_lists import TightLists

from edgehue.primitives.archive import Archive

NARROW_BITS = cython.declare(i64, 15)
NARROW_MASK = cython.declare(i64, 0x7FFF)


class NumberSets(TightLists):
    def __init__(self, ledger: Ledger) -> None:
        TightLists.__init__(self, ledger)
        self.members: u32s = ledger.zeros("I")

    def has(self, owner: i64, number: i64) -> cython.bint:
        if owner >= self.owners or not self.length(owner):
            return False
        start: i64 = self.start(owner)
        wide: cython.bint = self.items[start] & 1
        slots: i64 = _slots(self, owner, wide)
        slot: i64 = scale(mix(number + 1), slots)
        key: i64 = _key_at(self, start, wide, slot)
        while key > number + 1:
            slot = slot + 1 if slot + 1 < slots else 0
            key = _key_at(self, start, wide, slot)
        return key == number + 1

    def add(self, owner: i64, number: i64) -> cython.bint:
        """Tell whether the number is new."""
        if self.has(owner, number):
            return False
        if owner >= self.owners:
            self.cover(owner)
        header: i64 = self.items[self.start(owner)] if self.length(owner) else 0
        wide: cython.bint = header & 1 or number >= NARROW_MASK
        if wide != header & 1 or 8 * ((header >> 1) + 1) > 7 * _slots(self, owner, wide):
            self.rebuild(owner, wide)
        self.insert(owner, number + 1)
        return True

    def empty(self, owner: i64) -> cython.void:
        if owner < self.owners:
            self.discard(owner)

    def list_members(self, owner: i64) -> i64:
        """Put a set's numbers at the front of `members`, and return how many they are."""
        if owner >= self.owners or not self.length(owner):
            return 0
        start: i64 = self.start(owner)
        wide: cython.bint = self.items[start] & 1
        if self.members.shape[0] <= self.items[start] >> 1:
            with cython.gil:
                self.members = self.ledger.resized(self.members, (self.items[start] >> 1) + 1)
        count: i64 = 0
        slot: i64
        for slot in range(_slots(self, owner, wide)):
            key: i64 = _key_at(self, start, wide, slot)
            self.members[count] = max(key - 1, 0)
            count += key > 0
        return count

    def rebuild(self, owner: i64, wide: cython.bint) -> cython.int:
        """Move a set to a table that it fills by two thirds."""
        count: i64 = self.list_members(owner)
        slots: i64 = count + (count >> 1) + 4 - 2 * wide
        start: i64 = self.allot(owner, 1 + (slots if wide else slots >> 1))
        self.items[start] = wide
        at: i64
        for at in range(count):
            self.insert(owner, self.members[at] + 1)
        return 0

    def insert(self, owner: i64, key: i64) -> cython.void:
        """Each smaller key on the way gives up its slot, and is carried on."""
        start: i64 = self.start(owner)
        wide: cython.bint = self.items[start] & 1
        slots: i64 = _slots(self, owner, wide)
        self.items[start] += 2
        assert self.items[start] >> 1 < slots, "a search ends at an empty slot, if not before"
        slot: i64 = scale(mix(key), slots)
        while key:
            held: i64 = _key_at(self, start, wide, slot)
            change: i64 = held ^ max(held, key)
            if wide:
                self.items[start + 1 + slot] ^= change
            else:
                self.items[start + 1 + (slot >> 1)] ^= change << NARROW_BITS * (slot & 1)
            key = min(held, key)
            slot = slot + 1 if slot + 1 < slots else 0

    def transfer(self, archive: Archive) -> None:
        TightLists.transfer(self, archive)
        self.members = archive.array("members", self.ledger, self.members)
        owner: i64
        for owner in range(self.owners if archive.loading else 0):
            if self.length(owner) and not _is_counted(self, owner):
                archive.require(False, "a set is miscounted, or too full")


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _slots(sets: NumberSets, owner: i64, wide: cython.bint) -> i64:
    return (sets.length(owner) - 1) * (2 - wide)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _key_at(sets: NumberSets, start: i64, wide: cython.bint, slot: i64) -> i64:
    if wide:
        return sets.items[start + 1 + slot]
    return sets.items[start + 1 + (slot >> 1)] >> NARROW_BITS * (slot & 1) & NARROW_MASK


@cython.cfunc
@cython.exceptval(check=False)
def _is_counted(sets: NumberSets, owner: i64) -> cython.bint:
    start: i64 = sets.start(owner)
    wide: cython.bint = sets.items[start] & 1
    count: i64 = 0
    slot: i64
    for slot in range(_slots(sets, owner, wide)):
        count += _key_at(sets, start, wide, slot) > 0
    return sets.items[start] >> 1 == count < _slots(sets, owner, wide)
