"""A search for the order of a simple graph that costs `auto` the most colors."""

import functools
import math
import random
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.common import section, stream, table
from benchmarks.measure import Result, measure, size_of
from edgehue.generators.pairs import Edges

DEGREE = 1024
SIDES = (1, 2, 8, 32, 128, 512, 4096)
CHOICES = {
    "graph": ("complete", "dense", "band", "bipartite", "chain"),
    "rows": SIDES,
    "columns": SIDES,
    "tiles": ("by row", "by diagonal", "shuffled"),
    "inside": ("by row", "by column", "shuffled"),
    "relabeled": (False, True),
    "primed": (False, True),
}


@dataclass(frozen=True)
class Order:
    """The adjacency matrix in tiles of `rows` × `columns`.

    A `primed` stream begins with a separate graph that makes `auto` hand over, so that the order
    itself meets `blocks`.
    """

    graph: str
    rows: int
    columns: int
    tiles: str
    inside: str
    relabeled: bool
    primed: bool

    def edges(self) -> Edges:
        rng = np.random.default_rng(0)
        edges = _graph(self.graph)
        u, v = edges.T.astype(np.int64)
        v = rng.permutation(v.max() + 1)[v] if self.relabeled else v
        row, column = u // self.rows, v // self.columns
        tile = row << 16 | column if self.tiles != "by diagonal" else (column - row) << 16 | row
        if self.tiles == "shuffled":
            tile = tile * 0x2545F491 % (2**31 - 1)
        inside = {"by row": u << 16 | v, "by column": v << 16 | u}.get(self.inside)
        inside = rng.permutation(len(u)) if inside is None else inside
        edges = edges[np.argsort(tile << 32 | inside)]
        return np.concatenate([_PRIMER.edges() + edges.max() + 1, edges]) if self.primed else edges


@functools.cache
def _graph(name: str) -> Edges:
    if name == "chain":  # Complete bipartite graphs, each sharing a side with the next.
        side = DEGREE // 2
        u, v = np.divmod(np.arange(6 * side * side, dtype=np.uint32), side)
        return np.stack([u, (u // side + 1) * side + v], axis=1)
    if name == "bipartite":
        return np.unique(stream("stars", vertices=2 * DEGREE, degree=DEGREE), axis=0)
    if name == "band":
        return stream("band-sorted", vertices=4 * DEGREE, width=DEGREE)
    if name == "dense":
        return stream("dense-sorted", vertices=2 * DEGREE)
    return stream("complete", vertices=DEGREE + 1)


_PRIMER = Order("bipartite", 1, 4096, "by row", "shuffled", False, False)
# The worst that longer searches have found. Every run starts from it.
WORST_KNOWN = Order("complete", 2, 32, "by row", "shuffled", False, True)


def cost(order: Order, seed: int = 0, aided: bool = True) -> Result:
    edges = order.edges()
    vertices, degree = size_of(edges)
    options = {"max_degree": degree if aided else None, "vertices": None, "seed": seed}
    budget = int(2 * math.sqrt(degree) * vertices)
    return measure("auto", edges, verified=False, memory=budget, **options)


def search(steps: int, seed: int = 0) -> dict[Order, float]:
    """Random orders, alternating with small changes to the worst so far."""
    rng, ratios = random.Random(seed), {WORST_KNOWN: cost(WORST_KNOWN).ratio}
    while len(ratios) < steps:
        changed = rng.sample(list(CHOICES), rng.choice([1, 2, len(CHOICES), len(CHOICES)]))
        worst = max(ratios, key=ratios.__getitem__)
        order = replace(worst, **{name: rng.choice(CHOICES[name]) for name in changed})
        if order not in ratios:
            ratios[order] = cost(order).ratio
    return ratios


def run(steps: int = 40) -> str:
    ratios = search(steps)
    rows = []
    for order in sorted(ratios, key=ratios.__getitem__, reverse=True)[:4]:
        ratio = max(cost(order, seed).ratio for seed in range(3))
        tiles = f"{order.rows} × {order.columns}, {order.tiles}"
        graph = order.graph + ", relabeled" * order.relabeled + ", primed" * order.primed
        rows.append([graph, tiles, order.inside, ratio, cost(order, aided=False).ratio])
    return section(
        "The worst order for auto",
        f"A search over {steps} orders of simple graphs with Δ near {DEGREE:,}, in 2√Δ bytes per "
        "vertex. An order visits the adjacency matrix tile by tile, and a primed one first forces "
        "the hand-over to `blocks`. The worst, each the highest of three seeds:",
        table(["Graph", "Tiles", "Inside a tile", "Colors / Δ", "Without Δ given"], rows, left=3),
        "This is no proof.",
    )


if __name__ == "__main__":
    print(run())
