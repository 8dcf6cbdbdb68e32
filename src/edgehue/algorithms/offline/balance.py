# cython: initializedcheck=False
"""Evens out the color classes, after de Werra.

Two classes together form paths and even cycles. If one is larger, some path begins and ends with
its color, and swapping along that path moves one edge to the smaller class. A loop acts as an edge
to a vertex of its own. Each class is loaded once, as a giver or a taker, and stays until it has its
share.
"""

from typing import Any

import cython
from cython.cimports.edgehue.primitives.interrupts import check_interrupt_at
from cython.cimports.edgehue.primitives.machine import const_u32s, i64, i64s, u32s

from edgehue.primitives.ledger import Ledger


def balance_classes(
    ends: const_u32s, vertex_count: i64, colors: Any, palette: i64, ledger: Ledger
) -> None:
    """Recolor in place until the sizes of all `palette` classes differ by at most one."""
    if len(colors):
        balancer: _Balancer = _Balancer(ends, vertex_count, colors, palette, ledger)
        balancer.run()


@cython.final
@cython.cclass
class _Balancer:
    """`edges_at` holds two edges per vertex, the giver's and the taker's.

    It is never cleared: an entry counts only while that edge still has the color.
    """

    ends: const_u32s
    colors: i64s
    palette: i64
    class_starts: u32s
    members: u32s
    edges_at: u32s
    giver: i64
    taker: i64
    covered: u32s
    covered_count: i64
    cursor: i64
    steps: i64

    def __init__(
        self, ends: const_u32s, vertex_count: i64, colors: i64s, palette: i64, ledger: Ledger
    ) -> None:
        self.ends = ends
        self.colors = colors
        self.palette = palette
        self.edges_at = ledger.zeros("I", 2 * vertex_count)
        self.covered = ledger.zeros("I", vertex_count)
        self.members = ledger.zeros("I", colors.shape[0])
        self.class_starts = ledger.zeros("I", palette + 2)
        edge: i64
        for edge in range(colors.shape[0]):
            check_interrupt_at(edge)
            self.class_starts[colors[edge] + 2] += 1
        color: i64
        for color in range(palette):
            self.class_starts[color + 2] += self.class_starts[color + 1]
        for edge in range(colors.shape[0]):
            check_interrupt_at(edge)
            self.members[self.class_starts[colors[edge] + 1]] = edge
            self.class_starts[colors[edge] + 1] += 1

    @cython.cfunc
    def run(self) -> cython.int:
        self.taker = -1
        wanted: i64 = 0
        giver: i64
        for giver in range(self.palette):
            surplus: i64 = self.surplus(giver)
            if surplus > 0:
                self.giver = giver
                self.load(giver, 0)
            for _ in range(surplus):
                if not wanted:
                    while wanted <= 0:
                        self.taker += 1
                        wanted = -self.surplus(self.taker)
                    self.load(self.taker, 1)
                self.move_one()
                wanted -= 1
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def surplus(self, color: i64) -> i64:
        """How far a class began above its share."""
        edges: i64 = self.colors.shape[0]
        share: i64 = edges // self.palette + (color < edges % self.palette)
        return self.class_starts[color + 1] - self.class_starts[color] - share

    @cython.cfunc
    def load(self, color: i64, role: i64) -> cython.void:
        if role == 0:
            self.covered_count = 0
        index: i64
        side: i64
        for index in range(self.class_starts[color], self.class_starts[color + 1]):
            check_interrupt_at(index)
            edge: i64 = self.members[index]
            for side in range(1 if self.is_loop(edge) else 2):
                vertex: i64 = self.ends[2 * edge + side]
                self.edges_at[2 * vertex + role] = edge + 1
                if role == 0:
                    self.covered[self.covered_count] = vertex
                    self.covered_count += 1

    @cython.cfunc
    def move_one(self) -> cython.void:
        """Go round the giver's vertices, a set that only shrinks, to the end of a useful path."""
        while True:
            self.steps += 1
            check_interrupt_at(self.steps)
            if self.cursor >= self.covered_count:
                self.cursor = 0
            vertex: i64 = self.covered[self.cursor]
            edge: i64 = self.edge_at(vertex, 0)
            if edge < 0:
                self.covered_count -= 1
                self.covered[self.cursor] = self.covered[self.covered_count]
                continue
            self.cursor += 1
            is_end: cython.bint = self.is_loop(edge) or self.edge_at(vertex, 1) < 0
            if is_end and self.follow(vertex, edge, False) & 1:
                self.follow(vertex, edge, True)
                return

    @cython.cfunc
    def follow(self, vertex: i64, edge: i64, swap: cython.bint) -> i64:
        """The length of the path that starts with the giver's `edge` at `vertex`."""
        length: i64 = 0
        while edge >= 0:
            length += 1
            self.steps += 1
            check_interrupt_at(self.steps)
            role: i64 = length & 1
            far: i64 = self.ends[2 * edge] ^ self.ends[2 * edge + 1] ^ vertex
            following: i64 = -1 if far == vertex and length > 1 else self.edge_at(far, role)
            if swap:
                self.colors[edge] = self.taker if role else self.giver
                self.edges_at[2 * vertex + role] = self.edges_at[2 * far + role] = edge + 1
            vertex, edge = far, following
        return length

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def edge_at(self, vertex: i64, role: i64) -> i64:
        edge: i64 = cython.cast(i64, self.edges_at[2 * vertex + role]) - 1
        wanted: i64 = self.taker if role else self.giver
        return edge if edge >= 0 and self.colors[edge] == wanted else -1

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def is_loop(self, edge: i64) -> cython.bint:
        return self.ends[2 * edge] == self.ends[2 * edge + 1]
