"""Exact counts of a stream, in memory that grows with its vertices and not with its edges."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt

from edgehue.labels import Jobs, Labels
from edgehue.primitives.ledger import padded
from edgehue.primitives.tally import Tally
from edgehue.run.census import Census


@dataclass(frozen=True)
class Profile:
    """A loop adds one to its vertex's degree, and is neither a pair nor a repeat."""

    edges: int
    vertices: int
    sources: int  # vertices that occur in the first column
    max_degree: int
    hub: Hashable  # a vertex of that degree, or None if there are no edges
    loops: int
    pairs: int
    most_copies: int
    both_ways: int  # pairs that are listed in both directions
    is_mirrored: bool  # every pair is, equally often
    one_way_degree: int  # Δ once a mirrored stream has lost one direction
    scattered_sources: int  # vertices whose rows in the first column do not stand together

    @property
    def repeats(self) -> int:
        return self.edges - self.loops - self.pairs


@dataclass(frozen=True)
class JobProfile:
    """Of jobs of any size. A resource that a job names twice counts once."""

    edges: int
    vertices: int
    max_degree: int
    hub: Hashable
    uses: int  # the sum of the jobs' sizes
    smallest: int
    largest: int


def job_profile(batches: Iterable[Jobs], bipartite: bool) -> JobProfile:
    census, uses, extremes = Census(bipartite), 0, list[int]()
    for jobs in batches:
        numbers, offsets = census.table.number_jobs(jobs)
        census.count_jobs(numbers, offsets)
        sizes = np.append(np.diff(offsets), extremes).astype(np.int64)
        uses, extremes = uses + len(numbers), [int(sizes.min()), int(sizes.max())]
    hub = census.table.label(int(census.all_degrees().argmax())) if uses else None
    smallest, largest = extremes or (0, 0)
    return JobProfile(
        census.edges, census.vertices, census.max_degree, hub, uses, smallest, largest
    )


def profile(batches: Iterable[tuple[Labels, Labels]], bipartite: bool) -> Profile:
    census = Census(bipartite)
    runs = np.zeros(0, np.uint8)  # of each vertex in the first column, counted up to 2
    loops: npt.NDArray[Any] = np.zeros(0, np.uint8)  # up to the last vertex that has one
    hub: Hashable = None
    last_source = -1
    with Tally() as tally:
        for batch in batches:
            earlier_degree = census.max_degree
            census.count(ends := census.table.number(*batch))
            if census.max_degree > earlier_degree:
                # Asking the table for a label would make it list them all.
                row, column = divmod(int(census.degrees.array()[ends].argmax()), 2)
                (hub,) = batch[column][row : row + 1].tolist()
            sources, targets = ends.T.astype(np.int64, order="C")
            is_loop = sources == targets
            if is_loop.any():
                loops = loops.astype(np.min_scalar_type(census.max_degree), copy=False)
                _cover(loops, sources[is_loop])
                np.add.at(loops, sources[is_loop], loops.dtype.type(1))
            _count_runs(runs, sources[np.diff(sources, prepend=last_source) != 0])
            keys = np.minimum(sources, targets) << 31 | np.maximum(sources, targets)
            tally.add(keys[~is_loop].view(np.uint64), (sources > targets)[~is_loop])
            last_source = sources[-1]
        pairs = most_copies = both_ways = balanced = 0
        for _, forward, backward in tally.counts():
            pairs += len(forward)
            most_copies = max(most_copies, int((forward + backward).max(initial=0)))
            both_ways += int(np.count_nonzero(np.minimum(forward, backward)))
            balanced += int(np.count_nonzero(forward == backward))
    looped = np.flatnonzero(loops)
    with_loops = census.degrees.array()[looped].astype(np.int64) + loops[looped]
    return Profile(
        edges=census.edges,
        vertices=census.vertices,
        sources=int(np.count_nonzero(runs)),
        max_degree=census.max_degree,
        hub=hub,
        loops=int(loops.sum()),
        pairs=pairs,
        most_copies=most_copies,
        both_ways=both_ways,
        is_mirrored=0 < pairs == balanced,
        one_way_degree=int(with_loops.max(initial=census.max_degree)) // 2,
        scattered_sources=int(np.count_nonzero(runs > 1)),
    )


def _count_runs(runs: npt.NDArray[np.uint8], heads: npt.NDArray[np.int64]) -> None:
    """Count a run for each of `heads`."""
    _cover(runs, heads)
    heads = np.sort(heads[runs[heads] < 2])
    runs[heads] += 1
    runs[heads[1:][heads[1:] == heads[:-1]]] = 2


def _cover(counters: npt.NDArray[Any], vertices: npt.NDArray[np.int64]) -> None:
    """Grow in place, since a copy would briefly take twice the memory."""
    if (last := int(vertices.max(initial=-1))) >= len(counters):
        counters.resize(padded(last), refcheck=False)
