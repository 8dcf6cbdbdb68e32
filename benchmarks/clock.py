"""The clock, reservations and batches."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import polars as pl

import edgehue
from benchmarks.common import best_of, data_folder, in_turns, section, stream, table
from benchmarks.public import read_graph

SIZE, WINDOW = 1024, 4096


def _switch() -> str:
    random = np.random.default_rng(0)
    times, inputs = np.nonzero(random.random((200_000, 32)) < 0.9)
    outputs = random.integers(32, size=len(times))

    def slots(times: Any) -> Any:
        return edgehue.Colorer("greedy", bipartite=True).color_many(inputs, outputs, times=times)

    first, last = (half.mean() for half in np.array_split(slots(times) - times, 2))
    timed, plain = in_turns(3, partial(slots, times), partial(slots, None))
    return (
        f"- **A switch** of 32 ports at a load of 0.9, by `greedy`: a mean wait of {first:.1f} "
        f"slots in the first half of {len(times):,} packets and {last:.1f} in the second, at "
        f"{len(times) / timed / 1e6:.1f}M a second ({len(times) / plain / 1e6:.1f}M without times)."
    )


def _passing() -> str:
    def memory(vertices: int) -> str:
        times = np.arange(2 * vertices) // 10
        ends = 5 * times + np.random.default_rng(0).integers(60, size=(2, len(times)))
        (colorer := edgehue.Colorer()).color_many(*ends, times=times)
        return f"{(colorer.stats.state_bytes + colorer.stats.label_bytes) / 1000:.0f} kB"

    return (
        f"- **Vertices that pass**, 60 at a time: 100,000 take {memory(100_000)} with their "
        f"labels, and 1,000,000 take {memory(1_000_000)}."
    )


def _contacts() -> str:
    random, colorer = np.random.default_rng(0), edgehue.Colorer("greedy")
    colorer.color_many(*random.integers(130_000, size=(2, 400_000)))
    frames = list(random.integers(130_000, size=(21, 2, 6000)))
    colors = colorer.color_many(*frames[-1])

    def frame() -> None:
        colorer.release_many(*frames.pop(), colors)
        colors[:] = colorer.color_many(*frames[-1])

    milliseconds = 1000 * best_of(20, frame)[0]
    return f"- **Replacing 6,000 contacts** among 400,000 springs takes {milliseconds:.1f} ms."


def _rounds() -> str:
    ends = stream("traffic-uniform", vertices=20_000, edges=2_000_000).astype(np.int64)
    frame = pl.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "weight": ends[:, 0] / 2})
    color = partial(edgehue.color_edges, frame)
    coloring, grouping = in_turns(3, color, partial(edgehue.rounds, frame, color()))
    return f"- **`rounds`** on a Polars frame takes {grouping / coloring:.1f} times the coloring."


def _streams() -> Iterator[tuple[str, Any]]:
    for name in "traffic-uniform", "traffic-skewed":
        yield name, stream(name, edges=2_000_000)
    yield "traffic-uniform, 20,000 ports", stream("traffic-uniform", vertices=20_000, edges=2**21)
    if (folder := data_folder()) and (path := folder / "sx-mathoverflow.txt.gz").exists():
        yield "MathOverflow", read_graph(path)


def _batches(name: str, edges: Any) -> list[object]:
    def count(size: int, ordered: bool = False) -> int:
        return sum(1 for _ in edgehue.batches(edges, size, WINDOW, ordered))

    (exact := edgehue.Colorer("ordered")).color_many(*edges.T)
    plain = [count(size) / max(exact.stats.max_degree, len(edges) / size) for size in (256, SIZE)]
    in_order = count(SIZE, True) / max(exact.stats.colors, len(edges) / SIZE)
    ordered = partial(edgehue.color_edges, edges, "ordered")
    ours, coloring = in_turns(5, partial(count, SIZE), ordered)
    return [name, *plain, in_order, len(edges) / ours / 1e6, ours / coloring]


def run() -> str:
    return section(
        "A clock",
        "\n".join([_switch(), _passing(), _contacts(), _rounds()]),
        f"`batches` on arrays with a window of {WINDOW:,}, over the fewest: the rows over the "
        "size, or Δ, or with `ordered=True` that algorithm's colors. Among 1,024 ports, so few "
        "rows leave one port in nine with nothing to send, whatever the method.",
        table(
            ["Stream", "Size 256", f"{SIZE:,}", "Ordered", "M rows/s", "Time / `ordered`'s"],
            (_batches(*source) for source in _streams()),
        ),
    )
