# cython: initializedcheck=False
"""Deals jobs to the tasks of K workers. Task `t` is of round `t // K`.

Job i needs `resources[offsets[i] : offsets[i + 1]]`. Tasks of one round share no resource.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    const_i64s,
    const_u32s,
    i64,
    i64s,
    prefetch,
    u8s,
    u32s,
)

# A barrier costs more than it gains once each worker has fewer jobs than this.
FEWEST_JOBS = cython.declare(i64, 64)
NOBODY = cython.declare(i64, -1)
SEVERAL = cython.declare(i64, -2)


def counting_sort(keys: const_i64s, count: i64) -> tuple[Any, Any]:
    """The positions of the keys in `range(count)`, stably sorted, and where each key's start."""
    starts: i64s = (start_array := np.zeros(count + 2, np.int64))
    at: i64
    with cython.nogil:
        for at in range(keys.shape[0]):
            if 0 <= keys[at] < count:
                starts[keys[at] + 2] += 1
    order: i64s = (order_array := np.empty(start_array.cumsum(out=start_array)[-1], np.int64))
    since: i64 = 0
    with cython.nogil:
        for at in range(keys.shape[0]):
            since = check_interrupt(at if at & 0xFC0 == 0xFC0 else 0, since)
            if 0 <= keys[at] < count:
                order[starts[keys[at] + 1]] = at
                starts[keys[at] + 1] += 1
    return order_array, start_array[:-1]


def by_claims(
    resources: const_u32s, offsets: const_i64s, vertices: i64, workers: i64, are_local: cython.bint
) -> Any:
    """Each job's task. A task claims the resources of its jobs, and other jobs wait a round.

    Jobs that `are_local` lie near their neighbors, and those that wait are cut into K runs. Other
    jobs follow their resources, or else go to the shortest task, and none may grow far ahead.
    """
    count: i64 = offsets.shape[0] - 1
    tasks: i64s = (answer := np.empty(count, np.int64))
    waiting: i64s = np.arange(count, dtype=np.int64)
    owners: i64s = np.full(vertices, NOBODY, np.int64)
    loads: i64s = np.zeros(workers, np.int64)
    few: i64 = min(FEWEST_JOBS * workers, count // 8 + 1)  # The rest is one task.
    first: i64 = 0  # the round's first task
    since: i64 = 0
    at: i64
    place: i64
    with cython.nogil:
        # Where a round gains little, so do all that follow.
        while count > few and first < 16 * workers * workers:
            for at in range(workers):
                loads[at] = 0
            kept: i64 = 0
            worker: i64 = 0  # whose run it is, or the one with the least to do
            longest: i64 = 0
            for at in range(count):
                since = check_interrupt(at if at & 0xFC0 == 0xFC0 else 0, since)
                job: i64 = waiting[at]
                owner: i64 = NOBODY
                for place in range(offsets[job], offsets[job + 1]):
                    if (other := owners[resources[place]] - first) >= 0:
                        owner = other if owner in (NOBODY, other) else SEVERAL
                if are_local:
                    worker += at * workers >= (worker + 1) * count
                    fits: cython.bint = owner in (NOBODY, worker)
                else:
                    ahead: i64 = FEWEST_JOBS + (at - kept) * 5 // (4 * workers)
                    fits = owner == NOBODY or (owner >= 0 and loads[owner] < ahead)
                    after: i64 = worker + 1 if worker + 1 < workers else 0
                    worker = after if loads[after] <= loads[worker] else worker
                if not fits:
                    waiting[kept] = job
                    kept += 1
                    continue
                owner = worker if owner == NOBODY else owner
                tasks[job] = first + owner
                loads[owner] += 1
                longest = max(longest, loads[owner])
                for place in range(offsets[job], offsets[job + 1]):
                    owners[resources[place]] = first + owner
            is_serial: cython.bint = 10 * longest > 9 * (count - kept)
            count, first = kept, first + workers
            if is_serial:
                break
        for at in range(count):
            tasks[waiting[at]] = first
    return answer


def breadth_first(resources: const_u32s, offsets: const_i64s, starts: i64s) -> tuple[Any, Any, Any]:
    """An order in which jobs lie near their neighbors, and the resources and offsets in it.

    `starts` has the sums of the vertices' degrees, from 0.
    """
    count: i64 = offsets.shape[0] - 1
    filled: i64s = np.array(starts)
    jobs_at: u32s = np.empty(resources.shape[0], np.uint32)
    order: i64s = (answer := np.empty(count + 1, np.int64))
    near: u32s = (near_array := np.empty(resources.shape[0], np.uint32))
    near_offsets: i64s = (offset_array := np.zeros(count + 1, np.int64))
    is_listed: u8s = np.zeros(count, np.uint8)
    is_visited: u8s = np.zeros(starts.shape[0], np.uint8)
    listed: i64 = 0
    root: i64 = 0
    since: i64 = 0
    done: i64
    place: i64
    at: i64
    with cython.nogil:
        for done in range(count):
            for place in range(offsets[done], offsets[done + 1]):
                later: i64 = resources[min(place + LOOK_AHEAD, resources.shape[0] - 1)]
                prefetch(cython.address(jobs_at[filled[later]]))
                jobs_at[filled[resources[place]]] = done
                filled[resources[place]] += 1
        for done in range(count):
            since = check_interrupt(done if done & 0xFC0 == 0xFC0 else 0, since)
            while done == listed:
                order[listed] = root
                listed += not is_listed[root]
                is_listed[root] = True
                root += 1
            prefetch(cython.address(offsets[order[min(done + 2 * LOOK_AHEAD, listed - 1)]]))
            ahead: i64 = offsets[order[min(done + LOOK_AHEAD, listed - 1)]]
            if ahead < resources.shape[0]:
                prefetch(cython.address(resources[ahead]))
            near_offsets[done + 1] = near_offsets[done]
            for place in range(offsets[order[done]], offsets[order[done] + 1]):
                near[near_offsets[done + 1]] = resources[place]
                near_offsets[done + 1] += 1
                if not is_visited[resources[place]]:
                    is_visited[resources[place]] = True
                    for at in range(starts[resources[place]], starts[resources[place] + 1]):
                        order[listed] = jobs_at[at]
                        listed += not is_listed[jobs_at[at]]
                        is_listed[jobs_at[at]] = True
    return answer[:count], near_array, offset_array
