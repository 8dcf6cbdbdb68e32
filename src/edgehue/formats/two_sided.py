"""Undirected graphs in files, which may list an edge either way round, or both ways."""

import bisect
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from edgehue.errors import Finding, InputError, way
from edgehue.labels import Labels
from edgehue.labels.sides import are_turned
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
    if (is_turned := are_turned(ends)) is None:
        row = bisect.bisect(
            range(len(ends)), False, key=lambda n: are_turned(ends[: n + 1]) is None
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
        both = joined([chunk.column(0), chunk.column(1)])
        shifts = size * is_turned[done : done + size]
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
