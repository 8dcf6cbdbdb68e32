"""`offline`: beside other libraries, at ten times the size, and on the public graphs."""

from collections.abc import Callable

import numpy as np

import edgehue
from benchmarks import small
from benchmarks.common import NO_PUBLIC_DATA, best_of, section, stream, table
from benchmarks.contenders import BIPARTITE, GREEDY, MISRA_GRIES, NETWORKX, OFFLINE, VERSIONS
from benchmarks.measure import color_all
from benchmarks.public import public_graphs
from benchmarks.trials import METHOD, degrees, run_trial
from edgehue.generators.pairs import Edges
from edgehue.labels import Labels

LONG_CAP = 100
SHORT_CAP = 2


def _power_law(edges: int) -> Edges:
    return stream("social-shuffled", vertices=edges // 10, edges=edges)


def _switch(edges: int) -> Edges:
    return (np.random.default_rng(0).integers(256, size=(edges, 2)) + np.array([0, 256])).astype(
        np.uint32
    )


def _matchings(edges: int) -> Edges:
    """100 random perfect matchings, shuffled together: far quicker to make than `regular`."""
    random = np.random.default_rng(0)
    ends = np.concatenate([random.permutation(edges // 50) for _ in range(100)]).astype(np.uint32)
    return random.permutation(ends.view(np.uint64)).view(np.uint32).reshape(-1, 2)


def _beside_rivals(size: int) -> list[str]:
    graphs = {
        "100-regular": (stream("regular", vertices=size // 50, degree=100), MISRA_GRIES),
        "power law": (_power_law(size), MISRA_GRIES),
        "256 × 256 multigraph": (_switch(size), BIPARTITE),
    }
    rows = []
    for name, (edges, counterpart) in graphs.items():
        ours = run_trial(OFFLINE, edges, LONG_CAP)
        graph = f"{name}, Δ = {degrees(edges).max():,}"
        rows.append((graph, OFFLINE, ours.time, "", ours.colors, ours.memory))
        for rival in counterpart, GREEDY, NETWORKX:
            theirs = run_trial(rival, edges, LONG_CAP if rival == counterpart else SHORT_CAP)
            rows.append(("", rival, theirs.time, theirs.ratio(ours), theirs.colors, theirs.memory))
    return [
        f"Graphs of about {size:,} edges, beside {VERSIONS}. {METHOD} The "
        f"two greedy routines are stopped after {SHORT_CAP} s.",
        table(["Graph", "Method", "Time", "Against ours", "Colors", "Memory"], rows, 2),
    ]


def _growth(size: int) -> str:
    kinds: dict[str, Callable[[int], Edges]] = {
        "100 random matchings": _matchings,
        "Power law": _power_law,
        "256 × 256 multigraph": _switch,
    }
    rows = []
    for name, make in kinds.items():
        edges = make(10 * size)
        few, large = (run_trial(OFFLINE, graph, LONG_CAP) for graph in (make(size), edges))
        colors = large.colors and f"Δ + {large.colors - degrees(edges).max()}"
        rows.append((name, colors, few.time, large.ratio(few), large.peak_bytes / len(edges)))
    return table(["Graph", "Colors", f"{size:,} edges", "Ten times as many", "B/edge"], rows)


def _public() -> list[str]:
    rows, above = [], []
    for name, edges in public_graphs().items():
        ends = [Labels.of(column) for column in edges.T]
        seconds, (colors, stats) = best_of(3, lambda ends=ends: color_all(*ends, "offline"))
        if not (found := edgehue.verify(edges, colors)):
            raise RuntimeError(f"{name}: {found}")
        if stats.colors > stats.max_degree:
            above.append(f"`{name}`")
        proven = "yes" if stats.optimal else "no"
        rows.append(
            (f"`{name}`", len(edges), stats.max_degree, stats.colors, proven, 1000 * seconds)
        )
    if not rows:
        return [NO_PUBLIC_DATA]
    exceptions = f" It takes more on {', '.join(above)}." if above else ""
    petersen = " The Petersen graph cannot be colored with Δ." if "`petersen.g6`" in above else ""
    return [
        f"`offline` reaches Δ on {len(rows) - len(above)} of {len(rows)} public graphs, with their "
        f"loops and repeated edges.{exceptions}{petersen}",
        table(["Graph", "Edges", "Δ", "Colors", "Proven optimal", "ms"], rows),
    ]


def run(size: int = 1_000_000) -> str:
    edges = stream("regular", vertices=size // 250, degree=100)
    ours, theirs = (run_trial(name, edges, LONG_CAP) for name in (OFFLINE, MISRA_GRIES))
    return section(
        "The whole graph at once",
        f"`offline` colors a 100-regular graph of {len(edges):,} edges with {ours.colors} colors "
        f"in {ours.time}, and rustworkx's Misra-Gries with {theirs.colors} in {theirs.time}. "
        + _public()[0],
        _growth(size),
        "Microseconds from a small rustworkx graph to a mapping, beside its own fastest routine:",
        small.table_of(["Petersen", "heavy-hex 7", "heavy-hex 21"]),
    )


def details(size: int = 1_000_000) -> str:
    return section("The whole graph at once", *_beside_rivals(size), *_public())
