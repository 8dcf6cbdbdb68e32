"""Every edge takes the color just above the last one at either end.

Colors rise along each vertex's edges, so running the rounds in order keeps every dependency of the
stream. No coloring with that property has fewer colors.

Input: edges or larger jobs. Colors: the longest chain of edges that share a vertex one after
another, which Δ does not bound. Memory: one counter per vertex. Source: folklore.
"""

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import (
    i64,
    i64s,
    prefetch,
    u32,
    u32_pointer,
    u32s,
    u64,
)

from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.ledger import padded


@cython.final
@cython.cclass
class Ordered(Kernel):
    floors: i64s

    def __init__(self, ledger: Ledger) -> None:
        Kernel.__init__(self, ledger)
        self.floors = ledger.zeros("q")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        if max(u, v) >= self.floors.shape[0]:
            with cython.gil:
                self.floors = self.ledger.resized(self.floors, padded(max(u, v)))
        color: i64 = max(self.floors[u], self.floors[v])
        self.floors[u] = color + 1
        self.floors[v] = color + 1
        return color

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def find(self, vertices: u32_pointer, count: i64, floor: i64, now: i64) -> i64:
        place: i64
        for place in range(count):
            if vertices[place] >= self.floors.shape[0]:
                with cython.gil:
                    self.floors = self.ledger.resized(self.floors, padded(vertices[place]))
            floor = max(floor, self.floors[vertices[place]])
        return floor

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def claim(self, vertices: u32_pointer, count: i64, color: i64) -> cython.int:
        place: i64
        for place in range(count):
            self.floors[vertices[place]] = color + 1
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def share(self, vertex: i64, color: i64) -> cython.int:
        only: u32 = vertex
        floor: i64 = self.find(cython.address(only), 1, color + 1, 0)
        self.floors[vertex] = floor
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def retire(self, now: i64, kept: u32s) -> i64:
        count: i64 = 0
        vertex: i64
        for vertex in range(min(self.floors.shape[0], kept.shape[0])):
            self.floors[count], kept[count] = self.floors[vertex], vertex
            count += self.floors[vertex] > now
        self.floors = self.ledger.resized(self.floors, count)
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fetch(self, near: i64, far: i64) -> cython.void:
        if far < self.floors.shape[0]:
            prefetch(cython.address(self.floors[far]))

    def transfer(self, archive: Archive) -> None:
        self.floors = archive.array("floors", self.ledger, self.floors, most=LARGEST)


def build(settings: Settings) -> Kernel:
    return Ordered(settings.ledger)


def color_rows(jobs: Any, written: Sequence[int], read: Sequence[int], vertices: i64) -> Any:
    """The colors of a whole array's rows, or None at an integer outside `range(vertices)`.

    `written` and `read` are positions of columns. A reader waits only for the last writer.
    """
    rows: cython.const[i64][:, ::1] = jobs  # type: ignore[valid-type]
    column_view: i64s = np.array([*written, *read], np.int64)
    # For each vertex, the first round in which it may be written, and then read.
    floor_view: u32s = np.zeros(2 * vertices, np.uint32)
    colors: i64s = (answer := np.empty(len(jobs), np.int64))
    columns, floors = cython.address(column_view[0]), cython.address(floor_view[0])
    writes: i64 = len(written)
    size: i64 = column_view.shape[0]
    since: i64 = 0
    row: i64
    at: i64
    with cython.nogil:
        for row in range(rows.shape[0]):
            since = check_interrupt(row, since) if row & 0xFC0 == 0xFC0 else since
            cells = cython.address(rows[row, 0])
            color: u32 = 0
            for at in range(size):
                if cython.cast(u64, cells[columns[at]]) >= cython.cast(u64, vertices):
                    with cython.gil:
                        return None
                color = max(color, floors[2 * cells[columns[at]] + (at >= writes)])
            colors[row] = color
            for at in range(writes):
                floors[2 * cells[columns[at]]] = floors[2 * cells[columns[at]] + 1] = color + 1
            for at in range(writes, size):
                floors[2 * cells[columns[at]]] = max(floors[2 * cells[columns[at]]], color + 1)
    return answer
