"""The paper's other algorithms, with practical constants."""

from benchmarks.common import section, stream, table
from benchmarks.measure import Result, measure

TRAFFIC = ("traffic-uniform", "traffic-skewed", "traffic-bursty", "traffic-sorted")
HEADER = ["Algorithm", "Stream", "Colors / Δ", "B/vertex", "M edges/s", "Spilled", "Fallback, %"]
# The streams on which each edge algorithm runs, with their sizes.
EDGE_STREAMS = {
    "dense-tiled": {"vertices": 3072},
    "band-sorted": {"vertices": 4096, "width": 1024},
    **{name: {"edges": 2_000_000} for name in TRAFFIC},
}
GROUP_SIZES = (1, 2, 4, 8, 16)


def _row(name: str, kind: str, result: Result) -> list[object]:
    # In one-sided arrivals only the fixed half of the vertices has state.
    each = result.bytes_per_vertex * (2 if kind == "stars" else 1)
    fallbacks = 100 * result.stats.fallback_edges / result.stats.edges
    return [name, kind, result.ratio, each, result.speed, result.stats.spilled, fallbacks]


def _vertex_arrivals() -> list[list[object]]:
    edges = stream("stars")
    rows = [
        _row("`stars`", "stars", measure("stars", edges, 5, bipartite=True)),
        _row("`stars`, paper", "stars", measure("stars", edges, bipartite=True, constants="paper")),
        _row("`star-matching`", "stars", measure("star-matching", edges, bipartite=True)),
        _row("`star-pool`", "stars", measure("star-pool", edges, bipartite=True)),
    ]
    edges = stream("dense-sorted", vertices=4096)
    for name in "stars", "star-matching", "star-pool":
        rows.append(_row(f"`{name}`", "dense-sorted", measure(name, edges)))
    return rows


def _flat_memory() -> str:
    figures = []
    for degree in 256, 4096, 16384:
        result = measure(
            "stars",
            stream.__wrapped__("stars", vertices=1024, degree=degree),
            verified=degree < 16384,
            bipartite=True,
        )
        scratch = result.stats.colors / 8
        figures.append(
            [degree, result.ratio, (result.stats.state_bytes - scratch) / 1024, int(scratch)]
        )
    return table(["Δ", "Colors / Δ", "B/fixed vertex", "Scratch, B"], figures, left=0)


def _contracted() -> str:
    edges, rows = stream("dense-shuffled", vertices=1024), []
    for size in GROUP_SIZES:
        results = [measure(name, edges, contract=size) for name in ("layers", "buffered", "pool")]
        rows.append(
            [size, *(x for result in results for x in (result.ratio, result.bytes_per_vertex))]
        )
    header = [
        "s",
        "`layers`: colors / Δ",
        "B/vertex",
        "`buffered`",
        "B/vertex",
        "`pool`",
        "B/vertex",
    ]
    return table(header, rows, left=0)


def details() -> str:
    edge_arrivals = [
        _row(f"`{name}`", kind, measure(name, stream(kind, **sizes)))
        for name in ("layers", "buffered", "pool")
        for kind, sizes in EDGE_STREAMS.items()
    ]
    return section(
        "The paper's other algorithms",
        "With Δ given and practical constants, verified. The `stars` stream is one-sided, and its "
        "bytes are per fixed vertex, scratch included. dense-sorted is G(4096, 1/2) as general "
        "vertex arrivals.",
        table(HEADER, _vertex_arrivals(), left=2),
        "`stars` on 1,024 fixed vertices, as Δ grows:",
        _flat_memory(),
        "Edge arrivals. dense-tiled has 3,072 vertices, band-sorted 4,096 in a width of 1,024, "
        "and each kind of traffic 2 million edges:",
        table(HEADER, edge_arrivals, left=2),
        "`contract=s` on dense-shuffled with 1,024 vertices. `layers` needs large groups: "
        "contracting repeats pairs, and every level that this opens has state of its own.",
        _contracted(),
    )
