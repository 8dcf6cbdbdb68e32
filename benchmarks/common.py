"""What the benchmarks share: tables, timing and streams."""

import functools
import os
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from edgehue import generators
from edgehue.generators.pairs import Edges

Result = TypeVar("Result")

NO_PUBLIC_DATA = "The public graphs were skipped, since `EDGEHUE_DATA` is not set."


def table(header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> str:
    """A Markdown table whose first `left` columns are aligned left, and the others right.

    Integers get thousands separators, floats three significant digits, and None an empty cell.
    """
    rule = ["---" if column < left else "--:" for column in range(len(header))]
    first, *rest = (f"| {' | '.join(map(cell, line))} |" for line in [header, *rows])
    return "\n".join([first, f"|{'|'.join(rule)}|", *rest])


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"
    if hasattr(value, "__index__"):
        return f"{value:,}"
    return "" if value is None else str(value)


def section(title: str, *paragraphs: str) -> str:
    return "\n\n".join([f"## {title}", *filter(None, paragraphs)]) + "\n"


def best_of(repeats: int, work: Callable[[], Result]) -> tuple[float, Result]:
    """The seconds that the fastest of several calls took, and the last call's result."""
    fastest = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        fastest = min(fastest, time.perf_counter() - start)
    return fastest, result


def in_turns(rounds: int, *works: Callable[[], object]) -> list[float]:
    """Each call's best seconds. They take turns, so a slow spell of the machine hits them alike."""
    seconds = [[best_of(1, work)[0] for work in works] for _ in range(rounds)]
    return [min(column) for column in zip(*seconds, strict=True)]


@functools.cache
def stream(name: str, seed: int = 0, **sizes: int) -> Edges:
    """A stream of `edgehue.generators` as an (edges, 2) array. It is shared, so it is read-only."""
    edges = generators.workload(name, seed, **sizes)
    edges.flags.writeable = False
    return edges


def data_folder() -> Path | None:
    """Where the public graphs are, if anywhere."""
    folder = os.environ.get("EDGEHUE_DATA")
    if folder and not os.path.isdir(folder):
        raise SystemExit(f"EDGEHUE_DATA is {folder}, which is not a folder")
    return Path(folder) if folder else None
