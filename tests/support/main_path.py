"""Cases on which an algorithm itself colors the edges, and no fallback does it in its place."""

import numpy as np
from support import references
from support.cases import make_case

LEAVES = 400


def allowed_fallbacks(entry, stats):
    """A deferred algorithm ends by coloring what still waits, which is under a star per center."""
    return stats.edges // (3 if entry.arrival == "deferred" else 50)


def most_colors(case):
    """The catalog's bound. Where Δ gives none, the longest chain of edges that must keep order."""
    if case.entry.bound:
        return case.entry.bound(case.options["max_degree"])
    return 1 + max(references.ordered((u, ~v) for u, v in case.edges.tolist()))


def on_main_path(entry, constants, centers, seed):
    """A simple bipartite graph. If the paper's constants need a larger Δ, that is declared."""
    rng = np.random.default_rng(seed)
    edges = rng.permutation(np.argwhere(rng.random((centers, LEAVES)) < 0.9))
    terms = {"constants": constants, "max_degree": "exact", "failure_probability": 0.1}
    terms |= {"vertices": centers + LEAVES, "bipartite": True, "seed": seed}
    case = make_case(entry, edges, terms)
    while (stats := case.run()[1]).fallback_edges == stats.edges:
        assert constants == "paper"
        assert case.options["max_degree"] < 2**20
        case = case.given(max_degree=2 * case.options["max_degree"])
    return case
