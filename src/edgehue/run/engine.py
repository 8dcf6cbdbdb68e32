# cython: initializedcheck=False
"""Feeds edges to a kernel, and keeps the promise that every one gets a color.

Plain pairs go to the kernel in runs. Larger jobs go one by one through `place`, and so does every
job under one of the parts of `conditions`.
"""

from collections.abc import Hashable
from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.pythread import PyThread_get_thread_ident
from cython.cimports.cpython.time import monotonic_ns
from cython.cimports.edgehue.algorithms.edges.greedy import Spill
from cython.cimports.edgehue.algorithms.kernel import ColorSpace, Kernel, Palette
from cython.cimports.edgehue.primitives.interrupts import PATIENCE, check_interrupt
from cython.cimports.edgehue.primitives.ledger import degree_of, read_cell, set_degree, write_cell
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    NO_COLOR,
    const_i64s,
    const_u32s,
    i64,
    i64s,
    prefetch,
    u32,
    u32_pointer,
    u32s,
)
from cython.cimports.edgehue.run.census import Census, is_excess, is_excess_job, record, record_job
from cython.cimports.edgehue.run.conditions import Backlog, Clock, Exempt, Quota, Reads

from edgehue.errors import InputError, SpillError
from edgehue.labels import Labels
from edgehue.primitives.archive import Archive
from edgehue.run.options import Options

# The edges that a kernel colors before they are counted: two tight loops beat one long one.
RUN = cython.declare(i64, 256)
# A run that takes more nanoseconds than this is shortened, so that slow kernels answer Ctrl-C too.
SLOW_RUN = cython.declare(i64, 10_000_000)
# With fewer vertices than this their degrees are in cache.
MANY_VERTICES = cython.declare(i64, 65536)
NO_LIMIT = cython.declare(i64, 2**62)


class Engine(Census):
    """Use it as a context manager around anything but `color`: that takes its lock.

    Entering and leaving are compiled, so no KeyboardInterrupt can come between their steps.
    """

    def __init__(self, kernel: Kernel, options: Options) -> None:
        self.kernel = kernel
        self.colors = 0
        self.holder = 0
        self.run_length = 4
        self.latest: Any = None
        self.latest_start = 0
        self.latest_color = 0
        self.is_coloring = False
        self.space = ColorSpace()
        self.palette = Palette(kernel.ledger, self.space, kernel.palette_size)
        self.spill = Spill(kernel.ledger, self.space, frugal=options.memory is not None)
        Census.__init__(self, options.bipartite, options.max_degree, options.strict)
        self.takes_jobs = options.takes_jobs
        self.has_conditions = bool(options.capacity or options.exempt)
        self.released = 0
        self.clock = Clock(options)
        self.quota = Quota(kernel.ledger, options) if options.capacity else None
        self.backlog = Backlog(options.window) if options.window else None
        self.exempt = Exempt(options, self.table) if options.exempt else None
        self.reads = cython.cast(Reads, None)

    def advance(self, round: i64) -> None:
        self.clock.now = max(self.clock.now, round)
        self.has_conditions |= self.clock.now > 0

    def color(self, u: Hashable, v: Hashable) -> int:
        self.enter()
        self.caller, self.latest_start, self.latest = self.holder, self.edges, None
        try:
            if self.has_conditions:
                self.sweep_if_due()
            number_u: i64 = self.table.number_plain(u, False)
            if number_u < 0:
                number_u = self.table.number_one(Labels.of([u], "u"), False)
            number_v: i64 = self.table.number_plain(v, True)
            if number_v < 0:
                number_v = self.table.number_one(Labels.of([v], "v"), True)
            if self.has_conditions:
                pair = cython.declare(u32[2])  # type: ignore[misc, valid-type]
                pair[0], pair[1] = number_u, number_v
                self.mark_exempt()
                self.latest_color = self.place(pair, 2, 0)
            else:
                self.latest_color = self.color_pair(number_u, number_v)
            return self.latest_color
        except BaseException:
            self.table.truncate(self.vertices)
            raise
        finally:
            self.leave()

    def color_job(self, resources: Any, writes: i64) -> int:
        """The color of a few plain integers or strings, or else -1 with nothing changed.

        Those after the first `writes` are only read.
        """
        if len(resources) > (2 if self.table.target_side else 16):
            return -1
        vertices = cython.declare(u32[16])  # type: ignore[misc, valid-type]
        count: i64 = 0
        reads: i64 = 0
        self.enter()
        try:
            self.caller, self.latest_start, self.latest = self.holder, self.edges, None
            self.sweep_if_due()
            for resource in resources[:16]:
                number: i64 = self.table.number_plain(resource, count > 0)
                if number < 0:
                    self.table.truncate(self.vertices)
                    return -1
                vertices[count] = number
                place: i64 = 0
                while vertices[place] != number:
                    place += 1
                reads += place == count and writes <= 0
                count += place == count
                writes -= 1
            self.mark_exempt()
            self.latest_color = self.place(vertices, count - reads, reads)
            return self.latest_color
        except BaseException:
            self.table.truncate(self.vertices)
            raise
        finally:
            self.leave()

    def color_jobs(
        self, numbers: u32s, offsets: const_i64s, reads: const_i64s, times: Any, colors: i64s
    ) -> int:
        """Color numbered jobs into `colors`, and return how many.

        `reads`, unless it is empty, tells how many of each job's last vertices are only read. It
        stops early for a sweep, which voids the numbers. After a failure, `edges` tells how far it
        got.
        """
        count: i64 = min(colors.shape[0], offsets.shape[0] - 1)
        is_timed: cython.bint = times is not None
        moments: const_i64s = times if is_timed else offsets
        if moments.shape[0] < count or (count > 0 and offsets[count] > numbers.shape[0]):
            raise ValueError("the arrays do not fit the jobs")
        self.mark_exempt()
        none: u32 = 0
        flat: u32_pointer = cython.address(numbers[0]) if numbers.shape[0] else cython.address(none)
        since: i64 = 0
        job: i64
        at: i64
        with cython.nogil:
            for job in range(count):
                since = check_interrupt(job, since) if job & 0xC0 == 0xC0 else since
                if is_timed and moments[job] > self.clock.now:
                    self.clock.now, self.has_conditions = moments[job], True
                if self.clock.is_sweep_due(self.vertices):
                    with cython.gil:
                        self.sweep_if_due()
                        return job
                if self.vertices > MANY_VERTICES // 4 and job + 2 * LOOK_AHEAD < count:
                    for at in range(offsets[job], offsets[job + 1]):
                        far: i64 = min(at + 4 * LOOK_AHEAD, numbers.shape[0] - 1)
                        self.kernel.fetch(flat[(at + far) >> 1], flat[far])
                read: i64 = reads[job] if job < reads.shape[0] else 0
                size: i64 = offsets[job + 1] - offsets[job]
                colors[job] = self.place(flat + offsets[job], size - read, read)
        return count

    def place(self, vertices: u32_pointer, count: i64, reads: i64) -> i64:
        """Color and record a job that writes `count` vertices, and reads those that follow.

        Only a pair may name a vertex twice.
        """
        if reads and self.reads is None:
            with cython.gil:
                self.reads = Reads(self.kernel, self.table.ledger, self.vertices)
                self.has_conditions = True
        if 0 < count <= 2 and not self.has_conditions:
            return self.color_pair(vertices[0], vertices[count - 1])
        count -= count == 2 and vertices[0] == vertices[1]
        read: u32_pointer = vertices + count
        seen: i64 = self.vertices
        at: i64
        for at in range(count + reads if reads or self.exempt is not None else 0):
            seen = max(seen, vertices[at] + 1)
        if seen > self.degrees.size:
            self.cover(seen - 1)
        if self.exempt is not None:
            count, reads = self.exempt.drop(vertices, count), self.exempt.drop(read, reads)
        excess: cython.bint = is_excess_job(self, vertices, count)
        color: i64 = 0
        if self.reads is not None:
            needs: i64 = self.reads.gather(vertices, count, read, reads)
            color = self.first_round(cython.address(self.reads.needed[0]), needs, self.reads.taken)
            for at in range(reads):
                self.kernel.share(self.reads.state(read[at], 1), color)
        elif self.has_conditions:
            color = self.first_round(vertices, count, count)
        elif count:
            color = self.kernel.color_job(vertices, count)
        if self.space.used:  # Only a run from an old checkpoint can have spilled.
            color = self.palette.color(color)
        self.spilled += excess
        self.colors = max(self.colors, color + 1)
        self.vertices = seen
        record_job(self, vertices, count)
        return color

    def first_round(self, vertices: u32_pointer, count: i64, taken: i64) -> i64:
        """The first round that the kernel and the quota allow. `taken` vertices claim it."""
        if self.quota is None:
            round: i64 = self.kernel.find(vertices, count, self.clock.now, self.clock.now)
            self.kernel.claim(vertices, taken, round)
            return round
        floor: i64 = self.quota.next_open(self.clock.now)
        while True:
            round = self.kernel.find(vertices, count, floor, self.clock.now)
            if (floor := self.quota.next_open(round)) == round:
                break
        self.quota.add(round, 1, self.clock.now)
        self.kernel.claim(vertices, taken, round)
        if self.backlog is not None:
            self.clock.now = self.backlog.add(self.quota, self.clock.now)
        return round

    def mark_exempt(self) -> cython.int:
        return 0 if self.exempt is None else self.exempt.mark(self.vertices)

    def sweep_if_due(self) -> cython.int:
        """Free the vertices that have no open round, which voids all numbers.

        It calls no Python function, so Ctrl-C cannot come between the kernel and the table.
        """
        if not self.clock.is_sweep_due(self.vertices):
            return 0
        kept: u32s = np.empty(self.vertices, np.uint32)
        count: i64 = (
            self.kernel.retire(self.clock.now, kept)
            if self.reads is None
            else self.reads.retire(self.clock.now, kept)
        )
        self.table.keep(kept, count)
        vertex: i64
        for vertex in range(self.vertices):
            degree: i64 = degree_of(self.degrees, kept[vertex]) if vertex < count else 0
            set_degree(self.degrees, vertex, degree)
        if self.exempt is not None:
            self.exempt.marked = 0
        self.clock.note_sweep(self.vertices, count)
        self.vertices = count
        return 0

    def color_pair(self, u: i64, v: i64) -> i64:
        excess: cython.bint = is_excess(self, u, v)
        if self.kernel.is_due:
            with cython.gil:
                self.kernel.review(self)
        return self.settle(u, v, self.kernel.color(u, v), excess)

    def review_if_due(self) -> None:
        """Give the kernel the review that it may be due for, without waiting for an edge."""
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
                size: i64 = self.run_length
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
                self.run_length = (
                    max(1, size >> 2) if now - began > SLOW_RUN else min(RUN, 2 * size)
                )
                if now - since > PATIENCE:
                    since = check_interrupt(-1, since)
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

    def pin(self, ends: Any, colors: const_i64s, free: cython.bint) -> None:
        """Reserve or release a color for each numbered edge: all of them, or else none."""
        flat: const_u32s = self.checked(ends)
        count: i64 = min(colors.shape[0], len(ends))
        self.mark_exempt()
        if self.table.count:
            self.cover(self.table.count - 1)
        max_degree, spilled = self.max_degree, self.spilled
        done: i64 = 0
        try:
            while done < count:
                if done + 2 * LOOK_AHEAD < count:
                    near: i64 = 2 * (done + LOOK_AHEAD)
                    self.kernel.fetch(flat[near], flat[near + 2 * LOOK_AHEAD])
                    self.kernel.fetch(flat[near + 1], flat[near + 2 * LOOK_AHEAD + 1])
                self.pin_one(flat[2 * done], flat[2 * done + 1], colors[done], free, True)
                done += 1
        except BaseException as error:
            if count > 1 and error.args:
                error.args = (f"row {done}: {error.args[0]}",)
            for done in range(done - 1, -1, -1):  # noqa: B020
                self.pin_one(flat[2 * done], flat[2 * done + 1], colors[done], not free, False)
            self.max_degree, self.spilled = max_degree, spilled
            raise
        if free:
            self.released += count
            self.table.truncate(self.vertices)
            return
        for done in range(count):
            self.colors = max(self.colors, colors[done] + 1)
        self.latest = np.array(colors)
        self.edges += count
        self.vertices = self.table.count

    def pin_one(
        self, u: i64, v: i64, color: i64, free: cython.bint, checks: cython.bint
    ) -> cython.int:
        """If it raises, nothing has changed. Without `checks` it undoes an earlier call."""
        if color < self.clock.now:
            if checks and not free:
                raise InputError(
                    f"cannot reserve color {color}: rounds below {self.clock.now} are closed"
                )
            return 0
        pair = cython.declare(u32[2])  # type: ignore[misc, valid-type]
        pair[0], pair[1] = min(u, v), max(u, v)  # So a refusal comes before a new vertex's state.
        count: i64 = 1 if u == v else 2
        count = count if self.exempt is None else self.exempt.drop(pair, count)
        excess: cython.bint = checks and not free and is_excess_job(self, pair, count)
        if self.quota is not None:
            if not free and self.quota.count(color) >= self.quota.capacity:
                raise InputError(f"cannot reserve color {color}: its round is full")
            self.quota.add(color, 0, self.clock.now)
        place: i64
        for place in range(count):
            if not self.kernel.toggle(pair[place], color, free):
                if place:
                    self.kernel.toggle(pair[0], color, not free)
                action, state = ("release", "not") if free else ("reserve", "already")
                label = self.table.label(pair[place])
                raise InputError(
                    f"cannot {action} color {color}: it is {state} in use at {label!r}"
                )
        for place in range(count):
            degree: i64 = max(0, degree_of(self.degrees, pair[place]) + (-1 if free else 1))
            set_degree(self.degrees, pair[place], degree)
            self.max_degree = max(self.max_degree, degree)
        self.spilled += excess
        return 0 if self.quota is None else self.quota.add(color, -1 if free else 1, self.clock.now)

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
        peak = archive.integer("state_bytes", self.kernel.ledger.peak)
        if self.takes_jobs and archive.version > 2:
            self.clock.transfer(archive)
            self.advance(0)
            self.released = archive.integer("released", self.released)
            if self.quota is not None:
                self.quota.transfer(archive.child("quota"))
        if archive.version > 3 and archive.integer("has_reads", int(self.reads is not None), 1):
            self.reads = self.reads or Reads(self.kernel, self.table.ledger, 0)
            self.has_conditions = True
            labels_peak = archive.integer("label_bytes", self.table.ledger.peak)
            self.reads.transfer(archive.child("reads"))
            self.table.ledger.peak = labels_peak
        self.kernel.ledger.peak = peak
