"""Puts colors that were announced late and out of order back into the order of their edges."""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.hash_map import HashMap
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import LOOK_AHEAD, const_i64s, i64, i64s, mix

from edgehue.primitives.ledger import require_initialized

# So many maps share the pairs, so that none is slow to grow.
SHARDS = 64
SHARD_SHIFT = cython.declare(i64, 58)


@cython.final
@cython.cclass
class Dealer:
    """Deals each pair's colors to its copies, oldest first.

    The copies that wait form a ring through their places in `colors`, and a map has the newest.
    """

    colors: i64s
    newest: list[HashMap]
    edges: i64

    def __init__(self, edges: i64) -> None:
        self.colors = np.empty(edges, np.int64)
        self.newest = [HashMap(Ledger()) for _ in range(SHARDS)]
        self.edges = 0

    def expect(self, ends: Any) -> None:
        """Take the stream's next edges."""
        require_initialized(self.newest)
        pairs: const_i64s = ends.view(np.int64).reshape(-1)
        if pairs.shape[0] > self.colors.shape[0] - self.edges:
            grown = np.empty(3 * (self.edges + pairs.shape[0]) // 2, np.int64)
            grown[: self.edges] = self.result()
            self.colors = grown
        at: i64
        for at in range(pairs.shape[0]):
            newest: HashMap = self.map_of(pairs, at)
            last: i64 = newest.get(pairs[at]) - 1
            self.colors[self.edges] = self.edges if last < 0 else self.colors[last]
            if last >= 0:
                self.colors[last] = self.edges
            self.edges += 1
            newest.put(pairs[at], self.edges)

    def deal(self, ends: Any, colors: const_i64s) -> None:
        require_initialized(self.newest)
        pairs: const_i64s = ends.view(np.int64).reshape(-1)
        at: i64
        for at in range(min(pairs.shape[0], colors.shape[0])):
            newest: HashMap = self.map_of(pairs, at)
            last: i64 = newest.get(pairs[at]) - 1
            if last < 0:
                raise ValueError("an edge was announced that is not waiting")
            oldest: i64 = self.colors[last]
            self.colors[last] = self.colors[oldest]
            self.colors[oldest] = colors[at]
            if oldest == last:
                newest.remove(pairs[at])

    def result(self) -> Any:
        """The colors in the order of their edges, once all are dealt."""
        require_initialized(self.newest)
        return np.asarray(self.colors)[: self.edges]

    @cython.cfunc
    def map_of(self, pairs: const_i64s, at: i64) -> HashMap:
        """The map for one of these pairs, after a hint for a later one."""
        later: i64 = pairs[min(at + LOOK_AHEAD, pairs.shape[0] - 1)]
        cython.cast(HashMap, self.newest[mix(later) >> SHARD_SHIFT]).fetch(later)
        return cython.cast(HashMap, self.newest[mix(pairs[at]) >> SHARD_SHIFT])
