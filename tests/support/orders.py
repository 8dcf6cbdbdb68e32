"""Dense graphs in the orders that first-fit finds hard."""

import numpy as np
import pytest
from support.cases import assert_proper, color_all

from edgehue.generators import workload

DEGREE, ROOT = 400, 20
KEYS = {
    "shuffled": lambda u, v: np.random.default_rng(0).random(len(u)),
    "sorted": lambda u, v: u,
    "by diagonal": lambda u, v: v - u,
    "new vertex": lambda u, v: v,
    "by xor": lambda u, v: u ^ v,
}
in_every_order = pytest.mark.parametrize("order", KEYS)


def complete(order, degree=DEGREE):
    edges = np.stack(np.triu_indices(degree + 1, 1), axis=1)
    return edges[np.argsort(KEYS[order](*edges.T), kind="stable")]


def rows_of_random_columns():
    """First-fit's worst kind of order, once it must forget."""
    edges = np.unique(workload("stars", vertices=2 * DEGREE, degree=DEGREE), axis=0)
    return edges[np.lexsort([np.random.default_rng(0).random(len(edges)), edges[:, 0]])]


def run(edges, algorithm="lanes", **options):
    colors, stats = color_all(edges, algorithm, **options)
    assert_proper(edges, colors, False)
    assert stats.state_bytes <= options.get("memory", stats.state_bytes)
    return stats
