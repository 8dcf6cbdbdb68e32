"""The paper's edge algorithms on the two large dense streams."""

from benchmarks.common import section, stream, table
from benchmarks.measure import measure, size_of

STREAMS = ("dense-shuffled", "dense-sorted")
ALGORITHMS = ("blocks", "layers", "buffered", "pool")


def details() -> str:
    rows = []
    for name in ALGORITHMS:
        results = [measure(name, stream(kind), verified=False) for kind in STREAMS]
        figures = [(each.ratio, each.bytes_per_vertex, each.speed) for each in results]
        rows.append([f"`{name}`", *figures[0], *figures[1]])
    vertices, degree = size_of(stream(STREAMS[0]))
    header = ["colors / Δ", "B/vertex", "M edges/s"]
    return section(
        "The paper's edge algorithms",
        f"On {' and '.join(STREAMS)}, with practical constants and Δ given. They have "
        f"{vertices:,} vertices and Δ = {degree:,}, where greedy as listed takes "
        f"{(2 * degree + 6) // 8:,} bytes per vertex.",
        table(
            [
                "Algorithm",
                f"Shuffled: {header[0]}",
                *header[1:],
                f"Sorted: {header[0]}",
                *header[1:],
            ],
            rows,
        ),
    )
