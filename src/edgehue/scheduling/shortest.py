"""The shortest schedule of all jobs: for pairs `offline`, and the search for what that leaves.

For pairs, a `capacity` K needs no search: once m jobs are evened out over ⌈m/K⌉ rounds or more,
none has over K.
"""

from typing import NamedTuple

import numpy as np

from edgehue.algorithms.search import Search
from edgehue.algorithms.search.cliques import large_clique
from edgehue.algorithms.search.effort import Effort
from edgehue.algorithms.search.model import Integers, Model, cell_keys, length_of
from edgehue.primitives.sorting import aside, stable_order
from edgehue.scheduling import ports
from edgehue.scheduling.bounds import Bound


class Attempt(NamedTuple):
    rounds: Integers  # of each job, or -1
    bound: Bound


def shortest(model: Model, bound: Bound, effort: Effort, best: Integers | None = None) -> Attempt:
    """A schedule, and `bound` or a better one. Only a deadline can keep a job out of it.

    Every second attempt goes on from the `best` so far, and the others begin again.
    """
    start = best if effort.number % 2 else model.previous
    if start is None and ports.suits(model, ports.STARTS):
        start, bound = _colored(model, bound, effort.seed)
        if ports.suits(model, ports.SOLVES) and length_of(start) == bound.rounds:
            return Attempt(start, bound)
    search = Search(model, bound.rounds, effort)
    if start is not None:
        search.adopt(start)
    search.fill()
    # Among pairs, only a star or a triangle all conflict, and `offline` has looked for both.
    is_open = length_of(search.rounds) > bound.rounds or len(search.waiting)
    if is_open and not effort.number and (model.ends is None or model.apart):
        size = len(large_clique(model, bound.rounds))
        bound = bound.raised(Bound(size, f"there are {size:,} jobs that all conflict"))
    if bound.rounds <= (model.horizon or bound.rounds) and search.complete():
        search.shorten(bound.rounds)
    return Attempt(search.rounds, bound)


def _colored(model: Model, bound: Bound, seed: int) -> Attempt:
    """A proper coloring of stand-ins, within the capacity."""
    order = None
    if model.limits is not None:
        order = aside(np.random.default_rng(seed).permutation, np.arange(len(model)))
    stand_ins = ports.deal(model, order)
    solution = stand_ins.color(seed)
    # Stand-ins lose nothing if a vertex has one, or one for each job.
    if ((model.ports == 1) | (model.ports >= model.loads)).all():
        reason = f"an odd set of vertices has too many jobs for {solution.lower_bound - 1:,} rounds"
        bound = bound.raised(Bound(solution.lower_bound, reason))
    is_long = length_of(solution.colors) > bound.rounds
    if is_long and (directed := ports.deal_by_direction(model, order)):
        stand_ins, solution = directed, directed.color(seed)
    rounds = solution.colors
    if model.capacity is not None and np.bincount(rounds).max() > model.capacity:
        rounds = stand_ins.spread(rounds, max(length_of(rounds), -(-len(rounds) // model.capacity)))
    return Attempt(rounds if model.pinned is None else _renumbered(rounds, model.pinned), bound)


def _renumbered(colors: Integers, pinned: Integers) -> Integers:
    """The same classes under other numbers, so that many pinned jobs are in place already."""
    numbers = np.full(length_of(colors), -1, np.int64)
    jobs = np.flatnonzero((pinned >= 0) & (pinned < len(numbers)))
    wishes, votes = np.unique(cell_keys(colors[jobs], pinned[jobs]), return_counts=True)
    is_taken = np.zeros(len(numbers), bool)
    for wish in wishes[stable_order(-votes)].tolist():
        color, number = divmod(wish, 2**32)
        if numbers[color] < 0 and not is_taken[number]:
            numbers[color], is_taken[number] = number, True
    numbers[numbers < 0] = np.flatnonzero(~is_taken)
    return numbers[colors]
