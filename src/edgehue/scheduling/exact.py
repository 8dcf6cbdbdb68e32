"""`exact`: OR-Tools' CP-SAT settles what the search leaves open. It needs `ortools`."""

import itertools
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.algorithms.search import Search
from edgehue.algorithms.search.effort import Attempts, Effort
from edgehue.algorithms.search.model import WAITING, Model, length_of
from edgehue.primitives.arrays import Integers, stable_order
from edgehue.primitives.wording import counted
from edgehue.scheduling import ports
from edgehue.scheduling.bounds import Bound
from edgehue.scheduling.encoding import (
    BASE,
    Encoding,
    OutOfTimeError,
    clique_of,
    cp_model,
    run_solver,
)
from edgehue.scheduling.shortest import Attempt

# With no other parts, a job that few others can hinder always finds a round.
_PEELS = {"limits", "closed", "pinned", "horizon", "weights"}
MOST_LAYERS = 100


def prove_shortest(model: Model, best: Attempt, attempts: Attempts) -> Attempt:
    """Ask for one round fewer, until that is impossible or the time is up."""
    rounds, bound = best
    # Evening out restores the capacity, since the bound allows for it.
    is_relaxed = model.capacity is not None and ports.suits(model, ports.SOLVES)
    relaxed = replace(model, previous=None, compact=None)
    relaxed = replace(relaxed, capacity=None) if is_relaxed else relaxed
    while (length := model.length_of(rounds)) > bound.rounds:
        attempts.report("rounds", length, bound.rounds)
        try:
            shorter = _complete(relaxed.meeting({"horizon": length - 1}), attempts)
        except OutOfTimeError:
            break
        if shorter is None:
            bound = Bound(length, f"CP-SAT proved that {counted(length - 1, 'round')} cannot do")
        elif is_relaxed:
            rounds = ports.deal(model, stable_order(shorter)).spread(shorter, length - 1)
        else:
            rounds = shorter
    return Attempt(rounds, bound)


def prove_heaviest(
    model: Model, weights: Integers, rounds: Integers, ceiling: int, attempts: Attempts
) -> tuple[Integers, bool]:
    """A schedule at least as heavy as `rounds`, and whether none is heavier."""
    whole, (model, is_spare) = model, _bounded(model)

    def rank(rounds: Integers) -> tuple[bool, int]:
        is_kept = (rounds >= 0) | is_spare
        return bool(is_kept[whole.must_run].all()), int(weights[is_kept].sum())

    try:
        encoding = Encoding(model, attempts, is_needed=whole.is_open & ~is_spare)
    except OutOfTimeError:
        return rounds, False
    digits = encoding.total(weights)
    highest = (ceiling - int(weights[is_spare].sum())) // BASE ** (len(digits) - 1)
    encoding.program.add(digits[0] <= highest)
    found, is_proven = encoding.minimize([-digit for digit in digits], rounds)
    if rank(found) <= rank(rounds):
        return rounds, is_proven and rank(found) == rank(rounds)
    search = Search(whole, length_of(found), Effort(0, 0))
    search.adopt(found)
    search.fill(np.flatnonzero(is_spare))
    return search.states, is_proven


def prove_goals(
    model: Model, weights: Integers, rounds: Integers, must_run: Any, attempts: Attempts
) -> tuple[Integers, bool]:
    """The fewest moves, and then the fewest idle rounds, at no loss of weight or of jobs."""
    try:
        encoding = Encoding(model, attempts, is_needed=must_run)
        goals = list(encoding.goals())
    except OutOfTimeError:
        return rounds, False
    for values in weights, np.ones(len(model), np.int64):
        encoding.require_total(values, int(values[rounds >= 0].sum()))
    return encoding.minimize(goals, rounds)


def _bounded(model: Model) -> tuple[Model, Any]:
    """With a horizon that loses no weight, and without the jobs that can always run after it."""
    is_open = model.is_open
    is_spare = is_open.copy()
    is_spare[model.choices.jobs] = False
    for ranks in filter(lambda ranks: ranks is not None, (model.order, model.stages)):
        is_spare &= np.asarray(ranks) < 0
    if not is_open.any():
        return model, is_spare
    rest = 0 if model.rests is None else int(model.rests.max())
    horizon = model.last_date() + 1 + int((rest + model.holds)[is_open & ~is_spare].sum())
    return model.meeting({"horizon": horizon}).keeping(~is_spare), is_spare


def _complete(model: Model, attempts: Attempts) -> Integers | None:
    """A schedule of all jobs, or None. A longer one as a hint only slows the solver."""
    assert model.horizon is not None
    core, easy = _peeled(model, model.horizon)
    rounds = np.full(len(model), WAITING, np.int64)
    if len(core):
        hard = model.select(core)
        if hard.has_like_rounds:
            # The jobs of a clique may then take the first rounds, in order.
            clique = clique_of(hard)
            if len(clique) > model.horizon:
                return None
            hard = replace(hard, pinned=rounds[core])
            hard.pinned[clique] = np.arange(len(clique))  # type: ignore[index]
        if (
            found := Encoding(hard, attempts, np.ones(len(hard), bool)).solve(workers=1)[0]
        ) is None:
            return None
        rounds[core] = found
    search = Search(
        model, model.horizon, Effort(attempts.seed % 2**64, 2**62, 1, attempts.deadline)
    )
    search.adopt(rounds)
    search.fill(easy)
    if not search.complete():
        raise OutOfTimeError
    return search.states


def _peeled(model: Model, length: int) -> tuple[Integers, Integers]:
    """The hard jobs, and an order in which the others each find a round whatever came before."""
    core = np.arange(len(model), dtype=np.int64)
    easy, away = [core[:0]], model.absences[model.absences[:, 1] < length, 0]
    absences = np.bincount(away, minlength=model.resource_count)
    for _ in range(MOST_LAYERS if model.parts <= _PEELS else 0):
        rest = model.select(core)
        closed = (rest.loads - 1) // model.ports + absences
        is_easy = np.bincount(rest.owners, closed[rest.resources], len(rest)) < length
        if rest.pinned is not None:
            is_easy &= rest.pinned < 0
        if not is_easy.any():
            break
        easy.append(core[is_easy])
        core = core[~is_easy]
    return core, np.concatenate(easy[::-1])


def prove_intervals(
    runs: Any, weights: Integers, starts: Integers, attempts: Attempts
) -> tuple[Integers, bool]:
    """For `intervals.Intervals`: the most weight and the least length, and whether proven."""
    program: Any = cp_model.CpModel()
    horizon, count = int(runs.firsts.max() + runs.lengths.sum()), len(starts)
    if not (runs.must_run.all() or weights.sum() < BASE):
        return starts, False
    length = program.new_int_var(0, horizon, "")
    is_kept = [program.new_bool_var("") for _ in starts]
    begins = [program.new_int_var(first, horizon, "") for first in runs.firsts.tolist()]
    spans, users = [], defaultdict(list)
    for job, (begin, hold, kept) in enumerate(
        zip(begins, runs.lengths.tolist(), is_kept, strict=True)
    ):
        spans.append(program.new_optional_fixed_size_interval_var(begin, hold, kept, ""))
        program.add(begin + hold <= min(horizon, int(runs.deadlines[job]))).only_enforce_if(kept)
        program.add(begin + hold <= length).only_enforce_if(kept)
        program.add(kept >= int(runs.must_run[job]))
        program.add_hint(begin, int(max(starts[job], runs.firsts[job])))
        for resource in runs.resources[runs.offsets[job] : runs.offsets[job + 1]].tolist():
            users[resource].append(job)
    for resource, jobs in users.items():
        own, limit = [spans[job] for job in jobs], int(runs.limits[resource])
        if limit == 1:
            program.add_no_overlap(own)
        else:
            program.add_cumulative(own, [1] * len(own), limit)
        ranked = sorted((runs.ranks[job], job) for job in jobs if runs.ranks[job] >= 0)
        before = 0
        for _, tier in itertools.groupby(
            ranked * (resource + 1 < len(runs.limits)), lambda each: each[0]
        ):
            after = program.new_int_var(0, horizon, "")
            program.add(after >= before)
            for _, job in tier:
                program.add(begins[job] >= before).only_enforce_if(is_kept[job])
                program.add(spans[job].end_expr() <= after).only_enforce_if(is_kept[job])
            before = after
    total = cp_model.LinearExpr.weighted_sum(is_kept, (weights * ~runs.must_run).tolist())
    for goal in -total, length:
        program.minimize(goal)
        try:
            solver, is_least = run_solver(program, 8, attempts)
        except OutOfTimeError:
            return starts, False
        if solver is None:
            return starts, False
        program.add(goal <= solver.value(goal))
        found = np.array(
            [solver.value(begins[j]) if solver.value(is_kept[j]) else -1 for j in range(count)]
        )
        starts = min(starts, found, key=runs.rank)
        if not is_least:
            return starts, False
    return starts, True
