"""The conditions of `schedule` and `verify`, in the order in which they are lowered to the model.

The library and the command read their arguments and flags from this table. Nothing here imports
NumPy, so `--help` stays quick.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, TypedDict

from edgehue.conditions.record import (
    LAST_ROUND,
    MOST_RUNS,
    Columns,
    Condition,
    Cost,
    Given,
    JobCounts,
    JobLengths,
    JobNumbers,
    JobRanks,
    JobRounds,
    Names,
    Number,
    Pools,
    Switch,
    VertexNumbers,
    VertexRounds,
    Vertices,
)
from edgehue.errors import OptionError


class ConditionArguments(TypedDict, total=False):
    """The conditions as keywords. `schedule` explains them."""

    capacity: int | None
    places: Iterable[Any] | int | None
    max_rounds: int | None
    slots: Iterable[Any] | None
    weights: Any
    counts: Any
    setup: float
    lengths: Any
    pinned: Any
    earliest: Any
    latest: Any
    order: Any
    stages: Any
    pools: Mapping[Any, Iterable[Hashable]] | None
    forbidden: Mapping[Any, Iterable[Any]] | None
    available: Mapping[Any, Iterable[Any]] | None
    ports: int | Mapping[Any, int]
    rest: int | Mapping[Any, int]
    exempt: Iterable[Hashable]
    shared: Any
    per_day: int | Mapping[Any, int] | None
    spread: bool
    distance: int
    balance: bool
    previous: Any
    compact: bool | Iterable[Hashable]


def _presence(presences: Any, model: Any) -> dict[str, Any]:
    """A vertex's first and last round bound its jobs, and it is closed in the gaps between."""
    first, last, gaps = model.outline(presences)
    parts = {"earliest": model.most_at_resources(first), "latest": model.least_at_resources(last)}
    return (
        parts | {"closed": gaps} | ({} if model.pools is None else {"comes": first, "leaves": last})
    )


def _reads(reads: Any, model: Any) -> dict[str, Any]:
    """The model has them from the start, since they belong to its entries."""
    read = model.resources[model.reads]
    is_plain = (
        (model.ports == 1) & ~model.is_pool & (True if model.rests is None else model.rests == 0)
    )
    if not (is_plain | (model.ports == MOST_RUNS))[read].all():
        raise OptionError(
            "a vertex that some job only reads cannot be a pool, or have ports or a rest"
        )
    return {}


def _rule_for_pool(given: Given) -> str | None:
    pools = {rule.vertex for rule in given.values["pools"].named}
    for name in sorted(given.values.keys() & {"ports", "rest", "per_day", "exempt"}):
        for rule in (rule for rule in given.values[name].named if rule.vertex in pools):
            return (
                f"{rule.place}: {rule.vertex!r} is a pool; give {given.spell(name)} to its members"
            )
    return None


def _without_days(given: Given, name: str) -> str | None:
    example = "such as 'Mon 9:00' or 'Mon 1'"
    return (
        None
        if given.slots.calendar
        else f"{given.spell(name)} needs {given.spell('slots')} with days, {example}"
    )


def _nothing_to_spread(given: Given) -> str | None:
    if given.values.keys() & {"counts", "previous"}:
        return _without_days(given, "spread")
    return f"{given.spell('spread')} spreads the runs of {given.spell('counts')}, so give that too"


def _spread(_: bool, model: Any) -> dict[str, Any]:
    """In an earlier plan, each run has a row of its own."""
    if model.counts is None:
        return {"series": model.series_of_twins()}
    return {"spread": model.open_days()}


def _far_presence(given: Given) -> str | None:
    for _, number, place, _ in given.values["available"].named:
        if LAST_ROUND < number < MOST_RUNS:
            return f"{place}: a round is at most {LAST_ROUND:,}, not {number:,}"
    return None


def _wrong_distance(given: Given) -> str | None:
    if given.values["distance"] != 2:
        return f"{given.spell('distance')} is 1 or 2, not {given.values['distance']!r}"
    if "ports" in given.values and given.values["ports"].greatest > 1:
        return (
            f"{given.spell('distance')} 2 cannot be combined with {given.spell('ports')}: jobs "
            "that are kept apart cannot share a vertex"
        )
    return None


def _empty_windows(given: Given) -> Iterator[str]:
    if "earliest" in given.values:
        first, last = given.values["earliest"], given.values["latest"]
        for job in ((last >= 0) & (last < first)).nonzero()[0].tolist():
            yield (
                f"{given.place(job)}: the job's window ends with {given.round_name(last[job])}, "
                f"before it starts with {given.round_name(first[job])}"
            )


def _wrong_rest(given: Given) -> str | None:
    rests, ports = given.values["rest"], given.values.get("ports")
    if rests.greatest > LAST_ROUND:
        return f"{given.spell('rest')} is at most {LAST_ROUND:,}, not {rests.greatest:,}"
    if not (ports and ports.greatest > 1 and rests.greatest):
        return None
    resting = {rule.vertex for rule in rests.named if rule.value}
    shared = {rule.vertex for rule in ports.named if rule.value > 1}
    if rests.usual or ports.usual > 1 or resting & shared:
        return (
            f"{given.spell('rest')} cannot be combined with {given.spell('ports')} at one vertex, "
            "since jobs with a rest between them never run at once; give each for some vertices"
        )
    return None


def _idle_weights(given: Given) -> str | None:
    if given.leaves_out:
        return None
    return (
        f"{given.spell('weights')} choose the jobs that {given.spell('max_rounds')} keeps, so give "
        f"that too; for jobs that repeat, use {given.spell('counts')}"
    )


def _parts_of_rounds(given: Given) -> str | None:
    if given.ticks == 1 or not given.single_rounds:
        return None
    return (
        f"{given.spell('counts')} has decimals, but with {given.spell(given.single_rounds[0])} a "
        f"job takes whole rounds; count in a smaller unit, or use {given.spell('weights')} if "
        "those are the jobs' worth"
    )


def _beside_setup(given: Given) -> str | None:
    if "counts" not in given.values:
        return f"{given.spell('setup')} needs {given.spell('counts')}, the time that each job takes"
    for other in sorted(given.values.keys() - {"setup", "counts"}):
        return f"{given.spell('setup')} cannot be combined with {given.spell(other)}"
    return None


_TABLE = (
    Condition(
        "capacity",
        Number("K"),
        "The most jobs in one round.",
        lambda capacity, model: {"capacity": capacity},
        lets_rounds_last=True,
    ),
    Condition(
        "places",
        Names("place", may_be_counted=True),
        "Tables, rooms or pitches. A round holds as many jobs, and each job gets one.",
        lambda names, model: {"capacity": len(names)},
    ),
    Condition(
        "max_rounds",
        Number("R"),
        "Keep the most jobs that fit in R rounds. The others get an empty color.",
        lambda rounds, model: {"horizon": rounds},
        leaves_out=True,
    ),
    Condition(
        "slots",
        Names("slot"),
        "The rounds' names, in order. There are no other rounds, and a name will do for a round.",
        lambda names, model: {"horizon": len(names)},
        leaves_out=True,
    ),
    Condition(
        "weights",
        JobNumbers("a weight is a finite number from 0 up", 1e300, are_whole=False),
        "Where jobs are left out, keep the most weight instead of the most jobs.",
        lambda weights, model: {"weights": weights},
        _idle_weights,
    ),
    Condition(
        "counts",
        JobCounts(
            "a count is a number from 0 up and below 2**53, with six decimals at most",
            MOST_RUNS - 1,
            are_whole=True,
            on_fraction="Round it, or use {weights} if this is the job's worth",
        ),
        "How often each job runs, or for how long in all. Its row appears once for each of its "
        "rounds, with that round's duration.",
        lambda counts, model: {"counts": counts},
        _parts_of_rounds,
        lets_rounds_last=True,
    ),
    Condition(
        "setup",
        Cost(),
        "With counts: the time that each new round costs. It needs edgehue[switch].",
        lambda cost, model: {},
        _beside_setup,
        lets_rounds_last=True,
    ),
    Condition(
        "lengths",
        JobLengths(
            "a length is a whole number of rounds from 1 up and below 2**53",
            MOST_RUNS - 1,
            are_whole=True,
            least=1,
            on_fraction="Count in a smaller unit, and give 1 to a job that takes no time",
        ),
        "The rounds that each job holds on end. Beside slots that are times, also the "
        "likes of 30 min.",
        lambda lengths, model: {"lengths": lengths},
    ),
    Condition(
        "pinned",
        JobRounds("a pin"),
        "The round that each job must take; empty, NA or -1 where it is free.",
        lambda pins, model: {"pinned": pins},
    ),
    Condition(
        "earliest",
        JobRounds("the earliest"),
        "The first round that each job may take; empty where it has none.",
        lambda rounds, model: {"earliest": rounds.clip(min=0)},
    ),
    Condition(
        "latest",
        JobRounds("the latest"),
        "The last round that each job may take. One that cannot run by then is left out.",
        lambda rounds, model: {"latest": model.without_end(rounds)},
        faults=_empty_windows,
        leaves_out=True,
    ),
    Condition(
        "order",
        JobRanks(),
        "Jobs that share a vertex run in the order of these numbers or times. Ties are free.",
        lambda ranks, model: {"order": ranks},
    ),
    Condition(
        "stages",
        JobRanks(),
        "All jobs with one of these numbers run before any with a higher one.",
        lambda ranks, model: {"stages": ranks},
    ),
    Condition(
        "pools",
        Pools(),
        "A job that names a pool gets one of its members, who is then busy.",
        lambda rows, model: {"pools": rows},
        _rule_for_pool,
    ),
    Condition(
        "forbidden",
        VertexRounds(),
        "Rows of a vertex and a round in which it is away. FILE:SHEET names a sheet.",
        lambda absences, model: {"closed": absences},
    ),
    Condition(
        "available",
        VertexRounds(),
        "The only rounds in which some vertices are there.",
        _presence,
        _far_presence,
        leaves_out=True,
    ),
    Condition(
        "ports",
        VertexNumbers(1, "its ports", "ports|port|capacity|limit|count"),
        "The jobs that a vertex can run at once, or rows of a vertex and its number.",
        lambda ports, model: {"limits": ports},
        lets_rounds_last=True,
    ),
    Condition(
        "rest",
        VertexNumbers(0, "its rest", "rest|break|gap|pause"),
        "The free rounds between two jobs of a vertex, or rows of a vertex and its number.",
        lambda rests, model: {"rests": rests},
        _wrong_rest,
    ),
    Condition(
        "exempt",
        Vertices(),
        "A vertex that any number of jobs may share. Repeat the flag for more.",
        lambda is_exempt, model: {"limits": is_exempt.astype("int64") * (MOST_RUNS - 1) + 1},
        lets_rounds_last=True,
    ),
    Condition(
        "shared",
        Columns(),
        "Columns whose resources a job only reads. Readers may share a round, and a "
        "writer may not.",
        _reads,
        lambda given: (
            f"{given.spell('shared')} can be combined with {given.spell('order')} or with "
            f"{given.spell('stages')}, but not with both"
            if given.values.keys() >= {"order", "stages"}
            else None
        ),
    ),
    Condition(
        "per_day",
        VertexNumbers(1, "its limit", "perday|limit|max|most|daily", blank=MOST_RUNS),
        "The most jobs of a vertex in a day, or rows of a vertex and its number.",
        lambda limits, model: {"per_day": limits},
        lambda given: _without_days(given, "per_day"),
    ),
    Condition(
        "distance",
        Number("2", blank=1),
        "Jobs that a third job joins conflict too.",
        lambda distance, model: {"apart": True},
        _wrong_distance,
        excludes=dict.fromkeys(
            ("pools", "shared", "lengths"), "neighbors are defined for plain jobs alone"
        ),
    ),
    Condition(
        "balance",
        Switch(),
        "The rounds' sizes differ by at most one.",
        lambda _, model: {"balance": True},
        excludes={
            "lengths": "a job would count in several rounds; limit the rounds with a capacity"
        },
    ),
    Condition(
        "previous",
        JobRounds("the previous one"),
        "The round that each job had. As few as possible are moved.",
        lambda rounds, model: {"previous": rounds},
        excludes={"counts": "a job then had several rounds; give each run a row of its own"},
    ),
    Condition(
        "spread",
        Switch(),
        "The runs of a job with a count go to different days, as evenly as they can.",
        _spread,
        _nothing_to_spread,
    ),
    Condition(
        "compact",
        Vertices(may_be_all=True),
        "Leave few idle rounds between a vertex's jobs: for all vertices, or for those in COLUMN.",
        lambda is_compact, model: {"compact": is_compact},
    ),
)
CONDITIONS = {condition.name: condition for condition in _TABLE}
