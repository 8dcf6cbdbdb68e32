"""G(n, 1/2) in three orders, and a band of it, all in constant memory.

A hash of the pair decides whether it is an edge, so one seed gives one graph in every order.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from edgehue.generators.pairs import (
    Edges,
    Random,
    band_pairs,
    packed,
    paired,
    random_order,
    scrambled,
    scrambler,
)

TILE = 256


def band(random: Random, vertices: int, width: int) -> Iterator[Edges]:
    return _half_of(band_pairs(vertices, width), random)


def by_row(random: Random, vertices: int) -> Iterator[Edges]:
    return band(random, vertices, vertices)


def shuffled(random: Random, vertices: int) -> Iterator[Edges]:
    return _half_of(_shuffled_pairs(random, vertices), random)


def tiled(random: Random, vertices: int) -> Iterator[Edges]:
    return _half_of(_tiled_pairs(random, vertices), random)


def _half_of(candidates: Iterable[Edges], random: Random) -> Iterator[Edges]:
    # The keys are the seed's first draw, before any order takes its own.
    keys = scrambler(random)
    for pairs in candidates:
        heads = scrambled(packed(pairs[:, 0], pairs[:, 1]), keys, 64) < 0
        yield pairs.compress(heads, axis=0)


def _shuffled_pairs(random: Random, vertices: int) -> Iterator[Edges]:
    # With the vertices on a circle, pairs are numbered by their distance and then their start.
    for numbers in random_order(random, vertices * (vertices - 1) // 2):
        gaps, starts = np.divmod(numbers, vertices)
        ends = (starts + gaps + 1) % vertices
        yield paired(np.minimum(starts, ends), np.maximum(starts, ends))


def _tiled_pairs(random: Random, vertices: int) -> Iterator[Edges]:
    side = -(-vertices // TILE)
    down, across = np.divmod(np.arange(TILE * TILE), TILE)
    for tiles in random_order(random, side * side):
        for row, column in zip(*np.divmod(tiles, side), strict=True):
            if row <= column:
                sources, targets = row * TILE + down, column * TILE + across
                inside = (sources < targets) & (targets < vertices)
                yield paired(sources[inside], targets[inside])
