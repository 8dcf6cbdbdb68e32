"""The shortest schedule of all jobs: for pairs `offline`, and the search for what that leaves.

For pairs, a `capacity` K needs no search: once m jobs are evened out over ⌈m/K⌉ rounds or more,
none has over K.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from edgehue.algorithms.search import Search, first_fit_within
from edgehue.algorithms.search.cliques import large_clique
from edgehue.algorithms.search.effort import Effort, unwatched
from edgehue.algorithms.search.model import WAITING, Model, cell_keys, length_of
from edgehue.primitives.arrays import Integers, interruptibly, stable_order
from edgehue.scheduling import ports
from edgehue.scheduling.bounds import Bound, lower_bound, of_stages

# With no other parts, the jobs of one rank can be scheduled without a look at the others.
_PARTS_APART = {"limits", "capacity", "horizon", "weights"}
MOST_RANKS = 1000


class Attempt(NamedTuple):
    rounds: Integers  # of each job, or -1
    bound: Bound


def shortest(model: Model, bound: Bound, effort: Effort, best: Integers | None = None) -> Attempt:
    """A schedule, and `bound` or a better one. Only a deadline can keep a job out of it.

    Every second attempt goes on from the `best` so far, and the others begin again.
    """
    start = best if effort.number % 2 else None if effort.number else model.previous_states
    if start is None and ports.suits(model, ports.STARTS):
        start, bound = _colored(model, bound, effort.seed)
        if ports.suits(model, ports.SOLVES) and length_of(start) == bound.rounds:
            return Attempt(start, bound)
    elif not (model.parts or effort.number):
        rounds = first_fit_within(model, bound.rounds, effort.seed)
        if rounds is not None:
            return Attempt(rounds, bound)
    search = Search(model, bound.rounds, effort)
    if start is not None:
        search.adopt(start)
    search.fill()
    if start is None and _shortfall(search) > (0, bound.rounds):
        bound = _try_in_parts(search, bound)
    # Among pairs, only a star or a triangle all conflict, and `offline` has looked for both.
    is_open = _shortfall(search) > (0, bound.rounds)
    if is_open and not effort.number and (model.ends is None or model.apart):
        size = len(large_clique(model.without_reads(), bound.rounds))
        bound = bound.raised(Bound(size, f"there are {size:,} jobs that all conflict"))
    # The goals may use all the rounds that there are.
    has_room = model.horizon and model.parts & {"previous", "compact"}
    if bound.rounds <= (model.horizon or bound.rounds) and search.complete() and not has_room:
        search.shorten(bound.rounds)
    return Attempt(search.states, bound)


def _shortfall(search: Search) -> tuple[int, int]:
    return len(search.waiting), search.length


def _try_in_parts(search: Search, bound: Bound) -> Bound:
    """Schedule each rank by itself and without rests, and run first-fit again in that sequence."""
    model, effort = search.model, search.effort
    plain = replace(model, order=None, stages=None, rests=None, previous=None, compact=None)
    ranks = next(
        (r for r in (model.stages, model.order) if r is not None), np.zeros(len(model), int)
    )
    count = int(ranks.max()) + 1
    if not model.parts & {"order", "stages", "rests"} or not plain.parts <= _PARTS_APART:
        return bound
    if count > MOST_RANKS or count * model.resource_count > MOST_RANKS * 20_000:
        return bound
    order, start = stable_order(ranks), np.full(len(model), WAITING, np.int64)
    share, length, least = replace(effort, steps=effort.steps // count, report=unwatched), 0, 0
    for jobs in np.split(order, np.searchsorted(ranks[order], np.arange(count)))[1:]:
        if len(jobs):
            part = replace(plain, horizon=None).select(jobs)
            rounds, own = shortest(part, lower_bound(part), share)
            start[jobs] = length + rounds
            length = length + length_of(rounds)
            least = least + own.rounds
    before, shortfall = search.states, _shortfall(search)
    search.adopt(np.full(len(model), WAITING, np.int64))
    # First-fit in this sequence closes the gaps that no rest and no order asks for.
    jobs = stable_order(start)[int((start < 0).sum()) :]
    search.fill(jobs)
    search.fill()
    if _shortfall(search) > shortfall:
        search.adopt(before)
    return bound if model.stages is None else bound.raised(of_stages(least))


def _colored(model: Model, bound: Bound, seed: int) -> Attempt:
    """A proper coloring of stand-ins, within the capacity."""
    order = None
    if model.limits is not None:
        order = interruptibly(np.random.default_rng(seed).permutation, np.arange(len(model)))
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
    wishes = model.previous if model.pinned is None else model.pinned
    return Attempt(rounds if wishes is None else _renumbered(rounds, wishes), bound)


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
