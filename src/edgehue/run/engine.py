# cython: initializedcheck=False
"""Feeds edges to a kernel, and keeps the promise that every one gets a color."""

from collections.abc import Hashable
from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.pythread import PyThread_get_thread_ident
from cython.cimports.cpython.time import monotonic_ns
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.algorithms.reductions.spill import Spill
from cython.cimports.edgehue.primitives.degrees import read_cell, write_cell
from cython.cimports.edgehue.primitives.interrupts import PATIENCE, heed_signals
from cython.cimports.edgehue.primitives.machine import NO_COLOR, const_u32s, i64, i64s, prefetch
from cython.cimports.edgehue.primitives.palette import ColorSpace, Palette
from cython.cimports.edgehue.run.census import Census, is_excess, record

from edgehue.errors import SpillError
from edgehue.labels import Labels
from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import require_initialized
from edgehue.run.options import Options

# The edges that a kernel colors before they are counted: two tight loops beat one long one.
RUN = cython.declare(i64, 256)
# A run that takes more nanoseconds than this is shortened, so that slow kernels heed Ctrl-C too.
SLOW_RUN = cython.declare(i64, 10_000_000)
# With fewer vertices than this their degrees are in cache.
MANY_VERTICES = cython.declare(i64, 65536)
NO_LIMIT = cython.declare(i64, 2**62)


class Engine(Census):
    """Use it as a context manager around anything but `color`: that takes its lock.

    Entering and leaving are compiled, so no KeyboardInterrupt can come between their steps.
    """

    def __init__(self, kernel: Kernel, options: Options) -> None:
        require_initialized(kernel.ledger)
        self.kernel = kernel
        self.colors = 0
        self.holder = 0
        self.pace = 4
        self.latest: Any = None
        self.latest_start = 0
        self.latest_color = 0
        self.is_coloring = False
        self.space = ColorSpace()
        self.palette = Palette(kernel.ledger, self.space, kernel.palette_size)
        self.spill = Spill(kernel.ledger, self.space, frugal=options.memory is not None)
        Census.__init__(self, options.bipartite, options.max_degree, options.strict)

    def color(self, u: Hashable, v: Hashable) -> int:
        if self.table is None:  # Spelled out, since a call would slow every edge.
            require_initialized(None)
        self.enter()
        self.caller, self.latest_start, self.latest = self.holder, self.edges, None
        try:
            self.prepare()
            number_u: i64 = self.table.number_plain(u, False)
            if number_u < 0:
                number_u = self.table.number_one(Labels.of([u], "u"), False)
            number_v: i64 = self.table.number_plain(v, True)
            if number_v < 0:
                number_v = self.table.number_one(Labels.of([v], "v"), True)
            self.latest_color = self.color_pair(number_u, number_v)
            return self.latest_color
        except BaseException:
            self.table.truncate(self.vertices)
            raise
        finally:
            self.leave()

    def prepare(self) -> cython.int:
        """Whatever must come before a job is numbered."""
        return 0

    def color_pair(self, u: i64, v: i64) -> i64:
        excess: cython.bint = is_excess(self, u, v)
        if self.kernel.is_due:
            with cython.gil:
                self.kernel.review(self)
        return self.settle(u, v, self.kernel.color(u, v), excess)

    def heed_kernel(self) -> None:
        """Give the kernel the review that it may be due for, without waiting for an edge."""
        require_initialized(self.table)
        if self.kernel.is_due:
            self.kernel.review(self)

    def begin(self, size: i64) -> Any:
        """An array for the colors of a call. If the call fails, its error carries those given."""
        self.caller, self.latest_start, self.latest = self.holder, self.edges, None
        self.is_coloring = True
        self.latest = np.empty(size, np.int64)
        return self.latest

    def latest_colors(self) -> Any:
        """The colors that the latest call gave, whether or not it returned."""
        colors = np.full(1, self.latest_color) if self.latest is None else self.latest
        return colors[: self.edges - self.latest_start]

    def attach(self, error: BaseException) -> None:
        """Tell an error that ended this thread's latest call how far that call got."""
        if self.caller == PyThread_get_thread_ident():
            vars(error).update(colors=self.latest_colors(), edge=self.edges)

    def color_ends(self, ends: Any, colors: i64s) -> None:
        """Color numbered edges into `colors`. After a failure, `edges` tells how far it got."""
        flat: const_u32s = self.checked(ends)
        count: i64 = min(colors.shape[0], len(ends))
        start: i64 = 0
        now: i64 = monotonic_ns()
        since: i64 = now
        began: i64
        with cython.nogil:
            while start < count:
                if self.kernel.is_due:
                    with cython.gil:
                        self.kernel.review(self)
                size: i64 = self.pace
                if self.vertices > MANY_VERTICES:
                    self.fetch_degrees(flat, start, min(start + size, count))
                if self.strict:
                    # The kernel must not see an edge that is refused for its degree.
                    is_excess(self, flat[2 * start], flat[2 * start + 1])
                    size = max(1, min(size, self.degree_limit - self.max_degree))
                try:
                    self.kernel.color_run(flat, colors, start, min(start + size, count), NO_LIMIT)
                finally:
                    self.settle_run(flat, colors, start, self.kernel.reached)
                assert start < self.kernel.reached <= count, "a run takes one edge at least"
                start = self.kernel.reached
                began, now = now, monotonic_ns()
                self.pace = max(1, size >> 2) if now - began > SLOW_RUN else min(RUN, 2 * size)
                if now - since > PATIENCE:
                    since = heed_signals(-1, since)
        PyErr_CheckSignals()

    def fetch_degrees(self, flat: const_u32s, start: i64, stop: i64) -> cython.void:
        """Start loading the counters, which then arrive while the kernel works."""
        at: i64
        for at in range(2 * start, 2 * stop):
            vertex: i64 = min(flat[at], self.degrees.size - 1)
            prefetch(cython.address(self.degrees.words[vertex * self.degrees.width]))

    def settle_run(self, flat: const_u32s, colors: i64s, start: i64, stop: i64) -> cython.int:
        edge: i64 = start
        while edge < stop:
            if not self.space.used:
                edge = self.record_plain(flat, colors, edge, stop)
            if edge < stop:
                u: i64 = flat[2 * edge]
                v: i64 = flat[2 * edge + 1]
                colors[edge] = self.settle(u, v, colors[edge], is_excess(self, u, v))
                edge += 1
        return 0

    def record_plain(self, flat: const_u32s, colors: i64s, edge: i64, stop: i64) -> i64:
        """`settle` in registers, up to an edge that is spilled, past Δ or without counters."""
        vertices: i64 = self.vertices
        room: i64 = min(self.degrees.size, self.table.count)
        limit: i64 = min(self.degree_limit, self.degrees.most)
        width: i64 = self.degrees.width
        if not room:
            return edge
        cells = cython.address(self.degrees.words[0])
        max_degree: i64 = self.max_degree
        highest: i64 = self.colors - 1
        self.edges -= edge
        while edge < stop and max(flat[2 * edge], flat[2 * edge + 1]) < room:
            degree_u: i64 = read_cell(cells, width, flat[2 * edge]) + 1
            degree_v: i64 = read_cell(cells, width, flat[2 * edge + 1]) + 1
            if max(degree_u, degree_v) > limit or colors[edge] == NO_COLOR:
                break
            write_cell(cells, width, flat[2 * edge], degree_u)
            write_cell(cells, width, flat[2 * edge + 1], degree_v)
            max_degree = max(max_degree, degree_u, degree_v)
            vertices = max(vertices, flat[2 * edge] + 1, flat[2 * edge + 1] + 1)
            highest = max(highest, colors[edge])
            edge += 1
        self.edges += edge
        self.vertices = vertices
        self.max_degree = max_degree
        self.colors = highest + 1
        return edge

    def settle(self, u: i64, v: i64, color: i64, excess: cython.bint) -> i64:
        """Record an edge with the kernel's answer, and return its final color."""
        if color == NO_COLOR:
            if self.strict:
                self.refuse_spill(u, v)
            if not self.space.used:
                # Until now the kernel had the colors to itself. Those that it has used stay put.
                self.palette.color(max(self.colors, 1) - 1)
            color = self.spill.color(u, v)
            excess = True
        elif self.space.used:
            color = self.palette.color(color)
        assert color >= 0, "every edge gets a color"
        self.spilled += excess
        self.colors = max(self.colors, color + 1)
        record(self, u, v)
        return color

    def refuse_spill(self, u: i64, v: i64) -> cython.int:
        with cython.gil:
            raise SpillError(
                f"no color is left for the edge {self.table.label(u)!r}, {self.table.label(v)!r}; "
                "drop strict to give such edges extra colors"
            )

    def enter(self) -> cython.int:
        if self.holder == PyThread_get_thread_ident():
            raise RuntimeError("a colorer cannot be used from inside one of its own calls")
        self.lock.acquire()  # type: ignore[attr-defined]
        self.holder = PyThread_get_thread_ident()
        return 0

    def leave(self) -> cython.int:
        if self.holder == PyThread_get_thread_ident():
            self.holder = 0
            self.lock.release()  # type: ignore[attr-defined]
        return 0

    @property
    def is_mine(self) -> bool:
        """Whether this thread is inside one of the engine's calls."""
        return bool(self.holder == PyThread_get_thread_ident())

    def __enter__(self) -> None:
        self.enter()

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        try:
            if self.is_coloring and error is not None:
                self.attach(error)
                self.table.truncate(self.vertices)
        finally:
            self.is_coloring = False
            self.leave()

    def transfer(self, archive: Archive) -> None:
        Census.transfer(self, archive)
        self.colors = archive.integer("colors", self.colors)
        self.latest_start = self.edges if archive.loading else self.latest_start
        self.space.transfer(archive)
        self.palette.transfer(archive.child("palette"))
        self.spill.transfer(archive.child("spill"))
        self.kernel.transfer(archive.child("kernel"))
        self.kernel.ledger.peak = archive.integer("state_bytes", self.kernel.ledger.peak)
