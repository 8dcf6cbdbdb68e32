"""Streams of random pairs: packets, which repeat, and social graphs, which do not.

The social graphs hold their edges in memory, and `by_pair` its bursts, in order to sort them.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from edgehue.generators.pairs import BATCH, Edges, Random, counting, packed, paired, unpacked
from edgehue.primitives.arrays import AnyIntegers

BURST_TAIL = 1.2
LONGEST_BURST = 5000


def uniform(random: Random, vertices: int, edges: int) -> Iterator[Edges]:
    for numbers in counting(edges):
        yield _uniform_pairs(random, vertices, len(numbers))


def skewed(random: Random, vertices: int, edges: int) -> Iterator[Edges]:
    draw = _zipf_pairs(random, vertices, exponent=0.8, first_rank=1)
    while edges:
        batch = draw(BATCH)[:edges]
        edges -= len(batch)
        yield batch


def bursty(random: Random, vertices: int, edges: int) -> Iterator[Edges]:
    return _repeated(_bursts(random, vertices, edges))


def by_pair(random: Random, vertices: int, edges: int) -> Iterator[Edges]:
    pairs, lengths = map(np.concatenate, zip(*_bursts(random, vertices, edges), strict=True))
    order = np.argsort(packed(pairs[:, 0], pairs[:, 1]))
    pieces = (order[numbers] for numbers in counting(len(order)))
    return _repeated((pairs[piece], lengths[piece]) for piece in pieces)


def social(random: Random, vertices: int, edges: int) -> Iterator[Edges]:
    return unpacked(_friendships(random, vertices, edges))


def social_shuffled(random: Random, vertices: int, edges: int) -> Iterator[Edges]:
    pairs = _friendships(random, vertices, edges)
    random.shuffle(pairs)
    return unpacked(pairs)


def _uniform_pairs(random: Random, vertices: int, count: int) -> Edges:
    sources = random.integers(vertices, size=count)
    others = random.integers(vertices - 1, size=count)
    return paired(sources, others + (others >= sources))


def _zipf_pairs(
    random: Random, vertices: int, exponent: float, first_rank: int
) -> Callable[[int], Edges]:
    """A sampler of pairs, less the loops, in which a vertex weighs rank^-exponent."""
    shares = np.arange(first_rank, first_rank + vertices) ** -exponent
    boundaries = np.cumsum(shares / shares.sum())[:-1]
    names = random.permutation(vertices)

    def draw(count: int) -> Edges:
        # Sorted points search far faster, and a shuffle makes them independent again.
        ends = names[np.searchsorted(boundaries, np.sort(random.random(2 * count)))]
        random.shuffle(ends)
        sources, targets = ends[:count], ends[count:]
        return paired(sources, targets).compress(sources != targets, axis=0)

    return draw


def _friendships(random: Random, vertices: int, draws: int) -> AnyIntegers:
    """The distinct pairs among `draws` random ones, packed and sorted."""
    draw = _zipf_pairs(random, vertices, exponent=0.75, first_rank=11)
    pairs, count = np.empty(draws, np.int64), 0
    for numbers in counting(draws):
        ends = draw(len(numbers)).T
        pairs[count : count + ends.shape[1]] = packed(np.minimum(*ends), np.maximum(*ends))
        count += ends.shape[1]
    pairs = pairs[:count]
    pairs.sort()
    return pairs[np.diff(pairs, prepend=-1) > 0]


def _bursts(random: Random, vertices: int, edges: int) -> Iterator[tuple[Edges, AnyIntegers]]:
    """Pairs with Pareto lengths that add up to `edges`."""
    while edges:
        lengths = np.minimum(1 + random.pareto(BURST_TAIL, BATCH), LONGEST_BURST).astype(np.int64)
        ends = np.minimum(np.cumsum(lengths), edges)
        edges -= int(ends[-1])
        yield _uniform_pairs(random, vertices, BATCH), np.diff(ends, prepend=0)


def _repeated(bursts: Iterable[tuple[Edges, AnyIntegers]]) -> Iterator[Edges]:
    return (pairs.repeat(lengths, axis=0) for pairs, lengths in bursts)
