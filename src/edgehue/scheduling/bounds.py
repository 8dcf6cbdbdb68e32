"""Lower bounds on the length of a schedule, each with its reason.

Each looks at a few parts of the model. To overlook the others can only make it lower.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from edgehue.algorithms.search.board import longest_chain
from edgehue.algorithms.search.model import Model, cell_keys
from edgehue.primitives.arrays import Integers, interruptibly, offsets_of, ranked, stable_order
from edgehue.primitives.wording import counted

# How a reason names a resource.
Namer = Callable[[int], str]


class Bound(NamedTuple):
    rounds: int
    reason: str

    def raised(self, other: "Bound") -> "Bound":
        return other if other.rounds > self.rounds else self


def lower_bound(model: Model, name: Namer = str) -> Bound:
    """The best of the bounds that need no search. Of equal ones, the plainest gives the reason."""
    if not model.runs:
        return Bound(0, "there are no jobs")
    kinds: tuple[Callable[[Model, Namer], Iterator[Bound]], ...]
    kinds = _busiest_vertex, _full_rounds, _last_pin, _busiest_pair
    kinds += _rested, _late_starts, _staged
    written = model.without_reads()
    found = [bound for kind in kinds for bound in kind(written, name)]
    found += [
        bound for kind in (_chained, _read_too, _longest_job, _days) for bound in kind(model, name)
    ]
    return max([*found, Bound(1, "there are jobs")], key=lambda bound: bound.rounds)


def widest_round(model: Model) -> int:
    """No round has more jobs. Each takes a port of every resource that it needs."""
    ports, sizes = np.minimum(model.ports, model.loads), model.sizes
    alone = np.bincount(model.resources[model.offsets[:-1][sizes == 1]], minlength=len(ports))
    singles = int(np.minimum(ports, alone).sum())
    others = (int(ports.sum()) - singles) // int(sizes.min(initial=2**31, where=sizes > 1))
    return min(int((sizes == 0).sum()) + singles + others, model.capacity or len(model))


def _busiest_vertex(model: Model, name: Namer) -> Iterator[Bound]:
    if not model.resource_count:
        return
    needs = -(-model.work // model.ports)
    vertices, rounds = model.absences.T
    # An absence delays a vertex if it has been present too seldom before it.
    presences = rounds - (np.arange(len(rounds)) - np.searchsorted(vertices, vertices))
    delays = np.bincount(vertices[presences < needs[vertices]], minlength=len(needs))
    vertex = int((needs + delays).argmax())
    load, ports, delay = (int(array[vertex]) for array in (model.loads, model.ports, delays))
    reason = f"{name(vertex)} has {counted(load, 'job')}"
    if model.lengths is not None:
        reason += f" of total length {model.work[vertex]:,}"
    if ports > 1:
        reason += f" for {ports:,} ports" if ports < load else ", all of which can run at once"
    if delay:
        reason += f", and is away for {counted(delay, 'round')}"
    yield Bound(int(needs[vertex]) + delay, reason)


def _full_rounds(model: Model, name: Namer) -> Iterator[Bound]:
    """A round holds at most `capacity` jobs, and no more than the ports present can serve."""
    if model.capacity is not None:
        reason = f"there are {counted(model.runs, 'job')}, and a round holds {model.capacity:,}"
        work = int(model.times @ model.holds)
        reason = (
            reason.replace(", and", f" of total length {work:,}, and")
            if work > model.runs
            else reason
        )
        yield Bound(-(-work // model.capacity), reason)
    sizes = model.sizes
    is_wide = sizes > 1
    if not (runs := int((is_wide if model.counts is None else model.counts[is_wide]).sum())):
        return
    ports, size = np.minimum(model.ports, model.loads), int(sizes.min(initial=2**31, where=is_wide))
    total = int(ports.sum())
    most = min(total // size, model.capacity or runs)
    rounds, places = np.unique(model.absences[:, 1], return_inverse=True)
    absent: Integers = np.bincount(places, ports[model.absences[:, 0]]).astype(np.int64)
    losses = most - np.minimum((total - absent) // size, most)
    # What the rounds before each thin one can hold. They have all jobs, or that one is needed too.
    lost = int(losses[rounds * float(most) - (np.cumsum(losses) - losses) < runs].sum())
    reason = f"there are {counted(runs, 'job')}, and the vertices can run {most:,} at a time"
    if lost:
        reason += ", or fewer when some are away"
    yield Bound(-(-(runs + lost) // most), reason)


def _last_pin(model: Model, name: Namer) -> Iterator[Bound]:
    if model.pinned is not None:
        job = np.where(model.pinned < 0, 0, model.pinned + model.holds).argmax()
        pin = int(model.pinned[job])
        yield Bound(pin + int(model.holds[job]), f"a job is pinned to round {pin:,}")


def _longest_job(model: Model, name: Namer) -> Iterator[Bound]:
    if model.lengths is not None:
        first = 0 * model.lengths if model.earliest is None else model.earliest
        job = ((first + model.lengths) * (model.times > 0)).argmax()
        late = f", and cannot start before round {first[job]:,}" * bool(first[job])
        length = int(model.lengths[job])
        yield Bound(int(first[job]) + length, f"a job takes {counted(length, 'round')}{late}")


def _read_too(model: Model, name: Namer) -> Iterator[Bound]:
    if model.reads is not None:
        reading, owners = np.zeros(model.resource_count, np.int64), model.owners[model.reads]
        np.maximum.at(
            reading, model.resources[model.reads], (model.holds * (model.times > 0))[owners]
        )
        written = model.without_reads()
        vertex = int((lengths := (written.work + reading) * (reading > 0)).argmax())
        writers = counted(int(written.loads[vertex]), "writer")
        yield Bound(int(lengths[vertex]), f"{name(vertex)} has {writers}, and is read too")


def _days(model: Model, name: Namer) -> Iterator[Bound]:
    if model.per_day is not None and model.calendar:
        vertex = int((needs := -(-model.loads // model.per_day)).argmax())
        first = int(np.searchsorted(model.calendar.days, needs[vertex] - 1))
        load, limit = counted(int(model.loads[vertex]), "job"), model.per_day[vertex]
        yield Bound(first + 1, f"{name(vertex)} has {load}, and {limit:,} a day at most")


def _busiest_pair(model: Model, name: Namer) -> Iterator[Bound]:
    """All jobs at two resources that are kept apart conflict with each other."""
    if len(model.neighbors):
        links, jobs = model.links()
        shared = np.bincount(ranked(links)[2], None if model.counts is None else model.counts[jobs])
        sizes = model.loads[model.neighbors].sum(axis=1) - shared.astype(np.int64)
        size, pair = int(sizes.max()), model.neighbors[sizes.argmax()].tolist()
        yield Bound(size, f"the {size:,} jobs at {' and '.join(map(name, pair))} all conflict")


def _rested(model: Model, name: Namer) -> Iterator[Bound]:
    if model.rests is not None:
        vertex = int(
            np.where(model.rests, (model.loads - 1.0) * (model.rests + 1), -np.inf).argmax()
        )
        load, rest = int(model.loads[vertex]), int(model.rests[vertex])
        reason = f"{name(vertex)} has {counted(load, 'job')}, with a rest of {rest:,} between them"
        yield Bound((load - 1) * rest + int(model.work[vertex]) if rest else 0, reason)


def _late_starts(model: Model, name: Namer) -> Iterator[Bound]:
    """The jobs that cannot start before some round all run after it."""
    if model.earliest is None:
        return
    first = np.where(model.times > 0, model.earliest, 0)
    yield Bound(int(first.max()) + 1, f"a job cannot start before round {first.max():,}")
    jobs = stable_order(-first)
    if model.capacity is not None:
        counts = np.cumsum(model.times[jobs])
        at = int((lengths := first[jobs] + -(-counts // model.capacity)).argmax())
        late = f"{counted(counts[at], 'job')} cannot start before round {first[jobs[at]]:,}"
        yield Bound(int(lengths[at]), f"{late}, and a round holds {model.capacity:,}")
    if len(model.resources):
        owners = model.owners.astype(np.int64)
        by_lateness = stable_order(cell_keys(model.resources, np.argsort(jobs)[owners]))
        vertices, jobs = model.resources[by_lateness], owners[by_lateness]
        counts = np.cumsum(model.times[jobs]) - offsets_of(model.loads)[vertices]
        gaps = 1.0 if model.rests is None else model.rests[vertices] + 1.0
        stops = first[jobs] + (-(-counts // model.ports[vertices]) - 1) * gaps + 1
        if model.lengths is not None:
            work = np.cumsum((model.times * model.lengths)[jobs]) - offsets_of(model.work)[vertices]
            stops = np.maximum(stops, first[jobs] + -(-work // model.ports[vertices]))
        at = int(stops.argmax())
        late = f"{counted(counts[at], 'job')} that cannot start before round {first[jobs[at]]:,}"
        yield Bound(int(stops[at]), f"{name(vertices[at])} has {late}")


def _chained(model: Model, name: Namer) -> Iterator[Bound]:
    if model.order is not None:
        length = longest_chain(model)
        yield Bound(length, f"the longest chain of jobs in their order takes {length:,} rounds")


def _staged(model: Model, name: Namer) -> Iterator[Bound]:
    """Each stage takes the rounds that its own busiest vertex needs, or that its jobs fill."""
    if model.stages is not None:
        stages, owners = model.stages + 1, model.owners
        sizes = np.bincount(stages, model.times).astype(np.int64)
        lengths = -(-sizes // (model.capacity or model.runs))
        keys = cell_keys(stages[owners], model.resources)
        if model.counts is None:  # Sorting the keys alone is several times faster.
            cells, loads = interruptibly(partial(np.unique, return_counts=True), keys)
        else:
            cells, _, ranks = ranked(keys)
            loads = np.bincount(ranks, model.counts[owners]).astype(np.int64)
        np.maximum.at(lengths, cells >> 32, -(-loads // model.ports[cells & 0xFFFFFFFF]))
        yield of_stages(int(lengths[1:].sum()))


def of_stages(length: int) -> Bound:
    return Bound(length, f"the stages need {length:,} rounds between them")
