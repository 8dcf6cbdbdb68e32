"""`previous=plan`: finds each job's round in an earlier plan, whatever the order of the jobs."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters.request import Request


def with_earlier_plan(request: Request, plan: Any) -> Request:
    """A job that the plan lacks is new. A slot that is gone counts as the round after the last."""
    table, given = plan.timetable("its jobs"), request.conditions
    rows = range(len(plan.colors)) if table.firsts is None else table.firsts.tolist()
    ways: list[Callable[[Any], Hashable]] = [tuple] if request.bipartite else [tuple, frozenset]
    ours: list[tuple[Hashable, ...]]
    theirs: list[tuple[Hashable, ...]]
    if request.names is not None and table.job_names is not None:
        ours, theirs = [(name,) for name in request.names], [(name,) for name in table.job_names]
    else:
        jobs = (job for batch in request.batches() for job in batch.tolist())
        ours = [tuple(dict.fromkeys(job)) for job in jobs]
        theirs = [tuple(dict.fromkeys(table.vertices(row))) for row in rows]
    matches = np.append(rows, -1).astype(np.int64)[_matches(ours, theirs, ways)]
    rounds = np.append(plan.colors, -1)[matches]
    if table.slot_names is not None and "slots" in given.values:
        found = map(given.slots.find, table.slot_names)
        gone = len(given.values["slots"])
        rounds = np.array([*(gone if at is None else at for at in found), -1], np.int64)[rounds]
    by_row = matches if request.job_of_row is None else matches[request.job_of_row]
    if plan.chosen is not None:
        members = [*(list(chosen.values()) for chosen in plan.chosen), None]
        given = replace(given, previous_members=list(map(members.__getitem__, by_row)))
    if plan.places is not None:
        given = replace(given, previous_places=list(map([*plan.places, None].__getitem__, by_row)))
    return replace(request, conditions=given.with_values(previous=rounds))


def _matches(
    ours: Sequence[Any], theirs: Sequence[Any], ways: Sequence[Callable[[Any], Hashable]]
) -> list[int]:
    """For each of our jobs, its position among theirs, or -1. Equal jobs pair up in their order."""
    matches = [-1] * len(ours)
    for key in ways:
        unmatched: dict[Hashable, deque[int]] = defaultdict(deque)
        for position in sorted(set(range(len(theirs))).difference(matches)):
            unmatched[key(theirs[position])].append(position)
        for position, job in enumerate(ours):
            if matches[position] < 0 and (alike := unmatched.get(key(job))):
                matches[position] = alike.popleft()
    return matches
