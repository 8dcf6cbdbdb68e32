"""Schedules under conditions, with a proof of how good they are.

    conditions -> problem -> solving -> shortest | heaviest | counts -> exact -> balance -> plan

`shortest` and `heaviest` start from `offline` on the stand-ins of `ports`, and hand what that
leaves to `search`.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal

import numpy as np

from edgehue.adapters import adapt
from edgehue.adapters.edge_list import Columns
from edgehue.adapters.fitting import settle_sides
from edgehue.adapters.jobs import conditions_of, jobs_of
from edgehue.labels.vertex_table import VertexTable
from edgehue.scheduling.picture import Chart
from edgehue.scheduling.plan import Plan
from edgehue.scheduling.problem import Problem
from edgehue.scheduling.solving import Method, solve


def schedule(
    jobs: Any,
    *,
    capacity: int | None = None,
    max_rounds: int | None = None,
    weights: Any = None,
    counts: Any = None,
    pinned: Any = None,
    forbidden: Mapping[Any, Iterable[int]] | None = None,
    ports: int | Mapping[Any, int] = 1,
    exempt: Iterable[Hashable] = (),
    distance: int = 1,
    balance: bool = False,
    time_limit: float | None = None,
    exact: bool = False,
    columns: Columns | None = None,
    bipartite: bool | None = None,
    mirrored: bool | None = None,
    drop_zeros: bool | None = None,
    seed: int | Literal["random"] | None = 0,
) -> Plan:
    """Put pairwise jobs into the fewest rounds, or the heaviest jobs into a given number.

    >>> matches = [("ann", "bo"), ("cy", "di"), ("ann", "cy"), ("bo", "di")]
    >>> print(schedule(matches, forbidden={"ann": [0]}))
    3 rounds, optimal: vertex 'ann' has 2 jobs, and is away for 1 round

    Rounds count from 0, and the jobs may come in any order.

    Args:
        jobs: Any graph that `color_edges` takes. `columns`, `bipartite`, `mirrored`,
            `drop_zeros` and `seed` are as there.
        capacity: The most jobs in one round.
        max_rounds: Keep the most jobs that fit into so many rounds, or the most weight.
        weights: What each job is worth. This and the next two are the name of a column or an edge
            attribute, or one value for each job.
        counts: How many times each job runs.
        pinned: The round that each job must take; missing or -1 where it is free.
        forbidden: For some vertices, the rounds in which they are away.
        ports: The jobs that a vertex can run at once: one number, or a number for some vertices.
        exempt: Vertices that any number of jobs may share.
        distance: With 2, jobs that a third job joins conflict too.
        balance: Make the sizes of the rounds differ by at most one.
        time_limit: Seconds to spend on improving the first plan, unless it is optimal.
        exact: Prove the optimum with CP-SAT, from `edgehue[exact]`. That may take very long, and
            `time_limit` ends it with the best plan so far.

    Raises:
        InputError: A job or one of its values is malformed, a vertex is unknown, or pins clash.
        OptionError: An option is impossible, or cannot be combined with another.
    """
    arguments = dict(locals())
    method = Method.of(seed, time_limit, exact)
    graph = adapt(jobs, columns, bool(bipartite), drop_zeros)
    heeded = [name for name, value in arguments.items() if value is not None]
    bipartite = settle_sides(graph, bipartite, mirrored, heeded=heeded)
    given = jobs_of(
        graph.pairs("schedule"), conditions_of(jobs, graph, arguments), bool(mirrored), bipartite
    )
    table = VertexTable(bipartite)
    ends = table.number(given.pairs.sources, given.pairs.targets)
    problem = Problem.of(ends, table, bipartite, given.conditions)
    found = solve(problem, given.conditions, method)
    placed, rounds = found.assignments.T
    colors = None
    if counts is None:
        colors = np.full(len(problem), -1, np.int64)
        colors[placed] = rounds
        colors = colors[given.twins]
    outcome = found._replace(
        assignments=np.stack([given.kept[placed], rounds], axis=1),
        left_out=given.kept[found.left_out],
    )
    return Plan(
        outcome, colors, graph.pick, lambda: Chart.of(problem, found.assignments, bipartite)
    )
