"""`max_rounds`: the heaviest jobs that fit.

Drop every condition but that a vertex runs so many jobs in all, and a flow finds the heaviest set.
On a bipartite graph that set always fits (Kőnig), so it is the optimum. Any other graph is doubled
into a bipartite one, whose flow bounds the optimum and gives the search its start.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import numpy.typing as npt

from edgehue.algorithms.offline.survey import two_sides
from edgehue.primitives.sorting import aside, stable_order
from edgehue.scheduling.bounds import widest_round
from edgehue.scheduling.effort import Effort
from edgehue.scheduling.kernels.flow import cheapest_flow
from edgehue.scheduling.ports import deal_in_pairs
from edgehue.scheduling.problem import WAITING, Integers, Problem, cell_keys, length_of
from edgehue.scheduling.search import Search

# Weights are integers with a sum of at most this, so that every comparison is exact.
TOTAL_WEIGHT = 2**53
# As a share of the spread of weights.
HEAT = 0.2


@dataclass(frozen=True)
class Relaxation:
    weights: Integers
    unit: float  # the user's weight for each of ours
    halves: Integers  # how much of each job the flow takes: 0, 1 or 2
    ceiling: int  # no schedule is heavier

    def weigh(self, colors: Integers) -> int:
        return int(self.weights[colors >= 0].sum())


def relax(problem: Problem, rounds: int) -> Relaxation:
    weights, unit = _in_integers(problem.weights)
    is_free = problem.pinned < 0
    all_ends, ports = problem.untied()
    absences = np.bincount(problem.away[problem.away[:, 1] < rounds, 0], minlength=len(ports))
    limits = np.minimum(ports, len(problem)) * (rounds - absences)
    limits -= np.bincount(all_ends[~is_free].reshape(-1), minlength=len(ports))
    most = min(rounds * widest_round(problem), len(problem)) - int((~is_free).sum())
    ends, free_weights = all_ends[is_free].astype(np.int64), weights[is_free]
    halves = np.full(len(problem), 2, np.int64)
    sides = two_sides(ends.astype(np.uint32).reshape(-1), len(ports))
    if sides is not None:
        ends = np.where(sides[ends[:, :1]], ends[:, ::-1], ends)
        halves[is_free] = 2 * _heaviest_subgraph(ends, free_weights, limits, most)
    else:
        both_ways = np.concatenate([ends, ends[:, ::-1]])
        taken = _heaviest_subgraph(both_ways, np.tile(free_weights, 2), limits, 2 * most)
        halves[is_free] = taken.reshape(2, -1).sum(axis=0)
    return Relaxation(weights, unit, halves, int(weights @ halves) // 2)


def heaviest(problem: Problem, rounds: int, relaxed: Relaxation, effort: Effort) -> Integers:
    """One attempt. The first only climbs, and later ones anneal."""
    weights = relaxed.weights
    order = np.random.default_rng(effort.seed).permutation(len(problem))
    chosen = _rounded(problem, relaxed, order, effort.seed)
    search = Search.dealt(problem, order[stable_order(~chosen[order])])
    colors = np.full(len(problem), WAITING, np.int64)
    if problem.distance == 1:
        jobs = np.flatnonzero(chosen)
        found = search.stand_ins.color(effort.seed, jobs).colors
        ranks = np.argsort(stable_order(-np.bincount(found, weights[jobs])))
        colors[jobs] = np.where(ranks[found] < rounds, ranks[found], WAITING)
        if problem.capacity is not None:
            colors = search.spread(colors, max(rounds, length_of(colors)))
    spread = float(weights[chosen].std() or weights.mean()) if chosen.any() else 0.0
    heat = 0.0 if effort.is_first else HEAT * spread
    effort = replace(effort, heat=heat, allowance=int(weights.sum()) - relaxed.ceiling)
    return search.fit(colors, rounds, effort, weights)


def _in_integers(weights: npt.NDArray[np.float64]) -> tuple[Integers, float]:
    """Whole numbers and short decimals are scaled exactly, and others as finely as fits."""
    top, most = float(weights.max()), TOTAL_WEIGHT // (4 * len(weights))
    for scale in (10.0**digits for digits in range(10) if top * 10.0**digits <= most):
        scaled = np.rint(weights * scale)
        if np.allclose(scaled / scale, weights, rtol=1e-15, atol=0):
            factor = int(np.gcd.reduce(scaled.astype(np.int64))) or 1
            return scaled.astype(np.int64) // factor, factor / scale
    return np.rint(weights / top * most).astype(np.int64), top / most


def _heaviest_subgraph(ends: Integers, weights: Integers, limits: Integers, most: int) -> Any:
    """Which edges to take, at most `most`. Each column has its own copy of every vertex."""
    count = len(limits)
    # Vertices with little choice come first, since later the way to them would be hard to find.
    degrees = np.stack([np.bincount(column, minlength=count) for column in ends.T])
    by_choice = np.argsort(degrees - limits, axis=1, kind="stable")
    ends = np.take_along_axis(np.argsort(by_choice, axis=1), ends.T, axis=1).T
    supplies, demands = np.take_along_axis(np.minimum(degrees, limits), by_choice, axis=1)
    pairs = cell_keys(ends[:, 0], ends[:, 1])
    order = aside(np.argsort, -weights)
    order = order[stable_order(pairs[order])]
    is_new = (np.diff(pairs[order], prepend=-1) != 0) | (np.diff(weights[order], prepend=-1) != 0)
    starts = np.flatnonzero(is_new)
    # Equal edges share an arc. Past the right side come a gate for `most`, and the sink, which a
    # left vertex can also reach for nothing.
    arcs, sizes = order[starts], np.diff(starts, append=len(order))
    vertices, gate, sink = np.arange(count, dtype=np.int64), 2 * count, 2 * count + 1
    tails = np.concatenate([[gate], count + vertices, vertices, ends[arcs, 0]])
    heads = np.concatenate([[sink], np.repeat([gate, sink], count), count + ends[arcs, 1]])
    capacities = np.concatenate([[most], demands, supplies, sizes])
    costs = np.concatenate([np.zeros(sink, np.int64), -weights[arcs]])
    potentials = np.repeat(np.array([0, -weights.max(initial=0)], np.int64), [count, count + 2])
    supplies = np.concatenate([supplies, np.zeros(count + 2, np.int64)])
    flows = cheapest_flow(tails, heads, capacities, costs, supplies, potentials)[sink:]
    groups = np.cumsum(is_new) - 1
    taken = np.empty(len(order), bool)
    taken[order] = np.arange(len(order)) - starts[groups] < flows[groups]
    return taken


def _rounded(problem: Problem, relaxed: Relaxation, order: Integers, seed: int) -> Any:
    """The jobs that the flow takes whole, and up to every second one of those it halves."""
    chosen: npt.NDArray[np.bool_] = relaxed.halves == 2
    if len(jobs := order[relaxed.halves[order] == 1]):
        colors = deal_in_pairs(problem.select(jobs), np.arange(len(jobs))).color(seed).colors
        chosen[jobs[colors == np.bincount(colors, relaxed.weights[jobs]).argmax()]] = True
    return chosen
