# cython: initializedcheck=False
"""DSATUR with conflict-directed backjumping, for rigid structures such as lattices.

There one choice forces many others, and a local search freezes into patches that do not match.
The next job is the one with the fewest rounds left (Brélaz), and among those the nearest to a
random root, so that one pattern spreads. At a dead end the search returns to the latest choice
that had a part in it (Prosser).

A job takes its lowest open round, or else it *imitates*: it takes the round that has most often
stood beside those of its rivals, with as many resources in common. Then the first pattern that
fits repeats, as in a crystal, where the lowest rounds would leave seams that meet far away.

It knows only that two jobs may not share a round, windows, absences and pins.
So its answer is a suggestion, which the board checks.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.search.board import Board
from cython.cimports.edgehue.primitives.interrupts import check_interrupt_at
from cython.cimports.edgehue.primitives.machine import const_i64s, i32s, i64, i64s, u8s

from edgehue.primitives.ledger import Ledger

# In place of the depth of the choice that took a round from a job.
OPEN = cython.declare(i64, 0)
NEVER_OPEN = cython.declare(i64, -1)
# Rivals with more resources in common are not told apart.
OVERLAPS = cython.declare(i64, 3)


def backjump(
    board: Board, is_out: Any, root: i64, steps: i64, imitates: bool, ledger: Ledger
) -> Any:
    """A round below the horizon for each job that lacks one and is not out, or None.

    It gives up once it has spent `steps` on taking choices back. Imitation takes under 64 rounds.
    """
    search: _Backjumper = _Backjumper()
    count: i64 = board.jobs.rounds.shape[0]
    board.list_members()
    search.board, search.width = board, board.horizon
    search.members, search.starts = board.members, board.member_starts
    search.bans = ledger.zeros("i", count * board.horizon)
    search.scores, search.tree = ledger.zeros("q", count), ledger.zeros("q", 2 * count)
    search.rounds = rounds = np.where(is_out, board.horizon, board.jobs.rounds)
    search.imitates, search.overlaps = imitates, ledger.zeros("B", count)
    search.habits = ledger.zeros("q", imitates * (OVERLAPS * board.horizon + 1) * board.horizon)
    search.spread_from(root % count)
    return rounds if search.run(steps) else None


@cython.final
@cython.cclass
class _Backjumper:
    """A job's score is its lost rounds times 2³², plus its nearness to the root.

    `tree` is a tournament among the scores of the jobs that have no round. `habits` counts the
    pairs of rivals by overlap and by their two rounds, and ends with a row for one job's votes.
    """

    board: Board
    width: i64
    members: i32s
    starts: const_i64s
    bans: i32s
    scores: i64s
    tree: i64s
    by_nearness: i64s
    rounds: i64s
    steps: i64
    imitates: cython.bint
    overlaps: u8s
    habits: i64s

    @cython.cfunc
    def spread_from(self, root: i64) -> cython.int:
        """Rank the jobs breadth first."""
        board: Board = self.board
        count: i64 = self.rounds.shape[0]
        queue: i64s = np.zeros(count, np.int64)
        is_done: u8s = (np.asarray(board.cells.limits) > 1).view(np.uint8)
        size: i64 = 0
        head: i64
        entry: i64
        index: i64
        for head in range(count):
            check_interrupt_at(head)
            if head == size:
                while self.scores[root]:
                    root = (root + 1) % count
                queue[size], self.scores[root] = root, count - size
                size += 1
            job: i64 = queue[head]
            for entry in range(board.jobs.offsets[job], board.jobs.offsets[job + 1]):
                group: i64 = board.jobs.groups[entry]
                if not is_done[group]:
                    is_done[group] = True
                    for index in range(self.starts[group], self.starts[group + 1]):
                        other: i64 = self.members[index]
                        if not self.scores[other]:
                            queue[size], self.scores[other] = other, count - size
                            size += 1
        for job in range(count):
            check_interrupt_at(job)
            self.close_rounds(job)
        self.by_nearness = np.asarray(queue)[::-1].copy()
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def close_rounds(self, job: i64) -> cython.void:
        """Those that a job cannot have, and if it is pinned, its own to its rivals."""
        board: Board = self.board
        round: i64
        entry: i64
        for round in range(self.width):
            is_open: cython.bint = board.jobs.firsts[job] <= round <= board.last(job)
            for entry in range(board.jobs.offsets[job], board.jobs.offsets[job + 1]):
                group: i64 = board.jobs.groups[entry]
                if board.cells.is_closed(group, round):
                    is_open = False
            if not is_open and self.bans[job * self.width + round] == OPEN:
                self.bans[job * self.width + round] = NEVER_OPEN
                self.scores[job] += 1 << 32
        self.rank(job)
        if 0 <= self.rounds[job] < self.width:
            self.change(job, self.rounds[job], OPEN, NEVER_OPEN)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def run(self, steps: i64) -> cython.int:
        chosen: i64s = np.zeros(self.rounds.shape[0] + 2, np.int64)
        tried: i64s = np.zeros(self.rounds.shape[0] + 2, np.int64)  # a bit for each round
        # For each depth, the earlier choices that ruled out the rounds that were tried there.
        causes: dict[int, set[int]] = {}
        depth: i64 = 1
        round: i64 = 0
        turn: i64 = 0
        while self.tree[1]:
            turn += 1
            check_interrupt_at(64 * turn - 1)
            if not round:
                nearness: i64 = self.tree[1] & 0xFFFFFFFF
                chosen[depth], tried[depth] = self.by_nearness[nearness - 1], 0
            row: i64 = chosen[depth] * self.width
            if self.imitates:
                round = self.most_usual(chosen[depth], tried[depth])
                tried[depth] |= cython.cast(i64, 1) << round
            while round < self.width and self.bans[row + round] != OPEN:
                round += 1
            if round < self.width:
                self.change(chosen[depth], round, OPEN, depth)
                depth, round = depth + 1, 0
                continue
            culprits = causes.pop(depth, set())
            for round in range(self.width):
                if self.bans[row + round] > 0:
                    culprits.add(self.bans[row + round])
            if not culprits or steps < 0:
                return False
            latest: i64 = max(culprits)
            self.steps = 16 * len(culprits)
            while depth > latest:
                causes.pop(depth, None)
                depth -= 1
                round = self.rounds[chosen[depth]]
                self.change(chosen[depth], round, depth, OPEN)
            causes.setdefault(depth, set()).update(culprits - {latest})
            steps -= self.steps
            round += 1
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def change(self, job: i64, round: i64, old: i64, new: i64) -> cython.void:
        """Make a choice or take it back, by rewriting the bans of the jobs that it concerns."""
        board: Board = self.board
        self.rounds[job] = -1 if new == OPEN else round
        self.rank(job)
        if self.imitates:
            self.meet_rivals(job, round, -1 if new == OPEN else 1)
        entry: i64
        index: i64
        for entry in range(board.jobs.offsets[job], board.jobs.offsets[job + 1]):
            group: i64 = board.jobs.groups[entry]
            if board.cells.limits[group] == 1:
                self.change_bans(group, job, round, old, new)
            for index in range(board.neighbor_starts[group], board.neighbor_starts[group + 1]):
                self.change_bans(board.neighbors[index], job, round, old, new)

    @cython.cfunc
    @cython.exceptval(check=False)
    def most_usual(self, job: i64, tried: i64) -> i64:
        """Among the open rounds that were not tried, or the width if there is none."""
        votes: i64 = OVERLAPS * self.width * self.width
        best: i64 = self.width
        round: i64
        for round in range(self.width):
            self.habits[votes + round] = 0
        self.meet_rivals(job, 0, 0)
        for round in range(self.width):
            if self.bans[job * self.width + round] == OPEN and not tried >> round & 1:
                is_best: cython.bint = (
                    best == self.width or self.habits[votes + round] > self.habits[votes + best]
                )
                best = round if is_best else best
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def meet_rivals(self, job: i64, round: i64, change: i64) -> cython.void:
        """Count a job's round beside its rivals' in `habits`, or with no `change`, take votes."""
        board: Board = self.board
        width: i64 = self.width
        entry: i64
        index: i64
        each: i64
        for is_counted in range(2):
            for entry in range(board.jobs.offsets[job], board.jobs.offsets[job + 1]):
                group: i64 = board.jobs.groups[entry]
                for index in range(self.starts[group], self.starts[group + 1]):
                    other: i64 = self.members[index]
                    theirs: i64 = self.rounds[other]
                    overlap: i64 = self.overlaps[other]
                    if other == job or not 0 <= theirs < width or board.cells.limits[group] > 1:
                        continue
                    self.overlaps[other] = 0 if is_counted else min(overlap + 1, OVERLAPS)
                    if is_counted and overlap:
                        table: i64 = (overlap - 1) * width * width
                        self.habits[table + round * width + theirs] += change * overlap * overlap
                        self.habits[table + theirs * width + round] += change * overlap * overlap
                        for each in range(0 if change else width):
                            votes: i64 = self.habits[table + theirs * width + each]
                            self.habits[OVERLAPS * width * width + each] += votes
        self.steps += width

    @cython.cfunc
    @cython.exceptval(check=False)
    def change_bans(self, group: i64, job: i64, round: i64, old: i64, new: i64) -> cython.void:
        index: i64
        for index in range(self.starts[group], self.starts[group + 1]):
            self.steps += 1
            other: i64 = self.members[index]
            if other != job and self.bans[other * self.width + round] == old:
                self.bans[other * self.width + round] = new
                self.scores[other] += (1 if old == OPEN else -1) * (1 << 32)
                self.rank(other)

    @cython.cfunc
    @cython.exceptval(check=False)
    def rank(self, job: i64) -> cython.void:
        node: i64 = self.rounds.shape[0] + job
        best: i64 = self.scores[job] if self.rounds[job] < 0 else 0
        while node and self.tree[node] != best:
            self.tree[node] = best
            best = max(best, self.tree[node ^ 1])
            node >>= 1
