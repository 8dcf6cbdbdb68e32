# cython: initializedcheck=False
"""Lists that trade some copying for less slack, for state that is mostly such lists."""

import cython
from cython.cimports.edgehue.primitives.lists import (
    EXTRA,
    GUARD,
    LENGTH,
    RECORD,
    SPARE_MASK,
    START,
    Lists,
)
from cython.cimports.edgehue.primitives.machine import i64

# The holes are squeezed out once they are one part in this many.
HOLES = cython.declare(i64, 16)


class TightLists(Lists):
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
