"""Where cost could outgrow the work: large sparse graphs, conditions, threads and text."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import edgehue
from benchmarks.common import best_of, in_turns, section, table

Row = tuple[str, float]


def matchings(count: int, edges: int) -> Any:
    random, vertices = np.random.default_rng(0), edges // count * 2
    pairs = np.concatenate([random.permutation(vertices) for _ in range(count)]).reshape(-1, 2)
    return random.permutation(pairs)


def triangles(side: int) -> Any:
    """A cloth: each square of a grid is cut along the same diagonal."""
    grid = np.arange(side * side).reshape(side, side)
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[:-1, 1:], grid[1:, 1:]
    return np.stack([a, b, d, a, d, c], axis=-1).reshape(-1, 3)


def _ratio(work: Callable[[], object], other: Callable[[], object], turns: int = 3) -> float:
    seconds, others = in_turns(turns, work, other)
    return seconds / others


def _offline(edges: Any) -> Callable[[], object]:
    return partial(edgehue.color_edges, edges, "offline")


def sparse() -> Iterator[Row]:
    import rustworkx

    edges, graph = matchings(6, 3_000_000), rustworkx.PyGraph()
    assert edgehue.color_edges(edges, "offline").max() == 5
    graph.extend_from_edge_list(list(map(tuple, edges.tolist())))
    rival = partial(rustworkx.graph_misra_gries_edge_color, graph)
    yield (
        "`offline` on 6 matchings, 3M edges | rustworkx's Misra-Gries",
        _ratio(_offline(edges), rival, 2),
    )
    for count, size in (6, 300_000), (6, 500_000), (100, 1_000_000):
        large, small = (_offline(matchings(count, times * size)) for times in (10, 1))
        yield f"`offline` on {count} matchings, {10 * size:,} edges | A tenth", _ratio(large, small)


def conditions() -> Iterator[Row]:
    def planning(name: str, count: int) -> Callable[[], object]:
        random = np.random.default_rng(0)
        options = {
            "rest": 1,
            "stages": random.integers(4, size=count),
            "available": {v: range(v % 5, 200) for v in range(0, count // 10, 7)},
        }
        return partial(edgehue.schedule, matchings(20, count), **{name: options[name]})

    for name in "rest", "stages", "available":
        large, small = planning(name, 500_000), planning(name, 50_000)
        yield f"`schedule` with `{name}`, 500,000 jobs | A tenth", _ratio(large, small, 2)


def threads() -> Iterator[Row]:
    search = partial(edgehue.schedule, matchings(20, 300_000), rest=1)
    with ThreadPoolExecutor(2) as pool:
        for name, work in ("offline", _offline(matchings(20, 2_000_000))), ("schedule", search):
            both = lambda: list(pool.map(lambda call: call(), [work] * 2))  # noqa: B023, E731
            yield f"Two calls of `{name}` on two threads | One", _ratio(both, work)


def streams() -> Iterator[Row]:
    edges = np.random.default_rng(0).integers(100_000, size=(6_000_000, 2))
    ordered = partial(edgehue.color_edges, edges, "ordered")
    for options in {"size": 1024}, {"size": 1024, "ordered": True}:
        work = lambda: sum(map(len, edgehue.batches(edges, **options)))  # noqa: B023, E731
        yield f"`batches`{', in order' * (len(options) - 1)} | `ordered`", _ratio(work, ordered)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        path.write_text("from,to\n" + "".join(f"user{u},user{v}\n" for u, v in edges.tolist()))
        arrow = (
            "import pyarrow as pa, pyarrow.csv as csv; "
            f"csv.read_csv({str(path)!r}, convert_options=csv.ConvertOptions(column_types="
            "dict.fromkeys(['from', 'to'], pa.dictionary(pa.int32(), pa.string()))))"
        )
        ours, theirs = (
            partial(subprocess.run, [sys.executable, *words], check=True, capture_output=True)
            for words in (["-m", "edgehue", "color", path, "-o", f"{path}.csv"], ["-c", arrow])
        )
        yield (
            "6M rows of 100,000 text labels, file to file | Arrow reading them",
            _ratio(ours, theirs),
        )


def cloths() -> str:
    random, rounds, longest = np.random.default_rng(0), set(), 0.0
    for side in 50, 100, 200:
        for cells in triangles(side), random.permutation(triangles(side)):
            seconds, plan = best_of(1, partial(edgehue.schedule, cells, columns="all"))
            rounds, longest = rounds | {plan.length}, max(longest, seconds)
    return (
        f"The triangles of grids of side 50 to 200, in order or shuffled, take {max(rounds)} "
        f"rounds at most, in {longest:.2f} s. The optimum is 6."
    )


def run() -> str:
    parts = (sparse, conditions, threads, streams)
    rows = [(*name.split(" | "), ratio) for part in parts for name, ratio in part()]
    return section(
        "Growth",
        "A matching pairs all vertices at random.",
        table(["The time of", "Over that of", "Ratio"], rows, left=2),
        cloths(),
    )


if __name__ == "__main__":
    print(run())
