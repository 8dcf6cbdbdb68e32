"""Exact degrees, counted part by part and added up in a tree."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from dask import delayed

from edgehue.labels import AnyJobs, Jobs, Labels, Pairs
from edgehue.primitives.arrays import AnyIntegers
from edgehue.run.census import Census, census_of
from edgehue.sharding.keys import Keys

# Distinct vertices, and the degree of each. Dask can weigh a tuple of arrays, and so spill it.
Degrees: TypeAlias = tuple[AnyIntegers, AnyIntegers]

FAN_IN = 8
# Moves the keys of further name spaces far from those in use. A collision only raises a count.
_SPACING = 0x1E3779B97F4A7C15


def degrees_of(parts: Iterable[Keys], bipartite: bool) -> Degrees:
    """A name space goes into the key, so that counts can be added without knowing it."""

    def counted(part: Keys) -> AnyJobs:
        jobs = part.jobs
        if isinstance(jobs, Pairs):
            sources, targets = part.keys.T.astype(np.int64, "C")
            if bipartite:
                sources, targets = 2 * sources, 2 * targets + 1
            return Pairs(Labels.of(sources), Labels.of(targets))
        if not bipartite:
            return jobs
        further, side = np.divmod(jobs.name_spaces(), 2)
        keys = 2 * (part.keys.astype(np.int64) + further * _SPACING) + side
        return Jobs(Labels.of(keys), jobs.offsets)

    return _listed(census_of(map(counted, parts), bipartite=False))


def delayed_totals(counts: list[Any]) -> Any:
    """The number of vertices and Δ, from the delayed `Degrees` of one or more parts."""
    while len(counts) > 1:
        groups = (counts[start : start + FAN_IN] for start in range(0, len(counts), FAN_IN))
        counts = [delayed(_add_degrees)(group) for group in groups]
    return delayed(_totals)(counts[0])


def _add_degrees(counts: Iterable[Degrees]) -> Degrees:
    census = Census(bipartite=False)
    for vertices, degrees in counts:
        census.absorb(Labels.of(vertices), degrees)
    return _listed(census)


def _listed(census: Census) -> Degrees:
    return census.table.labels(np.arange(census.vertices)).keys, census.all_degrees()


def _totals(count: Degrees) -> tuple[int, int]:
    return len(count[1]), int(count[1].max(initial=0))
