# cython: initializedcheck=False
"""Splits a regular bipartite graph with amounts into perfect matchings: Birkhoff, von Neumann.

Only edges of at least a threshold are matched, and it falls by an eighth when they have no perfect
matching. So each matching lasts nearly as long as any could, and there are few of them. Each uses
up an edge, so there are never more than edges.
"""

from collections.abc import Iterator
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.offline.signals import let_signals_through
from cython.cimports.edgehue.primitives.machine import const_i64s, i64, i64s

from edgehue.primitives.sorting import stable_order


def perfect_matchings(
    lefts: Any, rights: Any, amounts: Any, side: int, load: int
) -> Iterator[tuple[Any, int]]:
    """Each matching's edges and duration. All `side` vertices of each side must have `load`."""
    peeler: _Peeler = _Peeler()
    peeler.lefts, peeler.rights, peeler.amounts = lefts, rights, amounts.copy()
    peeler.edges = stable_order(lefts)
    peeler.starts = np.concatenate([[0], np.cumsum(np.bincount(lefts, minlength=side))])
    peeler.at_left, peeler.at_right = np.full((2, side), -1, np.int64)
    peeler.stops, peeler.queue, peeler.entries, peeler.visits = np.zeros((4, side), np.int64)
    peeler.lower(amounts.max())
    while load:
        duration = peeler.match()
        yield np.array(peeler.at_left), duration
        peeler.subtract(duration)
        load -= duration


@cython.final
@cython.cclass
class _Peeler:
    """A left vertex's list has all its edges that reach the threshold before its stop."""

    lefts: const_i64s
    rights: const_i64s
    amounts: i64s
    edges: i64s
    starts: const_i64s
    stops: i64s
    threshold: i64
    at_left: i64s
    at_right: i64s
    queue: i64s
    entries: i64s
    visits: i64s
    visit: i64
    steps: i64

    @cython.cfunc
    def match(self) -> i64:
        """Complete the matching, and return its least amount."""
        left: i64
        for left in range(self.at_left.shape[0]):
            while self.at_left[left] < 0 and not self.augment(left):
                assert self.threshold > 1, "a regular bipartite graph has a perfect matching"
                self.lower(self.threshold - max(1, self.threshold >> 3))
            self.steps += 1
            if self.steps >> 16:
                self.steps = 0
                let_signals_through()
        least: i64 = self.amounts[self.at_left[0]]
        for left in range(self.at_left.shape[0]):
            least = min(least, self.amounts[self.at_left[left]])
        return least

    @cython.cfunc
    @cython.exceptval(check=False)
    def subtract(self, duration: i64) -> cython.void:
        left: i64
        for left in range(self.at_left.shape[0]):
            edge: i64 = self.at_left[left]
            self.amounts[edge] -= duration
            if self.amounts[edge] < self.threshold:
                self.at_left[left] = self.at_right[self.rights[edge]] = -1

    @cython.cfunc
    def lower(self, threshold: i64) -> cython.int:
        self.threshold = threshold
        left: i64
        for left in range(self.stops.shape[0]):
            self.stops[left] = self.starts[left + 1]
        return let_signals_through()

    @cython.cfunc
    @cython.exceptval(check=False)
    def augment(self, root: i64) -> cython.bint:
        """Match a left vertex along a shortest alternating path, if there is one."""
        self.visit += 1
        self.queue[0] = root
        head: i64 = 0
        tail: i64 = 1
        while head < tail:
            left: i64 = self.queue[head]
            head += 1
            index: i64 = self.starts[left]
            while index < self.stops[left]:
                self.steps += 1
                edge: i64 = self.edges[index]
                if self.amounts[edge] < self.threshold:
                    self.stops[left] -= 1
                    self.edges[index] = self.edges[self.stops[left]]
                    self.edges[self.stops[left]] = edge
                    continue
                index += 1
                right: i64 = self.rights[edge]
                if self.at_right[right] < 0:
                    self.flip(edge)
                    return True
                if self.visits[right] != self.visit:
                    self.visits[right] = self.visit
                    self.entries[right] = edge
                    self.queue[tail] = self.lefts[self.at_right[right]]
                    tail += 1
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def flip(self, edge: i64) -> cython.void:
        while True:
            dropped: i64 = self.at_left[self.lefts[edge]]
            self.at_left[self.lefts[edge]] = self.at_right[self.rights[edge]] = edge
            if dropped < 0:
                return
            edge = self.entries[self.rights[dropped]]
