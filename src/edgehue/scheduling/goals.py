"""`previous` and then `compact`, which choose among the plans of one length and weight."""

from typing import NamedTuple

import numpy as np

from edgehue.algorithms.search import Search
from edgehue.algorithms.search.effort import Attempts
from edgehue.algorithms.search.model import Model, cell_keys, length_of, rows_of
from edgehue.primitives.arrays import Integers, distinct


class Score(NamedTuple):
    moves: int
    idle: int


def score(model: Model, rounds: Integers) -> Score:
    """A job that had a round and is now left out has moved too."""
    moves = idle = 0
    if model.previous is not None:
        moves = int(((model.previous >= 0) & (model.previous != rounds)).sum())
    if model.compact is not None:
        ends = rounds[model.owners]
        is_counted = model.compact[model.resources] & (ends >= 0)
        busy = rows_of(distinct(cell_keys(model.resources[is_counted], ends[is_counted])))
        resources, gaps = np.diff(busy, axis=0).T
        idle = int((gaps[resources == 0] - 1).sum())
    return Score(moves, idle)


def improved_for_goals(
    model: Model, weights: Integers, rounds: Integers, attempts: Attempts, exact: bool
) -> tuple[Integers, tuple[str, ...]]:
    """A schedule that is no longer and no lighter, with fewer moves or else fewer idle rounds.

    It comes with the fields of its `Score` that are proven least.
    """
    if not length_of(rounds):
        return rounds, ()
    count = len(model)
    if model.balance:
        model = model.evened(rounds)
        rounds, weights = model.with_filler_rounds(rounds), np.ones(len(model), np.int64)
    elif model.horizon is None:
        model = model.meeting({"horizon": length_of(rounds)}).keeping(rounds >= 0)
    floor = _floor(model, rounds)

    def rank(rounds: Integers) -> tuple[int, Score]:
        return -int(weights[rounds >= 0].sum()), score(model, rounds)

    for effort in attempts.efforts(len(model), saves_time=exact):
        if (now := score(model, rounds)) <= floor:
            break
        which = int(now.moves <= floor.moves or (model.compact is not None and bool(effort.number)))
        attempts.report(("moves", "idle rounds")[which], now[which], floor[which])
        search = Search(model, length_of(rounds), effort, weights)
        search.adopt(rounds)
        if now.moves > floor.moves:
            search.keep_previous(now.moves - floor.moves)
            rounds = min(search.rounds.copy(), rounds, key=rank)
            search.adopt(rounds)
        if model.compact is not None:
            search.compact(score(model, rounds).idle - floor.idle)
            rounds = min(search.rounds, rounds, key=rank)
    if exact and score(model, rounds) > floor:
        from edgehue.scheduling.exact import prove_goals

        found, is_proven = prove_goals(model, weights, rounds, attempts)
        rounds = min(rounds, found, key=rank)
        floor = score(model, found) if is_proven and rank(found) == rank(rounds) else floor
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
    if model.compact is not None and model.rests is not None and (rounds >= 0).all():
        idle = int((model.rests * (model.loads - 1).clip(min=0))[model.compact].sum())
    return Score(moves, idle)
