"""`distance=2`: jobs also conflict when a third job joins them.

So all jobs at the two ends of any job conflict with each other. No conflict passes through an
exempt vertex.
"""

import numpy as np

from edgehue.primitives.sorting import aside
from edgehue.scheduling.problem import (
    UNLIMITED,
    Ends,
    Integers,
    Problem,
    cell_keys,
    distinct,
    spans,
)


def busiest_pair(problem: Problem) -> tuple[int, str]:
    """The most jobs at the two ends of one job, and a sentence that says so."""
    ends, ports = problem.untied()
    loads = np.bincount(ends.reshape(-1), np.repeat(problem.counts, 2), len(ports))
    keys = cell_keys(np.minimum(*ends.T), np.maximum(*ends.T))
    pairs = aside(lambda keys: np.unique(keys, return_inverse=True)[1], keys)
    loads[ports == UNLIMITED] = 0
    twice = np.bincount(pairs, problem.counts)[pairs] * (loads[ends].min(axis=1) > 0)
    sizes = loads[ends].sum(axis=1) - twice
    job = int(np.where(problem.counts > 0, sizes, 0).argmax())
    names = " and ".join(map(problem.name, problem.ends[job].tolist()))
    return int(sizes[job]), f"the {int(sizes[job]):,} jobs at {names} all conflict"


def silenced(ends: Ends, jobs: Integers) -> tuple[Integers, Integers]:
    """Each vertex that can run nothing else beside one of `jobs`, and that job."""
    links = distinct(cell_keys(ends.reshape(-1), ends[:, ::-1].reshape(-1)))
    origins, own = links >> 32, ends[jobs].reshape(-1)
    starts = np.searchsorted(origins, own)
    places, owners = spans(starts, np.searchsorted(origins, own, "right") - starts)
    return links[places] & 0xFFFFFFFF, jobs[owners // 2]
