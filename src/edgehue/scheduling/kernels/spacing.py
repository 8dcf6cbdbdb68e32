# cython: initializedcheck=False
"""The search for jobs that also conflict when a third job joins them: strong edge coloring.

The conflicts of a job are all the jobs at its ends' neighbors. They are listed afresh for each
move, so memory stays linear. A job takes its first free round, or the one that costs least.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.machine import const_i64s, const_u32s, i64, i64s
from cython.cimports.edgehue.scheduling.kernels.annealing import Annealer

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
    search.anneal(effort)


def _grouped(vertices: Any, vertex_count: int) -> tuple[Any, Any]:
    """Where each vertex starts, in the positions sorted by vertex."""
    stops = np.cumsum(np.bincount(vertices, minlength=vertex_count))
    return np.concatenate([[0], stops]), np.argsort(vertices, kind="stable")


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
    @cython.exceptval(check=False)
    def place(self, job: i64, color: i64) -> cython.void:
        self.colors[job] = color
        self.room[color] -= 1
        while self.first_open < self.room.shape[0] and self.room[self.first_open] <= 0:
            self.first_open += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def survey(self, job: i64) -> cython.void:
        """List the placed jobs that conflict with one, and price each round by their weight."""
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
            if self.colors[rival] >= 0 and self.job_visits[rival] != self.visit:
                self.add_rival(rival)

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_rival(self, rival: i64) -> cython.void:
        color: i64 = self.colors[rival]
        self.job_visits[rival] = self.visit
        self.rivals[self.rival_count] = rival
        self.rival_count += 1
        if self.priced[color] != self.visit:
            self.priced[color] = self.visit
            self.costs[color] = 0
        self.costs[color] += self.weights[rival]
