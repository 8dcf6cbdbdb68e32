"""`previous`, fair losses and `compact`, which choose among plans of one length and weight."""

from typing import Any, NamedTuple

import numpy as np

from edgehue.algorithms.search import Search
from edgehue.algorithms.search.effort import BASE_STEPS, Attempts, Effort, improved
from edgehue.algorithms.search.model import WAITING, Model, cell_keys, rounds_of, rows_of
from edgehue.primitives.arrays import Integers, distinct, spans


class Score(NamedTuple):
    moves: int
    idle: int


def score(model: Model, rounds: Integers) -> Score:
    """A job that had a round and is now left out has moved too."""
    moves = idle = 0
    members, rounds = model.choices.chosen(rounds), rounds_of(rounds)
    if model.previous is not None:
        moves = int(((model.previous >= 0) & (model.previous != rounds)).sum())
    if model.compact is not None:
        jobs: Integers = np.concatenate([model.owners, model.choices.jobs])
        resources: Integers = np.concatenate([model.resources, members])
        uses = np.flatnonzero(model.compact[resources] & (rounds[jobs] >= 0))
        times, which = spans(rounds[jobs[uses]], model.holds[jobs[uses]])
        times = model.calendar.moments[times] if model.calendar else times
        busy = rows_of(distinct(cell_keys(resources[uses[which]], times)))
        resources, gaps = np.diff(busy, axis=0).T
        idle = int((gaps[resources == 0] - 1).sum())
    return Score(moves, idle)


def improved_for_goals(
    model: Model, weights: Integers, rounds: Integers, attempts: Attempts, exact: bool
) -> tuple[Integers, tuple[str, ...]]:
    """A schedule that is no longer and no lighter, and meets the goals better, each in turn.

    It comes with the fields of its `Score` that are proven least.
    """
    count, length = len(model), model.length_of(rounds)
    if not length:
        return rounds, ()
    must_run = model.must_run
    if model.balance:
        model = model.evened(rounds)
        must_run = model.must_run
        rounds, weights = model.with_filler_rounds(rounds), np.ones(len(model), np.int64)
    elif model.horizon is None:
        model = model.meeting({"horizon": length})
    earlier = model.previous_states
    floor, has_losses = _floor(model, rounds), bool((rounds < 0).any())

    def rank(rounds: Integers) -> tuple[int, ...]:
        moves, idle = score(model, rounds)
        losses, costs = model.losses(rounds) if has_losses else (weights[:0], weights[:0])
        lacking, weight = int(must_run[rounds < 0].sum()), int(weights[rounds >= 0].sum())
        changes = 0 if earlier is None else int(((earlier != rounds) & (earlier >> 32 > 0)).sum())
        return lacking, -weight, moves, int(losses**2 @ costs), idle, changes

    def restored(best: Integers, jobs: Any) -> Integers:
        """With the previous rounds and members of these jobs, if that is better."""
        assert earlier is not None
        search = Search(model, length, Effort(attempts.seed % 2**64, BASE_STEPS), weights)
        search.adopt(np.where(jobs, earlier, WAITING))
        search.adopt(np.where(search.rounds < 0, best, search.states))
        search.fill()
        is_fewer = (search.rounds >= 0).sum() < (best >= 0).sum()
        return best if is_fewer else min(best, search.states, key=rank)

    def attempt(effort: Effort, best: Integers) -> Integers:
        now = score(model, best)
        which = int(now.moves <= floor.moves or (model.compact is not None and bool(effort.number)))
        if now > floor:
            attempts.report(("moves", "idle rounds")[which], now[which], floor[which])
        search = Search(model, length, effort, weights, must_run=must_run)
        search.adopt(best)
        if now.moves > floor.moves:
            search.keep_previous(now.moves - floor.moves)
            search.adopt(best := min(search.states, best, key=rank))
        if has_losses:
            search.even_out()
            best = min(search.states, best, key=rank)
        if model.compact is not None:
            search.compact(score(model, best).idle - floor.idle)
        return min(search.states, best, key=rank)

    efforts = attempts.efforts(len(model), saves_time=exact)
    rounds = rounds if earlier is None else restored(rounds, earlier >= 0)
    rounds = attempt(next(efforts), rounds) if has_losses else rounds
    rounds = improved(rounds, efforts, attempt, rank, lambda best: score(model, best) <= floor)
    if exact and score(model, rounds) > floor:
        from edgehue.scheduling.exact import prove_goals

        found, is_proven = prove_goals(model, weights, rounds, must_run, attempts)
        rounds = min(rounds, found, key=rank)
        floor = (
            score(model, found) if is_proven and rank(found)[:-1] == rank(rounds)[:-1] else floor
        )
    if earlier is not None and rank(rounds)[-1]:
        rounds = restored(rounds, rounds_of(rounds) == model.previous)
    reached = zip(Score._fields, score(model, rounds), floor, strict=True)
    return rounds[:count], tuple(goal for goal, value, least in reached if value <= least)


def _floor(model: Model, rounds: Integers) -> Score:
    """The jobs that cannot have their previous round, and the idle rounds that rests take."""
    moves = idle = 0
    if model.previous is not None:
        first, last = model.windows()
        cells = cell_keys(model.resources, model.previous[model.owners])
        is_closed = np.isin(cells, cell_keys(*model.absences.T))
        is_lost = (model.previous < first) | (model.previous > last)
        is_lost[model.owners[is_closed]] = True
        moves = int((is_lost & (model.previous >= 0)).sum())
    if (
        model.compact is not None
        and model.rests is not None
        and not model.calendar
        and (rounds >= 0).all()
    ):
        idle = int((model.rests * (model.loads - 1).clip(min=0))[model.compact].sum())
    return Score(moves, idle)
