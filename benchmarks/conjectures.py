"""Attempts to break the paper's conjectures on the memory of `star-pool` and `pool`."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.common import section, stream, table
from benchmarks.measure import size_of
from edgehue.generators.pairs import Edges
from edgehue.labels import Labels, Pairs
from edgehue.run.online import start_online
from edgehue.run.options import Options

DEGREES = (256, 1024, 4096)
VERTICES = 512
SEEDS = (0, 1)

Maker = Callable[[int, int], Edges]


def _regular_stars(degree: int, seed: int) -> Edges:
    return stream("stars", seed, vertices=VERTICES, degree=degree)


def _stars_of(targets: Any, degree: int) -> Edges:
    centers = targets.max() + 1 + np.arange(len(targets)) // degree
    return np.stack([centers, targets], axis=1).astype(np.uint32)


def _two_hubs(degree: int, seed: int) -> Edges:
    """Every star is Δ/2 copies each of two pairs."""
    targets = np.concatenate(
        [np.random.default_rng(seed + k).permutation(VERTICES) for k in (0, 9)]
    )
    return _stars_of(np.repeat(targets, degree // 2), degree)


def _skewed_stars(degree: int, seed: int) -> Edges:
    counts = np.maximum(1, degree // np.sqrt(np.arange(1, VERTICES + 1))).astype(int)
    return _stars_of(
        np.random.default_rng(seed).permutation(np.repeat(np.arange(VERTICES), counts)), degree
    )


def _traffic(kind: str, share: int) -> Maker:
    return lambda degree, seed: stream(
        kind, seed, vertices=VERTICES, edges=degree * VERTICES // share
    )


def _hubs_with_new_leaves(degree: int, seed: int) -> Edges:
    return np.ascontiguousarray(_stars_of(np.arange(16 * degree), degree))


def _lone_pairs(degree: int, seed: int) -> Edges:
    return np.repeat(np.arange(VERTICES, dtype=np.uint32).reshape(-1, 2), degree, axis=0)


STAR_INPUTS: dict[str, Maker] = {
    "regular stars": _regular_stars,
    "two heavy pairs to a star": _two_hubs,
    "skewed degrees": _skewed_stars,
}
EDGE_INPUTS: dict[str, Maker] = {
    "uniform": _traffic("traffic-uniform", 2),
    "skewed degrees": _traffic("traffic-skewed", 24),
    "bursts": _traffic("traffic-bursty", 4),
    "regular stars": _regular_stars,
    "hubs with new leaves": _hubs_with_new_leaves,
    "one pair at a time": _lone_pairs,
}


def _pools(algorithm: str, edges: Edges, seed: int) -> tuple[float, float]:
    """The peak of the mean pool and the largest pool, in units of log₂Δ or √Δ."""
    degree, one_sided = size_of(edges)[1], algorithm == "star-pool"
    given = {"max_degree": degree, "constants": "paper", "seed": seed, "bipartite": one_sided}
    run = start_online(Options.resolve(algorithm, given))
    run.color(Pairs(*map(Labels.of, edges.T)))
    pools = run.engine.kernel.pools  # type: ignore[attr-defined]
    unit = math.log2(degree) if one_sided else math.sqrt(degree)
    return pools.most_held / pools.owners / unit, pools.largest / unit


def _table(algorithm: str, inputs: dict[str, Maker]) -> str:
    rows = []
    for name, make in inputs.items():
        cells = []
        for degree in DEGREES:
            runs = [_pools(algorithm, make(degree, seed), seed) for seed in SEEDS]
            cells.append("{:.1f} ({:.1f})".format(*np.max(runs, axis=0)))
        rows.append([name, *cells])
    return table(["Input", *(f"Δ ≈ {degree:,}" for degree in DEGREES)], rows)


def details() -> str:
    return section(
        "The two conjectures",
        "The paper conjectures O(log Δ) bits per vertex for `star-pool`, and O(√Δ log Δ) for "
        "`pool`. A cell is the peak of the mean pool, and in brackets the largest single pool, "
        "with the paper's constants; the worse of two seeds. A row that keeps rising speaks "
        "against a conjecture. None of this is proof.",
        "`star-pool`, in colors per log₂Δ:",
        _table("star-pool", STAR_INPUTS),
        "`pool`, in colors per √Δ:",
        _table("pool", EDGE_INPUTS),
    )
