"""Colors a whole array of small integers without a `Run`, where that gives the same colors.

`auto` is exact first-fit until it forgets or hands over. The shortcut goes on only while
`handover` rules out both, and otherwise leaves the array to the general way.
`offline` begins with the same step for small graphs on either way.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from edgehue.adapters.choice import All, Choice, places_of
from edgehue.algorithms.catalog import CATALOG
from edgehue.algorithms.edges.handover import LEAST_DEGREE, safe_colors, safe_vertices
from edgehue.algorithms.edges.ordered import color_rows
from edgehue.algorithms.offline.survey import MOST_EDGES, color_small
from edgehue.labels import AnyJobs, Pairs
from edgehue.primitives.bitsets import MOST_SIZE, WholeArray
from edgehue.run.base import Colors
from edgehue.run.options import Options

# Rows for integers that never come are a waste past this many for each that could.
MOST_SPARSENESS = 8
SAMPLE_ROWS = 512


class Shortcut(NamedTuple):
    colors: Colors
    is_plain: bool  # The array cannot be one that lists its edges both ways, or that holds flags.


def as_array(jobs: AnyJobs) -> Any:
    """Jobs of one size and of integers alone as an array, or else None."""
    if isinstance(jobs, Pairs):
        if np.count_nonzero(jobs.sources.kinds) or np.count_nonzero(jobs.targets.kinds):
            return None
        return np.array([jobs.sources.keys, jobs.targets.keys]).T
    is_even = len(jobs) and jobs.columns is None and not np.ptp(jobs.sizes)
    has_integers = is_even and not np.count_nonzero(jobs.resources.kinds)
    return jobs.resources.keys.reshape(len(jobs), -1) if has_integers else None


def has_shortcut(options: Options) -> bool:
    has_conditions = options.capacity or options.exempt or options.strict or options.scans
    is_first_fit = options.algorithm in ("auto", "greedy") and options.takes_jobs
    return (is_first_fit or options.algorithm == "offline") and not has_conditions


def is_small(edges: int, options: Options) -> bool:
    """Whether `offline` tries its method for small graphs, which draws nothing from a seed."""
    return 0 < edges <= MOST_EDGES and not (options.seed or options.balance)


def shortcut(jobs: Any, options: Options) -> Shortcut | None:
    """For an array of shape (jobs, size), and options that `has_shortcut`."""
    count, size = jobs.shape
    if not (count and 2 <= size <= MOST_SIZE and jobs.dtype.kind in "iu"):
        return None
    if options.algorithm == "offline":
        if size > 2 or options.bipartite or not is_small(count, options):
            return None
        colors = color_small(jobs.astype(np.int64, "C").reshape(-1))
        return None if colors is None else Shortcut(colors, False)
    if jobs.itemsize < 4 or not (jobs.dtype.isnative and jobs.flags.aligned):
        jobs = jobs.astype(np.int64)
    spaces = size if options.bipartite else 1
    budget = options.memory or CATALOG["auto"].default_memory or 0
    fitting = partial(safe_vertices, budget, options.elastic or not options.memory)
    most_rows = min(min(fitting(0), 2**31) // spaces, MOST_SPARSENESS * jobs.size + 256)
    # The largest integer of a sample is nearly that of all.
    top = int(jobs[:: -(count // SAMPLE_ROWS)].max()) if count > SAMPLE_ROWS else most_rows - 1
    if not 0 <= top < most_rows:
        return None
    rows, limit = min(most_rows, top + top // 16 + 64), LEAST_DEGREE - 1
    whole = WholeArray(jobs, spaces, rows)
    while not whole.color(limit):
        if whole.top >= rows:
            rows = max(2 * rows, whole.top + 1)
        else:
            most = 64 * (limit // 64 + 2)
            most_rows = min(most_rows, fitting(most) // spaces)
            if options.algorithm == "auto":
                most = min(most, safe_colors(limit + 1, whole.seen, _degrees(whole, jobs, spaces)))
            if most <= limit:
                return None
            limit = most
        if whole.top >= (rows := min(rows, most_rows)):
            return None
        whole.resize(limit, rows)
    is_mirrored = size == 2 and not whole.balance
    return Shortcut(whole.answer, whole.top > 1 and not is_mirrored)


def ordered_shortcut(jobs: Any, columns: Choice, shared: Choice, options: Options) -> Colors | None:
    """`ordered` on an array of small integers, whose columns are chosen by position."""
    is_plain = not (options.capacity or options.exempt or options.strict or options.bipartite)
    if not (options.algorithm == "ordered" and options.takes_jobs and is_plain):
        return None
    if type(jobs) is not np.ndarray or jobs.ndim != 2 or jobs.dtype.kind != "i":
        return None
    places = range(jobs.shape[1])
    read = [] if shared is None else places_of(places, shared)
    if columns is None or not SAMPLE_ROWS < len(jobs) < 2**32 or isinstance(shared, All):
        return None
    written = [place for place in places_of(places, columns) if place not in read]
    if (vertices := int(jobs.max()) + 1) > (most := MOST_SPARSENESS * jobs.size):
        vertices = int(jobs[:, [*written, *read]].max()) + 1  # Other columns may hold anything.
    if not 0 < vertices <= most:
        return None
    colors: Colors | None = color_rows(
        np.require(jobs, np.int64, ["C", "A"]), written, read, vertices
    )
    return colors


def _degrees(whole: WholeArray, jobs: Any, spaces: int) -> Iterator[int]:
    """That of the job at hand, which is quick to count, and then the largest. For pairs alone."""
    if jobs.shape[1] == 2 or (spaces == 1 and len(set(jobs[0].tolist())) <= 2):
        job = jobs[whole.done].astype(np.int64)
        yield whole.degree(job * spaces + np.arange(len(job)) % spaces)
        yield whole.degree(None)
