"""Exact counts of a stream, in memory that grows with its vertices and not with its edges."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt

from edgehue.labels import Labels
from edgehue.primitives.tally import Tally
from edgehue.run.census import Census

_PER_VERTEX = np.dtype([("loops", np.int64), ("runs", np.int64)])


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


def profile(batches: Iterable[tuple[Labels, Labels]], bipartite: bool) -> Profile:
    census = Census(bipartite)
    table = census.table
    counts: npt.NDArray[Any] = np.zeros(1, _PER_VERTEX)
    last_source = -1
    with Tally() as tally:
        for batch in batches:
            census.count(ends := table.number(*batch))
            sources, targets = ends.T.astype(np.int64, order="C")
            if table.count > len(counts):
                counts = np.append(counts, np.zeros(table.count - len(counts) // 2, _PER_VERTEX))
            is_loop = sources == targets
            np.add.at(counts["loops"], sources[is_loop], 1)
            np.add.at(counts["runs"], sources[np.diff(sources, prepend=last_source) != 0], 1)
            keys = np.minimum(sources, targets) << 31 | np.maximum(sources, targets)
            tally.add(keys[~is_loop].view(np.uint64), (sources > targets)[~is_loop])
            last_source = sources[-1]
        pairs = most_copies = both_ways = balanced = 0
        for _, forward, backward in tally.counts():
            pairs += len(forward)
            most_copies = max(most_copies, int((forward + backward).max(initial=0)))
            both_ways += int(np.count_nonzero(np.minimum(forward, backward)))
            balanced += int(np.count_nonzero(forward == backward))
    degrees = census.all_degrees()
    return Profile(
        edges=census.edges,
        vertices=table.count,
        sources=int(np.count_nonzero(counts["runs"])),
        max_degree=census.max_degree,
        hub=table.label(int(degrees.argmax())) if census.edges else None,
        loops=int(counts["loops"].sum()),
        pairs=pairs,
        most_copies=most_copies,
        both_ways=both_ways,
        is_mirrored=0 < pairs == balanced,
        one_way_degree=int((degrees + counts["loops"][: len(degrees)]).max(initial=0)) // 2,
        scattered_sources=int(np.count_nonzero(counts["runs"] > 1)),
    )
