"""`edgehue color` as a process: its speed, its memory and its start."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.arrays import triangle_mesh
from benchmarks.common import in_turns, section, table
from edgehue import generators
from edgehue.commands.generate import save
from edgehue.formats.writers import format_rows
from edgehue.labels import Labels

EDGEHUE = [sys.executable, "-m", "edgehue"]
CSV_ROWS = 6_000_000
RESOURCES = 1024
# A child's peak memory starts from its parent's, so each run gets a small parent of its own.
LAUNCHER = """
import json, os, subprocess, sys, time
source, *command = sys.argv[1:]
start = time.perf_counter()
pipe = subprocess.Popen(["cat", source], stdout=subprocess.PIPE).stdout if source else None
_, status, usage = os.wait4(subprocess.Popen(command, stdin=pipe).pid, 0)
unit = 1 if sys.platform == "darwin" else 1024
print(json.dumps([time.perf_counter() - start, usage.ru_maxrss * unit / 2**20]))
sys.exit(status != 0)
"""


class Run(NamedTuple):
    edges: int
    seconds: float
    mebibytes: float

    @property
    def speed(self) -> float:
        return self.edges / self.seconds / 1e6


def color(source: Path, edges: int, *flags: str, piped: bool = False, repeats: int = 2) -> Run:
    """The fastest of several runs, with the largest peak memory among them."""
    output, checkpoint = source.with_name("output"), source.with_name("checkpoint")
    command = [*EDGEHUE, "color", "-" if piped else str(source), "-o", str(output), *flags]
    launch = [sys.executable, "-c", LAUNCHER, str(source) if piped else "", *command]
    figures = []
    for _ in range(repeats):
        result = subprocess.run(launch, capture_output=True, text=True, cwd=source.parent)
        if result.returncode:
            raise RuntimeError(result.stderr)
        figures.append(json.loads(result.stdout))
        output.unlink()
        checkpoint.unlink(missing_ok=True)
    seconds, memory = zip(*figures, strict=True)
    return Run(edges, min(seconds), max(memory))


def save_csv(path: Path, labels: int) -> None:
    """Random pairs of labels like `user_5f3a9c21`, and a weight."""
    random = np.random.default_rng(0)
    names = np.array([b"user_%08x" % key for key in random.choice(2**32, labels, replace=False)])
    row = [("u", "S13"), ("comma", "S1"), ("v", "S13"), ("rest", "S6")]
    with path.open("wb") as file:
        file.write(b"source,target,weight\n")
        for _ in range(CSV_ROWS // 500_000):
            rows = np.empty(500_000, row)
            rows["u"], rows["v"] = random.choice(names, (2, len(rows)))
            rows["comma"], rows["rest"] = b",", b",0.25\n"
            file.write(rows.tobytes())


def save_jobs(path: Path, jobs: int, width: int) -> None:
    """Rows of `width` resources, drawn evenly."""
    random = np.random.default_rng(0)
    with path.open("wb") as file:
        for done in range(0, jobs, 100_000):
            columns = random.integers(RESOURCES, size=(width, min(100_000, jobs - done)))
            file.write(format_rows([Labels.of(column) for column in columns], b" "))


def triples_beside_pairs(folder: Path) -> Iterable[tuple[str, Run]]:
    source = folder / "input"
    for name, width, jobs in ("pairs", 2, 50), ("triples", 3, 5), ("triples", 3, 50):
        save_jobs(source, jobs * 10**6, width)
        flags = "--memory", str(96 * RESOURCES), *(["--columns", "all"] * (width > 2))
        figures = color(source, jobs * 10**6, *flags, repeats=1)
        yield f"Random {name}, {RESOURCES:,} resources of 96 bytes", figures


def beside_word_count(folder: Path) -> str:
    source, output = folder / "input", folder / "colored"
    source.write_bytes(format_rows([*map(Labels.of, triangle_mesh(1414)[0].T.copy())], b" "))
    commands = {
        "`wc -w`": ["wc", "-w", source],
        "`color`": [*EDGEHUE, "color", source, "-o", output],
        "`verify`": [*EDGEHUE, "verify", output],
        "`--help`": [*EDGEHUE, "--help"],
    }
    run = partial(subprocess.run, capture_output=True, check=True)
    seconds = in_turns(5, *(partial(run, line) for line in commands.values()))
    times = (f"{name} {each:.2f} s" for name, each in zip(commands, seconds, strict=True))
    return f"On the 6M sides of a mesh, the best of five: {', '.join(times)}."


def _table(runs: Iterable[tuple[str, Run]]) -> str:
    rows = [(name, *figures, figures.speed) for name, figures in runs]
    return table(["Input", "Jobs", "Seconds", "MiB", "M jobs/s"], rows)


def _usual(folder: Path) -> Iterable[tuple[str, Run]]:
    text = folder / "input"
    yield "dense-shuffled", color(text, save(generators.batches("dense-shuffled"), str(text)))
    save_csv(text, 100_000)
    yield "CSV, 100,000 string labels", color(text, CSV_ROWS)
    yield from triples_beside_pairs(folder)


def _other_ways(folder: Path) -> Iterable[tuple[str, Run]]:
    text = folder / "input"
    edges = save(generators.batches("dense-shuffled"), str(text))
    yield "dense-shuffled with `-a ordered`", color(text, edges, "-a", "ordered")
    yield "from a pipe", color(text, edges, piped=True)
    yield "with `--checkpoint`", color(text, edges, "--checkpoint", "checkpoint", repeats=1)


def run() -> str:
    if not hasattr(os, "wait4"):
        return section("Files", "Skipped, since it measures processes as only Unix can.")
    with tempfile.TemporaryDirectory() as folder:
        return section(
            "Files",
            "`edgehue color` from a text file to a text file. Time and peak memory are those of "
            "the whole process.",
            _table(_usual(Path(folder))),
            beside_word_count(Path(folder)),
        )


def details() -> str:
    if not hasattr(os, "wait4"):
        return ""
    with tempfile.TemporaryDirectory() as folder:
        return section("Files", _table(_other_ways(Path(folder))))
