"""Sharding: its cost in colors, and its speed on a local cluster."""

import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path

import dask.dataframe
import distributed
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

import edgehue
import edgehue.dask
from benchmarks.common import best_of, section, stream, table
from edgehue import generators
from edgehue.commands.cluster import color_files
from edgehue.commands.cluster.connection import local_cluster
from edgehue.commands.color.job import Job
from edgehue.commands.color.one_file import color_file
from edgehue.primitives.sizes import format_size
from edgehue.primitives.wording import counted

SHARDS = 8
WORKLOADS = ("dense-shuffled", "dense-sorted", "traffic-skewed", "traffic-bursty")
WORKER_MEMORY = 10**9
FILES = 25
SCHEMA = pa.schema([("source", pa.uint32()), ("target", pa.uint32())])


def _colors(name: str) -> tuple[object, ...]:
    edges = stream(name)
    frame = dask.dataframe.from_pandas(pd.DataFrame(edges, columns=SCHEMA.names), npartitions=4)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        colors = edgehue.dask.color_edges(frame, shards=SHARDS)["color"].compute().to_numpy()
    if not (found := edgehue.verify(edges, colors)):
        raise RuntimeError(f"{name}: {found}")
    colorer = edgehue.Colorer()
    colorer.color_many(*edges.T)
    single, sharded = colorer.stats.colors, int(colors.max()) + 1
    return f"`{name}`", colorer.stats.max_degree, single, sharded, sharded / single


def _write_input(folder: Path, size: int) -> None:
    """The same stream as one file, and as the files in `parts`."""
    (folder / "parts").mkdir()
    with pq.ParquetWriter(folder / "whole.parquet", SCHEMA) as whole:
        for seed in range(FILES):
            edges = generators.workload("traffic-uniform", seed, edges=size // FILES)
            part = pa.table(list(edges.T), schema=SCHEMA)
            pq.write_table(part, folder / "parts" / f"{seed}.parquet")
            whole.write_table(part)


def _check_output(folder: Path, edges: int, vertices: int, colors: int) -> None:
    """Proper and complete: the files fill as many cells of vertex and color as edges have ends."""
    is_used = np.zeros((vertices, colors), bool)
    for path in folder.iterdir():
        sources, targets, found = (column.to_numpy() for column in pq.read_table(path).columns)
        is_used[sources, found] = is_used[targets, found] = True
    if np.count_nonzero(is_used) != 2 * edges:
        raise RuntimeError("the cluster's coloring has a clash, or lacks an edge")


def _peak_bytes() -> int:
    """This process's peak since it began. `getrusage` would include that of its parent."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return sum(1024 * int(line.split()[1]) for line in lines if line.startswith("VmHWM"))


def _speed(folder: Path, size: int) -> Iterable[tuple[object, ...]]:
    _write_input(folder, size)
    job = Job(str(folder / "whole.parquet"), str(folder / "colored.parquet"))
    seconds, summary = best_of(1, lambda: color_file(job))
    yield "one plain process", seconds, size / seconds / 1e6, summary.stats.colors, ""
    job = Job(str(folder / "parts"), str(folder / "out"))
    for workers in 1, 2:
        with (
            local_cluster(workers, WORKER_MEMORY) as cluster,
            distributed.Client(cluster) as client,
        ):
            before = set(client.nthreads())
            seconds, summary = best_of(
                1, lambda: color_files(job, cluster.scheduler_address, SHARDS)
            )
            peaks = client.run(_peak_bytes)
        stats = summary.stats
        _check_output(folder / "out", size, stats.vertices, stats.colors)
        peak = max(peaks.values())
        # A worker that passes its limit is replaced by one with another address.
        if set(peaks) != before:
            raise RuntimeError("a worker passed its memory limit")
        memory = format_size(peak) if peak else None
        yield (
            counted(workers, "worker"),
            seconds,
            size / seconds / 1e6,
            stats.colors,
            memory,
        )


def details(size: int = 100_000_000, workloads: Iterable[str] = WORKLOADS) -> str:
    colors = list(map(_colors, workloads))
    with tempfile.TemporaryDirectory() as folder:
        speed = list(_speed(Path(folder), size))
    return section(
        "Clusters",
        f"`auto` in {SHARDS} shards, beside one process.",
        table(["Workload", "Δ", "One process", f"{SHARDS} shards", "Ratio"], colors),
        f"{size:,} edges of `traffic-uniform`, from Parquet to Parquet, in one run each. The "
        f"cluster has {SHARDS} shards and {FILES} files, and its start is not timed. Workers are "
        f"limited to {format_size(WORKER_MEMORY)}. A cluster reads the "
        "input three times, so it needs about two workers to catch up with a plain process.",
        table(["Run", "Seconds", "M edges/s", "Colors", "Peak of a worker"], speed),
    )
