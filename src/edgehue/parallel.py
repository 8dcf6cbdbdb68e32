"""Parallel work: a few rounds of long tasks for threads, or each color's jobs for a GPU."""

import heapq
import itertools
import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from edgehue.adapters import adapt
from edgehue.adapters.choice import All, choice_of
from edgehue.adapters.colors import plain_colors
from edgehue.adapters.edge_list import Columns
from edgehue.adapters.fitting import settle_sides
from edgehue.algorithms.tasks import breadth_first, by_claims, counting_sort
from edgehue.errors import InputError
from edgehue.labels import Pairs
from edgehue.labels.vertex_table import VertexTable
from edgehue.primitives.arrays import Integers, offsets_of
from edgehue.run.conditions import Exempt
from edgehue.run.options import Options, whole_number

MOST_EMPTY_ROUNDS = 10_000_000
MOST_WORKERS = 1024
# No other method is tried after a span this short.
GOOD_SPAN = 1.12
# So many of the busiest vertices are dealt with care, and the rest in blocks of neighbors.
MOST_HUBS = 20_000


@dataclass(frozen=True, eq=False)
class Tasks:
    """Rounds of tasks. Iterating gives each round as a list of arrays of job positions.

    Attributes:
        order: All positions, task by task.
        starts: Where each task starts in `order`, and then its length.
        rounds: Each round's first task, and then the number of tasks.
        span: The sum of each round's longest task, over jobs / workers. 1 is perfect.
    """

    order: Integers
    starts: Integers
    rounds: Integers
    span: float

    def __len__(self) -> int:
        return len(self.rounds) - 1

    def __iter__(self) -> Iterator[list[Integers]]:
        for first, last in itertools.pairwise(self.rounds):
            yield [self.order[a:b] for a, b in itertools.pairwise(self.starts[first : last + 1])]


def groups(colors: Any) -> tuple[Integers, Integers]:
    """The positions of color `c` are `order[starts[c] : starts[c + 1]]`. Those of -1 are left out.

    >>> groups([1, 0, 1])
    (array([1, 0, 2]), array([0, 1, 3]))
    """
    array = np.asarray(plain_colors(colors))
    if array.ndim != 1 or (array.size and (array.dtype.kind not in "iu" or array.min() < -1)):
        raise InputError("colors must be whole numbers from 0, one for each job, or -1 for none")
    count = int(array.max()) + 1 if array.size else 0
    if count > len(array) + MOST_EMPTY_ROUNDS:
        raise InputError(
            f"the colors reach {count - 1:,}, so nearly all rounds would be empty; close the gaps "
            "with np.unique(colors, return_inverse=True)[1]"
        )
    return counting_sort(np.require(array, np.int64, ["C", "A"]), count)


def tasks(
    jobs: Any,
    workers: int = 8,
    columns: Columns | None = None,
    bipartite: bool | None = None,
    exempt: Iterable[Hashable] = (),
) -> Tasks:
    """A few rounds of at most `workers` tasks each. Tasks of one round share no resource.

    >>> work = tasks([(n, n + 1) for n in range(1000)], workers=2)
    >>> [[len(task) for task in round] for round in work]
    [[500, 499], [1]]

    A worker runs a task's jobs in their order, which is kind to the cache, and all wait for the
    end of the round. Jobs that share a resource do not keep the order in which they were given.
    The other arguments and the errors are those of `color_edges`.
    """
    workers = whole_number("workers", workers, 1, MOST_WORKERS)
    options = Options.resolve("greedy", {"bipartite": bipartite, "exempt": exempt})
    resources, offsets, vertices = _numbered(jobs, columns, bipartite, options)
    best = _listed(by_claims(resources, offsets, vertices, workers, True), workers)
    if best.span <= GOOD_SPAN:
        return best
    sizes, degrees = np.diff(offsets), np.bincount(resources, minlength=vertices)
    # Where a job's neighbors' neighbors are all the jobs, no order keeps them near.
    if (degrees @ degrees.astype(np.float64) / len(sizes)) ** 2 < 8 * len(sizes):
        order, near, starts = breadth_first(resources, offsets, offsets_of(degrees))
        found = _listed(by_claims(near, starts, vertices, workers, True), workers, order)
        best = min(best, found, key=lambda work: work.span)
    # The methods for hubs scatter a task's resources, which costs more than a little waiting.
    if (to_beat := best.span - 0.25 - 0.12 * math.log2(workers)) > 1:
        if sizes.min() == sizes.max() == 2:
            pairs = resources.reshape(-1, 2)
            found = _listed(_by_buckets(pairs, vertices, workers, _in_ranges), workers)
            if found.span > GOOD_SPAN:
                found = _listed(_by_buckets(pairs, vertices, workers, _by_load), workers)
        else:
            found = _listed(by_claims(resources, offsets, vertices, workers, False), workers)
        best = found if found.span < to_beat else best
    return best


def _numbered(
    jobs: Any, columns: Columns | None, bipartite: bool | None, options: Options
) -> tuple[Any, Integers, int]:
    """The resources as uint32 numbers without the exempt ones, the jobs' offsets, and a bound."""
    is_rows = type(jobs) is np.ndarray and jobs.ndim == 2 and jobs.dtype.kind in "iu" and jobs.size
    is_whole = is_rows and (jobs.shape[1] == 2 if columns is None else choice_of(columns) == All())
    # The caller's own numbers tell which resources lie side by side in memory.
    if is_whole and not options.exempt and jobs.min() >= 0:
        bound, spaces = int(jobs.max()) + 1, jobs.shape[1] if options.bipartite else 1
        if bound * spaces < min(4 * jobs.size, 2**32):
            numbers = jobs.astype(np.uint32, "C")
            for column in range(1, spaces):
                numbers[:, column] += column * bound
            offsets = np.arange(0, jobs.size + 1, jobs.shape[1], dtype=np.int64)
            return numbers.reshape(-1), offsets, bound * spaces
    graph = adapt(jobs, columns, options.bipartite)
    given = {"bipartite": settle_sides(graph, bipartite, False), "exempt": options.exempt}
    options = Options.resolve("greedy", given).with_columns(graph.names)
    table = VertexTable(options.bipartite)
    if isinstance(graph.jobs, Pairs):
        resources = table.number(graph.sources, graph.targets).reshape(-1)
        offsets = np.arange(0, len(resources) + 1, 2, dtype=np.int64)
    else:
        resources, offsets = table.number_jobs(graph.jobs)
    if options.exempt:
        is_kept = ~Exempt(options, table).among(resources)
        resources, offsets = resources[is_kept], offsets_of(is_kept)[offsets]
    return resources, offsets, table.count


def _listed(dealt: Integers, workers: int, positions: Integers | None = None) -> Tasks:
    """`dealt` has the task of each job, or of the job at each of the `positions`."""
    count = (int(dealt.max(initial=-1)) // workers + 1) * workers
    order, starts = counting_sort(dealt, count)
    sizes = np.diff(starts).reshape(-1, workers)
    widths = np.count_nonzero(sizes, axis=1)
    return Tasks(
        order if positions is None else positions[order],
        offsets_of(sizes[sizes > 0]),
        offsets_of(widths[widths > 0]),
        float(sizes.max(axis=1).sum() * workers / len(dealt)) if len(dealt) else 1.0,
    )


def _by_buckets(
    pairs: Any, vertices: int, workers: int, deal: Callable[[Integers, int], Integers]
) -> Integers:
    """Vertices go to buckets of equal load, and a task is the jobs between two buckets.

    Two sides take K rounds with K buckets each. Otherwise 2K buckets play a round robin.
    """
    sources, targets = (np.bincount(ends, minlength=vertices) for ends in pairs.T)
    seats = np.arange(workers)
    if not np.any(np.minimum(sources, targets)):
        table = (seats - seats[:, None]) % workers * workers + seats[:, None]
        rows, columns = deal(sources, workers), deal(targets, workers)
    else:
        last = 2 * workers - 1
        table, turns = np.empty((last + 1, last + 1), np.int64), np.arange(last)[:, None]
        ones, others = (turns + seats) % last, np.where(seats, (turns - seats) % last, last)
        table[ones, others] = table[others, ones] = turns * workers + seats
        table[ones[0], ones[0]] = table[others[0], others[0]] = seats
        rows = columns = deal(sources + targets, last + 1)
    return np.asarray(table[rows[pairs[:, 0]], columns[pairs[:, 1]]], np.int64)


def _in_ranges(degrees: Integers, count: int) -> Integers:
    """Neighbors in memory stay together, so that two threads seldom write to one cache line."""
    middles = np.cumsum(degrees) - degrees // 2
    return np.asarray(np.minimum(middles * count // degrees.sum(), count - 1), np.int64)


def _by_load(degrees: Integers, count: int) -> Integers:
    """The busiest vertices first, each to the lightest bucket. The rest fill them up in turn."""
    hubs = np.argsort(-degrees, kind="stable")[:MOST_HUBS]
    loads, chosen = [(0, bucket) for bucket in range(count)], []
    for degree in degrees[hubs].tolist():
        load, bucket = loads[0]
        heapq.heapreplace(loads, (load + degree, bucket))
        chosen.append(bucket)
    rest = degrees.copy()
    rest[hubs] = 0
    room = np.maximum(0, degrees.sum() / count - np.bincount(chosen, degrees[hubs], count))
    limits = np.cumsum(room)[:-1] * rest.sum() / max(room.sum(), 1)
    buckets = np.searchsorted(limits, np.cumsum(rest)).astype(np.int64)
    buckets[hubs] = chosen
    return buckets
