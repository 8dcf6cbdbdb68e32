"""Checks colorings. It shares no code with the algorithms, and tells vertices apart by itself.

Only to pair each row with its reverse, under `mirrored`, does it rely on their table of vertices.
"""

from collections.abc import Iterator
from dataclasses import replace
from numbers import Real
from typing import Any, Unpack

import numpy as np

from edgehue.adapters.alignment import aligned
from edgehue.adapters.arguments import Arguments
from edgehue.adapters.colors import IncompleteError, color_array, plain_colors
from edgehue.adapters.edge_list import Columns, EdgeList
from edgehue.adapters.request import Request
from edgehue.conditions import ConditionArguments
from edgehue.errors import InputError, OptionError
from edgehue.labels import Pairs
from edgehue.primitives.arrays import Integers
from edgehue.verification.clashes import Colored, survey
from edgehue.verification.runs import Runs, runs_of_jobs
from edgehue.verification.schedules import check_schedule
from edgehue.verification.verdict import Verdict

BATCH = 1 << 16
MOST_KEYS_IN_MEMORY = 1 << 26


def verify(
    edges: Any,
    colors: Any,
    bipartite: bool | None = None,
    *,
    columns: Columns | None = None,
    job: Any = None,
    each: Any = None,
    mirrored: bool | None = None,
    drop_zeros: bool | None = None,
    **conditions: Unpack[ConditionArguments],
) -> Verdict:
    """Check that every edge has a color, and that no two edges at a vertex share one.

    `edges`, `columns`, `mirrored` and `drop_zeros` are as for `color_edges`. `colors` is a sequence
    in the order of the edges, a mapping like that of `color_mapping`, or a `Plan`. The other
    arguments are as those of `schedule`. Where they allow it, -1 leaves a job out; that
    the plan is the best is not checked. The result is true if all is well.

    >>> path = [("a", "b"), ("b", "c")]
    >>> bool(verify(path, [0, 1]))
    True
    >>> print(verify(path, [0, 0]))
    not proper: edges 0 and 1 both have color 0 at vertex 'b'
    >>> print(verify(path, [0]))
    not complete: 2 edges, but 1 color
    >>> print(verify(path, [0, 1], forbidden={"c": [1]}))
    forbidden: row 1 is in round 1, when vertex 'c' is away

    Returns:
        A `Verdict`. A wrong or incomplete coloring makes it false, and raises nothing.

    Raises:
        InputError, OptionError: An edge or a condition is malformed.
    """
    arguments = Arguments(
        edges,
        conditions,
        columns=columns,
        job=job,
        each=each,
        bipartite=bipartite,
        mirrored=mirrored,
        drop_zeros=drop_zeros,
    )
    graph, bipartite = arguments.graph, arguments.graph.is_bipartite(bipartite)
    request = arguments.request(bipartite)
    colors = aligned(colors, request.index, "colors")
    is_plain = not request.conditions.values and request.firsts is None
    try:
        if is_plain and not hasattr(colors, "assignments"):
            return _verify_coloring(graph, color_array(graph, colors), bipartite)
        return check_schedule(request, _runs(graph, request, colors))
    except IncompleteError as error:
        return Verdict(len(graph), 0, f"not complete: {error}")


def _runs(graph: EdgeList, request: Request, colors: Any) -> Runs:
    if is_plan := hasattr(colors, "assignments"):
        rows, rounds = np.asarray(colors.assignments, np.int64).reshape(-1, 2).T
        durations = np.asarray(colors.durations)
        is_known = (rows >= 0) & (rows < len(graph)) & (rounds >= 0) & (rounds < len(durations))
        if not is_known.all():
            raise IncompleteError(f"assignment {is_known.argmin()} names no job, or no round")
        durations = request.conditions.in_ticks(durations[rounds])
    elif "counts" in request.conditions.values:
        raise OptionError("with counts a job has several rounds, so pass the plan itself as colors")
    else:
        array = _with_gaps(graph, colors)
        rows = np.flatnonzero(array >= 0)
        rounds, durations = array[rows], np.ones(len(rows), np.int64)
    if "lengths" in request.conditions.values and rounds.max(initial=0) >= 2**62:
        raise InputError("with lengths a round is below 2**62; count in a larger unit")
    told = {name: getattr(colors, name, None) if is_plan else None for name in ("slots", "places")}
    names = {
        name: [each[r] for r in rows.tolist()].__getitem__ for name, each in told.items() if each
    }
    names |= colors.told() if is_plan and hasattr(colors, "told") else {}
    runs = Runs(rows, rounds, durations, lambda run: f"row {rows[run]}", names)
    if request.job_of_row is None:
        return runs
    if is_plan and not request.lists_every_row:
        return runs._replace(jobs=request.job_of_row[rows])
    return runs_of_jobs(runs, request, np.ones(len(graph), np.int64), "row {}".format)


def _with_gaps(graph: EdgeList, colors: Any) -> Integers:
    """As `color_array`, but -1 may stand for no color."""
    colors = plain_colors(colors)
    if isinstance(colors, dict):
        shifted = {
            key: color + 1 if isinstance(color, Real) else color for key, color in colors.items()
        }
        return color_array(graph, shifted) - 1
    if isinstance(colors, list | np.ndarray):
        array = np.asanyarray(colors)
        if array.dtype.kind in "if":
            return np.where(array == -1, -1, color_array(graph, array + (array == -1)))
        colors = array
    return color_array(graph, colors)


def _verify_coloring(graph: EdgeList, array: Integers, bipartite: bool) -> Verdict:
    def read() -> Iterator[Colored]:
        stop = 0
        for jobs in graph.jobs.batches(BATCH):
            start, stop = stop, stop + len(jobs)
            yield Colored(jobs, array[start:stop], np.arange(start, stop))

    ends = 2 * len(graph) if isinstance(graph.jobs, Pairs) else len(graph.jobs.resources)
    found = survey(read, bipartite, min(ends, MOST_KEYS_IN_MEMORY))
    return replace(Verdict.of(found, "edges {} and {}".format), is_complete=True)
