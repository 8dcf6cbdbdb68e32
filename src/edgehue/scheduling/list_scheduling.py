# cython: initializedcheck=False
"""Jobs with lengths of any size, in time and memory that follow the jobs alone.

A plan is a list of jobs, each of which takes the earliest gap at all its resources. Some list gives
the optimum. Listing the jobs by their ends, last first, mirrors a plan and never lengthens it. The
search moves one job in the list, mirrors, and keeps the result by Metropolis's rule.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.time import monotonic
from cython.cimports.edgehue.primitives.interrupts import check_interrupt_at
from cython.cimports.edgehue.primitives.machine import (
    const_i64s,
    const_u8s,
    const_u32s,
    i64,
    i64_pointer,
    i64s,
    mix,
    scale,
    u64,
)
from cython.cimports.libc.math import log
from cython.cimports.libc.string import memcpy, memmove

from edgehue.primitives.arrays import offsets_of

IMPOSSIBLE = cython.declare(i64, 2**62)


@cython.final
@cython.cclass
class ListScheduler:
    """Each resource has a *profile*: pairs of a time and the jobs that it runs from then on.

    No two neighbors in it have the same load, so a resource that is busy throughout has two pairs.
    """

    offsets: const_i64s
    resources: const_u32s
    limits: const_i64s
    lengths: const_i64s
    firsts: const_i64s
    deadlines: const_i64s
    ranks: const_i64s
    weights: const_i64s
    pinned: const_i64s  # the jobs, which are placed before all others
    is_pinned: const_u8s
    rows: const_i64s  # where each profile starts
    stops: i64s
    profiles: i64s
    cursors: i64s
    tiers: i64s  # for each resource: its latest rank, and where that and a later one may start
    starts: i64s
    lost: i64
    steps: i64

    def __init__(self, jobs: Any) -> None:
        self.offsets, self.resources, self.limits = jobs.offsets, jobs.resources, jobs.limits
        self.lengths, self.firsts, self.deadlines = jobs.lengths, jobs.firsts, jobs.deadlines
        self.ranks, self.weights = jobs.ranks, jobs.weights
        self.pinned = np.flatnonzero(jobs.is_pinned).astype(np.int64)
        self.is_pinned = jobs.is_pinned.view(np.uint8)
        self.rows = rows = offsets_of(
            4 * np.bincount(jobs.resources, minlength=len(jobs.limits)) + 2
        )
        self.stops = np.zeros(len(jobs.limits), np.int64)
        self.profiles = np.zeros(rows[len(rows) - 1] + 2, np.int64)
        self.cursors = np.zeros(len(jobs.resources), np.int64)
        self.tiers = np.zeros(3 * len(jobs.limits), np.int64)
        self.starts = np.zeros(len(jobs.lengths), np.int64)

    def search(
        self, order: Any, bound: i64, heat: cython.double, mirrors: cython.bint, effort: Any
    ) -> tuple[Any, Any]:
        """The best list that it finds from this one, and its starts, with -1 for a job left out."""
        best_array = order.copy()
        best: i64s = best_array
        current: i64s = order.copy()
        trial: i64s = order.copy()
        count: i64 = best.shape[0]
        state: u64 = mix(effort.seed)
        budget: i64 = effort.steps
        deadline: cython.double = effort.deadline
        is_cancelled: const_u8s = effort.is_cancelled
        turn: i64 = 0
        with cython.nogil:
            length: i64 = self.place_all(current)
            lost: i64 = self.lost
            least: i64 = length
            while (lost or least > bound) and (turn < 2 or self.steps < budget):
                turn += 1
                if is_cancelled[0] or monotonic() > deadline:
                    break
                memcpy(cython.address(trial[0]), cython.address(current[0]), 8 * count)
                state = mix(state)
                _shift(trial, scale(state, count), scale(state >> 32, count))
                tried: i64 = self.place_all(trial)
                if mirrors:
                    self.sort_by_ends(trial)
                    tried = self.place_all(trial)
                slack: cython.double = -heat * log((scale(mix(state), 1 << 30) + 1.0) / (1 << 30))
                if self.lost < lost or (self.lost == lost and tried <= length + slack):
                    memcpy(cython.address(current[0]), cython.address(trial[0]), 8 * count)
                    if self.lost < lost or tried < least:
                        memcpy(cython.address(best[0]), cython.address(trial[0]), 8 * count)
                        least = tried
                    length, lost = tried, self.lost
            self.place_all(best)
        return best_array, np.array(self.starts)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def place_all(self, order: i64s) -> i64:
        """The plan's length. `lost` is the weight left out, or `IMPOSSIBLE` for a wrong list."""
        index: i64
        entry: i64
        for index in range(self.stops.shape[0]):
            self.stops[index] = self.rows[index] + 2
            self.profiles[self.rows[index] + 1] = 0
            self.tiers[3 * index] = self.tiers[3 * index + 1] = self.tiers[3 * index + 2] = 0
        for index in range(self.pinned.shape[0]):
            self.place(self.pinned[index], self.firsts[self.pinned[index]])
        self.lost = 0
        length: i64 = 0
        for index in range(order.shape[0]):
            self.steps += 1
            check_interrupt_at(-1 if index & 0x3FF == 0x3FF else 0)
            job: i64 = order[index]
            start: i64 = self.firsts[job]
            for entry in range(self.offsets[job], self.offsets[job + 1] * (self.ranks[job] >= 0)):
                tier: i64_pointer = cython.address(self.tiers[3 * self.resources[entry]])
                if self.resources[entry] + 1 < self.stops.shape[0]:  # The last is the capacity.
                    if self.ranks[job] < tier[0]:
                        self.lost = IMPOSSIBLE
                        return 0
                    start = max(start, tier[1] if self.ranks[job] == tier[0] else tier[2])
            if not self.is_pinned[job]:
                self.place(job, start)
            elif start > self.firsts[job]:
                self.starts[job] = -1
            if self.starts[job] < 0:
                self.lost += self.weights[job]
                continue
            end: i64 = self.starts[job] + self.lengths[job]
            length = max(length, end)
            for entry in range(self.offsets[job], self.offsets[job + 1] * (self.ranks[job] >= 0)):
                tier = cython.address(self.tiers[3 * self.resources[entry]])
                if self.ranks[job] > tier[0]:
                    tier[0], tier[1] = self.ranks[job], tier[2]
                tier[2] = max(tier[2], end)
        check_interrupt_at(-1 if self.steps & 0xFF == 0 else 0)
        return length

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def place(self, job: i64, start: i64) -> cython.void:
        """In the earliest gap from `start` on, if that ends by the job's deadline."""
        pairs: i64_pointer = cython.address(self.profiles[0])
        length: i64 = self.lengths[job]
        first: i64 = self.offsets[job]
        size: i64 = self.offsets[job + 1] - first
        entry: i64
        for entry in range(first, first + size):
            self.cursors[entry] = self.rows[self.resources[entry]]
        agreed: i64 = 0
        entry = first
        while agreed < size:
            stop: i64 = self.stops[self.resources[entry]] - 2
            limit: i64 = self.limits[self.resources[entry]]
            at: i64 = self.cursors[entry]
            while at < stop and pairs[at + 2] <= start:
                at += 2
            ahead: i64 = at
            while ahead < stop and pairs[ahead] < start + length:
                ahead += 2
                if pairs[ahead - 1] >= limit:
                    at, start, agreed = ahead, pairs[ahead], 0
            self.steps += 1 + (ahead - self.cursors[entry] >> 4)
            self.cursors[entry], agreed = at, agreed + 1
            entry = entry + 1 if entry + 1 < first + size else first
        self.starts[job] = start if start + length <= self.deadlines[job] else -1
        for entry in range(first, first + size * (self.starts[job] >= 0)):
            self.occupy(self.resources[entry], self.cursors[entry], start, start + length)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def occupy(self, resource: i64, at: i64, start: i64, end: i64) -> cython.void:
        """Raise the load from `start` to `end`. `at` is the pair in which `start` lies."""
        pairs: i64_pointer = cython.address(self.profiles[0])
        stop: i64 = self.stops[resource]
        last: i64 = at
        while last + 2 < stop and pairs[last + 2] < end:
            last += 2
        load: i64 = pairs[last + 1]
        # A pair is added at each end that has none, and dropped where the loads become equal.
        ends_here: cython.bint = last + 2 < stop and pairs[last + 2] == end
        after: i64 = -2 * (pairs[last + 3] == load + 1) if ends_here else 2
        before: i64 = 2
        if pairs[at] == start:
            before = -2 * (at > self.rows[resource] and pairs[at - 1] == pairs[at + 1] + 1)
        tail: i64 = last + 2 + 2 * (after < 0)
        if before < 0:
            memmove(pairs + at, pairs + at + 2, 8 * (last - at))
        if before + after:
            memmove(pairs + tail + before + after, pairs + tail, 8 * (stop - tail))
        if before > 0:
            memmove(pairs + at + 2, pairs + at, 8 * (last + 2 - at))
            at += 2
            pairs[at] = start
        while at <= last + before:
            pairs[at + 1] += 1
            at += 2
        if after > 0:
            pairs[at], pairs[at + 1] = end, load
        self.stops[resource] = stop + before + after

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sort_by_ends(self, order: i64s) -> cython.void:
        """Last first. A list is roughly in the reverse order already, which suits Shell's sort."""
        count: i64 = order.shape[0]
        index: i64
        for index in range(count):
            self.starts[index] += self.lengths[index]
        for index in range(count >> 1):
            order[index], order[count - 1 - index] = order[count - 1 - index], order[index]
        gap: i64 = count
        while gap > 1:
            gap = max(1, gap // 5) | 1
            for index in range(gap, count):
                job: i64 = order[index]
                at: i64 = index
                while at >= gap and self.starts[order[at - gap]] < self.starts[job]:
                    order[at] = order[at - gap]
                    at -= gap
                order[at] = job


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _shift(order: i64s, source: i64, target: i64) -> cython.void:
    job: i64 = order[source]
    way: i64 = 1 if source < target else -1
    while source != target:
        order[source] = order[source + way]
        source += way
    order[target] = job
