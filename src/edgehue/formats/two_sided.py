"""The two sides of an undirected graph, for `--bipartite`.

Its file has each edge either way round. Taken as written, a vertex would land in both name spaces,
and could get one color twice. So the edges are held, and all turned to leave the same side.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError
from edgehue.formats.batch import Batch, Reader
from edgehue.formats.fingerprints import MirrorCheck, are_forward, hash_labels
from edgehue.formats.rows import Integers, joined

AS_ONE_GRAPH = (
    "Row i and column i were read as one vertex, and --bipartite as the two sides of that graph. "
    "If rows and columns are different things, like inputs and outputs, also pass --format {}."
)
AS_TWO_KINDS = (
    "With --bipartite, row i and column i are two vertices, which may share a color, and each "
    "entry is an edge. If the matrix is one undirected graph, leave out --bipartite."
)


class TwoSidedReader(Reader):
    """The edges of another reader, whose format is undirected."""

    def __init__(self, reader: Reader, name: str) -> None:
        batches = oriented(list(reader.batches()), reader.notes)
        if batches is None:
            raise odd_cycle(name)
        self.format, self.notes, self._batches = reader.format, reader.notes, batches

    def batches(self) -> Iterator[Batch]:
        return iter(self._batches)


def odd_cycle(name: str) -> InputError:
    return InputError(
        f"{name} is an undirected graph with a cycle of odd length, so it has no two sides; leave "
        "out --bipartite, or list the edges in a table with a column for each side"
    )


def oriented(batches: Sequence[Batch], notes: list[str]) -> list[Batch] | None:
    """The edges from one side to the other, or None if a cycle has odd length.

    Each component's first edge keeps its direction. If all are listed both ways, half are kept.
    """
    hashes = [np.column_stack([hash_labels(b.sources), hash_labels(b.targets)]) for b in batches]
    is_turned = are_turned(np.concatenate([np.empty((0, 2), np.uint64), *hashes]))
    if is_turned is None:
        return None
    mirrors, found, done = MirrorCheck(), [], 0
    for batch in batches:
        mirrors.add(batch.sources, batch.targets)
    for batch in batches:
        size, rows = len(batch), np.arange(len(batch))
        ends, shifts = joined([batch.sources, batch.targets]), size * is_turned[done : done + size]
        turned = Batch.of_pairs(ends[rows + shifts], ends[rows + size - shifts], batch.lines)
        is_once = are_forward(batch.sources, batch.targets)
        found.append(turned[is_once] if mirrors.is_symmetric else turned)
        done += size
    if mirrors.is_symmetric and mirrors.pairs:
        notes.append("Every edge is listed in both directions, and was taken once.")
    return found


def are_turned(ends: npt.NDArray[np.uint64]) -> npt.NDArray[np.bool_] | None:
    """Which edges leave the other side than their component's first. None for an odd cycle.

    Each vertex gets a copy for each side, and an edge joins unlike copies of its ends.
    """
    _, firsts, which = np.unique(ends.ravel(), return_index=True, return_inverse=True)
    by_arrival = np.argsort(np.argsort(firsts))
    sources, targets = 2 * by_arrival[which].reshape(-1, 2).T
    left, right = np.concatenate([sources, sources + 1]), np.concatenate([targets + 1, targets])
    roots = _components(left, right, 2 * len(firsts))
    if (roots[::2] == roots[1::2]).any():
        return None
    return np.asarray(roots[sources] % 2 == 1)


def _components(left: Integers, right: Integers, count: int) -> Integers:
    """The least vertex of each vertex's component, by hooking and pointer jumping."""
    roots = np.arange(count, dtype=np.int64)
    while (is_open := left != right).any():
        left, right = left[is_open], right[is_open]
        np.minimum.at(roots, np.maximum(left, right), np.minimum(left, right))
        while ((above := roots[roots]) != roots).any():
            roots = above
        left, right = roots[left], roots[right]
    return roots
