"""The colors that the arriving star has used, S in the paper.

It is a bitmap of the palette, or a hash map for as long as the stars are tiny beside the palette.
"""

import cython
import numpy as np
from cython.cimports.edgehue.primitives.hash_map import HashMap
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import i64, i64s, u64s

from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import require_initialized

# The map takes 256 bits to an edge. It is slower, so it must be much the smaller.
COLORS_PER_EDGE = cython.declare(i64, 4096)


class ColorSet:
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
        require_initialized(self.ledger)
        self.words = archive.array("words", self.ledger, self.words)
        np.asarray(self.words)[:] = 0
        if archive.version > 1:
            self.few.transfer(archive.child("few"))
