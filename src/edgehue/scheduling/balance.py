"""`balance`: rounds whose sizes differ by at most one, at no cost in length or weight."""

from collections.abc import Iterator

import numpy as np

from edgehue.algorithms.search import evened_out
from edgehue.algorithms.search.effort import Effort
from edgehue.algorithms.search.model import Model, length_of, rounds_of
from edgehue.primitives.arrays import Integers, stable_order
from edgehue.scheduling import ports


def balanced(model: Model, rounds: Integers, efforts: Iterator[Effort]) -> Integers | None:
    """None if the search finds no way. Pairs that a coloring suits need no search."""
    if not length_of(rounds) or np.ptp(np.bincount(rounds_of(rounds[rounds >= 0]))) <= 1:
        return rounds
    if ports.suits(model, ports.STARTS):
        even = ports.deal(model, stable_order(rounds)).spread(rounds, length_of(rounds))
        if ports.suits(model, ports.SOLVES | {"horizon"}):
            return even
        # With fewer jobs than rounds, it may have emptied the last.
        rounds = even if length_of(even) == length_of(rounds) else rounds
    return evened_out(model, rounds, efforts)
