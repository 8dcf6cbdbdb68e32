"""Feeds stars to a kernel, and holds the stream to the model: each vertex arrives once."""

from collections.abc import Hashable
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.ledger import degree_of, set_degree
from cython.cimports.edgehue.primitives.machine import NO_COLOR, const_u32s, i64, i64s, u32s
from cython.cimports.edgehue.run.engine import Engine

from edgehue.errors import ArrivalError
from edgehue.labels import Labels
from edgehue.primitives.archive import Archive
from edgehue.run.options import Options


@cython.final
@cython.cclass
class StarEngine(Engine):
    """A run of edges with one source is a star, which is colored whole or not at all.

    `roles` is nonzero for a vertex that has arrived. In one-sided arrivals it also numbers the
    fixed side from 1, so that a kernel holds no state for the vertices that come and go.
    """

    roles: u32s
    fixed_count: i64
    one_sided: cython.bint

    def __init__(self, kernel: Kernel, options: Options) -> None:
        Engine.__init__(self, kernel, options)
        self.roles = self.table.ledger.zeros("I")
        self.fixed_count = 0
        self.one_sided = options.bipartite

    def color(self, u: Hashable, v: Hashable) -> int:
        with self:
            colors = self.begin(1)
            self.color_ends(self.table.number(Labels.of([u], "u"), Labels.of([v], "v")), colors)
        return int(colors[0])

    def color_ends(self, ends: Any, colors: i64s) -> None:
        flat: const_u32s = self.checked(ends)
        count: i64 = min(colors.shape[0], len(ends))
        neighbors: i64s = np.empty(count, np.int64)
        start: i64 = 0
        since: i64 = 0
        with cython.nogil:
            while start < count:
                stop: i64 = start + 1
                while stop < count and flat[2 * stop] == flat[2 * start]:
                    stop += 1
                self.color_star(flat, neighbors, colors, start, stop)
                # Short stars read the clock about every 64 edges.
                since = check_interrupt(-1 if (start ^ stop) >> 6 else 0, since)
                start = stop

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_star(
        self, flat: const_u32s, neighbors: i64s, colors: i64s, start: i64, stop: i64
    ) -> i64:
        center: i64 = flat[2 * start]
        self.check_star(flat, start, stop)
        edge: i64
        fixed_count: i64 = self.fixed_count
        for edge in range(start, stop):
            neighbor: i64 = flat[2 * edge + 1]
            if self.one_sided:
                if not self.roles[neighbor]:
                    fixed_count += 1
                    self.roles[neighbor] = fixed_count
                neighbor = self.roles[neighbor] - 1
            neighbors[edge] = neighbor
        self.kernel.color_star(-1 if self.one_sided else center, neighbors, colors, start, stop)
        if self.strict:
            for edge in range(start, stop):
                if colors[edge] == NO_COLOR:
                    self.refuse_spill(center, flat[2 * edge + 1])
        self.roles[center] = 1
        self.fixed_count = fixed_count
        return self.settle_run(flat, colors, start, stop)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def check_star(self, flat: const_u32s, start: i64, stop: i64) -> i64:
        center: i64 = flat[2 * start]
        highest: i64 = center
        edge: i64
        for edge in range(start, stop):
            highest = max(highest, flat[2 * edge + 1])
        if highest >= self.degrees.size:
            self.cover(highest)
        if self.roles.shape[0] < self.degrees.size:
            with cython.gil:
                self.roles = self.table.ledger.resized(self.roles, self.degrees.size)
        vertex: i64
        for vertex in range(self.vertices, highest + 1):
            self.roles[vertex] = 0  # A refused star may have left numbers behind.
        if self.roles[center]:
            with cython.gil:
                raise ArrivalError(
                    f"vertex {self.table.label(center)!r} arrives a second time, but this "
                    "algorithm needs all its edges together; group the edges by their first "
                    "column, or use an edge-arrival algorithm such as auto"
                )
        if self.strict:
            self.check_degrees(flat, start, stop)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def check_degrees(self, flat: const_u32s, start: i64, stop: i64) -> i64:
        """Refuse a star that would pass `max_degree`, by counting it in and out again."""
        center: i64 = flat[2 * start]
        self.degrees.hold(self.max_degree + stop - start)
        is_over: cython.bint = degree_of(self.degrees, center) + stop - start > self.degree_limit
        culprit: i64 = center if is_over else -1
        edge: i64
        for edge in range(start, stop):
            vertex: i64 = flat[2 * edge + 1]
            set_degree(self.degrees, vertex, degree_of(self.degrees, vertex) + 1)
        for edge in range(start, stop):
            vertex = flat[2 * edge + 1]
            if degree_of(self.degrees, vertex) > self.degree_limit:
                culprit = vertex
            set_degree(self.degrees, vertex, degree_of(self.degrees, vertex) - 1)
        return self.refuse_degree(culprit) if culprit >= 0 else 0

    def transfer(self, archive: Archive) -> None:
        Engine.transfer(self, archive)
        self.fixed_count = archive.integer("fixed_count", self.fixed_count, self.vertices)
        self.roles = archive.array("roles", self.table.ledger, self.roles)
        if archive.loading:
            roles = np.asarray(self.roles)[: self.vertices]
            known = len(roles) == self.vertices and np.all(roles <= max(1, self.fixed_count))
            archive.require(known and (roles.all() or not self.one_sided), "a vertex has no role")
