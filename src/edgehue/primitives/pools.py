"""For each vertex, a sorted pool of unused colors, refilled from its own order of the palette.

That order is a permutation of the first colors, and then the rest as they come. With a short first
part, the high colors are used only if they must be.
"""

import cython
import numpy as np
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.lists import Lists
from cython.cimports.edgehue.primitives.machine import NO_COLOR, i64, scale, u32s
from cython.cimports.edgehue.primitives.permutations import Permutations

from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import roomy


class Pools(Lists):
    """`held` counts the colors in all pools. `most_held` is its peak, and `largest` one pool's."""

    def __init__(self, ledger: Ledger, permutations: Permutations, palette_size: i64) -> None:
        if not permutations.size <= palette_size < 2**31:
            raise ValueError("the palette must hold its permuted part, and be below 2^31")
        Lists.__init__(self, ledger)
        self.permutations = permutations
        self.palette_size = palette_size
        self.cursors: u32s = ledger.zeros("I")
        self.draws = 0
        self.held = 0
        self.most_held = 0
        self.largest = 0

    def admit(self, vertex: i64) -> cython.int:
        if vertex >= self.cursors.shape[0]:
            with cython.gil:
                self.cursors = self.ledger.resized(self.cursors, roomy(vertex))
        return self.cover(vertex)

    def refill(self, vertex: i64) -> i64:
        """Add the vertex's next color to its pool and return it, or NO_COLOR at the end."""
        color: i64 = self.cursors[vertex]
        if color >= self.palette_size:
            return NO_COLOR
        if color < self.permutations.size:
            color = self.permutations.forward(vertex, color)
        at: i64 = self.splice(vertex, self.seek(vertex, color), 0, 1)
        self.items[at] = color
        self.cursors[vertex] += 1
        self.held += 1
        self.most_held = max(self.most_held, self.held)
        self.largest = max(self.largest, self.length(vertex))
        return color

    def seek(self, vertex: i64, color: i64) -> i64:
        """How many colors in the pool are below this one."""
        start: i64 = self.start(vertex)
        at: i64 = start
        count: i64 = self.length(vertex)
        while count > 1:
            half: i64 = count >> 1
            at += half if self.items[at + half - 1] < color else 0
            count -= half
        return at - start + (count == 1 and self.items[at] < color)

    def has(self, vertex: i64, color: i64) -> cython.bint:
        position: i64 = self.seek(vertex, color)
        return position < self.length(vertex) and self.items[self.start(vertex) + position] == color

    def take(self, vertex: i64, color: i64) -> cython.int:
        assert self.has(vertex, color), "a color is taken from the pool that holds it"
        self.splice(vertex, self.seek(vertex, color), 1, 0)
        self.held -= 1
        return 0

    def draw(self, bound: i64) -> i64:
        """A random number below `bound`. A choice of one costs no coin."""
        if bound == 1:
            return 0
        self.draws += 1
        return scale(self.permutations.random(self.draws), bound)

    def transfer(self, archive: Archive) -> None:
        Lists.transfer(self, archive)
        self.cursors = archive.array("cursors", self.ledger, self.cursors, most=self.palette_size)
        self.draws = archive.integer("draws", self.draws)
        if archive.loading:
            lengths, colors = self.contents()
            archive.require(np.all(colors < self.palette_size), "a color is outside the palette")
            ranks = np.repeat(np.arange(len(lengths)), lengths) << 32 | colors[:, 0]
            archive.require(np.all(np.diff(ranks) >= 0), "a pool is out of order")
            self.held = len(colors)
