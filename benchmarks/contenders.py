"""Ways to color an array of edges: ours, and those that a Python user would otherwise reach for.

Each takes the edges and returns two functions. The first is the work that is timed, and the second
turns its result into colors in the order of the edges. So a library is not charged for building its
graph object, nor for the form of its answer.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import networkx
import rustworkx

import edgehue
from edgehue.generators.pairs import Edges

Prepared = tuple[Callable[[], Any], Callable[[Any], Any]]

AUTO = "`auto`"
AUTO_BY_EDGE = "`auto`, one call per edge"
OFFLINE = "`offline`"
PYTHON = "Python first-fit"
GREEDY = "rustworkx greedy"
MISRA_GRIES = "rustworkx Misra-Gries"
BIPARTITE = "rustworkx bipartite"
NETWORKX = "NetworkX greedy"

VERSIONS = f"rustworkx {rustworkx.__version__} and NetworkX {networkx.__version__}"


def _edgehue(algorithm: str, edges: Edges) -> Prepared:
    # The first call imports the algorithm.
    edgehue.color_edges(edges[:1], algorithm)
    return partial(edgehue.color_edges, edges, algorithm), lambda colors: colors


def _edgehue_by_edge(edges: Edges) -> Prepared:
    sources, targets = edges.T.tolist()
    edgehue.Colorer()
    return lambda: list(map(edgehue.Colorer().color, sources, targets)), list


def _python(edges: Edges) -> Prepared:
    sources, targets = edges.T.tolist()
    vertices = int(edges.max()) + 1

    def first_fit() -> list[int]:
        used = [0] * vertices
        colors = []
        for u, v in zip(sources, targets, strict=True):
            taken = used[u] | used[v]
            lowest_free = ~taken & (taken + 1)
            used[u] |= lowest_free
            used[v] |= lowest_free
            colors.append(lowest_free.bit_length() - 1)
        return colors

    return first_fit, list


def _rustworkx(routine: Callable[[Any], dict[int, int]], edges: Edges) -> Prepared:
    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list(list(zip(*edges.T.tolist(), strict=True)))
    return partial(routine, graph), lambda found: [found[edge] for edge in range(len(edges))]


def _networkx(edges: Edges) -> Prepared:
    """NetworkX colors only vertices, so it colors the line graph. An edge's key is its position."""
    graph = networkx.MultiGraph((u, v, key, {}) for key, (u, v) in enumerate(edges.tolist()))
    return (
        lambda: networkx.greedy_color(networkx.line_graph(graph)),
        lambda found: [found[edge] for edge in sorted(found, key=lambda edge: edge[2])],
    )


CONTENDERS: dict[str, Callable[[Edges], Prepared]] = {
    AUTO: partial(_edgehue, "auto"),
    AUTO_BY_EDGE: _edgehue_by_edge,
    OFFLINE: partial(_edgehue, "offline"),
    PYTHON: _python,
    GREEDY: partial(_rustworkx, rustworkx.graph_greedy_edge_color),
    MISRA_GRIES: partial(_rustworkx, rustworkx.graph_misra_gries_edge_color),
    BIPARTITE: partial(_rustworkx, rustworkx.graph_bipartite_edge_color),
    NETWORKX: _networkx,
}
