"""`balance`: rounds whose sizes differ by at most one, at no cost in length or weight."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from edgehue.scheduling.effort import Effort
from edgehue.scheduling.problem import ASIDE, WAITING, Integers, Problem, length_of
from edgehue.scheduling.search import Search
from edgehue.scheduling.shortest import HEAT


def balanced(problem: Problem, colors: Integers, efforts: Iterable[Effort]) -> Integers | None:
    """None if the search fails, which it can only with pins, absences or a distance."""
    rounds, is_kept = length_of(colors), colors >= 0
    if _is_even(colors, rounds):
        return colors
    search = Search.around(problem, colors)
    if problem.is_coloring:
        return search.spread(colors, rounds)
    share, extra = divmod(int(is_kept.sum()), rounds)
    for effort in efforts:
        # Every round is filled to the smaller size first, and then the rest is dealt out.
        effort = replace(effort, heat=HEAT, allowance=1000 * extra)
        even = search.fit(np.where(is_kept, colors, ASIDE), rounds, effort, capacity=share)
        if extra:
            even = search.fit(even, rounds, replace(effort, allowance=0), capacity=share + 1)
        if (even != WAITING).all() and _is_even(even, rounds):
            return np.maximum(even, WAITING)
    return None


def _is_even(colors: Integers, rounds: int) -> bool:
    return not rounds or bool(np.ptp(np.bincount(colors[colors >= 0], minlength=rounds)) <= 1)
