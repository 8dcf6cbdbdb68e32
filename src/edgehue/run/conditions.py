# cython: initializedcheck=False
"""The parts of an engine for its conditions: a clock, a capacity, exempt and shared vertices."""

from collections.abc import Hashable
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.labels.vertex_table import VertexTable
from cython.cimports.edgehue.primitives.free_colors import FreeColors
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import i64, u32, u32_pointer, u32s
from cython.cimports.libc.string import memmove, memset

from edgehue.errors import InputError
from edgehue.labels import SIDES, Labels
from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.ledger import padded
from edgehue.run.options import LAST_TIME, Options

# A sweep visits all the state, so it waits until the vertices have doubled, and for so many more.
SWEEP_STEP = cython.declare(i64, 2048)
# A batcher's rows outweigh its vertices, most of which would return.
BATCHER_STEP = cython.declare(i64, 2**17)
# It must come before the clock is this far from the last, since kernels count colors in 36 bits.
MOST_ROUNDS_UNSWEPT = cython.declare(i64, 2**34)
# In a budget, it comes before a vertex has fewer bytes than this.
LEAST_BYTES_PER_VERTEX = cython.declare(i64, 48)
# A round's count, and its share of the runs of full rounds with their slack.
BYTES_PER_ROUND = 6
# A reservation may lie so far past the rounds that have counts.
MOST_LEAP = cython.declare(i64, 2**20)


class Clock:
    """Rounds below `now` are closed. It says when to sweep out the vertices with no later one."""

    def __init__(self, options: Options) -> None:
        self.now = self.retired = self.swept_at = 0
        self.step = BATCHER_STEP if options.window else SWEEP_STEP
        self.most_vertices = (options.memory or LARGEST) // LEAST_BYTES_PER_VERTEX
        self.note_sweep(0, 0)

    def is_sweep_due(self, vertices: i64) -> cython.bint:
        return self.now > self.swept_at and (
            vertices >= self.sweep_vertices or self.now - self.swept_at >= MOST_ROUNDS_UNSWEPT
        )

    def note_sweep(self, before: i64, live: i64) -> cython.void:
        self.retired += before - live
        self.swept_at = self.now
        room: i64 = max(live // 16 + 1, self.most_vertices - live)
        self.sweep_vertices = live + min(live + self.step, room)

    def transfer(self, archive: Archive) -> None:
        self.now = archive.integer("now", self.now, LAST_TIME)
        self.retired = archive.integer("retired", self.retired)
        self.swept_at = archive.integer("swept_at", self.swept_at, self.now)
        self.sweep_vertices = archive.integer("sweep_vertices", self.sweep_vertices)


class Quota:
    """The jobs in each open round. It counts the rounds from `base` on.

    Those below count as full, so past `most_rounds` it can safely give up the lowest.
    `open_rounds` has one list, in which the full rounds are used, so that a search skips them.
    """

    def __init__(self, ledger: Ledger, options: Options) -> None:
        self.ledger = ledger
        self.capacity = min(options.capacity or 0, 2**32 - 1)
        room = options.quota_bytes
        self.most_rounds = (room - 256) // BYTES_PER_ROUND if room else LARGEST
        self.base: i64 = 0
        self.counts: u32s = ledger.zeros("I")
        self.open_rounds = FreeColors(ledger)

    def count(self, round: i64) -> i64:
        at: i64 = round - self.base
        return self.counts[at] if 0 <= at < self.counts.shape[0] else 0

    def next_open(self, round: i64) -> i64:
        """The first round from this one on that is not full."""
        round = max(round, self.base)
        if self.count(round) < self.capacity:
            return round
        only: u32 = 0
        floor: i64 = round - self.base
        return self.base + self.open_rounds.first_common(cython.address(only), 1, floor, 0)

    def add(self, round: i64, jobs: i64, now: i64) -> cython.int:
        """Count one job more, or one fewer, in an open round."""
        if round - self.base >= self.counts.shape[0]:
            with cython.gil:
                self.make_room(round, now)
        at: i64 = round - self.base
        count: i64 = max(0, self.counts[at] + jobs)
        if max(count, self.counts[at]) >= self.capacity:
            self.open_rounds.assign(0, at, count < self.capacity)
        self.counts[at] = count
        return 0

    def make_room(self, round: i64, now: i64) -> cython.int:
        size: i64 = self.counts.shape[0]
        if round - max(now, self.base + size) > MOST_LEAP:
            raise InputError(f"with a capacity, a round may lie {MOST_LEAP:,} past the others")
        self.open_rounds.admit(0)
        closed: i64 = max(0, max(now, round - self.most_rounds // 2) - self.base) & ~31
        kept: i64 = max(0, size - closed)
        if kept:
            memmove(cython.address(self.counts[0]), cython.address(self.counts[closed]), 4 * kept)
            self.open_rounds.drop_below(0, closed >> 5)
        else:
            self.open_rounds.reset(0)
        if kept < size:
            memset(cython.address(self.counts[kept]), 0, 4 * (size - kept))
        self.base += closed
        size = min(2 * (round - self.base) + 64, self.most_rounds)
        self.counts = self.ledger.resized(self.counts, size)
        return 0

    def transfer(self, archive: Archive) -> None:
        self.base = archive.integer("base", self.base, 2**61)
        self.counts = archive.array("counts", self.ledger, self.counts, most=self.capacity)
        self.open_rounds.transfer(archive)
        archive.require(self.open_rounds.owners == (self.counts.shape[0] > 0), "a list is missing")


class Backlog:
    """The jobs that a batcher holds in open rounds."""

    def __init__(self, most: i64) -> None:
        self.most, self.held = most, 0

    def add(self, quota: Quota, now: i64) -> i64:
        """Hold one more. Returns the first round that is neither full nor needed for room."""
        self.held += 1
        while self.held >= self.most or quota.count(now) == quota.capacity:
            self.held -= quota.count(now)
            now += 1
        return now


class Exempt:
    """The vertices that any number of jobs may share.

    A label stands for its vertex in every name space, and `(column, label)` in one.
    A column is a position from 0, or one of the two `SIDES`.
    """

    def __init__(self, options: Options, table: VertexTable) -> None:
        self.table, self.marked, self.flags = table, 0, table.ledger.zeros("B")
        vertices, bipartite = options.exempt, options.bipartite
        entries: list[tuple[int, Hashable]] = [(-1, vertex) for vertex in vertices]
        for vertex in vertices if bipartite else ():
            column, label = vertex if isinstance(vertex, tuple) and len(vertex) == 2 else (None, 0)
            column = SIDES.index(column) if column in SIDES else column
            if isinstance(column, int) and 0 <= column < 2**31:
                entries.append((column, label))
        self._labels = Labels.of([label for _, label in entries], "exempt")
        self._table = VertexTable()
        numbers = self._numbers(self._labels)
        self._count = self._table.count
        self._codes = np.array([column for column, _ in entries], np.int64) << 32 | numbers

    def mark(self, counted: i64) -> cython.int:
        """Look up the vertices that are new in the table. Only the `counted` ones surely stay."""
        if min(self.marked, counted) >= self.table.count:
            return 0
        new = np.arange(min(self.marked, counted), self.table.count)
        if (labels := self.table.labels(new)).objects:  # A table keeps dropped labels' objects.
            self._table = VertexTable()
            self._numbers(self._labels)
        self._table.truncate(self._count)
        numbers, flags = self._numbers(labels), np.zeros(len(new), np.uint8)
        if len(known := np.flatnonzero(numbers < self._count)):
            codes = self.table.name_spaces(new[known]) << 32 | numbers[known]
            flags[known] = np.isin(codes, self._codes) | np.isin(codes | -(2**32), self._codes)
        if self.table.count > self.flags.shape[0]:
            self.flags = self.table.ledger.resized(self.flags, padded(self.table.count))
        np.asarray(self.flags)[new] = flags
        self.marked = self.table.count
        return 0

    def among(self, numbers: Any) -> Any:
        """Which of these vertices are exempt."""
        self.mark(self.table.count)
        return np.asarray(self.flags)[numbers] > 0

    def drop(self, vertices: u32_pointer, count: i64) -> i64:
        """Take the exempt vertices out of a job, and tell how many are left."""
        kept: i64 = 0
        place: i64
        for place in range(count):
            vertices[kept] = vertices[place]
            kept += not self.flags[vertices[kept]]
        return kept

    def _numbers(self, labels: Labels) -> Any:
        return np.asarray(self._table.number(labels, labels)[:, 0], np.int64)


class Reads:
    """Lets the readers of a vertex share a round, by giving it two vertices in the kernel.

    The first is taken by writers alone, so a reader looks there. The second exists from the first
    read on and is taken by everyone, so a writer looks at both. `states` has the two ids of each
    vertex, plus one, or 0 for one that is not needed yet. Until the first read, ids were the same.
    """

    def __init__(self, kernel: Kernel, ledger: Ledger, vertices: i64) -> None:
        self.kernel, self.ledger, self.count = kernel, ledger, vertices
        self.states: u32s = ledger.zeros("I")
        self.states = ledger.resized(self.states, 2 * padded(vertices))
        np.asarray(self.states)[: 2 * vertices : 2] = np.arange(1, vertices + 1)
        self.needed: u32s = np.empty(64, np.uint32)
        self.taken = 0

    def gather(self, written: u32_pointer, writes: i64, read: u32_pointer, reads: i64) -> i64:
        """Fill `needed` with the ids that must be free. The job takes the first `taken`."""
        if 2 * writes + reads > self.needed.shape[0]:
            with cython.gil:
                self.needed = np.empty(4 * (writes + reads), np.uint32)
        count: i64 = 0
        at: i64
        for at in range(writes):
            self.needed[count] = self.state(written[at], 0)
            self.needed[count + 1] = self.states[2 * written[at] + 1] - 1
            count += 1 + (self.states[2 * written[at] + 1] > 0)
        self.taken = count
        for at in range(reads):
            self.needed[count + at] = self.state(read[at], 0)
            self.state(read[at], 1)
        return count + reads

    def state(self, vertex: i64, which: i64) -> i64:
        if 2 * vertex >= self.states.shape[0]:
            with cython.gil:
                self.states = self.ledger.resized(self.states, 2 * padded(vertex))
        if not self.states[2 * vertex + which]:
            new: u32 = self.count
            self.kernel.find(cython.address(new), 1, 0, 0)  # A full budget fails before any claim.
            self.count += 1
            self.states[2 * vertex + which] = self.count
        return self.states[2 * vertex + which] - 1

    def retire(self, now: i64, kept: u32s) -> i64:
        """As `Kernel.retire`. A vertex stays while either of its two does."""
        old: u32s = np.empty(self.count, np.uint32)
        new: u32s = np.zeros(self.count + 1, np.uint32)
        self.count = self.kernel.retire(now, old)
        count: i64 = 0
        at: i64
        for at in range(self.count):
            new[old[at] + 1] = at + 1
        for at in range(self.states.shape[0] // 2):
            first, second = new[self.states[2 * at]], new[self.states[2 * at + 1]]
            self.states[2 * at] = self.states[2 * at + 1] = 0
            if (first or second) and at < kept.shape[0]:
                self.states[2 * count], self.states[2 * count + 1], kept[count] = first, second, at
                count += 1
        return count

    def transfer(self, archive: Archive) -> None:
        self.count = archive.integer("count", self.count, 2**32 - 1)
        self.states = archive.array("states", self.ledger, self.states, most=self.count)
        archive.require(self.states.shape[0] % 2 == 0, "a vertex lacks a state")
