"""The two sides of an undirected graph, where it is read as bipartite.

Such a graph has each edge either way round. Taken as written, a vertex would land in both name
spaces, and could get one color twice. So all edges are turned to leave the same side.
"""

from typing import Any

import numpy as np
import numpy.typing as npt

from edgehue.primitives.arrays import Integers


def are_turned(ends: npt.NDArray[Any]) -> npt.NDArray[np.bool_] | None:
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
