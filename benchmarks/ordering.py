"""Simple graphs of a given Δ, and the orders in which their edges may come."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.common import stream
from edgehue.generators.pairs import Edges

GRAPHS = ("complete", "regular", "dense", "bipartite", "biclique", "band", "chain")


@functools.lru_cache(maxsize=4)
def graph(name: str, degree: int) -> Edges:
    """Sorted by row, with Δ near `degree`."""
    if name in ("chain", "biclique"):  # Complete bipartite graphs, each sharing a side.
        side, links = (degree // 2, 6) if name == "chain" else (degree, 1)
        u, v = np.divmod(np.arange(links * side * side, dtype=np.uint32), side)
        return np.stack([u, (u // side + 1) * side + v], axis=1)
    if name == "band":
        return stream.__wrapped__("band-sorted", vertices=4 * degree, width=degree)
    kind, sizes = {
        "complete": ("complete", {"vertices": degree + 1}),
        "regular": ("regular", {"vertices": 2 * degree, "degree": degree}),
        "dense": ("dense-sorted", {"vertices": 2 * degree}),
        "bipartite": ("stars", {"vertices": 2 * degree, "degree": degree}),
    }[name]
    u, v = np.sort(stream.__wrapped__(kind, **sizes), axis=1).astype(np.int64).T
    return np.stack(np.divmod(np.unique(u << 32 | v), 2**32), axis=1).astype(np.uint32)


def _in_bands(u: Any, v: Any, rng: np.random.Generator) -> Any:
    """Four parts of the edges, each sorted by a vertex order of its own."""
    part, size = rng.integers(4, size=len(u)), int(v.max()) + 1
    ranks = np.stack([rng.permutation(size) for _ in range(4)])
    low, high = np.sort([ranks[part, u], ranks[part, v]], axis=0)
    return part << 48 | low << 24 | high


def _tiled(u: Any, v: Any, rng: np.random.Generator) -> Any:
    side = int(v.max()) // 64 + 1
    return rng.permutation(side * side)[u // 64 * side + v // 64]


# Each gives a key to sort the rows by.
ORDERS: dict[str, Callable[[Any, Any, np.random.Generator], Any]] = {
    "shuffled": lambda u, v, rng: rng.random(len(u)),
    "sorted": lambda u, v, rng: u,
    "tiled": _tiled,
    "by diagonal": lambda u, v, rng: v - u,
    "half shuffled": lambda u, v, rng: np.minimum(2 * rng.random(len(u)), 1),
    "new vertex": lambda u, v, rng: v,
    "bands": _in_bands,
    "by xor": lambda u, v, rng: u ^ v,
}


def in_order(name: str, order: str, degree: int, seed: int = 0) -> Edges:
    edges = graph(name, degree)
    key = ORDERS[order](*edges.T.astype(np.int64), np.random.default_rng(seed))
    return edges[np.argsort(key, kind="stable")]


@dataclass(frozen=True)
class Order:
    """The adjacency matrix in tiles of `rows` × `columns`, for a search to vary.

    A `primed` stream begins with a separate graph, so that the order itself comes late.
    """

    graph: str
    rows: int
    columns: int
    tiles: str
    inside: str
    relabeled: bool
    primed: bool

    def edges(self, degree: int = 1024) -> Edges:
        rng = np.random.default_rng(0)
        edges = graph(self.graph, degree)
        u, v = edges.T.astype(np.int64)
        v = rng.permutation(v.max() + 1)[v] if self.relabeled else v
        row, column = u // self.rows, v // self.columns
        tile = row << 16 | column if self.tiles != "by diagonal" else (column - row) << 16 | row
        if self.tiles == "shuffled":
            tile = tile * 0x2545F491 % (2**31 - 1)
        inside = {"by row": u << 16 | v, "by column": v << 16 | u}.get(self.inside)
        inside = rng.permutation(len(u)) if inside is None else inside
        edges = edges[np.argsort(tile << 32 | inside)]
        if not self.primed:
            return edges
        return np.concatenate([_PRIMER.edges(degree) + edges.max() + 1, edges])


_PRIMER = Order("bipartite", 1, 4096, "by row", "shuffled", False, False)
