"""Lower bounds on the length of a schedule, each with its reason."""

from typing import NamedTuple

import numpy as np

from edgehue.primitives.wording import counted
from edgehue.scheduling.distance import busiest_pair
from edgehue.scheduling.problem import Integers, Problem


class Bound(NamedTuple):
    rounds: int
    reason: str

    def raised(self, other: "Bound") -> "Bound":
        return other if other.rounds > self.rounds else self


def lower_bound(problem: Problem) -> Bound:
    """The best of the bounds that need no search. Of equal ones, the plainest gives the reason."""
    if not problem.counts.any():
        return Bound(0, "there are no jobs")
    bound = _busiest_vertex(problem).raised(_room(problem))
    if (last := int(problem.pinned.max())) >= 0:
        bound = bound.raised(Bound(last + 1, f"a job is pinned to round {last:,}"))
    if problem.distance == 2:
        bound = bound.raised(Bound(*busiest_pair(problem)))
    return bound


def widest_round(problem: Problem) -> int:
    """No round has more jobs. Each takes two ports, and a loop one."""
    ports = np.minimum(problem.ports, problem.loads)
    loops = problem.ends[problem.ends[:, 0] == problem.ends[:, 1], 0]
    singles = np.minimum(ports, np.bincount(loops, minlength=len(ports)))
    return min(int((ports + singles).sum()) // 2, problem.capacity or len(problem))


def _busiest_vertex(problem: Problem) -> Bound:
    needs = -(-problem.loads // problem.ports)
    vertices, rounds = problem.away.T
    # An absence delays a vertex if it has been present too seldom before it.
    presences = rounds - (np.arange(len(rounds)) - np.searchsorted(vertices, vertices))
    delays = np.bincount(vertices[presences < needs[vertices]], minlength=len(needs))
    vertex = int((needs + delays).argmax())
    load, ports, delay = (int(array[vertex]) for array in (problem.loads, problem.ports, delays))
    reason = f"{problem.name(vertex)} has {counted(load, 'job')}"
    if ports > 1:
        reason += f" for {ports:,} ports" if ports < load else ", all of which can run at once"
    if delay:
        reason += f", and is away for {counted(delay, 'round')}"
    return Bound(int(needs[vertex]) + delay, reason)


def _room(problem: Problem) -> Bound:
    """A round holds at most `capacity` jobs, and one for every two ports that are present."""
    runs = int(problem.counts.sum())
    bound = Bound(0, "")
    if problem.capacity is not None:
        reason = f"there are {counted(runs, 'job')}, and a round holds {problem.capacity:,}"
        bound = Bound(-(-runs // problem.capacity), reason)
    runs -= int(problem.counts[problem.ends[:, 0] == problem.ends[:, 1]].sum())
    if not runs:
        return bound
    ports = np.minimum(problem.ports, problem.loads)
    total = int(ports.sum())
    most = min(total // 2, problem.capacity or runs)
    rounds, places = np.unique(problem.away[:, 1], return_inverse=True)
    absent: Integers = np.bincount(places, ports[problem.away[:, 0]]).astype(np.int64)
    losses = most - np.minimum((total - absent) // 2, most)
    # What the rounds before each thin one can hold. They have all jobs, or that one is needed too.
    lost = int(losses[rounds * float(most) - (np.cumsum(losses) - losses) < runs].sum())
    reason = f"there are {counted(runs, 'job')}, and the vertices can run {most:,} at a time"
    if lost:
        reason += ", or fewer when some are away"
    return bound.raised(Bound(-(-(runs + lost) // most), reason))
