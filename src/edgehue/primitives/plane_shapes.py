"""How large the planes of `PlaneTrackers` and their cells should be for a degree."""

import functools
import math

from edgehue.primitives.primes import prime_from

PLANES = 4
# A block is left when it is this full. Beyond that, too many edges find their four cells taken.
MOST_FILL = 0.8
# The bits per √Δ that a vertex should stay under, with its header, its padding and its overflow.
MOST_BITS = 9.4
OTHER_BITS = 144


@functools.lru_cache(256)  # Fitting a budget tries the same degrees many times.
def plan_planes(degree: int, cell_sizes: range) -> tuple[int, int]:
    """The side of a plane and the colors in a cell that give this degree the smallest palette."""
    plans = []
    for cell_size in cell_sizes:
        side = prime_from(math.isqrt(degree // (PLANES * cell_size)))
        while block_quota(degree, side) > MOST_FILL * PLANES * side * cell_size:
            side = prime_from(side + 1)
        # Larger cells take more memory, so they must earn it.
        is_bulky = PLANES * side * cell_size + OTHER_BITS > max(MOST_BITS * math.sqrt(degree), 480)
        cost = side * side * cell_size * (1 + cell_size / 100 + is_bulky / 10)
        plans.append((cost, side, cell_size))
    return min(plans)[1:]


def block_quota(degree: int, side: int) -> int:
    """The edges to a block, if up to half of the first block is given up."""
    return -(-2 * degree // (2 * side - 1))
