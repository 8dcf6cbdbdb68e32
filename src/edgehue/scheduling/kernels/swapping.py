# cython: initializedcheck=False
"""The search for jobs that conflict only where they share a vertex.

Two rounds together form paths, and swapping the rounds along one frees a round at its start. A
blocked cell on the way forbids the swap, and so does a full round that would gain a job.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.machine import const_u32s, i64, i64s
from cython.cimports.edgehue.scheduling.kernels.annealing import Annealer
from cython.cimports.edgehue.scheduling.kernels.board import BLOCKED, FREE, Board

# The free rounds tried before any path, and the longest path of a quick try.
GUESSES = cython.declare(i64, 3)
SHORT_PATH = cython.declare(i64, 12)


def fit_by_swaps(
    ends: const_u32s,
    vertex_count: i64,
    colors: Any,
    weights: Any,
    blocks: Any,
    room: Any,
    effort: Any,
) -> None:
    """Place as much weight as the `Effort` finds. The other arguments are those of `Board`."""
    search: _Swapper = _Swapper(colors, weights, effort.seed)
    search.board = Board(ends, vertex_count, colors, blocks, room)
    search.path = np.empty(vertex_count + 1, np.int64)
    search.anneal(effort)


@cython.final
@cython.cclass
class _Swapper(Annealer):
    board: Board
    path: i64s

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def settle(self, job: i64) -> cython.int:
        return self.insert(job, SHORT_PATH)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def force(self, job: i64) -> cython.int:
        board: Board = self.board
        side: i64 = self.draw(2)
        u: i64 = board.ends[2 * job + side]
        v: i64 = board.ends[2 * job + 1 - side]
        first: i64 = self.victim(u)
        second: i64 = self.victim(v)
        if first == FREE and second == FREE:
            first = self.victim(board.everyone)
        if self.trade(job, first, second, -1):
            return True
        own: i64 = self.spare(u)
        color: i64 = self.draw(board.palette)
        move: i64 = self.draw(8)
        if own >= 0 and move < 2:
            self.swap(u, color, own, -1, self.path.shape[0], False)
            return False
        if own >= 0 and move < 6:
            color = own
        bystander: i64 = self.draw(self.colors.shape[0])
        if move & 1 and self.colors[bystander] >= 0 and not board.room[self.colors[bystander]]:
            color = self.colors[bystander]
        first, second = board.at(u, color), board.at(v, color)
        if first == FREE and second == FREE and board.room[color] <= 0:
            first = bystander if self.colors[bystander] == color else BLOCKED
        return self.trade(job, first, second, color)

    @cython.cfunc
    def trade(self, job: i64, first: i64, second: i64, color: i64) -> cython.bint:
        """Place a job at the cost of two cells' contents: in `color`, or anywhere for -1."""
        if first == BLOCKED or second == BLOCKED:
            return False
        if second == first:
            second = FREE
        if first == FREE:
            first, second = second, first
        first_color: i64 = self.colors[first] if first >= 0 else -1
        second_color: i64 = self.colors[second] if second >= 0 else -1
        if first >= 0:
            loss: i64 = self.weights[first] + (self.weights[second] if second >= 0 else 0)
            if loss > self.weights[job] and loss - self.weights[job] > self.tolerance():
                return False
            self.board.lift(first)
        if second >= 0:
            self.board.lift(second)
        if color >= 0:
            self.board.place(job, color)
        elif not self.insert(job, self.path.shape[0]):
            if first >= 0:
                self.board.place(first, first_color)
            if second >= 0:
                self.board.place(second, second_color)
            return False
        if first >= 0:
            self.requeue(first)
        if second >= 0:
            self.requeue(second)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def victim(self, vertex: i64) -> i64:
        """`FREE` if a vertex has a free round, and otherwise the lighter of two of its jobs."""
        if self.spare(vertex) >= 0:
            return FREE
        lightest: i64 = BLOCKED
        for _ in range(2):
            job: i64
            if vertex == self.board.everyone:
                job = self.draw(self.colors.shape[0])
            else:
                job = self.board.at(vertex, self.draw(self.board.palette))
            is_placed: cython.bint = job >= 0 and self.colors[job] >= 0
            if is_placed and (lightest < 0 or self.weights[job] < self.weights[lightest]):
                lightest = job
        return lightest

    @cython.cfunc
    def insert(self, job: i64, longest: i64) -> cython.bint:
        """Place a job by at most one swap, or change nothing and return False."""
        board: Board = self.board
        u: i64 = board.ends[2 * job]
        v: i64 = board.ends[2 * job + 1]
        free_at_u: i64 = -1
        free_at_v: i64 = -1
        for _ in range(GUESSES):
            self.steps += 1
            free_at_u, free_at_v = self.spare(u), self.spare(v)
            color: i64 = self.spare(board.everyone)
            if min(free_at_u, free_at_v, color) < 0:
                return False
            if board.fits(job, free_at_u):
                color = free_at_u
            elif board.fits(job, free_at_v):
                color = free_at_v
            elif not board.fits(job, color):
                continue
            board.place(job, color)
            return True
        if self.swap(v, free_at_u, free_at_v, u, longest, True):
            board.place(job, free_at_u)
        elif self.swap(u, free_at_v, free_at_u, v, longest, True):
            board.place(job, free_at_v)
        else:
            return False
        return True

    @cython.cfunc
    def swap(
        self, start: i64, wanted: i64, spare: i64, avoided: i64, longest: i64, adds: cython.bint
    ) -> cython.bint:
        """Free `wanted` at `start` by taking `spare`. With `adds`, leave room in it for a job."""
        board: Board = self.board
        length: i64 = 0
        vertex: i64 = start
        while True:
            job: i64 = board.at(vertex, spare if length & 1 else wanted)
            if job == FREE:
                break
            if job == BLOCKED or length == longest:
                return False
            self.steps += 1
            self.path[length] = job
            length += 1
            if board.ends[2 * job] == board.ends[2 * job + 1]:
                break
            vertex ^= board.ends[2 * job] ^ board.ends[2 * job + 1]
            if vertex == avoided:
                return False
        if board.room[spare] < (length & 1) or board.room[wanted] + (length & 1) < adds:
            return False
        index: i64
        for index in range(length):
            board.lift(self.path[index])
        for index in range(length):
            board.place(self.path[index], wanted if index & 1 else spare)
        self.steps += length
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def spare(self, vertex: i64) -> i64:
        color: i64 = self.board.spare(vertex, self.random_word())
        return color
