"""`auto`, `random` and `lanes` on simple graphs in many orders, and a search for worse ones."""

import math
import random
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.common import section, stream, table
from benchmarks.measure import Result, measure, size_of
from benchmarks.ordering import GRAPHS, ORDERS, Order, in_order
from edgehue.generators.pairs import Edges

DEGREES = (256, 1024)
SEARCH_DEGREE = 400
SIDES = (1, 2, 8, 32, 128, 512, 4096)
CHOICES = {
    "graph": GRAPHS,
    "rows": SIDES,
    "columns": SIDES,
    "tiles": ("by row", "by diagonal", "shuffled"),
    "inside": ("by row", "by column", "shuffled"),
    "relabeled": (False, True),
    "primed": (False, True),
}
FIRST_ORDER = Order("bipartite", 1, 4096, "by row", "shuffled", False, False)


@dataclass(frozen=True)
class Setup:
    """What a run is told. `budget` is in √Δ bytes per vertex."""

    algorithm: str
    given: str
    budget: float = 0

    def on(self, edges: Edges, seed: int = 0, verified: bool = False) -> Result:
        vertices, degree = size_of(edges)
        told = {"nothing": None, "a scan": "scan"}.get(self.given, degree)
        return measure(
            self.algorithm,
            edges,
            verified=verified,
            max_degree=told,
            vertices=vertices if self.given == "Δ and vertices" else None,
            memory=int(self.budget * math.sqrt(degree) * vertices) or None,
            seed=seed,
        )

    @property
    def title(self) -> str:
        budget = f", in {self.budget:g}√Δ B" if self.budget else ""
        return f"`{self.algorithm}` given {self.given}{budget}"


SETUPS = (
    Setup("lanes", "Δ"),
    Setup("lanes", "nothing"),
    Setup("random", "Δ"),
    Setup("auto", "a scan", 2),
    Setup("auto", "Δ and vertices", 2),
    Setup("auto", "Δ", 2),
    Setup("auto", "nothing", 2.5),
)
# For the page: each run, with the degree of its graphs.
SHOWN = (
    (Setup("auto", "nothing"), 1024),
    (Setup("auto", "Δ"), 1024),
    (Setup("random", "Δ"), 1024),
    (Setup("lanes", "Δ"), 1024),
    (Setup("auto", "nothing", 4), 400),
    (Setup("auto", "nothing", 2.5), 400),
    (Setup("auto", "nothing", 2), 400),
    (Setup("auto", "Δ", 2), 400),
    (Setup("auto", "a scan", 2), 400),
)
PICTURE = Path(__file__).parents[1] / "docs" / "budgets.png"
BUDGETS = (2, 2.25, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10, 12)


def _shown() -> Iterator[list[object]]:
    runs: dict[tuple[Setup, int], dict[str, Result]] = {shown: {} for shown in SHOWN}
    for degree, name, order in product({degree for _, degree in SHOWN}, GRAPHS, ORDERS):
        edges = in_order(name, order, degree)
        for setup in (setup for setup, its_degree in SHOWN if its_degree == degree):
            runs[setup, degree][f"{name}, {order}"] = setup.on(edges, verified=order == "sorted")
    for (setup, degree), results in runs.items():
        where, worst = max(results.items(), key=lambda item: item[1].ratio)
        mean = statistics.mean(result.ratio for result in results.values())
        speed = statistics.median(result.speed for result in results.values())
        yield [setup.title, where, degree, f"{mean:.3f}", worst.ratio, speed]


def _curves() -> dict[str, list[float]]:
    packets = stream("traffic-uniform", vertices=300, edges=500_000)
    streams = {
        f"{name}, {order}": in_order(name, order, 1024)
        for name, order in [
            ("dense", "shuffled"),
            ("dense", "sorted"),
            ("bipartite", "sorted"),
            ("complete", "tiled"),
            ("complete", "new vertex"),
        ]
    }
    streams["packets by source"] = packets[np.argsort(packets[:, 0], kind="stable")]
    setups = [Setup("auto", "nothing", budget) for budget in BUDGETS]
    return {name: [setup.on(edges).ratio for setup in setups] for name, edges in streams.items()}


def run() -> str:
    curves = _curves()
    figure = Figure(figsize=(8.5, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, ratios in curves.items():
        axes.plot(BUDGETS, ratios, marker=".", label=name)
    axes.set(
        xlabel="Budget, in √Δ bytes per vertex", ylabel="Colors / Δ", title="auto, told nothing"
    )
    figure.legend(loc="outside right upper")
    figure.savefig(PICTURE, dpi=110)
    rise = max(
        later / min(ratios[: at + 1])
        for ratios in curves.values()
        for at, later in enumerate(ratios)
    )
    return section(
        "Any order",
        f"Colors / Δ on {len(GRAPHS)} simple graphs, each in {len(ORDERS)} orders, which "
        "`benchmarks/ordering.py` defines. A budget is per vertex, and the speed is the median.",
        table(["Run", "Worst case", "Δ near", "Mean", "Worst", "M edges/s"], _shown(), left=2),
        f"Below, Δ is near 1,024, or 3,500 for the packets. A larger budget cost at most "
        f"{rise - 1:.0%} more colors than a smaller one.",
        f"![Colors against the budget]({PICTURE.name})",
    )


def _excess(result: Result) -> float:
    """The colors beyond Δ, in units of √Δ."""
    degree = result.stats.max_degree
    return (result.stats.colors - degree) / math.sqrt(degree)


def _grid(degree: int) -> dict[Setup, list[object]]:
    results: dict[Setup, dict[tuple[str, str], Result]] = {setup: {} for setup in SETUPS}
    for name, order in product(GRAPHS, ORDERS):
        edges = in_order(name, order, degree)
        for setup in SETUPS:
            results[setup][name, order] = setup.on(edges, verified=order == "sorted")
    rows: dict[Setup, list[object]] = {}
    for setup, runs in results.items():
        where, worst = max(runs.items(), key=lambda item: item[1].ratio)
        rows[setup] = [
            f"{degree:,}",
            ", ".join(where),
            max(runs[name, "shuffled"].ratio for name in GRAPHS),
            statistics.median(run.ratio for run in runs.values()),
            worst.ratio,
            max(map(_excess, runs.values())),
            max(run.bytes_per_vertex for run in runs.values()),
        ]
    return rows


def search(setup: Setup, steps: int, seed: int = 0) -> tuple[Order, Result]:
    """The worst of random orders, alternating with small changes to the worst so far."""
    rng, results = random.Random(seed), {FIRST_ORDER: setup.on(FIRST_ORDER.edges(SEARCH_DEGREE))}
    while True:
        worst = max(results, key=lambda order: results[order].ratio)
        if len(results) >= steps:
            return worst, results[worst]
        changed = rng.sample(list(CHOICES), rng.choice([1, 2, len(CHOICES), len(CHOICES)]))
        order = replace(worst, **{name: rng.choice(CHOICES[name]) for name in changed})
        if order not in results:
            results[order] = setup.on(order.edges(SEARCH_DEGREE))


def _searched(setup: Setup, steps: int) -> list[object]:
    order, result = search(setup, steps)
    graph = order.graph + ", relabeled" * order.relabeled + ", primed" * order.primed
    tiles = f"{order.rows} × {order.columns}, {order.tiles}; inside {order.inside}"
    return [setup.title, graph, tiles, result.ratio, _excess(result)]


def details(steps: int = 60) -> str:
    grids = [_grid(degree) for degree in DEGREES]
    header = ["Run", "Δ near", "Worst case", "Shuffled", "Median", "Worst", "Over Δ, in √Δ"]
    return section(
        "Any order",
        f"Colors / Δ on {len(GRAPHS)} simple graphs ({', '.join(GRAPHS)}), each in "
        f"{len(ORDERS)} orders ({', '.join(ORDERS)}); `benchmarks/ordering.py` defines them. "
        "A budget is per vertex. Every column but the median gives the worst run.",
        table(
            [*header, "B/vertex"],
            [[setup.title, *grid[setup]] for setup in SETUPS for grid in grids],
            left=3,
        ),
        f"The worst of {steps} orders that a search tried for each run, with Δ near "
        f"{SEARCH_DEGREE}. These visit the adjacency matrix tile by tile, and a primed one comes "
        "after a separate sorted graph. This is no proof.",
        table(
            ["Run", "Graph", "Tiles", "Colors / Δ", "Over Δ, in √Δ"],
            [_searched(setup, steps) for setup in SETUPS],
            left=3,
        ),
    )
