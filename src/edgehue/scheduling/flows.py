# cython: initializedcheck=False
"""Flows and matchings in bipartite graphs, by augmenting paths.

A flow of least cost takes successive shortest paths from one source at a time. Potentials keep
every reduced cost from being negative, so each path is one search of Dijkstra's, which stops at the
sink. Most searches therefore stay near their source.
"""

from collections.abc import Iterator
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.interrupts import check_interrupt_at
from cython.cimports.edgehue.primitives.machine import const_i64s, i64, i64s

from edgehue.primitives.arrays import interruptibly, stable_order


def cheapest_flow(
    tails: Any, heads: Any, capacities: Any, costs: Any, supplies: Any, potentials: Any
) -> Any:
    """The flow on each arc, when every node sends its supply to the last node.

    The first arc out of each other node is its *exit*, and exits must lead to the last node, with
    room for all supplies. No arc may cost less than its head's potential minus its tail's.
    """
    network: _Network = _Network()
    owners = np.concatenate([tails, heads])
    order = interruptibly(np.sort, owners << 32 | np.arange(len(owners))) & 0xFFFFFFFF
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    network.starts = np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=len(supplies)))])
    check_interrupt_at(-1)
    network.heads = np.concatenate([heads, tails])[order]
    network.twins = np.roll(places, len(tails))[order]
    check_interrupt_at(-1)
    network.costs = np.concatenate([costs, -costs])[order]
    network.residuals = np.concatenate([capacities, np.zeros_like(capacities)])[order]
    network.potentials = potentials.copy()
    network.distances, network.entries, network.visits, network.heap, network.slots = np.zeros(
        (5, len(supplies)), np.int64
    )
    network.settled, network.arrivals = np.zeros((2, len(supplies)), np.int64)
    network.cursors = np.array(network.starts)
    network.supplies = supplies
    network.sink = len(supplies) - 1
    network.send_all()
    return np.asarray(network.residuals)[places[len(tails) :]]


@cython.final
@cython.cclass
class _Network:
    """A node's distance, entry and slot in the heap count only while its visit is `visit`.

    The shortest path so far runs to `last`, and from there by exits.
    """

    starts: const_i64s
    heads: const_i64s
    twins: const_i64s
    costs: const_i64s
    residuals: i64s
    potentials: i64s
    distances: i64s
    entries: i64s
    visits: i64s
    visit: i64
    heap: i64s
    slots: i64s
    heap_size: i64
    settled: i64s
    supplies: const_i64s
    arrivals: i64s
    cursors: i64s
    sink: i64
    shortest: i64
    last: i64
    steps: i64

    @cython.cfunc
    def send_all(self) -> cython.int:
        source: i64
        for source in range(self.supplies.shape[0]):
            supply: i64 = self.supplies[source]
            while supply:
                self.steps += 1
                check_interrupt_at(self.steps)
                self.search(source)
                supply -= self.push(source, supply)
        return 0

    @cython.cfunc
    def search(self, source: i64) -> cython.int:
        """Find a shortest path to the sink, and shift the potentials so that it costs nothing."""
        self.visit += 1
        self.heap_size = 0
        self.shortest = 2**62
        self.reach(source, 0, -1)
        count: i64 = 0
        while self.heap_size and self.distances[self.heap[0]] < self.shortest:
            self.settled[count] = self.pop()
            self.scan(self.settled[count])
            count += 1
        assert self.shortest < 2**62, "every supply can reach the sink"
        index: i64
        for index in range(count):
            node: i64 = self.settled[index]
            self.potentials[node] += self.distances[node] - self.shortest
        return 0

    @cython.cfunc
    def scan(self, node: i64) -> cython.int:
        """It goes on where the last one stopped early, past the arcs that have been filled."""
        start: i64 = self.starts[node]
        stop: i64 = self.starts[node + 1]
        base: i64 = self.distances[node] + self.potentials[node]
        arc: i64 = self.cursors[node]
        for _ in range(stop - start):
            if self.residuals[arc]:
                head: i64 = self.heads[arc]
                distance: i64 = base + self.costs[arc] - self.potentials[head]
                is_new: cython.bint = self.visits[head] != self.visit
                if distance < self.shortest and (is_new or distance < self.distances[head]):
                    self.reach(head, distance, arc)
                    if self.shortest == self.distances[node]:
                        break
            arc = arc + 1 if arc + 1 < stop else start
            self.steps += 1
            check_interrupt_at(self.steps)
        self.cursors[node] = arc
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def try_exit(self, start: i64) -> cython.void:
        distance: i64 = self.distances[start] + self.potentials[start] - self.potentials[self.sink]
        node: i64 = start
        while node != self.sink:
            if not self.residuals[self.starts[node]]:
                return
            distance += self.costs[self.starts[node]]
            node = self.heads[self.starts[node]]
        if distance < self.shortest:
            self.shortest, self.last = distance, start

    @cython.cfunc
    @cython.exceptval(check=False)
    def push(self, source: i64, amount: i64) -> i64:
        node: i64 = self.last
        while node != self.sink:
            self.entries[self.heads[self.starts[node]]] = self.starts[node]
            node = self.heads[self.starts[node]]
        while node != source:
            amount = min(amount, self.residuals[self.entries[node]])
            node = self.heads[self.twins[self.entries[node]]]
        node = self.sink
        while node != source:
            self.residuals[self.entries[node]] -= amount
            self.residuals[self.twins[self.entries[node]]] += amount
            node = self.heads[self.twins[self.entries[node]]]
        return amount

    @cython.cfunc
    @cython.exceptval(check=False)
    def reach(self, node: i64, distance: i64, arc: i64) -> cython.void:
        slot: i64 = self.slots[node]
        if self.visits[node] != self.visit:
            self.visits[node] = self.visit
            self.arrivals[node] = self.steps - (2**62 if self.supplies[node] else 0)
            slot = self.heap_size
            self.heap_size += 1
        self.distances[node] = distance
        self.entries[node] = arc
        self.try_exit(node)
        while slot and self.precedes(node, self.heap[(slot - 1) >> 1]):
            self.put(self.heap[(slot - 1) >> 1], slot)
            slot = (slot - 1) >> 1
        self.put(node, slot)

    @cython.cfunc
    @cython.exceptval(check=False)
    def pop(self) -> i64:
        first: i64 = self.heap[0]
        self.heap_size -= 1
        last: i64 = self.heap[self.heap_size]
        slot: i64 = 0
        while 2 * slot + 1 < self.heap_size:
            child: i64 = 2 * slot + 1
            if child + 1 < self.heap_size and self.precedes(self.heap[child + 1], self.heap[child]):
                child += 1
            if not self.precedes(self.heap[child], last):
                break
            self.put(self.heap[child], slot)
            slot = child
        self.put(last, slot)
        return first

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def precedes(self, first: i64, second: i64) -> cython.bint:
        """Among equals sources go first, since exits lie one arc beyond them; then the earliest."""
        if self.distances[first] == self.distances[second]:
            return self.arrivals[first] < self.arrivals[second]
        return self.distances[first] < self.distances[second]

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def put(self, node: i64, slot: i64) -> cython.void:
        self.heap[slot] = node
        self.slots[node] = slot


def perfect_matchings(
    lefts: Any, rights: Any, amounts: Any, side: int, load: int
) -> Iterator[tuple[Any, int]]:
    """The edges and the duration of each perfect matching, after Birkhoff and von Neumann.

    The amounts must add up to `load` at all `side` vertices of each side. Only edges of at least a
    threshold are matched, and it falls by an eighth when they have no perfect matching. So each
    matching lasts nearly as long as any could. Each uses up an edge, which bounds their number.
    """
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
                check_interrupt_at(-1)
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
        return check_interrupt_at(-1)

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
