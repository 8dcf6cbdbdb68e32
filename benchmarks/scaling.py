"""How time and memory grow when a stream gets ten times as long, on shapes that find weak spots."""

import contextlib
import json
import math
import os
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.common import section, table
from benchmarks.measure import color_all, size_of
from edgehue.algorithms.catalog import CATALOG
from edgehue.cli import main
from edgehue.commands.generate import save
from edgehue.generators.pairs import Edges
from edgehue.labels import Labels

EDGES = 50_000
FACTOR = 10
MOST_GROWTH = 15
MOST_SECONDS = 20
# Quicker work is repeated, and its best time counts.
ENOUGH_SECONDS = 0.1
SHAPES = ("one pair", "star", "odd clique", "path", "traffic")
# With the share of the usual size that each gets: `compare` is dozens of runs.
COMMANDS = {
    "color in -o out": 1,
    "color in -o out --max-degree scan": 1,
    "color in -o out --checkpoint state": 1,
    "verify out --input in": 1,
    "inspect in": 1,
    "schedule in -o out": 1,
    "compare in": 0.05,
}


class Cost(NamedTuple):
    seconds: float
    bytes: int


def stream(shape: str, size: int, grouped: bool = False) -> Edges:
    """About `size` edges. If `grouped`, those of each source stand together."""
    steps = np.arange(size)
    if shape == "traffic":
        sources, offsets = np.random.default_rng(0).integers((0, 1), 1001, (size, 2)).T
        sources = np.sort(sources) if grouped else sources
        columns = sources, (sources + offsets) % 1001
    elif shape == "odd clique":
        columns = np.triu_indices(math.isqrt(2 * size) | 1, 1)
    else:
        targets = np.ones_like(steps) if shape == "one pair" else steps + 1
        columns = steps * (shape == "path"), targets
    return np.stack(columns, axis=1).astype(np.uint32)


def _cost(work: Callable[[], int]) -> Cost | None:
    """In a process of its own, or None if it takes too long. `work` returns its bytes."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            signal.alarm(MOST_SECONDS)
            costs: list[Cost] = []
            while len(costs) < 5 and sum(cost.seconds for cost in costs) < ENOUGH_SECONDS:
                start = time.process_time()
                size = work()
                costs.append(Cost(time.process_time() - start, size))
            os.write(writer, json.dumps([min(costs).seconds, costs[0].bytes]).encode())
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader) as pipe:
        answer, status = pipe.read(), os.waitpid(child, 0)[1]
    if not answer and os.waitstatus_to_exitcode(status) != -signal.SIGALRM:
        raise RuntimeError("a run failed")
    return Cost(*json.loads(answer)) if answer else None


def _color(name: str, edges: Edges, options: dict[str, int]) -> int:
    stats = color_all(*map(Labels.of, edges.T), name, **options)[1]
    return stats.state_bytes + stats.label_bytes


def _algorithm(name: str, is_told: bool, shape: str, size: int) -> Cost | None:
    edges = stream(shape, size, CATALOG[name].arrival == "vertices")
    options = {"max_degree": size_of(edges)[1]} if is_told else {}
    return _cost(partial(_color, name, edges, options))


def _invoke(command: str) -> int:
    import resource

    with contextlib.suppress(FileNotFoundError):
        os.unlink("state")
    with (
        open(os.devnull, "w") as nowhere,
        contextlib.redirect_stdout(nowhere),
        contextlib.redirect_stderr(nowhere),
    ):
        if main(command.split(), standalone_mode=False):
            raise RuntimeError(f"{command} failed")
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _command(command: str, shape: str, size: int) -> Cost | None:
    _cost(lambda: save([stream(shape, int(size * COMMANDS[command]))], "in"))
    if command.startswith("verify"):
        _cost(partial(_invoke, "color in -o out -a ordered"))
    return _cost(partial(_invoke, command))


def _row(title: str, cost: Callable[[str, int], Cost | None], size: int) -> list[str]:
    cells = [title]
    for shape in SHAPES:
        if (few := cost(shape, size)) and (many := cost(shape, FACTOR * size)):
            growths = (large / small for small, large in zip(few, many, strict=True))
            marked = (f"**{g:.0f}**" if g > MOST_GROWTH else f"{g:.1f}" for g in growths)
            cells.append(" / ".join(marked))
        else:
            cells.append(f"**over {MOST_SECONDS} s**")
    return cells


def details(
    size: int = EDGES, algorithms: Iterable[str] = CATALOG, commands: Iterable[str] = COMMANDS
) -> str:
    if not hasattr(os, "fork"):
        return section("Longer streams", "Skipped, since it measures processes as only Unix can.")
    rows = []
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for command in commands:
            # Once here, so that no timed process spends its time on imports.
            save([stream("path", 10)], "in")
            for warming in "color in -o out", command:
                _invoke(warming)
            rows.append(_row(f"`edgehue {command}`", partial(_command, command), size))
    for name in algorithms:
        entry = CATALOG[name]
        for is_told in (False, True)[: 1 + (entry.needs_degree or entry.uses_degree)]:
            title = f"`{name}`" + ", given Δ" * is_told
            rows.append(_row(title, partial(_algorithm, name, is_told), size))
    return section(
        "Longer streams",
        f"By how many times CPU time / memory grow from {size:,} edges to {FACTOR * size:,} "
        f"(a twentieth of each for `compare`). Growth past {MOST_GROWTH} times is bold. Memory is "
        "the peak of the process for a command, and `state_bytes` plus `label_bytes` for an "
        "algorithm. The clique is sorted, and the traffic is among 1,001 vertices.",
        table(["Run", *SHAPES], rows),
    )
