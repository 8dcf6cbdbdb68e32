# cython: initializedcheck=False
"""The search for jobs that also conflict when a third job joins them: strong edge coloring.

The conflicts of a job are all the jobs at its ends' neighbors. They are listed afresh for each
move, so memory stays linear. A job takes its first free round, or the one that costs least. An
empty schedule is first filled in the order of Brélaz's DSATUR, which follows a lattice's pattern.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.machine import (
    bit,
    const_i64s,
    const_u32s,
    count_bits,
    i64,
    i64s,
    u64s,
)
from cython.cimports.edgehue.scheduling.kernels.annealing import Annealer

from edgehue.primitives.sorting import stable_order

# Above the weight of all jobs together.
BARRED = cython.declare(i64, 2**60)


def fit_apart(
    ends: const_u32s,
    vertex_count: i64,
    colors: Any,
    weights: Any,
    blocks: Any,
    room: Any,
    effort: Any,
) -> None:
    """As `fit_by_swaps`. The rounds that `colors` suggests must not conflict with each other."""
    search: _Spacer = _Spacer(colors, weights, effort.seed)
    search.ends = ends
    search.room = room
    search.starts, search.incident = _grouped(np.asarray(ends), vertex_count)
    search.block_starts, order = _grouped(blocks[:, 0], vertex_count)
    search.blocked = blocks[order, 1]
    search.costs, search.priced = np.zeros((2, len(room)), np.int64)
    search.rivals, search.job_visits = np.zeros((2, len(colors)), np.int64)
    search.vertex_visits = np.zeros(vertex_count, np.int64)
    job: i64
    for job in range(len(colors)):
        color: i64 = search.colors[job]
        if color >= 0:
            search.colors[job] = -1
            if color < search.room.shape[0] and search.room[color] > 0:
                search.place(job, color)
    if np.max(colors) < 0 and np.ptp(weights) == 0:
        search.saturate()
    search.anneal(effort)


def _grouped(vertices: Any, vertex_count: int) -> tuple[Any, Any]:
    """Where each vertex starts, in the positions sorted by vertex."""
    stops = np.cumsum(np.bincount(vertices, minlength=vertex_count))
    return np.concatenate([[0], stops]), stable_order(vertices)


@cython.final
@cython.cclass
class _Spacer(Annealer):
    """An entry of `priced` or of the `visits` counts only while it equals `visit`."""

    ends: const_u32s
    room: i64s
    first_open: i64
    starts: const_i64s
    incident: const_i64s
    block_starts: const_i64s
    blocked: const_i64s
    visit: i64
    vertex_visits: i64s
    job_visits: i64s
    rivals: i64s
    rival_count: i64
    costs: i64s
    priced: i64s
    before: i64s
    after: i64s

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def settle(self, job: i64) -> cython.int:
        self.survey(job)
        color: i64
        for color in range(self.first_open, self.room.shape[0]):
            self.steps += 1
            if self.room[color] > 0 and self.priced[color] != self.visit:
                self.place(job, color)
                return True
        return False

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def force(self, job: i64) -> cython.int:
        if self.settle(job):
            return True
        # A full round without a rival can still be had, for any of its jobs.
        bystander: i64 = self.draw(self.colors.shape[0])
        if self.colors[bystander] >= 0 and self.priced[self.colors[bystander]] != self.visit:
            self.add_rival(bystander)
        best: i64 = -1
        least: i64 = self.weights[job] + 1
        color: i64
        for color in range(self.room.shape[0]):
            if self.priced[color] == self.visit and self.costs[color] < BARRED:
                cost: i64 = self.costs[color] - self.tolerance()
                if cost < least or (cost == least and best >= 0 and self.draw(2)):
                    best, least = color, cost
        self.steps += self.room.shape[0]
        if best < 0:
            return False
        index: i64
        for index in range(self.rival_count):
            if self.colors[self.rivals[index]] == best:
                self.colors[self.rivals[index]] = -1
                self.room[best] += 1
                self.requeue(self.rivals[index])
        self.first_open = min(self.first_open, best)
        self.place(job, best)
        return True

    @cython.cfunc
    def saturate(self) -> cython.int:
        """Place next the job whose rivals have taken the most rounds, counted modulo 64.

        There is a ring of jobs for each such number, and its head is an entry past the jobs.
        """
        count: i64 = self.colors.shape[0]
        taken: u64s = np.zeros(count, np.uint64)
        self.before, self.after = np.tile(np.arange(count + 65, dtype=np.int64), (2, 1))
        job: i64
        for job in range(count):
            if self.colors[job] == -1:
                self.move(job, count)
        level: i64 = 0
        while level >= 0:
            job = self.after[count + level]
            if job >= count:
                level -= 1
                continue
            self.move(job, job)
            self.pause()
            index: i64
            if not self.settle(job):
                continue
            for index in range(self.rival_count):
                rival: i64 = self.rivals[index]
                if self.after[rival] != rival and not taken[rival] & bit(self.colors[job] & 63):
                    taken[rival] |= bit(self.colors[job] & 63)
                    self.move(rival, count + count_bits(taken[rival]))
                    level = max(level, count_bits(taken[rival]))
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def move(self, job: i64, head: i64) -> cython.void:
        """To the end of a ring. A job that is its own head is in none."""
        self.after[self.before[job]] = self.after[job]
        self.before[self.after[job]] = self.before[job]
        self.before[job] = self.after[job] = job
        self.before[job], self.after[job] = self.before[head], head
        self.after[self.before[head]] = job
        self.before[head] = job

    @cython.cfunc
    @cython.exceptval(check=False)
    def place(self, job: i64, color: i64) -> cython.void:
        self.colors[job] = color
        self.room[color] -= 1
        while self.first_open < self.room.shape[0] and self.room[self.first_open] <= 0:
            self.first_open += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def survey(self, job: i64) -> cython.void:
        """List the jobs that conflict with one, and price each round by their weight."""
        self.visit += 1
        self.rival_count = 0
        end: i64
        index: i64
        for end in range(2 * job, 2 * job + 2):
            vertex: i64 = self.ends[end]
            for index in range(self.block_starts[vertex], self.block_starts[vertex + 1]):
                if self.blocked[index] < self.room.shape[0]:
                    self.priced[self.blocked[index]] = self.visit
                    self.costs[self.blocked[index]] = BARRED
            for index in range(self.starts[vertex], self.starts[vertex + 1]):
                self.survey_vertex(self.ends[self.incident[index] ^ 1])

    @cython.cfunc
    @cython.exceptval(check=False)
    def survey_vertex(self, vertex: i64) -> cython.void:
        self.steps += 1
        if self.vertex_visits[vertex] == self.visit:
            return
        self.vertex_visits[vertex] = self.visit
        self.steps += self.starts[vertex + 1] - self.starts[vertex]
        index: i64
        for index in range(self.starts[vertex], self.starts[vertex + 1]):
            rival: i64 = self.incident[index] >> 1
            if self.job_visits[rival] != self.visit:
                self.add_rival(rival)

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_rival(self, rival: i64) -> cython.void:
        color: i64 = self.colors[rival]
        self.job_visits[rival] = self.visit
        self.rivals[self.rival_count] = rival
        self.rival_count += 1
        if color < 0:
            return
        if self.priced[color] != self.visit:
            self.priced[color] = self.visit
            self.costs[color] = 0
        self.costs[color] += self.weights[rival]
