# cython: initializedcheck=False
"""A flow of least cost, by successive shortest paths from one source at a time.

Potentials keep every reduced cost from being negative, so each path is one search of Dijkstra's,
which stops at the sink. Most searches therefore stay near their source.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.offline.signals import let_signals_through
from cython.cimports.edgehue.primitives.machine import const_i64s, i64, i64s


def cheapest_flow(
    tails: Any, heads: Any, capacities: Any, costs: Any, supplies: Any, potentials: Any
) -> Any:
    """The flow on each arc, when every node sends its supply to the last node.

    That must be possible, and no arc may cost less than its head's potential minus its tail's.
    """
    network: _Network = _Network()
    owners = np.concatenate([tails, heads])
    order = np.argsort(owners, kind="stable")
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    network.starts = np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=len(supplies)))])
    network.heads = np.concatenate([heads, tails])[order]
    network.twins = np.roll(places, len(tails))[order]
    network.costs = np.concatenate([costs, -costs])[order]
    network.residuals = np.concatenate([capacities, np.zeros_like(capacities)])[order]
    network.potentials = potentials.copy()
    network.distances, network.entries, network.visits, network.heap, network.slots = np.zeros(
        (5, len(supplies)), np.int64
    )
    network.settled = np.zeros(len(supplies), np.int64)
    network.sink = len(supplies) - 1
    source: i64
    for source in np.flatnonzero(supplies).tolist():
        supply: i64 = supplies[source]
        while supply:
            network.search(source)
            supply -= network.push(source, supply)
    return np.asarray(network.residuals)[places[len(tails) :]]


@cython.final
@cython.cclass
class _Network:
    """A node's distance, entry and slot in the heap count only while its visit is `visit`."""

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
    sink: i64
    steps: i64

    @cython.cfunc
    def search(self, source: i64) -> cython.int:
        """Find a shortest path to the sink, and shift the potentials so that it costs nothing."""
        self.visit += 1
        self.heap_size = 0
        self.reach(source, 0, -1)
        shortest: i64 = 2**62
        count: i64 = 0
        while self.heap_size and self.distances[self.heap[0]] < shortest:
            node: i64 = self.pop()
            self.settled[count] = node
            count += 1
            base: i64 = self.distances[node] + self.potentials[node]
            arc: i64
            for arc in range(self.starts[node], self.starts[node + 1]):
                self.steps += 1
                if not self.residuals[arc]:
                    continue
                head: i64 = self.heads[arc]
                distance: i64 = base + self.costs[arc] - self.potentials[head]
                if distance >= shortest:
                    continue
                if head == self.sink:
                    shortest = distance
                    self.entries[head] = arc
                    if shortest == self.distances[node]:
                        break
                elif self.visits[head] != self.visit or distance < self.distances[head]:
                    self.reach(head, distance, arc)
            if self.steps >> 18:
                self.steps = 0
                let_signals_through()
        assert shortest < 2**62, "every supply can reach the sink"
        index: i64
        for index in range(count):
            self.potentials[self.settled[index]] += self.distances[self.settled[index]] - shortest
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def push(self, source: i64, amount: i64) -> i64:
        node: i64 = self.sink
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
            slot = self.heap_size
            self.heap_size += 1
        self.distances[node] = distance
        self.entries[node] = arc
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
        """Among equals the later node goes first, since it is nearer to the sink."""
        if self.distances[first] == self.distances[second]:
            return first > second
        return self.distances[first] < self.distances[second]

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def put(self, node: i64, slot: i64) -> cython.void:
        self.heap[slot] = node
        self.slots[node] = slot
