# cython: initializedcheck=False
"""One growable list per owner, all in a single array, at 12 bytes per list.

A list that outgrows its place moves to the top of the array, and the holes are squeezed out in
place once they make up a quarter of it. An item is `stride` 32-bit words, the first below 2^31.
Any call that adds items may move every list, so indices into `items` hold only until then.
"""

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    i64,
    mix,
    prefetch,
    scale,
    u32,
    u32s,
)
from cython.cimports.libc.string import memmove

from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import padded

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.lists import (
        EXTRA,
        GUARD,
        LENGTH,
        RECORD,
        SPARE_MASK,
        START,
        grown,
    )

MARKER = cython.declare(u32, 2**31)
SLICE_ITEMS = cython.declare(i64, 4096)
# The holes are squeezed out once they are one part in this many.
HOLES = cython.declare(i64, 16)
NARROW_BITS = cython.declare(i64, 15)
NARROW_MASK = cython.declare(i64, 0x7FFF)


class Lists:
    def __init__(self, ledger: Ledger, stride: i64 = 1) -> None:
        self.ledger = ledger
        self.stride = stride
        self.records: u32s = ledger.zeros("I")
        self.items: u32s = ledger.zeros("I")
        self.owners = 0
        self.top = 0
        self.garbage = 0
        self.most_words = 2**32 - 1 - GUARD

    def cover(self, owner: i64) -> cython.int:
        """Give every owner up to this one a list, empty at first."""
        if (owner + 1) * RECORD > self.records.shape[0]:
            with cython.gil:
                if owner >= MARKER:
                    raise MemoryError("the state would need more than 2^31 lists")
                self.records = self.ledger.resized(self.records, padded(owner + 1) * RECORD)
        self.owners = max(self.owners, owner + 1)
        return 0

    def start(self, owner: i64) -> i64:
        return self.records[owner * RECORD + START]

    def length(self, owner: i64) -> i64:
        return self.records[owner * RECORD + LENGTH]

    def fetch_items(self, owner: i64) -> cython.void:
        """Start loading a list."""
        at: i64 = self.start(owner)
        end: i64 = at + self.length(owner) * self.stride
        while at < end:
            at = min(at + 16, end)
            prefetch(cython.address(self.items[at - 1]))

    def splice(self, owner: i64, position: i64, removed: i64, added: i64) -> i64:
        """Replace `removed` items by a gap for `added` ones, and return the gap's index."""
        record: i64 = owner * RECORD
        length: i64 = self.records[record + LENGTH]
        assert 0 <= position <= length - removed, "a splice lies inside its list"
        growth: i64 = added - removed
        if growth > self.records[record + EXTRA] & SPARE_MASK:
            self.enlarge(owner, grown(length + growth))
        start: i64 = self.records[record + START]
        gap: i64 = start + position * self.stride
        tail: i64 = length - position - removed
        self.records[record + LENGTH] = length + growth
        if growth < 0 and tail > position + 64:
            # Moving the short head keeps a long list cheap to consume from the front.
            freed: i64 = -growth * self.stride
            self.move(start + freed, start, position * self.stride)
            self.records[record + START] = start + freed
            self.garbage += freed
            return gap + freed
        if growth:
            self.move(gap + added * self.stride, gap + removed * self.stride, tail * self.stride)
            self.set_spare(owner, (self.records[record + EXTRA] & SPARE_MASK) - growth)
        return gap

    def append(self, owner: i64) -> i64:
        return self.splice(owner, self.records[owner * RECORD + LENGTH], 0, 1)

    def clear(self, owner: i64) -> cython.int:
        self.splice(owner, 0, self.records[owner * RECORD + LENGTH], 0)
        return 0

    def enlarge(self, owner: i64, capacity: i64) -> cython.int:
        record: i64 = owner * RECORD
        length: i64 = self.records[record + LENGTH]
        capacity = min(capacity, length + SPARE_MASK)
        words: i64 = capacity * self.stride
        if self.top + words + GUARD > self.items.shape[0]:
            if 4 * self.garbage > self.top + self.owners:
                self.compact()
            if self.top + words + GUARD > self.items.shape[0]:
                with cython.gil:
                    self.extend(self.top + words)
        self.move(self.top, self.records[record + START], length * self.stride)
        self.garbage += (length + (self.records[record + EXTRA] & SPARE_MASK)) * self.stride
        self.records[record + START] = self.top
        self.set_spare(owner, capacity - length)
        self.top += words
        return 0

    def extend(self, words: i64) -> None:
        """Grow the array to hold so many words, and some more."""
        if words > self.most_words:
            raise MemoryError("the state would pass 16 GiB; try `auto` with a budget")
        self.items = self.ledger.resized(self.items, min(padded(words), self.most_words) + GUARD)

    def set_spare(self, owner: i64, spare: i64) -> cython.void:
        if spare > SPARE_MASK:
            self.garbage += (spare - SPARE_MASK) * self.stride
            spare = SPARE_MASK
        extra: i64 = owner * RECORD + EXTRA
        self.records[extra] = self.records[extra] & ~cython.cast(u32, SPARE_MASK) | spare

    def move(self, target: i64, source: i64, words: i64) -> cython.void:
        if words > 0:
            # Indexing by the last word lets the bounds-checked build see the whole range.
            last: i64 = words - 1
            memmove(
                cython.address(self.items[target + last]) - last,
                cython.address(self.items[source + last]) - last,
                4 * words,
            )

    def compact(self) -> cython.void:
        """Squeeze out the holes without scratch: each list's first word briefly names its owner."""
        owner: i64
        record: i64
        for owner in range(self.owners):
            record = owner * RECORD
            later: i64 = min(owner + 2 * LOOK_AHEAD, self.owners - 1)
            prefetch(cython.address(self.items[self.records[later * RECORD + START]]))
            if self.records[record + LENGTH] or self.records[record + EXTRA] & SPARE_MASK:
                start: i64 = self.records[record + START]
                self.records[record + START] = self.items[start]
                self.items[start] = MARKER | owner
            else:
                self.records[record + START] = 0
        source: i64 = 0
        target: i64 = 0
        ahead: i64 = 0
        while source < self.top:
            while self.owners > 65536 and ahead < min(source + 256, self.top):
                # A word that is no marker asks for record 0, which is cheaper than a branch.
                word: u32 = self.items[ahead]
                owner = (word ^ MARKER) * (word >> 31)
                prefetch(cython.address(self.records[owner * RECORD]))
                ahead += self.stride
            if self.items[source] < MARKER:
                source += self.stride
                continue
            record = cython.cast(i64, self.items[source] - MARKER) * RECORD
            self.items[source] = self.records[record + START]
            self.records[record + START] = target
            words: i64 = self.records[record + LENGTH] * self.stride
            self.move(target, source, words)
            words += (self.records[record + EXTRA] & SPARE_MASK) * self.stride
            source += words
            target += words
        self.top = target
        self.garbage = 0

    def slices(self) -> list[slice]:
        """All the owners, in ranges whose `contents` are small beside the state."""
        bounds = [0]
        weight: i64 = 0
        owner: i64
        for owner in range(self.owners):
            weight += 1 + self.length(owner)
            if weight >= SLICE_ITEMS or owner + 1 == self.owners:
                bounds.append(owner + 1)
                weight = 0
        return list(map(slice, bounds, bounds[1:]))

    def contents(self, owners: Any = slice(None)) -> tuple[Any, Any]:
        """The lengths of a slice of the lists, and their items in order, one row to an item."""
        records = np.asarray(self.records).reshape(-1, RECORD)[: self.owners][owners]
        lengths = records[:, LENGTH].astype(np.int64)
        shifts = records[:, START] // self.stride - (np.cumsum(lengths) - lengths)
        rows = np.repeat(shifts, lengths) + np.arange(lengths.sum())
        return lengths, np.asarray(self.items)[: self.top].reshape(-1, self.stride)[rows]

    def transfer(self, archive: Archive) -> None:
        self.records = archive.array("records", self.ledger, self.records)
        self.items = archive.array("items", self.ledger, self.items)
        self.owners = archive.integer("owners", self.owners, self.records.shape[0] // RECORD)
        self.top = archive.integer("top", self.top, max(0, self.items.shape[0] - GUARD))
        self.garbage = archive.integer("garbage", self.garbage, self.top)
        if not archive.loading:
            return
        archive.require(self.records.shape[0] % RECORD == 0, "a record is cut short")
        unowned = np.asarray(self.records)[self.owners * RECORD :]
        archive.require(not unowned.max(initial=0), "a list has no owner")
        first_words = np.asarray(self.items)[:: self.stride]
        archive.require(first_words.max(initial=0) < MARKER, "an item is bad")
        problem = _misplacement(self)
        archive.require(not problem, problem)


@cython.cfunc
def _misplacement(lists: Lists) -> str:
    """What is wrong with the lists' places, if anything. A marker briefly claims each item."""
    if lists.top % lists.stride:
        return "a list starts inside an item"
    owner: i64
    at: i64
    for owner in range(lists.owners):
        start: i64 = lists.start(owner)
        room: i64 = lists.length(owner) + (lists.records[owner * RECORD + EXTRA] & SPARE_MASK)
        if start + room * lists.stride > lists.top:
            return "a list lies outside"
        if room and start % lists.stride:
            return "a list starts inside an item"
        for at in range(room):
            if lists.items[start + at * lists.stride] & MARKER:
                return "two lists overlap"
            lists.items[start + at * lists.stride] |= MARKER
    for at in range(lists.top // lists.stride):
        lists.items[at * lists.stride] &= ~MARKER
    return ""


class TightLists(Lists):
    """Lists that trade some copying for less slack, for state that is mostly such lists."""

    def append_up_to(self, owner: i64, longest: i64) -> i64:
        """`append` to a list that is not expected to pass `longest` items."""
        length: i64 = self.length(owner)
        if not self.records[owner * RECORD + EXTRA]:
            capacity: i64 = max(length + 1, min(2 * length + 1, longest))
            self.prepare(capacity)
            self.enlarge(owner, capacity)
        return self.append(owner)

    def allot(self, owner: i64, length: i64) -> i64:
        """Replace a list by one of zeros that has no spare room, and return where it starts."""
        self.prepare(length)
        self.discard(owner)
        start: i64 = self.top
        self.records[owner * RECORD + START] = start
        self.records[owner * RECORD + LENGTH] = length
        self.top += length * self.stride
        at: i64
        for at in range(start, self.top):
            self.items[at] = 0
        return start

    def discard(self, owner: i64) -> cython.void:
        """Empty a list, and give up its place."""
        record: i64 = owner * RECORD
        self.garbage += (
            self.length(owner) + (self.records[record + EXTRA] & SPARE_MASK)
        ) * self.stride
        self.records[record + LENGTH] = 0
        self.records[record + EXTRA] = 0

    def prepare(self, length: i64) -> cython.int:
        """Make room at the top for so many items."""
        words: i64 = length * self.stride
        if self.top + words + GUARD > self.items.shape[0]:
            if HOLES * self.garbage > self.top + self.owners:
                self.compact()
            if self.top + words + GUARD > self.items.shape[0]:
                with cython.gil:
                    self.extend(self.top + words)
        return 0


class NumberSets(TightLists):
    """One growing set of numbers below 2^31 − 1 for each owner, in about 3 or 6 bytes to a number.

    A set is a list: a header, and then a hash table. The header holds the count, above a bit that
    says whether the table is wide. A wide table has one slot to a word, and a narrow one two of 15
    bits. A slot holds a number plus one, or 0.

    The tables are ordered (Amble and Knuth): a key is reached only past larger ones. So a search
    for an absent key, which is the usual one, ends as soon as any other, and the tables can be
    nearly full.
    """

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
