"""How each algorithm's state grows with Δ. It also redraws docs/growth.png."""

from pathlib import Path

import numpy as np

from benchmarks.common import section, stream, table
from benchmarks.measure import measure
from edgehue.algorithms.catalog import CATALOG
from edgehue.algorithms.edges.blocks import paper_shape
from edgehue.algorithms.edges.layer_constants import LayerConstants
from edgehue.algorithms.settings import Settings
from edgehue.files.output import atomic_output
from edgehue.generators.pairs import Edges

PICTURE = Path(__file__).parents[1] / "docs" / "growth.png"
INKS = {
    "greedy": "#222222",
    "blocks": "#d9480f",
    "layers": "#862e9c",
    "pool": "#0c8599",
    "buffered": "#c2255c",
}
DENSE_SIZES = (128, 256, 512, 1024, 2048, 4096, 8192)
# `pool` takes √Δ steps for each edge, so it stops one size sooner.
MOST_POOL_VERTICES = 4096
PAPER_DEGREES = (2**10, 2**12, 2**14, 2**16, 2**18, 2**20)
PAPER_VERTICES = 8192
VERTICES = 128
DEGREES = (2**8, 2**10, 2**12, 2**14)
# Their budgets set their state, and `offline` holds the graph.
LEFT_OUT = ("auto", "chunks", "offline")
# Each stream, and the seed of both the stream and the algorithm.
RUNS = (("traffic-uniform", 0), ("traffic-uniform", 1), ("traffic-bursty", 0))

# For each line of a plot, the bytes per vertex at each Δ.
Curves = dict[str, dict[int, float]]


def _edges(kind: str, seed: int, degree: int) -> Edges:
    if kind == "stars":
        return stream(kind, seed, vertices=VERTICES, degree=degree)
    return stream(kind, seed, vertices=VERTICES, edges=degree * VERTICES // 2)


def _exponent(name: str, kind: str, seed: int) -> tuple[float, list[float]]:
    results = [
        measure(
            name, _edges(kind, seed, degree), verified=False, seed=seed, bipartite=kind == "stars"
        )
        for degree in DEGREES
    ]
    sizes = [result.bytes_per_vertex for result in results]
    degrees = [result.stats.max_degree for result in results]
    return float(np.polyfit(np.log(degrees), np.log(sizes), 1)[0]), sizes


def _row(name: str) -> list[object]:
    one_sided = CATALOG[name].arrival == "vertices"
    runs = [("stars", 0), ("stars", 1)] if one_sided else RUNS
    exponents, sizes = zip(*(_exponent(name, *run) for run in runs), strict=True)
    shown = [f"{exponent:.2f}" for exponent in exponents] + [""] * one_sided
    return [f"`{name}`", *sizes[0], *shown]


def _practical_curves() -> Curves:
    curves: Curves = {name: {} for name in INKS}
    for vertices in DENSE_SIZES:
        edges = stream.__wrapped__("dense-shuffled", vertices=vertices)
        for name in INKS:
            if name != "pool" or vertices <= MOST_POOL_VERTICES:
                result = measure(name, edges, verified=False)
                if 2 * result.stats.fallback_edges <= result.stats.edges:
                    curves[name][result.stats.max_degree] = result.bytes_per_vertex
    return curves


def _paper_curves() -> Curves:
    """A tracker is at its largest as its block fills, so a few vertices fill one each."""
    curves: Curves = {"blocks": {}, "blocks, as a bitmap": {}, "layers, at least": {}}
    for degree in PAPER_DEGREES:
        settings = Settings(degree=degree, vertices=PAPER_VERTICES)
        shape, layers = paper_shape(settings), LayerConstants.paper(settings)
        edges = stream("traffic-uniform", vertices=64, edges=32 * shape.quota)
        options = {"max_degree": degree, "vertices": PAPER_VERTICES, "constants": "paper"}
        curves["blocks"][degree] = measure("blocks", edges, 1, False, **options).bytes_per_vertex
        curves["blocks, as a bitmap"][degree] = shape.block_size / 8
        if layers.shape and layers.layer_count(settings, 0):
            curves["layers, at least"][degree] = 4.0 * layers.shape(settings).quota
    return curves


def _table(curves: Curves) -> str:
    degrees = sorted({degree for curve in curves.values() for degree in curve})
    rows = [[d, (2 * d + 6) // 8, *(curve.get(d) for curve in curves.values())] for d in degrees]
    return table(["Δ", "2Δ−1 bits", *curves], rows, left=0)


def _draw(panels: dict[str, Curves]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 5.2), dpi=110, layout="constrained")
    figure.suptitle("State against Δ: below the dashed line, it beats 2Δ−1 bits", weight="bold")
    for axes, (title, curves) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        degrees = np.array(sorted({degree for curve in curves.values() for degree in curve}))
        line = (2 * degrees - 1) / 8
        axes.plot(degrees, line, "--", color="#6b7075", label="greedy as listed: 2Δ−1 bits")
        for name, curve in curves.items():
            algorithm, is_computed, _ = name.partition(",")
            label = "our greedy, which stores runs" if name == "greedy" else name
            style = ":" if is_computed else "o-"
            axes.plot([*curve], [*curve.values()], style, color=INKS[algorithm], label=label, ms=4)
        axes.set(title=title, xscale="log", yscale="log", xlabel="Δ", ylabel="bytes per vertex")
        axes.fill_between(degrees, axes.get_ylim()[0], line, color="#2b8a3e", alpha=0.06, lw=0)
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_formatter(lambda value, _: f"{value:,.0f}")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False)
    with atomic_output(str(PICTURE)) as file:
        figure.savefig(file, format="png")


def details() -> str:
    practical, paper = _practical_curves(), _paper_curves()
    _draw({"Practical constants, on dense-shuffled": practical, "The paper's constants": paper})
    header = [
        "Algorithm",
        "B/vertex at 2⁸",
        "2¹⁰",
        "2¹²",
        "2¹⁴",
        "Exponent",
        "Second seed",
        "In bursts",
    ]
    return section(
        "State against Δ",
        f"![State against Δ](../docs/{PICTURE.name})",
        "Bytes per vertex on dense-shuffled, which is a simple graph, with Δ given. A run that a "
        "fallback mostly colored is left out, and so is `pool` on the largest graph.",
        _table(practical),
        f"The same with the paper's constants, at n = {PAPER_VERTICES:,} and δ = 0.01. `blocks` is "
        "measured as 64 vertices fill a block each, and keeps the taken places where the listing "
        "has a bitmap. The other columns are computed. For `layers` it is the taken places of one "
        "full block, at the degrees where it has layers.",
        _table(paper),
        f"Multigraph streams on {VERTICES} vertices, with Δ near 2⁸, 2¹⁰, 2¹² and 2¹⁴, and the "
        "exponent of a power law fitted to the state. Edges are traffic-uniform or traffic-bursty, "
        "and vertex arrivals are one-sided stars, whose scratch grows with Δ. Pairs repeat, which "
        "inflates `layers` and the two pool algorithms.",
        table(header, [_row(name) for name in CATALOG if name not in LEFT_OUT]),
    )
