"""Ways to fewer colors for the same jobs. Each has been tried, or has a plan that wins well."""

import contextlib
import math
import warnings
from collections.abc import Iterator
from dataclasses import replace

from edgehue.algorithms.edges.lane_shape import LaneShape
from edgehue.commands.color.job import Job
from edgehue.errors import EdgehueError
from edgehue.formats.job_file import JobFile
from edgehue.primitives.sizes import format_size, rounded_up
from edgehue.run import start_run
from edgehue.run.options import Options
from edgehue.stats import Stats

# A run must have taken this many times the colors that another way plans for.
LEAST_GAIN = 1.1
MOST_TRIED_EDGES = 100_000
OFFLINE_BYTES_PER_EDGE, MOST_OFFLINE_BYTES = 50, 10**9


def hints(job: Job, graph: JobFile, options: Options, stats: Stats) -> Iterator[str]:
    # A continued run has edges of earlier files, which no hint would see.
    if job.continues or options.algorithm in ("ordered", "offline") or stats.optimal:
        return
    # The bounds and plans below hold for pairs, and under no other condition.
    if job.has_conditions or not graph.selection.are_pairs:
        return
    degree = stats.max_degree
    offline = degree if options.bipartite else 3 * degree // 2  # by Kőnig, and by Shannon
    size = rounded_up(OFFLINE_BYTES_PER_EDGE * stats.edges + 10**6)
    if graph.source.is_file and size <= MOST_OFFLINE_BYTES:
        terms = f"holds the graph in about {format_size(size)}, and answers only at the end"
        if stats.colors > LEAST_GAIN * offline:
            yield f"`-a offline` takes at most {offline:,} colors. It {terms}."
        elif degree < stats.vertices and stats.colors > LEAST_GAIN * (degree + 1):
            yield f"Unless pairs repeat, `-a offline` takes at most Δ+1 colors. It {terms}."
    if job.options.get("max_degree") == "scan":
        return
    # Only a scan tells `auto` in time that first-fit will lose.
    lacks_degree = options.entry.uses_degree and degree > (options.max_degree or 0)
    if not (graph.source.is_file if options.algorithm == "auto" else lacks_degree):
        return
    flag = "scan, which reads the file again," if graph.source.is_file else f"{degree}"
    if graph.source.is_file and stats.edges <= MOST_TRIED_EDGES:
        if stats.colors > LEAST_GAIN * degree and (colors := _tried(graph, options)) < stats.colors:
            yield f"With --max-degree {flag} it takes {colors:,} colors."
    elif 0 < LEAST_GAIN * (colors := _planned(options, stats)) < stats.colors:
        yield f"With --max-degree {flag} it would plan for {colors:,} colors."


def _tried(graph: JobFile, options: Options) -> float:
    """The colors with a scan."""
    with contextlib.suppress(EdgehueError, OSError), warnings.catch_warnings(action="ignore"):
        batches = [batch.jobs for batch in graph]
        run = start_run(replace(options, scans=True, max_degree=None), lambda: batches)
        for jobs in batches:
            run.push(jobs)
        list(run.drain())
        return run.stats.colors
    return math.inf


def _planned(options: Options, stats: Stats) -> int:
    """The palette with Δ and the vertices known, or 0 where that says little of the colors."""
    degree, may_be_simple = stats.max_degree, stats.max_degree < stats.vertices
    if options.contract > 1 or options.split:
        return 0
    if options.algorithm == "random":
        return degree + 4 * math.isqrt(degree)
    if options.algorithm in ("auto", "lanes"):
        shape = LaneShape.within(degree, stats.vertices, options.memory or 2**60)
        if shape is None or shape.sharing > 1 or (options.algorithm == "lanes" and degree < 64):
            return 0
        return shape.colors if may_be_simple else shape.for_bursts(degree).colors + degree // 4
    return 0
