# cython: initializedcheck=False
"""The jobs in each open round, for a limit on their number."""

import cython
from cython.cimports.edgehue.primitives.free_colors import FreeColors
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import i64, u32, u32s
from cython.cimports.libc.string import memmove, memset

from edgehue.errors import InputError
from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import require_initialized

# A round's count, and its share of the runs of full rounds with their slack.
BYTES_PER_ROUND = 6
# A reservation may lie so far past the rounds that have counts.
MOST_LEAP = cython.declare(i64, 2**20)


class Quota:
    """It counts the rounds from `base` on, and takes those below for full.

    So when it would have to count more than `most_rounds`, it safely gives up the lowest.
    `open_rounds` has one list, in which the full rounds are used, so that a search skips them.
    """

    def __init__(self, ledger: Ledger, capacity: i64, most_rounds: i64) -> None:
        self.ledger = ledger
        self.capacity = min(capacity, 2**32 - 1)
        self.most_rounds = most_rounds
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
        require_initialized(self.ledger)
        self.base = archive.integer("base", self.base, 2**61)
        self.counts = archive.array("counts", self.ledger, self.counts, most=self.capacity)
        self.open_rounds.transfer(archive)
        archive.require(self.open_rounds.owners == (self.counts.shape[0] > 0), "a list is missing")
