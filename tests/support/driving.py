"""Runs a kernel built with small constants, as the library would run it."""

import numpy as np
from support.cases import assert_proper

from edgehue.labels import Labels
from edgehue.run.engine import Engine
from edgehue.run.options import Options
from edgehue.run.star_engine import StarEngine


def drive(kernel, edges, stars=False, bipartite=False):
    """The colors, checked to be proper, and the engine that gave them."""
    engine = (StarEngine if stars else Engine)(kernel, Options(bipartite=bipartite))
    colors = np.empty(len(edges), np.int64)
    engine.color_ends(engine.table.number(*map(Labels.of, edges.T)), colors)
    assert_proper(edges, colors, bipartite)
    return colors, engine


def in_order_of_appearance(edges):
    """The edges with the vertex numbers that a kernel sees."""
    _, first, inverse = np.unique(edges, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse].reshape(edges.shape)


def regular_stars(fixed, degree, copies=1, seed=0):
    """One-sided stars of full degree, with every pair `copies` times."""
    rng = np.random.default_rng(seed)
    rounds = [np.arange(fixed), *(rng.permutation(fixed) for _ in range(degree // copies - 1))]
    targets = np.repeat(np.concatenate(rounds), copies)
    return np.stack([np.arange(len(targets)) // degree, targets], axis=1)
