"""Small graphs of low degree, where setting up a run can cost more than coloring."""

import timeit
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import rustworkx
from rustworkx import generators

import edgehue
from benchmarks.common import section, table

GRAPHS: dict[str, Callable[[], Any]] = {
    "Petersen": partial(generators.generalized_petersen_graph, 5, 2),
    "heavy-hex 7": partial(generators.heavy_hex_graph, 7),
    "heavy-hex 21": partial(generators.heavy_hex_graph, 21),
    "grid 32×32": partial(generators.grid_graph, 32, 32),
    "grid 300×300": partial(generators.grid_graph, 300, 300),
    "path 1,001": partial(generators.path_graph, 1001),
    "random, 1,000 edges": partial(rustworkx.undirected_gnm_random_graph, 500, 1000, seed=0),
}
RIVALS = {
    "greedy": rustworkx.graph_greedy_edge_color,
    "Misra-Gries": rustworkx.graph_misra_gries_edge_color,
    "bipartite": rustworkx.graph_bipartite_edge_color,
}
ROUNDS, ROUND_SECONDS = 15, 0.01


def microseconds(calls: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The calls take turns, so that a slow spell of the machine hits them alike."""
    counts = {
        name: int(ROUND_SECONDS / min(timeit.repeat(call, number=1, repeat=2))) + 1
        for name, call in calls.items()
    }
    rounds = [
        {name: timeit.timeit(calls[name], number=count) / count for name, count in counts.items()}
        for _ in range(ROUNDS)
    ]
    return {name: 1e6 * min(times[name] for times in rounds) for name in calls}


def _row(name: str) -> list[object]:
    graph = GRAPHS[name]()
    rivals = [rival for rival in RIVALS if rival != "bipartite" or rustworkx.is_bipartite(graph)]
    calls: dict[str, Callable[[], object]] = {
        ours: partial(edgehue.color_mapping, graph, ours) for ours in ("auto", "offline")
    }
    times = microseconds(calls | {rival: partial(RIVALS[rival], graph) for rival in rivals})
    best = min(rivals, key=times.__getitem__)
    return [name, best, graph.num_edges(), times["auto"], times["offline"], times[best]]


def table_of(names: Iterable[str]) -> str:
    header = ["Graph", "Its fastest", "Edges", "`auto`", "`offline`", "rustworkx"]
    return table(header, map(_row, names), left=2)


def details() -> str:
    array = np.array(GRAPHS["Petersen"]().edge_list())
    plain = microseconds({"array": partial(edgehue.color_edges, array)})["array"]
    return section(
        "Small graphs",
        "Microseconds for one call from a rustworkx graph to a mapping, beside the fastest of "
        f"rustworkx's own routines; the best of {ROUNDS} rounds.",
        table_of(GRAPHS),
        f"`color_edges` on an array of {len(array)} edges takes {plain:.0f} µs.",
    )
