"""A counter for each vertex, of 2, 4 or 8 bytes: the fewest that hold the largest degree."""

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import i64, snug_count, u16s

from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.ledger import require_initialized

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.degrees import read_cell, write_cell

# By the 16-bit words of a counter.
_TYPES = {1: np.uint16, 2: np.uint32, 4: np.int64}


class Degrees:
    """It has `size` counters, which can count up to `most`."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.words: u16s = ledger.zeros("H")
        self.width: i64 = 1
        self.size: i64 = 0
        self.most = 0xFFFF

    def cover(self, vertex: i64) -> cython.int:
        if vertex >= self.size:
            self.words = self.ledger.resized(self.words, snug_count(vertex) * self.width)
            self.size = snug_count(vertex)
        return 0

    def hold(self, degree: i64) -> cython.int:
        """Widen the counters, in place, until they can count so far."""
        vertex: i64
        while degree > self.most and self.width < 4:
            with cython.gil:
                self.words = self.ledger.resized(self.words, 2 * self.words.shape[0])
            for vertex in range(self.size - 1, -1, -1):
                old: i64 = read_cell(cython.address(self.words[0]), self.width, vertex)
                write_cell(cython.address(self.words[0]), 2 * self.width, vertex, old)
            self.width *= 2
            self.most = 0xFFFFFFFF if self.width == 2 else 0x7FFFFFFFFFFFFFFF
        return 0

    def array(self) -> Any:
        """A view of the counters, which is void once they grow."""
        require_initialized(self.ledger)
        return np.asarray(self.words).view(_TYPES[self.width])

    def transfer(self, archive: Archive) -> None:
        require_initialized(self.ledger)
        if archive.version == 1:
            count = len(archive.stored("degrees", np.int64))
            self.hold(archive.integer("max_degree", 0))
            self.cover(count)
            archive.copy("degrees", self.array()[:count], min(self.most, LARGEST))
            return
        width = archive.integer("degree_words", self.width, 4, 1)
        archive.require(width in _TYPES, "the degrees have a wrong width")
        self.hold(1 << 8 * width if width > 1 else 0)
        self.words = archive.array("degrees", self.ledger, self.words)
        self.size = self.words.shape[0] // self.width
        archive.require(self.words.shape[0] % self.width == 0, "a degree is cut short")
        counters = self.array()
        is_sound = counters.min(initial=0) >= 0 and counters.max(initial=0) <= LARGEST
        archive.require(is_sound, "a degree is out of range")
