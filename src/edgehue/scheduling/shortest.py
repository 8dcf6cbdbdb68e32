"""The shortest schedule of all jobs: `offline` on stand-ins, then a search for what that breaks.

A `capacity` K alone needs no search: once m jobs are balanced over ⌈m/K⌉ rounds or more, none has
over K.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from edgehue.primitives.sorting import aside
from edgehue.scheduling.bounds import Bound
from edgehue.scheduling.effort import Effort
from edgehue.scheduling.pins import renumbered
from edgehue.scheduling.ports import deal_by_direction
from edgehue.scheduling.problem import WAITING, Integers, Problem, length_of
from edgehue.scheduling.search import Search

# Against the weight of 1,000 that every job has here.
HEAT = 170


class Attempt(NamedTuple):
    colors: Integers
    bound: Bound


def shortest(problem: Problem, bound: Bound, effort: Effort, to_beat: int = 0) -> Attempt:
    """A complete schedule, and `bound` or a better one. `to_beat` is a length already reached."""
    effort = replace(effort, heat=HEAT)
    order = aside(np.random.default_rng(effort.seed).permutation, np.arange(len(problem)))
    search = Search.dealt(problem, order)
    failed = 0
    if problem.distance == 2:
        # With a round for each job to spare, all jobs fit at once.
        ample = bound.rounds + len(problem) + len(problem.away)
        colors = search.fit(np.full(len(problem), WAITING, np.int64), ample, effort)
    else:
        search, colors, bound = _colored(search, order, bound, effort.seed)
        if problem.has_dates:
            first = max(to_beat - 1, bound.rounds)
            colors, failed = _completed(search, colors, first, effort)
    failed = max(failed, bound.rounds - 1)
    while (length := length_of(colors)) > failed + 1:
        rounds = (failed + length + 1) // 2
        fewer = search.fit(colors, rounds, effort)
        if (fewer == WAITING).any():
            failed = rounds
        else:
            colors = fewer
    if not problem.has_dates and not (is_used := np.bincount(colors) > 0).all():
        colors = np.cumsum(is_used, dtype=np.int64)[colors] - 1
    return Attempt(colors, bound)


def _colored(
    search: Search, order: Integers, bound: Bound, seed: int
) -> tuple[Search, Integers, Bound]:
    """A proper coloring within the capacity, which knows nothing of blocks."""
    problem = search.problem
    solution = search.stand_ins.color(seed)
    # Stand-ins lose nothing if a vertex has one, or one for each job.
    if ((problem.ports == 1) | (problem.ports >= problem.loads)).all():
        reason = f"an odd set of vertices has too many jobs for {solution.lower_bound - 1:,} rounds"
        bound = bound.raised(Bound(solution.lower_bound, reason))
    is_long = problem.is_coloring and length_of(solution.colors) > bound.rounds
    if is_long and (directed := deal_by_direction(problem, order)):
        search, solution = Search(problem, directed), directed.color(seed)
    colors = solution.colors
    if problem.capacity is not None and np.bincount(colors).max() > problem.capacity:
        colors = search.spread(colors, max(length_of(colors), -(-len(colors) // problem.capacity)))
    return search, renumbered(colors, problem.pinned), bound


def _completed(
    search: Search, colors: Integers, rounds: int, effort: Effort
) -> tuple[Integers, int]:
    """Add rounds, ever faster, until all jobs fit. Also the most rounds that failed."""
    first, failed = rounds, 0
    while (waiting := (colors := search.fit(colors, rounds, effort)) == WAITING).any():
        failed = rounds
        backlog = np.bincount(search.stand_ins.ends[waiting].reshape(-1)).max()
        rounds += max(1, (rounds - first) // 2, int(backlog) // 3)
    return colors, failed
