"""Certifies advice for `layers`, at the tiny sizes where that can be done.

Advice is a seed, which stands for one permutation of the palette at each vertex. Random advice is
good with high probability. Property U, from the proof of the paper's lemma on good permutations,
makes that certain, but checking it takes time exponential in the edges per block. Past three
vertices, the paper's own constants put it out of reach, so the sizes here are the caller's.

With the listing's palette of 32Δ, a search reaches about 8 vertices at Δ = 8. With one of 2,048Δ it
reaches a complete graph at Δ = 16. No `Colorer` runs with such sizes, so this is only for study.
"""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from edgehue.algorithms.edges.layer_constants import advice_settings
from edgehue.errors import OptionError
from edgehue.primitives.permutations import make_permutations
from edgehue.run.assembly import settings_of
from edgehue.run.options import Options, whole_number

__all__ = ["check_advice", "find_advice"]

# Table cells that one call may visit: under a minute of work.
MOST_WORK = 10**10
# What the overhead of one NumPy step is worth in cells.
STEP_WORK = 5000
# What one place of a permutation is worth. They are all held at once, so this bounds memory too.
PLACE_WORK = 1000


def check_advice(
    seed: int,
    *,
    vertices: int,
    max_degree: int,
    palette_size: int,
    block_size: int,
    permutations: str = "fast",
) -> bool:
    """Whether the permutations that `seed` gives the first level of `layers` have Property U.

    Every two blocks of different vertices must share at least half the colors expected. And no t
    colors of a block may take a tenth of what it shares with t + 1 other vertices' blocks, for
    any t below the edges per block.

    >>> check_advice(0, vertices=3, max_degree=4, palette_size=64, block_size=32)
    True

    Raises:
        OptionError: The sizes do not fit together, or the check would take too long.
    """
    _require_feasible(vertices, max_degree, palette_size, block_size, 1)
    given = {"seed": whole_number("seed", seed, 0, 2**128 - 1), "permutations": permutations}
    settings = advice_settings(settings_of(Options.resolve("layers", given)), 0, max_degree)
    family = make_permutations(permutations, palette_size, settings.seed)
    orders = np.array([family.table(vertex, np.arange(palette_size)) for vertex in range(vertices)])
    return has_property_u(orders, block_size, block_size * max_degree // palette_size)


def find_advice(
    *,
    vertices: int,
    max_degree: int,
    palette_size: int,
    block_size: int,
    permutations: str = "fast",
    tries: int = 100,
) -> int | None:
    """The first seed below `tries` that passes `check_advice`, or None.

    It reaches toy sizes only, such as 8 vertices at Δ = 8.

    Raises:
        OptionError: The sizes do not fit together, or the search could take too long.
    """
    _require_feasible(vertices, max_degree, palette_size, block_size, whole_number("tries", tries))
    for seed in range(tries):
        if check_advice(
            seed,
            vertices=vertices,
            max_degree=max_degree,
            palette_size=palette_size,
            block_size=block_size,
            permutations=permutations,
        ):
            return seed
    return None


def has_property_u(orders: Any, block_size: int, quota: int) -> bool:
    """`orders` has one permutation to a row."""
    vertices, palette_size = orders.shape
    block_of = np.argsort(orders, axis=1) // block_size
    blocks = np.arange(palette_size // block_size)
    for vertex, block in itertools.product(range(vertices), blocks):
        colors = orders[vertex, block * block_size : (block + 1) * block_size]
        # For each color of this block, and each block of each other vertex: whether it is there.
        held = np.delete(block_of, vertex, axis=0).T[colors, :, np.newaxis] == blocks
        shared = held.sum(axis=0)
        if np.any(2 * palette_size * shared < block_size**2):
            return False
        for size in range(1, min(quota, vertices - 1)):
            for chosen in itertools.combinations(range(block_size), size):
                crowded = 10 * held[list(chosen)].sum(axis=0) >= shared
                if crowded.any(axis=1).sum() > size:
                    return False
    return True


def _require_feasible(
    vertices: int, max_degree: int, palette_size: int, block_size: int, tries: int
) -> None:
    vertices, degree = whole_number("vertices", vertices), whole_number("max_degree", max_degree)
    palette = whole_number("palette_size", palette_size, degree)
    size = whole_number("block_size", block_size, most=palette)
    if palette % size or size * degree % palette:
        raise OptionError(
            "block_size must divide palette_size into blocks that share max_degree evenly, "
            "as powers of two do"
        )
    blocks = vertices * palette // size
    work = tries * blocks * ((blocks + PLACE_WORK) * size + 10 * STEP_WORK)
    for chosen in range(1, min(size * degree // palette, vertices - 1)):
        if work > MOST_WORK:
            break
        work += tries * blocks * math.comb(size, chosen) * (blocks * chosen + 2 * STEP_WORK)
    if work > MOST_WORK:
        raise OptionError(
            "Property U cannot be checked in reasonable time at these sizes; use fewer vertices, "
            "tries or edges per block. Random advice is good with high probability anyway"
        )
