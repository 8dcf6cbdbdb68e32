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
from cython.cimports.edgehue.primitives.machine import LOOK_AHEAD, i64, prefetch, u32, u32s
from cython.cimports.libc.string import memmove

from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import require_initialized, roomy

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
                self.records = self.ledger.resized(self.records, roomy(owner + 1) * RECORD)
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
        require_initialized(self.ledger)
        if words > self.most_words:
            raise MemoryError("the state would pass 16 GiB; try `auto` with a budget")
        self.items = self.ledger.resized(self.items, min(roomy(words), self.most_words) + GUARD)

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
        require_initialized(self.ledger)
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
        require_initialized(self.ledger)
        records = np.asarray(self.records).reshape(-1, RECORD)[: self.owners][owners]
        lengths = records[:, LENGTH].astype(np.int64)
        shifts = records[:, START] // self.stride - (np.cumsum(lengths) - lengths)
        rows = np.repeat(shifts, lengths) + np.arange(lengths.sum())
        return lengths, np.asarray(self.items)[: self.top].reshape(-1, self.stride)[rows]

    def transfer(self, archive: Archive) -> None:
        require_initialized(self.ledger)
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
