"""`counts`: rounds that last, in work that follows the distinct jobs and not their counts.

A bipartite graph is padded until every vertex is busy throughout, and split into perfect matchings,
which is optimal. Any other jobs are scheduled in ever finer units of time.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from edgehue.algorithms.offline.survey import two_sides
from edgehue.algorithms.search.effort import Effort
from edgehue.algorithms.search.model import Model
from edgehue.errors import OptionError
from edgehue.primitives.arrays import Integers, distinct, spans, stable_order
from edgehue.scheduling.bounds import lower_bound
from edgehue.scheduling.flows import perfect_matchings
from edgehue.scheduling.ports import suits, with_own_leaves
from edgehue.scheduling.shortest import shortest

# The jobs of a round, and how long it lasts.
Round = tuple[Integers, int]

# The most runs that are scheduled one by one at each unit of time.
BASE_RUNS, RUNS_PER_JOB = 2**16, 8
# A plan has a row for each run in a round, even of one job.
WIDEST_ROUND = 10_000_000
# The parts of a model that both ways here meet.
SOLVES = {"counts", "limits", "capacity"}


def affordable_runs(model: Model) -> int:
    return BASE_RUNS + RUNS_PER_JOB * len(model)


def peeled(model: Model, length: int) -> Iterator[Round] | None:
    """Rounds that last `length` in all, if the graph is bipartite. That is its lower bound."""
    if model.runs // length > WIDEST_ROUND + len(model):
        raise OptionError(
            f"with these counts, ports or exempt put over {WIDEST_ROUND:,} runs in one round; "
            "count in a larger unit"
        )
    if not suits(model, SOLVES):
        return None
    jobs = np.flatnonzero(model.times)
    edges, ports = with_own_leaves(model.select(jobs))
    sides = two_sides(edges.reshape(-1), len(ports))
    if sides is None:
        return None
    ends = np.where(sides[edges[:, :1]], edges[:, ::-1], edges).astype(np.int64)
    pieces, amounts, lefts = _laid_out(ends[:, 0], model.times[jobs], ports, length)
    parts, amounts, rights = _laid_out(ends[pieces, 1], amounts, ports, length)
    jobs, lefts = jobs[pieces[parts]], lefts[parts]
    side, filling = _padding(lefts, rights, amounts, length, model.capacity)
    lefts, rights, amounts = np.concatenate([(lefts, rights, amounts), filling], axis=1)
    return (
        (np.sort(jobs[edges[edges < len(jobs)]]), duration)
        for edges, duration in perfect_matchings(lefts, rights, amounts, side, length)
    )


def scaled(model: Model, effort: Effort, unit: int = 0) -> Iterator[Round]:
    """Schedule the whole units in each count, and then the rest in a smaller unit."""
    model.require(SOLVES, "counting in units")
    while model.runs:
        unit = max(unit, -(-model.runs // affordable_runs(model)))
        jobs = np.repeat(np.arange(len(model)), model.times // unit)
        runs = model.select(jobs)
        rounds = list(classes_of(jobs, shortest(runs, lower_bound(runs), effort).rounds, unit))
        if unit > 1:
            rounds = _without_waste(model, runs, rounds)
        yield from rounds
        done = np.bincount(np.concatenate([jobs for jobs, _ in rounds]), minlength=len(model))
        model, unit = replace(model, counts=model.times - unit * done), 0


def _without_waste(model: Model, runs: Model, rounds: list[Round]) -> list[Round]:
    """Hold back, for a finer unit, the rounds that idle a vertex with no time to spare."""
    length, unit = lower_bound(model).rounds, rounds[0][1]
    spare = (float(length) * model.ports - model.loads) // unit
    watched = np.flatnonzero(spare < float(len(rounds)) * model.ports - runs.loads)
    if not len(watched):
        return rounds
    places = np.full(model.resource_count, len(watched))
    places[watched] = np.arange(len(watched))
    spare, ports, kept = spare[watched], model.ports[watched], []
    for jobs, duration in rounds:
        vertices = places[model.select(jobs).resources]
        idle = ports - np.bincount(vertices, minlength=len(watched) + 1)[:-1]
        if (idle <= spare).all():
            spare -= idle
            kept.append((jobs, duration))
    return kept if 2 * sum(len(jobs) for jobs, _ in kept) >= len(runs) else rounds


def classes_of(jobs: Integers, colors: Integers, duration: int) -> Iterator[Round]:
    order = stable_order(colors)
    for members in np.split(jobs[order], np.cumsum(np.bincount(colors)))[:-1]:
        yield members, duration


def merged(rounds: Iterable[Round]) -> tuple[Integers, Integers]:
    """The assignments and durations, once rounds with the same jobs are one, the longest first."""
    totals: dict[bytes, int] = {}
    for jobs, duration in rounds:
        key = jobs.astype(np.int32).tobytes()
        totals[key] = totals.get(key, 0) + duration
    keys = sorted(totals, key=totals.__getitem__, reverse=True)
    jobs = np.frombuffer(b"".join(keys), np.int32).astype(np.int64)
    numbers = np.repeat(np.arange(len(keys)), [len(key) // 4 for key in keys])
    rows = np.stack(np.divmod(np.sort(jobs << 32 | numbers), 2**32), axis=1)
    return rows, np.array([totals[key] for key in keys], np.int64)


def _laid_out(
    vertices: Integers, amounts: Integers, ports: Integers, length: int
) -> tuple[Integers, Integers, Integers]:
    """Lay one side's amounts end to end, and cut the line into stand-ins of `length` (McNaughton).

    Idle vertices share a stand-in, and none touches more than it has ports. Returns each piece's
    position in `amounts`, its amount and its stand-in.
    """
    loads = np.bincount(vertices, amounts, len(ports)).astype(np.int64)
    gaps = np.zeros(len(ports), np.int64)
    busy, position = np.flatnonzero(loads), 0
    for vertex, load, count in zip(
        busy.tolist(), loads[busy].tolist(), ports[busy].tolist(), strict=True
    ):
        if position % length + load > count * length:
            gaps[vertex] = -position % length
            position += -position % length
        position += load
    order = stable_order(vertices)
    stops = np.cumsum(amounts[order]) + np.cumsum(gaps)[vertices[order]]
    starts = stops - amounts[order]
    stand_ins, owners = spans(starts // length, (stops - 1) // length - starts // length + 1)
    cut = np.minimum(stops[owners], (stand_ins + 1) * length)
    return order[owners], cut - np.maximum(starts[owners], stand_ins * length), stand_ins


def _padding(
    lefts: Integers, rights: Integers, amounts: Integers, length: int, capacity: int | None
) -> tuple[int, tuple[Integers, Integers, Integers]]:
    """The size of each side, and idle edges that bring every vertex to `length`.

    The added vertices never meet each other, so they keep all but `capacity` of the others idle.
    """
    left_count, right_count = int(lefts.max()) + 1, int(rights.max()) + 1
    side = left_count + right_count - min(left_count, right_count, capacity or left_count)
    left_stops = np.cumsum(length - np.bincount(lefts, amounts, side).astype(np.int64))
    right_stops = np.cumsum(length - np.bincount(rights, amounts, side).astype(np.int64)[::-1])
    cuts = distinct(np.concatenate([[0], left_stops, right_stops]))[1:]
    idle_rights = side - 1 - np.searchsorted(right_stops, cuts)
    return side, (np.searchsorted(left_stops, cuts), idle_rights, np.diff(cuts, prepend=0))
