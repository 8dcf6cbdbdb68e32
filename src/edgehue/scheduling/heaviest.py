"""The heaviest jobs that fit, where some must be left out.

Drop every condition but that a resource runs so many jobs in all. For pairs, a flow then finds the
heaviest set. On a bipartite graph with nothing else to meet, that set always fits (Kőnig), so it is
the optimum. Any other graph is doubled into a bipartite one, whose flow bounds the optimum and
gives the search its start. A larger job is held against its most crowded resource alone.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from edgehue.algorithms.offline.survey import two_sides
from edgehue.algorithms.search import Search
from edgehue.algorithms.search.effort import Effort
from edgehue.algorithms.search.model import NEVER, WAITING, Model, cell_keys, length_of
from edgehue.primitives.arrays import (
    Integers,
    interruptibly,
    offsets_of,
    ranks_among_equals,
    stable_order,
)
from edgehue.scheduling import ports
from edgehue.scheduling.bounds import widest_round
from edgehue.scheduling.flows import cheapest_flow

# Weights are integers with a sum of at most this, so that every comparison is exact.
TOTAL_WEIGHT = 2**53
SETTLING_PASSES = 3
# The Kempe chains that a job may try before lighter ones take the room.
CHAINS = 16


@dataclass(frozen=True)
class Relaxation:
    weights: Integers
    unit: float  # the user's weight for each of ours
    halves: Integers  # how much of each job it takes: 0, 1 or 2
    ceiling: int  # no schedule is heavier
    prover: str

    def weigh(self, rounds: Integers) -> int:
        return int(self.weights[rounds >= 0].sum())


def relax(model: Model) -> Relaxation:
    weights, unit = in_integers(model)
    first, last = model.windows()
    model, stops = model.without_reads(), last + model.holds
    is_pinned = np.zeros(len(model), bool) if model.pinned is None else model.pinned >= 0
    jobs = np.flatnonzero(~is_pinned & (first <= last))
    free, owners = model.select(jobs), model.owners
    room = _room(model, first[owners], stops[owners])
    room -= np.bincount(model.resources[is_pinned[owners]], minlength=len(room))
    most = min(length_of(last) * widest_round(model), len(model)) - int(is_pinned.sum())
    halves = 2 * is_pinned.astype(np.int64)
    if free.ends is None:
        halves[jobs] = 2 * _heaviest_by_resource(free, weights[jobs], room, most)
    else:
        ends, all_ports = ports.with_own_leaves(free)
        room = np.append(room, np.ones(len(all_ports) - len(room), np.int64))
        halves[jobs] = _heaviest_halves(ends, weights[jobs], room, most)
    prover = "counting shows" if free.ends is None else "a flow shows"
    return Relaxation(weights, unit, halves, int(weights @ halves) // 2, prover)


def heaviest(
    model: Model, relaxed: Relaxation, length: int, effort: Effort, best: Integers | None
) -> Integers:
    """One attempt. Every second one goes on from the `best` so far, and the others begin again."""
    start = best if effort.number % 2 else None if effort.number else model.previous_states
    if start is None and model.horizon and ports.suits(model, ports.STARTS):
        start = _colored(model, relaxed, effort.seed)
    search = Search(model, length, effort, relaxed.weights)
    if start is not None:
        search.adopt(start)
    search.fill(chains=CHAINS)
    search.place_needed_jobs()
    # Perhaps all jobs that the relaxation takes fit. The first attempt at that has been made.
    if effort.number and relaxed.ceiling == relaxed.weigh(np.subtract(*model.windows()[::-1])):
        search.complete()
    search.gain_weight(relaxed.ceiling)
    return search.states


def _room(model: Model, first: Integers, ends: Integers) -> Integers:
    """The most jobs that each resource can run, given the window at each entry of `resources`."""
    start = np.full(model.resource_count, NEVER, np.int64)
    stop = np.zeros(model.resource_count, np.int64)
    np.minimum.at(start, model.resources, first)
    np.maximum.at(stop, model.resources, ends)
    absentees, rounds = model.absences.T
    is_inside = (start[absentees] <= rounds) & (rounds < stop[absentees])
    span = np.maximum(stop - start, 0)
    room = span - np.bincount(absentees[is_inside], minlength=len(span))
    if model.rests is not None:
        room = np.minimum(room, -(-span // (model.rests + 1)))
    most: Integers = np.minimum(model.ports, len(model)) * room
    if model.lengths is not None and model.rests is None:  # The shortest jobs fill it best.
        lengths = model.lengths[model.owners]
        order = stable_order(cell_keys(model.resources, lengths))
        resources = model.resources[order]
        fits = np.cumsum(lengths[order]) - offsets_of(model.work)[resources] <= most[resources]
        most = np.bincount(resources[fits], minlength=len(most))
    if model.per_day is not None and model.calendar:
        most = np.minimum(
            most, model.per_day.clip(max=len(model)) * (model.calendar.days.max() + 1)
        )
    return most.clip(max=len(model))


def _colored(model: Model, relaxed: Relaxation, seed: int) -> Integers:
    """The heaviest classes of a coloring of the jobs that the relaxation takes."""
    assert model.horizon is not None
    order = np.random.default_rng(seed).permutation(len(model))
    chosen = relaxed.halves == 2
    if len(jobs := order[relaxed.halves[order] == 1]):
        # Up to every second one of those that it halves.
        colors = ports.deal_in_pairs(model.select(jobs)).color(seed).colors
        chosen[jobs[colors == np.bincount(colors, relaxed.weights[jobs]).argmax()]] = True
    stand_ins, jobs = ports.deal(model, order[stable_order(~chosen[order])]), np.flatnonzero(chosen)
    colors = stand_ins.color(seed, jobs).colors
    ranks = np.argsort(stable_order(-np.bincount(colors, relaxed.weights[jobs])))
    rounds = np.full(len(model), WAITING, np.int64)
    rounds[jobs] = np.where(ranks[colors] < model.horizon, ranks[colors], WAITING)
    if model.capacity is None:
        return rounds
    return stand_ins.spread(rounds, min(model.horizon, len(model)))


def _heaviest_by_resource(model: Model, weights: Integers, room: Integers, most: int) -> Any:
    """Which jobs to take, if each counts only at the resource that has the least room for it."""
    by_crowding = stable_order(model.loads / np.maximum(room, 0.5))
    # Position 0 is for the jobs that need nothing.
    homes = model.most_at_resources(np.argsort(by_crowding) + 1)
    order = stable_order(-weights)
    order = order[
        ranks_among_equals(homes[order]) < np.append(len(model), room[by_crowding])[homes[order]]
    ]
    return np.isin(np.arange(len(model)), order[:most])


def _heaviest_halves(ends: Any, weights: Integers, room: Integers, most: int) -> Any:
    sides = two_sides(ends.reshape(-1), len(room))
    ends = ends.astype(np.int64)
    if sides is not None:
        ends = np.where(sides[ends[:, :1]], ends[:, ::-1], ends)
        return 2 * _heaviest_subgraph(ends, weights, room, most)
    both_ways = np.concatenate([ends, ends[:, ::-1]])
    taken = _heaviest_subgraph(both_ways, np.tile(weights, 2), room, 2 * most)
    return taken.reshape(2, -1).sum(axis=0)


def _heaviest_subgraph(ends: Integers, weights: Integers, limits: Integers, most: int) -> Any:
    """Which edges to take, at most `most`. Each column has its own copy of every vertex.

    A flow would scan a hub again for each of its edges, so those that compete at only one end are
    settled first. Such an edge is needless if that end can be filled with heavier ones like it, and
    safe if it is among the heaviest both there and of all.
    """
    room, taken = np.tile(limits, 2), np.zeros(len(ends), bool)
    edges = stable_order(-weights)
    for _ in range(SETTLING_PASSES):
        sides = ends[edges] + (0, len(limits))
        competes = (np.bincount(sides.reshape(-1), minlength=len(room)) > room)[sides]
        is_simple, side = ~competes.all(axis=1), competes[:, 1].astype(np.intp)
        if not is_simple.any():
            break
        homes = sides[np.arange(len(edges)), side]
        is_kept = ~is_simple | (ranks_among_equals(np.where(is_simple, homes, -1)) < room[homes])
        ranks = ranks_among_equals(sides.reshape(-1)).reshape(-1, 2)[np.arange(len(edges)), side]
        is_safe = is_simple & (ranks < room[homes]) & (np.cumsum(is_kept) <= most)
        taken[edges[is_safe]], most = True, most - int(is_safe.sum())
        room -= np.bincount(sides[is_safe].reshape(-1), minlength=len(room))
        edges = edges[is_kept & ~is_safe]
    if most and len(edges):
        taken[edges] = _by_flow(ends[edges], weights[edges], room.reshape(2, -1), most)
    return taken


def in_integers(model: Model) -> tuple[Integers, float]:
    """The weights and their unit. Whole numbers and short fractions are scaled exactly."""
    if (weights := model.weights) is None:
        return np.ones(len(model), np.int64), 1.0
    top, most = float(weights.max()), TOTAL_WEIGHT // (4 * len(weights))
    for power in (10.0**digits for digits in range(10) if top * 10.0**digits <= most):
        scaled = np.rint(weights * power)
        if np.allclose(scaled / power, weights, rtol=1e-15, atol=0):
            factor = int(np.gcd.reduce(scaled.astype(np.int64))) or 1
            return scaled.astype(np.int64) // factor, factor / power
    # Thirds and the like. Rounded, their equal sums would differ, which makes a proof slow.
    shares = (Fraction(share).limit_denominator(1000) for share in np.unique(weights / top)[:1000])
    scale = math.lcm(*(share.denominator for share in shares))
    if scale <= most and np.allclose(
        np.rint(weights / top * scale), weights / top * scale, 1e-15, 0
    ):
        most = scale
    return np.rint(weights / top * most).astype(np.int64), top / most


def _by_flow(ends: Integers, weights: Integers, limits: Integers, most: int) -> Any:
    """`limits` has a row for each column of `ends`."""
    count = limits.shape[1]
    # Vertices with little choice come first, since later the way to them would be hard to find.
    degrees = np.stack([np.bincount(column, minlength=count) for column in ends.T])
    by_choice = np.argsort(degrees - limits, axis=1, kind="stable")
    ends = np.take_along_axis(np.argsort(by_choice, axis=1), ends.T, axis=1).T
    supplies, demands = np.take_along_axis(np.minimum(degrees, limits), by_choice, axis=1)
    pairs = cell_keys(ends[:, 0], ends[:, 1])
    order = interruptibly(np.argsort, -weights)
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
