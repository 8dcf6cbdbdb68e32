"""The colors, memory and speed of `auto` and `blocks`."""

import math
import subprocess
import sys

import edgehue
from benchmarks.common import best_of, section, stream, table
from benchmarks.measure import measure, size_of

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
    "traffic-bursty": 512,
    "traffic-sorted": 1024,
}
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
    each = AUTO[name]
    vertices, degree = size_of(stream(name))
    result = measure("auto", stream(name), 3, memory=each * vertices)
    other = stream.__wrapped__(name, 1)
    again = measure("auto", other, verified=False, memory=each * size_of(other)[0])
    colors = [f"{result.ratio:.3f}", f"{again.ratio:.3f}"]
    return [name, degree, degree // 4, result.bytes_per_vertex, *colors, result.speed]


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
    auto_header = ["Stream", "Δ", "2Δ bits, B", "B/vertex", "Colors / Δ", "Second seed"]
    parts = [
        "One `color_many` call on the whole stream, with Δ given, verified; the best of three. "
        '"2Δ bits" is what plain greedy needs per vertex. The budget is the next column.',
        table([*auto_header, "M edges/s"], map(_auto, AUTO)),
        "`blocks` with practical constants:",
        table(
            ["Stream", "Colors / Δ", "B/vertex", "Bits / √Δ", "M edges/s"],
            map(_blocks, BLOCKS),
        ),
        _single_calls(),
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
    return section("auto and blocks", *parts)


if __name__ == "__main__":
    print(run())
