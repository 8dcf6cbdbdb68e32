"""edgehue beside rustworkx, NetworkX and plain Python, on generated and public graphs."""

import math
from dataclasses import dataclass, field

import numpy as np
import rustworkx

from benchmarks.common import NO_PUBLIC_DATA, section, stream, table
from benchmarks.contenders import (
    AUTO,
    AUTO_BY_EDGE,
    BIPARTITE,
    GREEDY,
    MISRA_GRIES,
    NETWORKX,
    OFFLINE,
    PYTHON,
    VERSIONS,
)
from benchmarks.public import public_graphs
from benchmarks.trials import METHOD, Trial, degrees, run_trial
from edgehue.generators import WORKLOADS
from edgehue.generators.pairs import Edges

LONG_CAP = 30
SHORT_CAP = 3
# What each rival is compared with: the greedy ones with `auto`, and the exact ones with `offline`.
COUNTERPARTS = {
    PYTHON: AUTO,
    GREEDY: AUTO,
    NETWORKX: AUTO,
    MISRA_GRIES: OFFLINE,
    BIPARTITE: OFFLINE,
}
NOT_RUN = Trial(failure="not run")


@dataclass
class Graph:
    name: str
    edges: Edges
    trials: dict[str, Trial] = field(default_factory=dict)

    @property
    def line_graph_edges(self) -> int:
        counts = degrees(self.edges)
        return int(counts @ (counts - 1)) // 2

    @property
    def exact_routine(self) -> str | None:
        """rustworkx has none for a multigraph that is not bipartite, nor for a graph with loops."""
        low, high = np.sort(self.edges, axis=1).astype(np.int64).T
        if (low == high).any():
            return None
        pairs = np.unique(low << 32 | high)
        simple = rustworkx.PyGraph()
        simple.extend_from_edge_list([divmod(pair, 2**32) for pair in pairs.tolist()])
        if rustworkx.is_bipartite(simple):
            return BIPARTITE
        return MISRA_GRIES if len(pairs) == len(self.edges) else None


def _regular(size: int) -> list[str]:
    edges = stream("regular", vertices=size // 50, degree=100)
    ours = run_trial(AUTO, edges, LONG_CAP)
    rows = [(AUTO, ours.time, "", ours.colors, ours.memory)]
    for name in AUTO_BY_EDGE, PYTHON, GREEDY, NETWORKX:
        theirs = run_trial(name, edges, SHORT_CAP if name == NETWORKX else LONG_CAP)
        rows.append((name, theirs.time, theirs.ratio(ours), theirs.colors, theirs.memory))
    return [
        f"The rivals are {VERSIONS}, whose greedy routines color the line graph, and a first-fit "
        f"in plain Python with an integer bitmask for each vertex. {METHOD}",
        f"On a random 100-regular graph of {len(edges):,} edges:",
        table(["Method", "Time", "Against `auto`", "Colors", "Memory"], rows),
    ]


def _scaled(name: str, edges: int) -> Edges:
    """A workload in its own proportions, with about this many edges."""
    sizes = WORKLOADS[name].sizes
    if name.startswith("social"):
        share = edges / sizes["edges"]
    else:
        share = math.sqrt(edges / (4_200_000 if name == "stars" else 16_000_000))
    scaled = {size: round(value * share) for size, value in sizes.items()}
    return stream(name, **(scaled | {"edges": edges} if "edges" in sizes else scaled))


def _race(graphs: list[Graph]) -> None:
    """Fill in the trials, from the smallest line graph up, so that a greedy routine can retire."""
    retired = set()
    for graph in sorted(graphs, key=lambda graph: graph.line_graph_edges):
        for name in AUTO, OFFLINE, PYTHON:
            graph.trials[name] = run_trial(name, graph.edges, LONG_CAP, repeat_within=0.05)
        for name in filter(None, [GREEDY, NETWORKX, graph.exact_routine]):
            trial = NOT_RUN if name in retired else run_trial(name, graph.edges, SHORT_CAP, 0.05)
            graph.trials[name] = trial
            if name in (GREEDY, NETWORKX) and trial.failure.startswith("over"):
                retired.add(name)


def _row(graph: Graph) -> list[object]:
    cells: list[object] = [graph.name, len(graph.edges), degrees(graph.edges).max()]
    exact = BIPARTITE if BIPARTITE in graph.trials else MISRA_GRIES
    for name in AUTO, PYTHON, GREEDY, NETWORKX, OFFLINE, exact:
        trial = graph.trials.get(name, Trial(failure="has none"))
        ratio = trial.ratio(graph.trials[COUNTERPARTS[name]]) if name in COUNTERPARTS else ""
        colors = "" if trial.colors is None else f"{trial.colors:,}"
        cells.append(" / ".join(filter(None, [ratio or trial.time, colors, trial.memory])))
    return cells


def _losses(graphs: list[Graph]) -> str:
    lines = []
    for rival, counterpart in COUNTERPARTS.items():
        faster, fewer = [], []
        for graph in graphs:
            ours, theirs = graph.trials[counterpart], graph.trials.get(rival, NOT_RUN)
            if theirs.colors is None:
                continue
            if ours.colors is None or theirs.seconds < ours.seconds:
                faster.append(f"{graph.name} ({theirs.time} against {ours.time})")
            if ours.colors is not None and theirs.colors < ours.colors:
                fewer.append(f"{graph.name} ({theirs.colors:,} against {ours.colors:,})")
        for claim, cases in ("is faster than", faster), ("takes fewer colors than", fewer):
            if cases:
                lines.append(f"- {rival} {claim} {counterpart} on {', '.join(cases)}.")
    return "\n".join(["Where edgehue loses:", "", *lines]) if lines else ""


def details(regular: int = 250_000, small: int = 4_000, large: int = 250_000) -> str:
    """The arguments are numbers of edges."""
    graphs = [
        Graph(f"{label} `{name}`", _scaled(name, edges))
        for label, edges in [("small", small), ("large", large)]
        for name in WORKLOADS
    ]
    public = [Graph(f"`{name}`", edges) for name, edges in public_graphs().items()]
    _race(graphs + public)
    header = ["Graph", "Edges", "Δ", AUTO, PYTHON, GREEDY, NETWORKX, OFFLINE, "rustworkx exact"]
    return section(
        "Beside other libraries",
        *_regular(regular),
        "The workloads follow in two reduced sizes, since the libraries cannot finish them at full "
        "size, and then the public graphs. A cell is time / colors / memory. A greedy rival's time "
        "is a multiple of `auto`'s. The exact routine is rustworkx's bipartite one where that "
        "applies, and Misra-Gries on other simple graphs; its time is a multiple of `offline`'s. "
        f"A library is stopped after {SHORT_CAP} s. Once a greedy one has been, it is not run on "
        "graphs with a larger line graph.",
        table(header, map(_row, graphs + public)),
        "" if public else NO_PUBLIC_DATA,
        _losses(graphs + public),
    )
