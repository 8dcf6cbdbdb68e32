"""Colors a whole array of small integers without a `Run`, where that gives the same colors.

`auto` is exact first-fit until it forgets or hands over. The shortcut goes on only while neither
can have happened, and otherwise leaves the array to the general way. `offline` begins with the same
step for small graphs on either way.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from edgehue.algorithms.catalog import CATALOG
from edgehue.algorithms.edges.handover import ELASTIC_BYTES, LEAST_DEGREE, PRESSURE
from edgehue.algorithms.edges.whole_array import MOST_SIZE, WholeArray
from edgehue.algorithms.offline.small import MOST_EDGES, color_small
from edgehue.labels import AnyJobs, Pairs
from edgehue.primitives.forgetting import UNHURRIED_COLORS
from edgehue.run.base import Colors
from edgehue.run.options import Options

# The most that first-fit's lists take for a vertex: with 64 colors, and for each 64 more.
LIST_BYTES, BYTES_PER_WORD = 64, 32
# With no more colors than this, no search is so long that `auto` would forget for its sake.
QUICK_COLORS = 256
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
    least = LIST_BYTES - ELASTIC_BYTES * (options.elastic or not options.memory)
    most_rows = min((budget - 256) // least // spaces, MOST_SPARSENESS * jobs.size + 256, 2**31)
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
            words = limit // 64 + 2
            # With the budget under no pressure, only the colors can end first-fit.
            room = int(PRESSURE * budget) // spaces // (LIST_BYTES + BYTES_PER_WORD * (words - 1))
            most, most_rows = 64 * words, min(most_rows, room)
            if options.algorithm == "auto":
                most = min(most, _surely_first_fit(whole, jobs, spaces, limit))
            if most <= limit:
                return None
            limit = most
        if whole.top >= (rows := min(rows, most_rows)):
            return None
        whole.resize(limit, rows)
    is_mirrored = size == 2 and not whole.balance
    return Shortcut(whole.answer, whole.top > 1 and not is_mirrored)


def _surely_first_fit(whole: WholeArray, jobs: Any, spaces: int, limit: int) -> int:
    """The colors up to which `auto` neither falls behind nor hurries. It hopes to pass `limit`."""
    most = QUICK_COLORS if limit < QUICK_COLORS else min(2 * whole.seen(), UNHURRIED_COLORS)
    if jobs.shape[1] > 2 and (spaces > 1 or len(set(jobs[0].tolist())) > 2):
        return most  # After a larger job it never hands over.
    # The degrees of the job at hand are quick to count, and usually high enough.
    job = jobs[whole.done].astype(np.int64)
    for rows in (job * spaces + np.arange(len(job)) % spaces, None):
        degree = max(whole.degree(rows), LEAST_DEGREE)
        if degree + math.isqrt(degree) > limit:
            break
    return min(most, degree + math.isqrt(degree))
