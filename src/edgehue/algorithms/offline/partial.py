# cython: initializedcheck=False
"""A proper coloring of some of the hard edges, indexed by vertex and color.

A hard edge has a *heavy* end, whose degree is over half the palette. Heavy vertices are few enough
for a full table, with one row per color, so a new color is a new row. Each *light* vertex has a
hash table in proportion to its hard edges. Memory is therefore linear in the edges.

Vertices are renumbered: the heavy ones first, by falling degree, then the light ones. A heavy
vertex's cell is tagged with the edge, and a light one's with the color.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.offline.cells import make_cell, neighbor_in, tag_in
from cython.cimports.edgehue.primitives.interrupts import check_interrupt_at
from cython.cimports.edgehue.primitives.machine import (
    bit,
    const_u32s,
    highest_bit,
    i64,
    i64s,
    mix,
    scale,
    u64,
    u64s,
)

from edgehue.primitives.ledger import Ledger


class PartialColoring:
    """Starts with nothing colored. The first `pending_count` of `pending` are the edges to do."""

    def __init__(
        self, ends: const_u32s, degrees: const_u32s, palette: i64, ledger: Ledger, seed: int
    ) -> None:
        self.ledger = ledger
        self.ends = ends
        self.random_state = mix(mix(seed >> 64) ^ cython.cast(u64, seed % 2**64))
        self.palette = palette
        self.pending = ledger.zeros("I", ends.shape[0] // 2)
        self.pending_count = 0
        # This counts each vertex's hard edges, until `number_vertices` replaces the counts.
        self.numbers = ledger.zeros("I", degrees.shape[0])
        edge: i64
        with cython.nogil:
            for edge in range(ends.shape[0] // 2):
                check_interrupt_at(edge)
                u: i64 = ends[2 * edge]
                v: i64 = ends[2 * edge + 1]
                if u != v and degrees[u] + degrees[v] - 2 >= palette:
                    self.numbers[u] += 1
                    self.numbers[v] += 1
                    self.pending[self.pending_count] = edge
                    self.pending_count += 1
        self.pending = ledger.resized(self.pending, self.pending_count)
        self.number_vertices(degrees)
        self.rows = ledger.zeros("Q", palette * self.heavy_count)
        # One bit for each cell of `rows`: a word holds 64 colors of one vertex.
        self.used = ledger.zeros("Q")
        self.indexed_colors = 0

    def number_vertices(self, degrees: const_u32s) -> cython.int:
        order: u64s = self.ledger.zeros("Q", degrees.shape[0])
        self.heavy_count = 0
        self.vertex_count = 0
        vertex: i64
        for vertex in range(degrees.shape[0]):
            check_interrupt_at(vertex)
            if self.numbers[vertex]:
                self.vertex_count += 1
                if 2 * degrees[vertex] - 2 >= self.palette:
                    order[self.heavy_count] = make_cell(vertex, self.palette - self.numbers[vertex])
                    self.heavy_count += 1
        self.starts = self.ledger.zeros("I", self.vertex_count - self.heavy_count + 1)
        light: i64 = 0
        for vertex in range(degrees.shape[0]):
            check_interrupt_at(vertex)
            if self.numbers[vertex] and 2 * degrees[vertex] - 2 < self.palette:
                self.starts[light + 1] = self.starts[light] + self.numbers[vertex] * 3 // 2 + 1
                self.numbers[vertex] = self.heavy_count + light
                light += 1
        self.slots = self.ledger.zeros("Q", self.starts[light])
        np.asarray(order)[: self.heavy_count].sort()
        for vertex in range(self.heavy_count):
            check_interrupt_at(vertex)
            self.numbers[neighbor_in(order[vertex])] = vertex
        return 0

    def add_colors(self, count: i64) -> None:
        self.palette += count
        self.rows = self.ledger.resized(self.rows, self.palette * self.heavy_count)

    def index_all(self) -> cython.int:
        """Prepare `last_missing`. Only repair needs it, so until then the bits are saved."""
        self.used = self.ledger.resized(self.used, (self.palette + 63) // 64 * self.heavy_count)
        first_color: i64 = self.indexed_colors
        self.indexed_colors = self.palette
        color: i64
        vertex: i64
        for color in range(first_color, self.palette):
            for vertex in range(self.heavy_count):
                check_interrupt_at(color * self.heavy_count + vertex)
                self.index(vertex, color)
        return 0

    def colors(self) -> Any:
        """The color of every edge of the graph, or -1 where it has none."""
        color_array = np.asarray(self.ledger.zeros("q", self.ends.shape[0] // 2))
        color_array.fill(-1)
        colors: i64s = color_array
        color: i64
        vertex: i64
        with cython.nogil:
            for color in range(self.palette):
                for vertex in range(self.heavy_count):
                    check_interrupt_at(color * self.heavy_count + vertex)
                    cell: u64 = self.rows[color * self.heavy_count + vertex]
                    if neighbor_in(cell) > vertex:
                        colors[tag_in(cell)] = color
        return color_array

    def neighbor(self, vertex: i64, color: i64) -> i64:
        """The far end of the edge of this color at `vertex`, or -1 if the color is missing."""
        if vertex < self.heavy_count:
            return neighbor_in(self.rows[color * self.heavy_count + vertex])
        return neighbor_in(self.slots[self.find_slot(vertex, color)])

    def edge_at(self, vertex: i64, color: i64) -> i64:
        if vertex >= self.heavy_count:
            vertex = self.neighbor(vertex, color)
        return tag_in(self.rows[color * self.heavy_count + vertex])

    def cell_count(self, vertex: i64) -> i64:
        light: i64 = vertex - self.heavy_count
        return self.palette if light < 0 else self.starts[light + 1] - self.starts[light]

    def cell(self, vertex: i64, place: i64) -> u64:
        """One of the `cell_count` cells that hold a vertex's colored edges. It may be empty."""
        light: i64 = vertex - self.heavy_count
        found: u64 = (
            self.rows[place * self.heavy_count + vertex]
            if light < 0
            else self.slots[self.starts[light] + place]
        )
        return found

    def last_missing(self, vertex: i64, color: i64) -> i64:
        """The highest color up to `color` that is missing at `vertex`, or -1.

        The last matchings are the smallest, so high colors have the shortest alternating paths.
        """
        if vertex >= self.heavy_count:
            while color >= 0 and self.neighbor(vertex, color) >= 0:
                color -= 1
            return color
        while color >= 0:
            missing: u64 = ~self.used[(color >> 6) * self.heavy_count + vertex] << (~color & 63)
            if missing:
                return color - 63 + highest_bit(missing)
            color = (color & ~63) - 1
        return -1

    def paint(self, edge: i64, u: i64, v: i64, color: i64) -> cython.void:
        """Give an uncolored edge a color that is missing at both of its ends."""
        self.exchange(u, color, make_cell(v, edge))
        self.exchange(v, color, make_cell(u, edge))
        self.index(u, color)
        self.index(v, color)

    def erase(self, u: i64, v: i64, color: i64) -> cython.void:
        self.exchange(u, color, 0)
        self.exchange(v, color, 0)
        self.index(u, color)
        self.index(v, color)

    def flip(self, start: i64, present: i64, missing: i64) -> i64:
        """Swap two colors along their alternating path from `start`. Returns its length."""
        length: i64 = 0
        vertex: i64 = start
        while True:
            ahead: u64 = self.exchange(vertex, present, 0)
            self.exchange(vertex, present, self.exchange(vertex, missing, ahead))
            if vertex == start or not ahead:
                self.index(vertex, present)
                self.index(vertex, missing)
            if not ahead:
                return length
            vertex = neighbor_in(ahead)
            present, missing = missing, present
            length += 1
            check_interrupt_at(length)

    def exchange(self, vertex: i64, color: i64, cell: u64) -> u64:
        """Store a cell, and return the one that was there."""
        if vertex >= self.heavy_count:
            return self.exchange_light(vertex, color, cell)
        old: u64 = self.rows[color * self.heavy_count + vertex]
        self.rows[color * self.heavy_count + vertex] = cell
        return old

    def exchange_light(self, vertex: i64, color: i64, cell: u64) -> u64:
        slot: i64 = self.find_slot(vertex, color)
        old: u64 = self.slots[slot]
        if cell:
            self.slots[slot] = make_cell(neighbor_in(cell), color)
        elif old:
            self.vacate(vertex, slot)
        return old

    def index(self, vertex: i64, color: i64) -> cython.void:
        """Bring a cell's bit in `used` up to date, if it has one."""
        if vertex < self.heavy_count and color < self.indexed_colors:
            word: i64 = (color >> 6) * self.heavy_count + vertex
            self.used[word] &= ~bit(color & 63)
            if self.rows[color * self.heavy_count + vertex]:
                self.used[word] |= bit(color & 63)

    def find_slot(self, vertex: i64, color: i64) -> i64:
        """Where a light vertex keeps a color, or would. Its table always has an empty slot."""
        start: i64 = self.starts[vertex - self.heavy_count]
        stop: i64 = self.starts[vertex - self.heavy_count + 1]
        slot: i64 = start + scale(mix(color), stop - start)
        while self.slots[slot] and tag_in(self.slots[slot]) != color:
            slot = slot + 1 if slot + 1 < stop else start
        return slot

    def vacate(self, vertex: i64, slot: i64) -> cython.void:
        """Empty a slot, and insert again the run after it, which the gap would cut off."""
        start: i64 = self.starts[vertex - self.heavy_count]
        stop: i64 = self.starts[vertex - self.heavy_count + 1]
        self.slots[slot] = 0
        while True:
            slot = slot + 1 if slot + 1 < stop else start
            cell: u64 = self.slots[slot]
            if not cell:
                return
            self.slots[slot] = 0
            self.slots[self.find_slot(vertex, tag_in(cell))] = cell
