"""`lengths` under the conditions that need no cell for each round, so that nanoseconds will do."""

from typing import Any, NamedTuple, Self

import numpy as np

from edgehue.algorithms.search.effort import Attempts, Effort, improved
from edgehue.algorithms.search.model import UNLIMITED, Model
from edgehue.primitives.arrays import Integers, distinct, offsets_of
from edgehue.primitives.wording import counted
from edgehue.scheduling.bounds import Bound
from edgehue.scheduling.contradictions import refuse_missing
from edgehue.scheduling.heaviest import in_integers
from edgehue.scheduling.list_scheduling import ListScheduler
from edgehue.scheduling.problem import Problem

NO_DEADLINE = 2**61
# What a move may lose, as a share of the mean length, in turn.
HEATS = 0.03, 0.01, 0.06


class Intervals(NamedTuple):
    """The runs, with the limited resources alone. The last resource is the capacity."""

    resources: Any
    offsets: Integers
    limits: Integers
    lengths: Integers
    firsts: Integers
    deadlines: Integers  # by which each must have ended
    is_pinned: Any
    ranks: Integers
    must_run: Any
    weights: Integers  # A run that must not be left out outweighs all others.

    @classmethod
    def of(cls, problem: Problem, jobs: Integers) -> Self:
        model, values = problem.model.select(jobs), problem.given.values
        none, is_kept = np.full(len(problem.model), -1), model.ports[model.resources] < UNLIMITED
        resources, offsets = model.resources[is_kept], offsets_of(is_kept)[model.offsets]
        if model.capacity is not None:
            resources = np.insert(resources, offsets[1:], model.resource_count)
            offsets = offsets + np.arange(len(offsets))
        pins, first, last, ranks = (
            values.get(name, none)[jobs].astype(np.int64)
            for name in ("pinned", "earliest", "latest", "order")
        )
        ends = np.where(last < 0, NO_DEADLINE, last + 1).clip(
            max=values.get("max_rounds", NO_DEADLINE)
        )
        must_run = (ends == NO_DEADLINE) | (pins >= 0)
        ends = np.where(pins < 0, ends, np.minimum(ends, pins + model.holds))
        ends = _before_pins(model, ranks, pins, ends)
        weights = in_integers(model)[0]  # Of equal weights, the more jobs count for more.
        factor = min(len(jobs) + 1, 2**60 / (weights.sum() + 1.0) / (must_run.sum() + 1))
        weights = (weights * factor).astype(np.int64) + 1
        weights = np.where(must_run, weights[~must_run].sum() + 1, weights)
        limits = np.append(model.ports, model.capacity or 1)
        firsts = np.maximum(first, pins).clip(0)
        return cls(
            resources,
            offsets,
            limits,
            model.holds,
            firsts,
            ends,
            pins >= 0,
            ranks,
            must_run,
            weights,
        )

    def rank(self, starts: Integers) -> tuple[int, int]:
        """The weight that is left out, and the length."""
        ends = (starts + self.lengths)[starts >= 0]
        return int(self.weights[starts < 0].sum()), int(ends.max(initial=0))


def _before_pins(model: Model, ranks: Integers, pins: Integers, ends: Integers) -> Integers:
    """A job must end before the pinned ones that come after it."""
    # For each resource: the latest rank, the first pin past it, and the first from it on.
    soonest: dict[int, tuple[int, int, int]] = {}
    has_ranked_pins = ((pins >= 0) & (ranks >= 0)).any()
    for job in np.argsort(-ranks)[: (ranks >= 0).sum() * has_ranked_pins].tolist():
        for resource in filter(model.is_ordered.__getitem__, model.needs(job).tolist()):
            rank, past, onward = soonest.get(resource, (-1, NO_DEADLINE, NO_DEADLINE))
            past = past if rank == ranks[job] else onward
            ends[job] = min(ends[job], past)
            onward = onward if pins[job] < 0 else min(onward, pins[job])
            soonest[resource] = ranks[job], past, onward
    return ends


def solve(
    problem: Problem, jobs: Integers, bound: Bound, attempts: Attempts, exact: bool
) -> tuple[Integers, int, Bound, tuple[bool, str] | None]:
    """The start of each run, the length and its bound, and a verdict unless the length decides."""
    runs, model = Intervals.of(problem, jobs), problem.model
    mirrors = not (
        runs.firsts.any() or (runs.deadlines < NO_DEADLINE).any() or runs.ranks.max() > 0
    )
    has_horizon = "max_rounds" in problem.given.values

    def attempt(effort: Effort, best: tuple[Integers, Integers]) -> tuple[Integers, Integers]:
        if effort.number:
            attempts.report("length", runs.rank(best[1])[1], bound.rounds)
        heat = HEATS[effort.number % len(HEATS)] * float(runs.lengths.mean())
        return ListScheduler(runs).search(best[0], bound.rounds, heat, mirrors, effort)

    def is_final(starts: Integers) -> bool:
        return runs.rank(starts) <= (0, NO_DEADLINE if has_horizon else bound.rounds)

    crowding = model.most_at_resources(-(-model.work // model.ports))[jobs]
    order = np.lexsort(
        [-runs.lengths, -crowding, runs.deadlines, ~runs.must_run, runs.ranks]
    ).astype(np.int64)
    efforts = attempts.efforts(len(jobs), saves_time=exact)
    first = attempt(next(efforts), (order, order))
    _, starts = improved(
        first, efforts, attempt, lambda f: runs.rank(f[1]), lambda f: is_final(f[1])
    )
    is_proven = False
    if exact and not is_final(starts):
        from edgehue.scheduling.exact import prove_intervals

        starts, is_proven = prove_intervals(
            runs, in_integers(model.select(jobs))[0], starts, attempts
        )
    refuse_missing(problem.given, distinct(jobs[runs.must_run & (starts < 0)]))
    lost, length = runs.rank(starts)
    if lost:
        prover = (
            "CP-SAT proved that no heavier plan fits"
            if is_proven
            else "the search found no heavier plan"
        )
        return starts, length, bound, (is_proven, prover)
    if has_horizon:
        return starts, length, bound, (True, "all jobs fit")
    if is_proven:
        bound = bound.raised(
            Bound(length, f"CP-SAT proved that {counted(length - 1, 'round')} cannot do")
        )
    return starts, length, bound, None
