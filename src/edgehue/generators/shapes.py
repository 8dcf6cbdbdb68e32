"""Graphs of known degree: complete, regular, grid, and regular stars."""

from collections.abc import Iterator

import numpy as np

from edgehue.errors import OptionError
from edgehue.generators.pairs import Edges, Random, band_pairs, counting, packed, paired, unpacked
from edgehue.primitives.arrays import AnyIntegers

SWITCHING_ROUNDS = 12


def complete(random: Random, vertices: int) -> Iterator[Edges]:
    return band_pairs(vertices, vertices)


def grid(random: Random, vertices: int, width: int) -> Iterator[Edges]:
    for cells in counting(vertices):
        edges = paired(cells.repeat(2), np.add.outer(cells, [1, width]).ravel())
        inside = edges[:, 1] < vertices
        inside[::2] &= (cells + 1) % width != 0
        yield edges[inside]


def stars(random: Random, vertices: int, degree: int) -> Iterator[Edges]:
    """Vertices n to 2n − 1 arrive in turn, each taking the next `degree` of the fixed vertices.

    The fixed vertices, 0 to n − 1, are dealt out in `degree` rounds, each in a new random order.
    """
    for dealt in range(0, vertices * degree, vertices):
        centers = vertices + np.arange(dealt, dealt + vertices) // degree
        yield paired(centers, random.permutation(vertices))


def hard_stars(random: Random, vertices: int, degree: int) -> Iterator[Edges]:
    """The distribution in the proof of the lower bound: each round splits into whole stars."""
    if vertices % degree:
        raise OptionError(f"vertices ({vertices:,}) must be a multiple of degree ({degree:,})")
    return stars(random, vertices, degree)


def regular(random: Random, vertices: int, degree: int) -> Iterator[Edges]:
    """A circulant graph, mixed by random switchings and shuffled. It is held in memory."""
    if degree >= vertices or vertices * degree % 2:
        raise OptionError(
            f"no simple graph on {vertices:,} vertices is {degree:,}-regular: the degree must be "
            "below the number of vertices, and one of the two must be even"
        )
    gaps, starts = np.divmod(np.arange(vertices * degree // 2), vertices)
    # An odd degree leaves half a lap, which joins opposite vertices.
    ends = (starts + np.where(gaps < degree // 2, gaps + 1, vertices // 2)) % vertices
    names = random.permutation(vertices)
    pairs = _unordered(names[starts], names[ends])
    for _ in range(SWITCHING_ROUNDS):
        random.shuffle(pairs)
        _switch(pairs, random)
    random.shuffle(pairs)
    return unpacked(pairs)


def _unordered(sources: AnyIntegers, targets: AnyIntegers) -> AnyIntegers:
    return packed(np.minimum(sources, targets), np.maximum(sources, targets))


def _switch(pairs: AnyIntegers, random: Random) -> None:
    """Let the edges swap ends two by two, wherever that makes no loop and no repeat."""
    couples = pairs[: len(pairs) // 2 * 2].reshape(2, -1)
    low, high = couples >> 32, couples & 0xFFFFFFFF
    flipped = random.random(couples.shape[1]) < 0.5
    kept = np.stack([low[0], high[0]])
    taken = np.where(flipped, [low[1], high[1]], [high[1], low[1]])
    proposed = _unordered(kept, taken)
    ordered = np.sort(np.concatenate([pairs, proposed.ravel()]))
    repeats = np.isin(proposed, ordered[1:][ordered[1:] == ordered[:-1]])
    np.copyto(couples, proposed, where=~(repeats | (kept == taken)).any(axis=0))
