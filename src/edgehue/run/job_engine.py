# cython: initializedcheck=False
"""The engine for jobs of any size, and for three conditions: a clock, a capacity, exempt vertices.

Under none of those, pairs keep to the faster ways of `Engine`.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.degrees import degree_of, set_degree
from cython.cimports.edgehue.primitives.interrupts import heed_signals
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    const_i64s,
    const_u32s,
    i64,
    i64s,
    u8s,
    u32,
    u32_pointer,
    u32s,
)
from cython.cimports.edgehue.run.census import is_excess_job, record_job
from cython.cimports.edgehue.run.engine import Engine
from cython.cimports.edgehue.run.quota import Quota

from edgehue.errors import InputError
from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.ledger import require_initialized, roomy
from edgehue.run.exempt import Exempt
from edgehue.run.options import LAST_ROUND, Options
from edgehue.run.quota import BYTES_PER_ROUND

# A sweep visits all the state, so it waits until the vertices have doubled, and for so many more.
SWEEP_STEP = cython.declare(i64, 2048)
# A batcher's rows outweigh its vertices, most of which would return.
BATCHER_STEP = cython.declare(i64, 2**17)
# It must come before the clock is this far from the last, since kernels count colors in 36 bits.
MOST_ROUNDS_UNSWEPT = cython.declare(i64, 2**34)
# In a budget, it comes before a vertex has fewer bytes than this.
LEAST_BYTES_PER_VERTEX = cython.declare(i64, 48)
MANY_VERTICES = cython.declare(i64, 16384)


@cython.final
@cython.cclass
class JobEngine(Engine):
    """Rounds below `now` are closed. Sweeps free the vertices that have no later round.

    With a `window`, the engine moves the clock itself: past the first round whenever that is full,
    or the open rounds have `held` so many jobs.
    """

    now = cython.declare(i64, visibility="readonly")
    retired = cython.declare(i64, visibility="readonly")
    released = cython.declare(i64, visibility="readonly")
    has_conditions = cython.declare(cython.bint, visibility="readonly")
    quota: Quota
    window: i64
    held: i64
    exempt: Any
    is_exempt: u8s
    marked: i64
    swept_at: i64
    sweep_vertices: i64
    most_vertices: i64

    def __init__(self, kernel: Kernel, options: Options) -> None:
        Engine.__init__(self, kernel, options)
        self.has_conditions = bool(options.capacity or options.exempt)
        self.window = options.window
        if options.capacity:
            most = options.quota_bytes and (options.quota_bytes - 256) // BYTES_PER_ROUND
            self.quota = Quota(kernel.ledger, options.capacity, most or LARGEST)
        if options.exempt:
            self.exempt = Exempt(options.exempt, options.bipartite)
            self.is_exempt = self.table.ledger.zeros("B")
        self.most_vertices = (options.memory or LARGEST) // LEAST_BYTES_PER_VERTEX
        self.plan_sweep()

    def advance(self, round: i64) -> None:
        self.now = max(self.now, round)
        self.has_conditions |= self.now > 0

    def sweep_if_due(self) -> None:
        self.prepare()

    def color_job(self, resources: Any) -> int:
        """The color of a few plain integers or strings, or else -1 with nothing changed."""
        require_initialized(self.table)
        if len(resources) > (2 if self.table.target_side else 16):
            return -1
        vertices = cython.declare(u32[16])  # type: ignore[misc, valid-type]
        count: i64 = 0
        self.enter()
        try:
            self.caller, self.latest_start, self.latest = self.holder, self.edges, None
            self.prepare()
            for resource in resources[:16]:
                number: i64 = self.table.number_plain(resource, count > 0)
                if number < 0:
                    self.table.truncate(self.vertices)
                    return -1
                vertices[count] = number
                place: i64 = 0
                while vertices[place] != number:
                    place += 1
                count += place == count
            self.mark_exempt()
            self.latest_color = self.place(vertices, count)
            return self.latest_color
        except BaseException:
            self.table.truncate(self.vertices)
            raise
        finally:
            self.leave()

    def color_jobs(self, numbers: u32s, offsets: const_i64s, times: Any, colors: i64s) -> int:
        """Color numbered jobs into `colors`, and return how many.

        It stops early for a sweep, which voids the numbers. After a failure, `edges` tells how far
        it got.
        """
        require_initialized(self.table)
        count: i64 = min(colors.shape[0], offsets.shape[0] - 1)
        is_timed: cython.bint = times is not None
        clock: const_i64s = times if is_timed else offsets
        if clock.shape[0] < count or (count > 0 and offsets[count] > numbers.shape[0]):
            raise ValueError("the arrays do not fit the jobs")
        self.mark_exempt()
        none: u32 = 0
        flat: u32_pointer = cython.address(numbers[0]) if numbers.shape[0] else cython.address(none)
        since: i64 = 0
        job: i64
        at: i64
        with cython.nogil:
            for job in range(count):
                since = heed_signals(job, since) if job & 0xC0 == 0xC0 else since
                if is_timed and clock[job] > self.now:
                    self.now, self.has_conditions = clock[job], True
                if self.is_sweep_due():
                    with cython.gil:
                        self.sweep()
                        return job
                if self.vertices > MANY_VERTICES and job + 2 * LOOK_AHEAD < count:
                    for at in range(offsets[job], offsets[job + 1]):
                        far: i64 = min(at + 4 * LOOK_AHEAD, numbers.shape[0] - 1)
                        self.kernel.fetch(flat[(at + far) >> 1], flat[far])
                colors[job] = self.place(flat + offsets[job], offsets[job + 1] - offsets[job])
        return count

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def prepare(self) -> cython.int:
        return self.sweep() if self.is_sweep_due() else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_pair(self, u: i64, v: i64) -> i64:
        if not self.has_conditions:
            return Engine.color_pair(self, u, v)
        with cython.gil:
            self.mark_exempt()
        pair = cython.declare(u32[2])  # type: ignore[misc, valid-type]
        pair[0], pair[1] = u, v
        return self.place(pair, 2)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def place(self, vertices: u32_pointer, count: i64) -> i64:
        """Color and record one job. Only a pair may name a vertex twice."""
        if 0 < count <= 2 and not self.has_conditions:
            return Engine.color_pair(self, vertices[0], vertices[count - 1])
        count -= count == 2 and vertices[0] == vertices[1]
        seen: i64 = self.vertices
        if self.exempt is not None:
            seen = max(seen, _highest(vertices, count) + 1)
            if seen > self.degrees.size:
                self.cover(seen - 1)
            count = self.drop_exempt(vertices, count)
        excess: cython.bint = is_excess_job(self, vertices, count)
        color: i64 = 0
        if self.has_conditions:
            color = self.first_round(vertices, count)
        elif count:
            color = self.kernel.color_job(vertices, count)
        if self.space.used:  # Only a run from an old checkpoint can have spilled.
            color = self.palette.color(color)
        self.spilled += excess
        self.colors = max(self.colors, color + 1)
        self.vertices = seen
        record_job(self, vertices, count)
        return color

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def first_round(self, vertices: u32_pointer, count: i64) -> i64:
        """Claim the first open round that the kernel and the quota agree on."""
        if self.quota is None:
            round: i64 = self.kernel.find(vertices, count, self.now, self.now)
            self.kernel.claim(vertices, count, round)
            return round
        floor: i64 = self.quota.next_open(self.now)
        while True:
            round = self.kernel.find(vertices, count, floor, self.now)
            if (floor := self.quota.next_open(round)) == round:
                break
        self.quota.add(round, 1, self.now)
        self.kernel.claim(vertices, count, round)
        self.held += 1
        while self.window and (
            self.held >= self.window or self.quota.count(self.now) == self.quota.capacity
        ):
            self.held -= self.quota.count(self.now)
            self.now += 1
        return round

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def mark_exempt(self) -> cython.int:
        """Look up the vertices that are new in the table."""
        first: i64 = min(self.marked, self.vertices)
        if self.exempt is not None and first < self.table.count:
            flags = self.exempt.flags(self.table, first)
            if self.table.count > self.is_exempt.shape[0]:
                self.is_exempt = self.table.ledger.resized(self.is_exempt, roomy(self.table.count))
            np.asarray(self.is_exempt)[first : self.table.count] = flags
            self.marked = self.table.count
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def drop_exempt(self, vertices: u32_pointer, count: i64) -> i64:
        kept: i64 = 0
        place: i64
        for place in range(count):
            vertices[kept] = vertices[place]
            kept += not self.is_exempt[vertices[kept]]
        return kept

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def is_sweep_due(self) -> cython.bint:
        return self.now > self.swept_at and (
            self.vertices >= self.sweep_vertices or self.now - self.swept_at >= MOST_ROUNDS_UNSWEPT
        )

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def sweep(self) -> cython.int:
        """It calls no Python function, so Ctrl-C cannot come between the kernel and the table."""
        kept: u32s = np.empty(self.vertices, np.uint32)
        count: i64 = self.kernel.retire(self.now, kept)
        self.table.keep(kept, count)
        vertex: i64
        for vertex in range(self.vertices):
            degree: i64 = degree_of(self.degrees, kept[vertex]) if vertex < count else 0
            set_degree(self.degrees, vertex, degree)
        self.retired += self.vertices - count
        self.vertices, self.marked, self.swept_at = count, 0, self.now
        return self.plan_sweep()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def plan_sweep(self) -> cython.int:
        live: i64 = self.vertices
        room: i64 = max(live // 16 + 1, self.most_vertices - live)
        self.sweep_vertices = live + min(live + (BATCHER_STEP if self.window else SWEEP_STEP), room)
        return 0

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

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def pin_one(
        self, u: i64, v: i64, color: i64, free: cython.bint, checks: cython.bint
    ) -> cython.int:
        """If it raises, nothing has changed. Without `checks` it undoes an earlier call."""
        if color < self.now:
            if checks and not free:
                raise InputError(
                    f"cannot reserve color {color}: rounds below {self.now} are closed"
                )
            return 0
        pair = cython.declare(u32[2])  # type: ignore[misc, valid-type]
        pair[0], pair[1] = min(u, v), max(u, v)  # So a refusal comes before a new vertex's state.
        count: i64 = 1 if u == v else 2
        count = count if self.exempt is None else self.drop_exempt(pair, count)
        excess: cython.bint = checks and not free and is_excess_job(self, pair, count)
        if self.quota is not None:
            if not free and self.quota.count(color) >= self.quota.capacity:
                raise InputError(f"cannot reserve color {color}: its round is full")
            self.quota.add(color, 0, self.now)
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
        return 0 if self.quota is None else self.quota.add(color, -1 if free else 1, self.now)

    def transfer(self, archive: Archive) -> None:
        Engine.transfer(self, archive)
        if archive.version < 3:
            return
        self.advance(archive.integer("now", self.now, LAST_ROUND))
        self.retired = archive.integer("retired", self.retired)
        self.released = archive.integer("released", self.released)
        self.swept_at = archive.integer("swept_at", self.swept_at, self.now)
        self.sweep_vertices = archive.integer("sweep_vertices", self.sweep_vertices)
        if self.quota is not None:
            peak: i64 = self.kernel.ledger.peak
            self.quota.transfer(archive.child("quota"))
            self.kernel.ledger.peak = peak


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _highest(vertices: u32_pointer, count: i64) -> i64:
    highest: i64 = -1
    place: i64
    for place in range(count):
        highest = max(highest, vertices[place])
    return highest
