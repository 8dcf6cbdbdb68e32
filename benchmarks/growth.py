"""How each algorithm's state grows with Δ, and where the paper's constants start to pay."""

import numpy as np

from benchmarks.common import section, stream, table
from benchmarks.measure import measure
from edgehue.algorithms.catalog import CATALOG
from edgehue.algorithms.edges.blocks import paper_shape
from edgehue.algorithms.settings import Settings
from edgehue.generators.pairs import Edges

VERTICES = 256
DEGREES = (2**10, 2**12, 2**14, 2**16)
# Their budgets set their state, and `offline` holds the graph.
LEFT_OUT = ("auto", "chunks", "offline")
# Their pools grow with a pair's copies, and an edge scans them, so they stop at 2¹⁴.
SLOW = ("pool", "star-pool")
# Each stream, and the seed of both the stream and the algorithm.
RUNS = (("traffic-uniform", 0), ("traffic-uniform", 1), ("traffic-bursty", 0))


def _edges(kind: str, seed: int, degree: int) -> Edges:
    if kind == "stars":
        return stream(kind, seed, vertices=VERTICES, degree=degree)
    return stream(kind, seed, vertices=VERTICES, edges=degree * VERTICES // 2)


def _exponent(name: str, kind: str, seed: int) -> tuple[float, list[float]]:
    results = [
        measure(
            name, _edges(kind, seed, degree), verified=False, seed=seed, bipartite=kind == "stars"
        )
        for degree in DEGREES[: 3 if name in SLOW else 4]
    ]
    sizes = [result.bytes_per_vertex for result in results]
    degrees = [result.stats.max_degree for result in results]
    return float(np.polyfit(np.log(degrees), np.log(sizes), 1)[0]), sizes


def _row(name: str) -> list[object]:
    one_sided = CATALOG[name].arrival == "vertices"
    runs = [("stars", 0), ("stars", 1)] if one_sided else RUNS
    exponents, sizes = zip(*(_exponent(name, *run) for run in runs), strict=True)
    shown = [f"{exponent:.2f}" for exponent in exponents] + [""] * one_sided
    return [f"`{name}`", *[*sizes[0], None][:4], *shown]


def _printed_constants() -> str:
    """Their state is set by Δ alone, so a sparse stream with Δ declared shows it."""
    edges, rows = stream("regular", vertices=8192, degree=2), []
    for degree in 2**10, 2**12, 2**14, 2**16, 2**18, 2**20:
        sizes = [
            measure(name, edges, max_degree=degree, constants="paper").bytes_per_vertex
            for name in ("blocks", "layers")
        ]
        bitmap = paper_shape(Settings(degree=degree, vertices=8192)).block_size // 8
        rows.append([degree, degree // 4, bitmap, sizes[0], sizes[1] if degree > 2**12 else None])
    header = ["Δ", "Greedy's 2Δ bits", "`blocks`, as a bitmap", "`blocks`", "`layers`, at least"]
    return table(header, rows, left=0)


def run() -> str:
    header = [
        "Algorithm",
        "B/vertex at 2¹⁰",
        "2¹²",
        "2¹⁴",
        "2¹⁶",
        "Exponent",
        "Second seed",
        "In bursts",
    ]
    return section(
        "State against Δ",
        f"Multigraph streams on {VERTICES} vertices, with Δ near 2¹⁰, 2¹², 2¹⁴ and 2¹⁶, and the "
        "exponent of a power law fitted to the state. Edges are traffic-uniform or traffic-bursty, "
        "and vertex arrivals are one-sided stars, whose scratch grows with Δ. Past Δ = n, pairs "
        "repeat, which inflates the two pool algorithms.",
        table(header, [_row(name) for name in CATALOG if name not in LEFT_OUT]),
        "Bytes per vertex with the paper's constants, at n = 8,192 and δ = 0.01. The first two "
        "columns are computed. `blocks` lists the taken places of a block where the paper has a "
        "bitmap, and so beats greedy sooner. For `layers` this is one layer of one level and an "
        "almost empty pool; below Δ ≈ 5,000 it has no layers.",
        _printed_constants(),
    )


if __name__ == "__main__":
    print(run())
