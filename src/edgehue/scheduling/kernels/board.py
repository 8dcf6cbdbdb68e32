# cython: initializedcheck=False
"""A timetable: what each vertex does in each round, and a free round of any vertex at once.

A *heavy* vertex, which may be taken in over half of the rounds, has a row of cells and a list of
its free rounds. The others share a hash table, and find a free round by trying. Memory is
therefore linear. One more heavy vertex, `everyone`, is blocked in the rounds that are full.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.offline.signals import let_signals_through
from cython.cimports.edgehue.primitives.hash_map import HashMap
from cython.cimports.edgehue.primitives.machine import const_i64s, const_u32s, i64, mix, scale, u64
from cython.cimports.edgehue.scheduling.kernels.board import BLOCKED, FREE

from edgehue.primitives.ledger import Ledger


class Board:
    """Each entry of `colors` is a round to try first, -1 for none, or -2 for a job to pass over.

    `blocks` has rows of (vertex, round), and `room` the jobs that each round can take. `colors`
    and `room` are kept up to date in place.
    """

    def __init__(
        self, ends: const_u32s, vertex_count: i64, colors: Any, blocks: Any, room: Any
    ) -> None:
        self.ends = ends
        self.colors = colors
        self.room = room
        self.palette = len(room)
        self.everyone = vertex_count
        blocks = blocks[blocks[:, 1] < self.palette]
        loads = np.bincount(np.asarray(ends), minlength=vertex_count + 1)
        loads += np.bincount(blocks[:, 0], minlength=vertex_count + 1)
        loads[self.everyone] = self.palette
        is_heavy = 2 * loads > self.palette
        heavy_count = int(is_heavy.sum())
        self.rows = np.where(is_heavy, np.cumsum(is_heavy, dtype=np.int64) - 1, -1)
        # A free cell holds `BLOCKED - 1 - i`, where `i` is its place among the row's spares.
        places = np.arange(self.palette, dtype=np.int32)
        self.cells = np.tile(np.int32(BLOCKED - 1) - places, heavy_count)
        self.spares = np.tile(places, heavy_count)
        self.spare_counts = np.full(heavy_count, self.palette, np.int32)
        self.light = HashMap(Ledger())
        self.light.reset(int(loads[~is_heavy].sum()))
        blocked: const_i64s = blocks.reshape(-1)
        index: i64
        for index in range(0, blocked.shape[0], 2):
            if self.at(blocked[index], blocked[index + 1]) == FREE:
                self.fill(blocked[index], blocked[index + 1], BLOCKED)
        for index in range(self.palette):
            if self.room[index] <= 0:
                self.fill(self.everyone, index, BLOCKED)
        for index in range(self.colors.shape[0]):
            color: i64 = self.colors[index]
            if color >= 0:
                self.colors[index] = -1
                if color < self.palette and self.fits(index, color):
                    self.place(index, color)
            if not index & 0xFFFF:
                let_signals_through()

    def at(self, vertex: i64, color: i64) -> i64:
        """A job, `FREE` or `BLOCKED`."""
        if self.rows[vertex] < 0:
            value: i64 = self.light.get(vertex * self.palette + color)
            return value + BLOCKED - 1 if value else FREE
        content: i64 = self.cells[self.rows[vertex] * self.palette + color]
        return FREE if content < BLOCKED else content

    def spare(self, vertex: i64, word: u64) -> i64:
        """The free round that a random word picks, or -1 if there is none."""
        row: i64 = self.rows[vertex]
        if row < 0:
            while self.at(vertex, scale(word, self.palette)) != FREE:
                word = mix(word)
            return scale(word, self.palette)
        if not self.spare_counts[row]:
            return -1
        color: i64 = self.spares[row * self.palette + scale(word, self.spare_counts[row])]
        return color

    def fits(self, job: i64, color: i64) -> cython.bint:
        return (
            self.room[color] > 0
            and self.at(self.ends[2 * job], color) == FREE
            and self.at(self.ends[2 * job + 1], color) == FREE
        )

    def place(self, job: i64, color: i64) -> cython.int:
        assert self.colors[job] == -1, "a job has one round"
        assert self.fits(job, color), "no conflict is ever stored"
        self.colors[job] = color
        self.fill(self.ends[2 * job], color, job)
        if self.ends[2 * job] != self.ends[2 * job + 1]:
            self.fill(self.ends[2 * job + 1], color, job)
        self.room[color] -= 1
        if not self.room[color]:
            self.fill(self.everyone, color, BLOCKED)
        return 0

    def lift(self, job: i64) -> cython.void:
        color: i64 = self.colors[job]
        self.colors[job] = -1
        self.clear(self.ends[2 * job], color)
        if self.ends[2 * job] != self.ends[2 * job + 1]:
            self.clear(self.ends[2 * job + 1], color)
        if not self.room[color]:
            self.clear(self.everyone, color)
        self.room[color] += 1

    def fill(self, vertex: i64, color: i64, content: i64) -> cython.int:
        row: i64 = self.rows[vertex]
        if row < 0:
            return self.light.put(vertex * self.palette + color, content - BLOCKED + 1)
        start: i64 = row * self.palette
        self.spare_counts[row] -= 1
        last: i64 = self.spares[start + self.spare_counts[row]]
        self.spares[start + BLOCKED - 1 - self.cells[start + color]] = last
        self.cells[start + last] = self.cells[start + color]
        self.cells[start + color] = content
        return 0

    def clear(self, vertex: i64, color: i64) -> cython.void:
        row: i64 = self.rows[vertex]
        if row < 0:
            self.light.remove(vertex * self.palette + color)
            return
        self.cells[row * self.palette + color] = BLOCKED - 1 - self.spare_counts[row]
        self.spares[row * self.palette + self.spare_counts[row]] = color
        self.spare_counts[row] += 1
