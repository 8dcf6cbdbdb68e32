"""Schedules under conditions, with a proof of how good they are.

    request -> problem -> solving -> shortest | heaviest | counts | setups | intervals -> exact ->
    plan

`problem` lowers the conditions to one model. For pairs, `shortest` and `heaviest` start from
`offline` on the stand-ins of `ports`. All that is left goes to the one search.
"""

from typing import Any, Literal, Unpack

import numpy as np

from edgehue.adapters.alignment import index_of
from edgehue.adapters.arguments import Arguments
from edgehue.adapters.edge_list import Columns
from edgehue.adapters.fitting import settle_sides
from edgehue.conditions import ConditionArguments
from edgehue.scheduling.pipeline import make_plan
from edgehue.scheduling.plan import Plan
from edgehue.scheduling.solving import Method


def schedule(
    jobs: Any,
    *,
    time_limit: float | None = None,
    exact: bool = False,
    columns: Columns | None = None,
    job: Any = None,
    each: Any = None,
    bipartite: bool | None = None,
    mirrored: bool | None = None,
    drop_zeros: bool | None = None,
    seed: int | Literal["random"] | None = 0,
    **conditions: Unpack[ConditionArguments],
) -> Plan:
    """Put jobs into the fewest rounds, or the heaviest jobs into a given number.

    >>> matches = [("ann", "bo"), ("cy", "di"), ("ann", "cy"), ("bo", "di")]
    >>> print(schedule(matches, forbidden={"ann": [0]}))
    3 rounds, optimal: vertex 'ann' has 2 jobs, and is away for 1 round

    Rounds count from 0, and the jobs may come in any order.

    Args:
        jobs: Anything that `color_edges` takes. `columns`, `bipartite`, `mirrored`,
            `drop_zeros` and `seed` are as there.
        job: A column's name, or one value for each row. The rows that agree in it are one job.
        each: Columns in which every name is a job of its own, with the row's other vertex. If not
            all fit, earlier ones come first.
        capacity: The most jobs in one round.
        max_rounds: Keep the most jobs that fit into so many rounds, or the most weight.
        weights: What each job is worth. This and the next three are the name of a column or an edge
            attribute, or one value for each job.
        counts: How many times each job runs, or for how long in all. They may have decimals.
        setup: With `counts`, the time that each new round costs. It needs `edgehue[switch]`.
        lengths: The rounds that each job holds on end. Beside slots that are times, also "30min".
        pinned: The round that each job must take; missing or -1 where it is free.
        forbidden: For some vertices or places, the rounds in which they are away.
        ports: The jobs that a vertex can run at once: one number, or a number for some vertices.
        exempt: Vertices that any number of jobs may share.
        pools: For some vertices, their members. A job that names a pool gets one, who is then busy.
        shared: Columns whose resources a job only reads. Readers may share a round.
        per_day: The most jobs of a vertex in a day: one number, or a number for some vertices.
        spread: The runs of a job with a count go to different days, as evenly as they can. With
            `previous` and no counts, jobs of one length at the same vertices do.
        distance: With 2, jobs that a third job joins conflict too.
        balance: Make the sizes of the rounds differ by at most one.
        slots: The names of all the rounds, in order. A name will then do wherever a round is given.
        places: Tables or pitches, or their number. A round holds as many jobs, and each gets one.
        available: For some vertices, the only rounds in which they are there.
        earliest: The first round that each job may take. This and the next four are given as
            `pinned` is.
        latest: The last one. A job that cannot run by then is left out.
        order: Jobs that share a vertex run in the order of these numbers or times.
        stages: All jobs of a stage run before any of a later one.
        previous: The round that each job had, or an earlier `Plan`. As few as possible are moved.
        rest: Free rounds between two jobs of a vertex: one number, or a number for some vertices.
        compact: Leave few idle rounds between a vertex's jobs: True, or some vertices.
        time_limit: Seconds to spend on improving the first plan, unless it is optimal.
        exact: Prove the optimum with CP-SAT, from `edgehue[exact]`. That may take very long, and
            `time_limit` ends it with the best plan so far.

    Raises:
        InputError: A job or one of its values is malformed, a vertex is unknown, or pins clash.
        OptionError: An option is impossible, or cannot be combined with another.
    """
    # The plan picks its `rounds` from the jobs when asked, and by then they may have been changed.
    if index_of(jobs) is not None:
        jobs = jobs.copy(deep=False)
    arguments = Arguments(
        jobs.copy() if isinstance(jobs, np.ndarray) else jobs,
        conditions,
        columns=columns,
        job=job,
        each=each,
        bipartite=bipartite,
        mirrored=mirrored,
        drop_zeros=drop_zeros,
    )
    method, graph = Method.of(seed, time_limit, exact), arguments.graph
    arguments.refuse_unread()
    request = arguments.request(settle_sides(graph, bipartite, mirrored))
    return make_plan(request, method, graph.pick)[0]
