"""The colors, memory and speed of `auto`, `lanes` and `blocks` on the workloads."""

import itertools
import math
import subprocess
import sys
from functools import partial

import edgehue
from benchmarks.common import best_of, section, stream, table
from benchmarks.measure import measure, size_of
from edgehue.primitives.lane_rows import limit_vectors

# The budget in bytes per vertex.
AUTO = {
    "dense-shuffled": 96,
    "dense-sorted": 96,
    "dense-tiled": 96,
    "band-sorted": 96,
    "social-shuffled": 48,
    "social-sorted": 48,
    "traffic-uniform": 96,
    "traffic-skewed": 96,
    "traffic-bursty": 300,
    "traffic-sorted": 300,
}
LANES = [name for name in AUTO if not name.startswith(("social", "traffic-skewed"))]
BLOCKS = ("dense-shuffled", "dense-sorted", "dense-tiled", "band-sorted", "traffic-uniform")
# Colors two million vertices, and prints the rise in resident memory and the figures reported.
RESIDENT = """
import os, sys, numpy, edgehue
def resident():
    return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
colorer = edgehue.Colorer(sys.argv[1], max_degree=4096, memory=int(sys.argv[2]) or None)
rng, before = numpy.random.default_rng(0), None
for _ in range(1000):
    colorer.color_many(*rng.integers(2_000_000, size=(2, 10_000)))
    before = before or resident() - colorer.stats.state_bytes - colorer.stats.label_bytes
print(resident() - before, colorer.stats.state_bytes, colorer.stats.label_bytes)
"""


def _auto(name: str) -> list[object]:
    edges = stream(name)
    vertices, degree = size_of(edges)
    run = partial(measure, "auto", edges, memory=AUTO[name] * vertices)
    informed = run(2)
    others = (
        run(verified=False, max_degree=told, vertices=None) for told in ("scan", degree, None)
    )
    ample = measure("auto", edges, verified=False, max_degree=None, vertices=None)
    colors = [f"{result.ratio:.2f}" for result in (*others, ample)]
    return [name, degree, AUTO[name], *colors, informed.speed]


def _lanes(name: str) -> list[object]:
    fixed = measure("lanes", stream(name), 2)
    grown = measure("lanes", stream(name), max_degree=None, vertices=None)
    figures = ((f"{run.ratio:.3f}", run.bytes_per_vertex, run.speed) for run in (fixed, grown))
    return [name, *itertools.chain(*figures)]


def _vectors() -> str:
    speeds = {}
    for bits in (0, 256, 512):
        name = {0: "plain code", 256: "AVX2", 512: "AVX-512"}[limit_vectors(bits)]
        speeds[name] = measure("lanes", stream("dense-sorted"), verified=False).speed
    listed = ", ".join(f"{speed:.1f} with {name}" for name, speed in speeds.items())
    return f"Millions of edges a second for `lanes` on dense-sorted: {listed}."


def _blocks(name: str) -> list[object]:
    result = measure("blocks", stream(name), 2)
    bits = 8 * result.bytes_per_vertex / math.sqrt(result.stats.max_degree)
    return [name, result.ratio, result.bytes_per_vertex, bits, result.speed]


def _single_calls() -> str:
    sources, targets = stream("dense-shuffled")[:4_000_000].T.tolist()

    def work() -> None:
        color = edgehue.Colorer().color
        for u, v in zip(sources, targets, strict=True):
            color(u, v)

    nanoseconds = best_of(3, work)[0] / len(sources) * 1e9
    return (
        f"One `color(u, v)` call takes {nanoseconds:.0f} ns, the Python loop included, over the "
        "first 4M edges of dense-shuffled."
    )


def _resident(algorithm: str, memory: int) -> list[object]:
    command = [sys.executable, "-c", RESIDENT, algorithm, str(memory)]
    rise, state, labels = (int(field) / 1e6 for field in subprocess.check_output(command).split())
    return [f"`{algorithm}`", state, labels, rise, rise / (state + labels)]


def run() -> str:
    return section(
        "Streams",
        "Colors / Δ for `auto` on streams of 10 to 17 million edges, by what it is told: in a "
        "budget of bytes per vertex, and last with no options. The speed is in that budget.",
        table(
            ["Stream", "Δ", "Budget", "A scan", "Δ", "Nothing", "No options", "M edges/s"],
            map(_auto, AUTO),
        ),
        _single_calls(),
    )


def details() -> str:
    figures = ["Colors / Δ", "B/vertex", "M edges/s"]
    parts = [
        "`lanes` without a budget, given Δ and then given nothing:",
        table(["Stream", *figures, *figures], map(_lanes, LANES)),
        _vectors(),
        "`blocks` with practical constants:",
        table(
            ["Stream", "Colors / Δ", "B/vertex", "Bits / √Δ", "M edges/s"],
            map(_blocks, BLOCKS),
        ),
    ]
    if sys.platform == "linux":
        runs = [("auto", 100_000_000), ("greedy", 0), ("blocks", 0)]
        header = [
            "Algorithm",
            "`state_bytes`, MB",
            "`label_bytes`, MB",
            "Resident rise, MB",
            "Ratio",
        ]
        parts += [
            "The reported memory against the process's, for 10M random edges on 2M vertices:",
            table(header, [_resident(*arguments) for arguments in runs]),
        ]
    return section("Streams", *parts)
