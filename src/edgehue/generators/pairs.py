"""What the generators share: batches of edges, and random orders that take no memory."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.primitives.arrays import AnyIntegers

Edges: TypeAlias = npt.NDArray[np.uint32]
Random: TypeAlias = np.random.Generator

BATCH = 1 << 16


def paired(sources: AnyIntegers, targets: AnyIntegers) -> Edges:
    edges = np.empty((len(sources), 2), np.uint32)
    edges[:, 0], edges[:, 1] = sources, targets
    return edges


def packed(sources: AnyIntegers, targets: AnyIntegers) -> AnyIntegers:
    """One int64 per edge, which sorts by source and then by target."""
    return sources.astype(np.int64) << 32 | targets


def unpacked(pairs: AnyIntegers) -> Iterator[Edges]:
    for start in range(0, len(pairs), BATCH):
        batch = pairs[start : start + BATCH]
        yield paired(batch >> 32, batch & 0xFFFFFFFF)


def counting(stop: int) -> Iterator[AnyIntegers]:
    """The numbers below `stop`, a batch at a time."""
    for start in range(0, stop, BATCH):
        yield np.arange(start, min(start + BATCH, stop), dtype=np.int64)


def scrambler(random: Random) -> list[list[np.uint64]]:
    """The keys of a random bijection, for `scrambled`."""
    return [list(keys) for keys in random.integers(2**64, size=(4, 2), dtype=np.uint64)]


def scrambled(numbers: AnyIntegers, keys: list[list[np.uint64]], bits: int) -> AnyIntegers:
    """The images of `numbers` under a keyed bijection of the integers of `bits` bits."""
    words = numbers.astype(np.uint64)
    for offset, factor in keys:
        words += offset
        words *= factor | np.uint64(1)
        words &= np.uint64(2**bits - 1)
        words ^= words >> np.uint64(bits // 2 + 1)
    return words.view(np.int64)


def random_order(random: Random, stop: int) -> Iterator[AnyIntegers]:
    """The numbers below `stop` in pseudorandom order, a batch at a time."""
    keys, bits = scrambler(random), max(8, (stop - 1).bit_length())
    for numbers in counting(2**bits):
        images = scrambled(numbers, keys, bits)
        yield images[images < stop]


def band_pairs(vertices: int, width: int) -> Iterator[Edges]:
    """Each vertex with the `width` vertices after it, in sorted order."""
    width = min(width, vertices - 1)
    for cells in counting(vertices * width):
        sources, gaps = np.divmod(cells, width)
        targets = sources + gaps + 1
        inside = targets < vertices
        yield paired(sources[inside], targets[inside])
