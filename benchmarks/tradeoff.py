"""Colors against memory for every algorithm. It also redraws docs/tradeoff.png."""

from pathlib import Path

from benchmarks.common import section, stream, table
from edgehue.algorithms.catalog import CATALOG
from edgehue.commands.compare.comparison import Graph, Result, compare
from edgehue.commands.compare.picture import Panel, draw
from edgehue.files.output import atomic_output

PICTURE = Path(__file__).parents[1] / "docs" / "tradeoff.png"
VERTICES = 3072
ORDERS = {
    "dense-shuffled": "A dense graph in random order",
    "dense-sorted": "The same graph, sorted by vertex",
}
TIME_LIMIT = 120


def panel(name: str) -> Panel:
    graph = Graph.of(stream(name, vertices=VERTICES))
    runs = [result for result in compare(graph, TIME_LIMIT) if isinstance(result, Result)]
    if faults := [f"{run.entry.name}: {run.fault}" for run in runs if run.fault]:
        raise SystemExit("\n".join(faults))
    return Panel(ORDERS[name], graph, runs)


def figures(panel: Panel, name: str) -> tuple[float | None, float | None]:
    """An algorithm's colors and memory under its default budget, which is its first run."""
    runs = (run for run in panel.runs if run.entry.name == name and not run.stand_in)
    return next(((run.ratio, run.bytes_per_vertex) for run in runs), (None, None))


def run() -> str:
    panels = [panel(name) for name in ORDERS]
    with atomic_output(str(PICTURE)) as file:
        draw(panels, file, "png")
    return section(
        "Colors against memory",
        f"The runs of `edgehue compare` on {' and '.join(ORDERS)} ({panels[0].graph.summary}), "
        "with Δ given and every result verified.",
        f"![Colors against memory]({PICTURE.name})",
    )


def details() -> str:
    panels = [panel(name) for name in ORDERS]
    header = ["Algorithm", "Random: colors / Δ", "B/vertex", "Sorted: colors / Δ", "B/vertex"]
    rows = [[f"`{name}`", *figures(panels[0], name), *figures(panels[1], name)] for name in CATALOG]
    return section(
        "Colors against memory",
        "Each algorithm's default budget. Vertex-arrival algorithms need the sorted order.",
        table(header, rows),
    )
