"""The two sides of an undirected graph, where it is read as bipartite.

Its file has each edge either way round. Taken as written, a vertex would land in both name spaces,
and could get one color twice. So the edges are held, and all turned to leave the same side.
"""

import bisect
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import numpy.typing as npt

from edgehue.errors import Finding, InputError, way
from edgehue.labels import Labels
from edgehue.primitives.arrays import Integers
from edgehue.tables.fingerprints import MirrorCheck, are_forward, hash_labels
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import Chunk, Columns, joined
from edgehue.tables.spellings import Spellings
from edgehue.tables.table import Table


def with_two_sides(table: Table, options: ReadOptions) -> Table:
    """Each component's first edge keeps its direction. If all come both ways, half are kept."""
    chunks = list(table.chunks)
    chunks = (table.names is None and once_each(chunks, options)) or chunks
    hashes = [np.column_stack([*map(hash_labels, ends)]) for ends in _ends(chunks, options)]
    ends = np.concatenate([np.empty((0, 2), np.uint64), *hashes])
    if (is_turned := _are_turned(ends)) is None:
        row = bisect.bisect(
            range(len(ends)), False, key=lambda n: _are_turned(ends[: n + 1]) is None
        )
        line = np.concatenate([chunk.lines for chunk in chunks])[row]
        problem = (
            f"{table.place(line)}: the graph is undirected, and this edge closes a cycle of odd "
            "length, so it has no two sides"
        )
        columns = way("If its sources and targets are different things, list them in a table")
        raise InputError(Finding(problem, way("If it is one graph", bipartite=None), columns))
    turned, done = [], 0
    for chunk in chunks:
        size, rows = len(chunk), np.arange(len(chunk))
        both, shifts = (
            joined([chunk.column(0), chunk.column(1)]),
            size * is_turned[done : done + size],
        )
        others = [chunk.typed(place) for place in range(2, table.width)]
        turned.append(
            Columns([both[rows + shifts], both[rows + size - shifts], *others], chunk.lines)
        )
        done += size
    return replace(table, chunks=turned)


def once_each(chunks: Sequence[Chunk], options: ReadOptions) -> list[Chunk]:
    """One of each edge's two directions, or nothing unless all are listed both ways."""
    mirrors, ends = MirrorCheck(), _ends(chunks, options)
    for pair in ends:
        mirrors.add(*pair)
    if not (mirrors.is_symmetric and mirrors.pairs):
        return []
    return [chunk[are_forward(*pair)] for chunk, pair in zip(chunks, ends, strict=True)]


def _ends(chunks: Sequence[Chunk], options: ReadOptions) -> list[tuple[Labels, Labels]]:
    normal = Spellings(options.spelling_rule).normal
    return [(normal(chunk.column(0)), normal(chunk.column(1))) for chunk in chunks]


def _are_turned(ends: npt.NDArray[np.uint64]) -> npt.NDArray[np.bool_] | None:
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
