"""Graphs with known chromatic indices, and a checked call of the offline algorithm."""

import itertools
from collections import defaultdict

import numpy as np

from edgehue.algorithms.offline import color_graph
from edgehue.primitives.ledger import Ledger


def as_ends(edges):
    return np.ascontiguousarray(edges, np.uint32).reshape(-1, 2)


def incidences(ends):
    """The (vertex, edge) pairs as two arrays. A loop counts once."""
    proper = np.flatnonzero(ends[:, 0] != ends[:, 1])
    vertices = np.concatenate([ends[:, 0], ends[proper, 1]]).astype(np.int64)
    return vertices, np.concatenate([np.arange(len(ends)), proper])


def max_degree(edges):
    return int(np.bincount(incidences(as_ends(edges))[0]).max(initial=0))


def guaranteed_colors(edges):
    """The smaller of Vizing's and Shannon's bounds."""
    ends = as_ends(edges)
    pairs = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1)
    multiplicity = np.unique(pairs, axis=0, return_counts=True)[1].max(initial=0)
    return max_degree(ends) + min(multiplicity, max_degree(ends) // 2)


def solve(edges, seed=0, balance=False, ledger=None):
    """The solution and its number of colors, once it is known to be proper and complete."""
    ends = as_ends(edges)
    vertex_count = int(ends.max(initial=0)) + 1
    solution = color_graph(ends, vertex_count, ledger or Ledger(), seed=seed, balance=balance)
    assert solution.colors.shape == (len(ends),)
    assert solution.colors.min(initial=0) >= 0
    count = int(solution.colors.max(initial=-1)) + 1
    vertices, incident = incidences(ends)
    assert np.diff(np.sort(vertices * count + solution.colors[incident])).all()
    assert max_degree(ends) <= solution.lower_bound <= count
    return solution, count


def chromatic_index(edges):
    """By exhaustive search."""

    def extends(done, taken, count):
        if done == len(edges):
            return True
        # Unused colors are interchangeable, so only the first of them is tried.
        fresh = max((color for _, color in taken), default=-1) + 1
        for color in range(min(count, fresh + 1)):
            claims = {(vertex, color) for vertex in edges[done]}
            if not claims & taken and extends(done + 1, taken | claims, count):
                return True
        return False

    return next(count for count in range(len(edges) + 1) if extends(0, frozenset(), count))


def shuffled(edges, rng):
    ends = as_ends(edges)
    return rng.permutation(rng.permutation(int(ends.max()) + 1)[ends])


def complete(order):
    return np.stack(np.triu_indices(order, 1), axis=1)


def cycle(order, multiplicity=1):
    return np.repeat([(vertex, (vertex + 1) % order) for vertex in range(order)], multiplicity, 0)


def petersen():
    return [
        edge for i in range(5) for edge in [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)]
    ]


def with_tail(edges):
    """The graph with a long path attached, so that its component is not overfull."""
    first = int(np.max(edges)) + 1
    return np.concatenate([edges, [(0, first)], [(first + i, first + i + 1) for i in range(7)]])


def lattice(side, steps):
    """The square grid of points, with an edge for each (down, right) step that stays inside."""
    points = np.arange(side * side).reshape(side, side)
    pairs = [
        (points[: side - down, : side - right], points[down:, right:]) for down, right in steps
    ]
    return np.concatenate([np.stack(pair, axis=2).reshape(-1, 2) for pair in pairs])


def heavy_hex(side):
    """A brick wall, which is the hexagonal lattice, with one more vertex on every edge."""
    rungs = lattice(side, [(1, 0)])
    wall = np.concatenate([lattice(side, [(0, 1)]), rungs[sum(divmod(rungs[:, 0], side)) % 2 == 0]])
    middles = side * side + np.arange(len(wall))
    return np.concatenate([np.stack([ends, middles], axis=1) for ends in wall.T])


def regular(order, degree, rng):
    """A union of random perfect matchings, so `degree` colors suffice."""
    return np.concatenate([rng.permutation(order).reshape(-1, 2) for _ in range(degree)])


def regular_bipartite(side, degree, rng):
    targets = np.concatenate([rng.permutation(side) for _ in range(degree)])
    return np.stack([np.tile(np.arange(side), degree), side + targets], axis=1)


def skewed(order, size, rng):
    """A multigraph with hubs and loops."""
    weights = 1 / np.arange(1, order + 1)
    return rng.choice(order, (size, 2), p=weights / weights.sum())


def torus(rows, columns, steps=((0, 1), (1, 0))):
    """As `lattice`, but a step that leaves one side comes in at the other."""
    points = np.arange(rows * columns).reshape(rows, columns)
    pairs = [(points, np.roll(points, step, (0, 1))) for step in steps]
    return np.concatenate([np.stack(pair, axis=2).reshape(-1, 2) for pair in pairs])


def ring(order, distances):
    return torus(1, order, [(0, distance) for distance in distances])


def prism(sides, multiplicity):
    rungs = np.arange(2 * sides).reshape(2, -1).T
    return np.repeat(np.concatenate([torus(2, sides, [(0, 1)]), rungs]), multiplicity, axis=0)


def repeated_matchings(order, repeats, rng):
    matchings = (rng.permutation(order).reshape(-1, 2) for _ in repeats)
    return np.concatenate(
        [np.repeat(*pair, axis=0) for pair in zip(matchings, repeats, strict=True)]
    )


def refined_mesh(points):
    """The triangles of a mesh that is refined again and again at a center, joined by sides."""
    triangles = [(0, 1, 2), (points - 3, points - 2, points - 1)]
    triangles += [(i, i + step, i + 3) for i in range(points - 3) for step in (1, 2)]
    at_side = defaultdict(list)
    for number, triangle in enumerate(triangles):
        for side in itertools.combinations(triangle, 2):
            at_side[side].append(number)
    return np.array([pair for pair in at_side.values() if len(pair) == 2])
