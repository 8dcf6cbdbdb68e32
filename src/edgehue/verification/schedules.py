"""Checks a schedule against its conditions, by plain counting.

Each condition has a checker here, and one that has none is refused.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters.request import Request
from edgehue.errors import OptionError
from edgehue.primitives.arrays import interruptibly, ranked, stable_order
from edgehue.primitives.wording import counted
from edgehue.verification.clashes import Clash
from edgehue.verification.runs import Check, Runs
from edgehue.verification.verdict import Verdict

Checker = Callable[[Check], Iterator[str]]
# Each checker yields the faults that it finds, and runs if one of its conditions is given.
CHECKERS: dict[Checker, tuple[str, ...]] = {}
_ALWAYS = "always"


def check_schedule(request: Request, runs: Runs) -> Verdict:
    """Every condition that is broken gets a line, which names its first fault."""
    given = request.conditions
    if unknown := set(given.values).difference(*CHECKERS.values()):
        raise OptionError(f"verify cannot check {' or '.join(map(given.spell, sorted(unknown)))}")
    check, wanted = Check(request, runs), {_ALWAYS, *given.values}
    searches = (checker(check) for checker, names in CHECKERS.items() if wanted & set(names))
    problem = "\n".join(fault for search in searches if (fault := next(search, None))) or None
    left_out = int((check.done < check.counts).sum())
    verdict = Verdict(
        len(check.done), check.round_count, problem, check.clash, not left_out, left_out
    )
    return replace(verdict, moved=check.moved, idle=check.idle)


def checks(*names: str) -> Callable[[Checker], Checker]:
    def enroll(checker: Checker) -> Checker:
        CHECKERS[checker] = names
        return checker

    return enroll


def _where(is_wrong: Any) -> list[int]:
    return list(np.flatnonzero(is_wrong)[:1].tolist())


@checks(_ALWAYS, "ports", "exempt", "lengths", "shared")
def _crowded_vertices(check: Check) -> Iterator[str]:
    """The ends that have started by each one, less those that have stopped."""
    order, stops = stable_order(check.cells), check.cells_of(check.stop_ranks)
    cells = interruptibly(lambda order: check.cells[order], order)
    vertices, reads = cells // (len(check.used) + 1), check.end_reads[order]

    def loads(is_counted: Any) -> Any:
        stopped = interruptibly(np.sort, stops[order][is_counted])
        return np.cumsum(is_counted) - interruptibly(
            lambda c: stopped.searchsorted(c, "right"), cells
        )

    limits = check.of_vertices("ports", 1)
    is_over = (loads(np.ones(len(cells), bool)) > limits[vertices]) & ~check.is_exempt[vertices]
    for index in _where(is_over & (loads(~reads) > 0) if reads.any() else is_over):
        is_rival = (stops[order] > cells[index]) & ~(reads & reads[index])
        first, last = check.end_runs[order[[is_rival.argmax(), index]]].tolist()
        name, color = check.names[vertices[index]], int(check.runs.rounds[last])
        places = f"{check.runs.place(first)} and {check.runs.place(last)}"
        check.clash = Clash(name, color, first, last)
        if (ports := limits[vertices[index]]) == 1:
            shares = "hold round" if "lengths" in check.values else "have color"
            yield f"not proper: {places} both {shares} {color} at vertex {name!r}"
        yield (
            f"not proper: vertex {name!r} has {ports:,} ports, but more jobs in round {color}, "
            f"among them {places}"
        )


@checks("pools")
def _wrong_members(check: Check) -> Iterator[str]:
    yield from (f"wrong member: {fault}" for fault in check.wrong_members)


@checks("lengths")
def _runs_across_breaks(check: Check) -> Iterator[str]:
    if calendar := check.given.slots.calendar:
        reaches = np.take(calendar[1], check.runs.rounds, mode="clip")
        for run in _where(check.stops - check.runs.rounds > reaches):
            yield f"across a break: {check.at(run)}, and runs past the slots that follow it"


def _days(check: Check) -> Any:
    assert check.given.slots.calendar is not None
    return np.take(check.given.slots.calendar[0], check.runs.rounds, mode="clip")


@checks("per_day")
def _full_days(check: Check) -> Iterator[str]:
    limits, days = check.of_vertices("per_day", len(check.runs.jobs)), _days(check)
    vertices, runs = check.by_vertex(True)
    _, firsts, which = ranked(vertices << 32 | days[runs])
    for first in firsts[np.bincount(which) > limits[vertices[firsts]]][:1].tolist():
        name, limit = check.names[vertices[first]], limits[vertices[first]]
        yield (
            f"too many in a day: {check.at(runs[first])}, and vertex {name!r} has over "
            f"{limit:,} that day"
        )


@checks("spread")
def _uneven_days(check: Check) -> Iterator[str]:
    """A job's days are those with a slot in its window at which none of its vertices is away."""
    assert check.given.slots.calendar is not None
    values, days, of_runs = check.values, check.given.slots.calendar[0], _days(check)
    rounds: dict[str, dict[int, set[int]]] = {"forbidden": {}, "available": {}}
    for name, by_vertex in rounds.items():
        for vertex, round in values.get(name, np.zeros(0)).tolist():
            by_vertex.setdefault(vertex, set()).add(round)
    groups = [[job] for job in range(len(check.counts))] if "counts" in values else _twins(check)
    for jobs in (jobs for jobs in groups if check.counts[jobs].sum() > 1):
        job = jobs[0]
        first, last = (
            values[name][job] if name in values else -1 for name in ("earliest", "latest")
        )
        slots = set(range(len(days))[max(first, 0) : last + 1 if last >= 0 else None])
        slots &= set(range(min(len(days), values.get("max_rounds", len(days)))))
        for vertex in check.need_vertices[check.need_jobs == job].tolist():
            slots &= rounds["available"].get(vertex, slots)
            slots -= rounds["forbidden"].get(vertex, set())
        each, more = divmod(int(check.counts[jobs].sum()), len({days[slot] for slot in slots}) or 1)
        sizes = np.bincount(of_runs[np.isin(check.runs.jobs, jobs)], minlength=1)
        if sizes.max() > each + 1 or (sizes > each).sum() > more:
            yield f"not spread: {check.given.place(job)} runs {sizes.max():,} times on one day"


def _twins(check: Check) -> list[list[int]]:
    """The jobs, in groups of one length at the same vertices."""
    twins: dict[Any, list[int]] = {}
    needs = np.split(check.need_vertices, np.flatnonzero(np.diff(check.need_jobs)) + 1)
    for job, own in zip(np.unique(check.need_jobs).tolist(), needs, strict=False):
        length = check.values["lengths"][job] if "lengths" in check.values else 1
        twins.setdefault((length, *own.tolist()), []).append(job)
    return list(twins.values())


@checks(_ALWAYS, "counts", "weights", "setup")
def _wrong_counts(check: Check) -> Iterator[str]:
    """Weights only say which jobs to leave out, and any choice is a schedule."""
    may_lack = _may_be_left_out(check)
    # Under a setup, a job may idle for a part of a round.
    is_over = (check.done > check.counts) & ("setup" not in check.values)
    for job in _where(is_over | (check.done < check.counts) & ~may_lack):
        if not check.done[job]:
            yield f"not complete: {check.given.place(job)} has no color"
        count, done = (int(each[job]) / check.given.ticks for each in (check.counts, check.done))
        yield (
            f"not complete: {check.given.place(job)} should run {count:,.16g} "
            f"time{'s' * (count != 1)}, but runs {done:,.16g}"
        )


def _may_be_left_out(check: Check) -> Any:
    """The jobs that have a last round."""
    values = check.values
    is_due = np.full(len(check.done), "max_rounds" in values or "slots" in values)
    if "latest" in values:
        is_due |= values["latest"] >= 0
    if "available" in values:
        leaving = set(values["available"][:, 0].tolist())
        leaving |= {pool for pool, members in check.members.items() if leaving.issuperset(members)}
        is_due[check.need_jobs[np.isin(check.need_vertices, list(leaving))]] = True
        places = range(len(check.names) - len(values.get("places", ())), len(check.names))
        is_due |= check.has_closed_places and leaving.issuperset(places)
    return is_due


@checks(_ALWAYS)
def _wrong_durations(check: Check) -> Iterator[str]:
    durations, firsts = check.runs.durations, check.firsts[check.ranks]
    for run in _where(durations != durations[firsts]):
        places = f"{check.runs.place(int(firsts[run]))} and {check.runs.place(run)}"
        yield f"not a schedule: {places} share a round, but differ in duration"
    # The others hold for a round however long it lasts.
    lasting = {"counts", "setup", "capacity", "ports", "exempt", "distance", "balance"}
    are_numbered = set(check.values) - lasting
    for run in _where(durations != 1 if are_numbered else durations < 1):
        expected = "1 under these conditions" if are_numbered else "at least 1"
        yield f"not a schedule: the duration of {check.runs.place(run)} must be {expected}"


@checks("max_rounds")
def _late_runs(check: Check) -> Iterator[str]:
    limit = check.values["max_rounds"]
    for run in _where(check.stops > limit):
        yield f"too many rounds: {check.at(run)}, but the last allowed is {limit - 1}"


@checks("capacity")
def _full_rounds(check: Check) -> Iterator[str]:
    limit = check.values["capacity"]
    for rank in _where(check.sizes > limit):
        yield (
            f"over capacity: round {check.used[rank]} has {check.sizes[rank]:,} jobs, "
            f"but may have {limit:,}"
        )


@checks("pinned")
def _moved_pins(check: Check) -> Iterator[str]:
    pinned = check.values["pinned"]
    pins = pinned[check.runs.jobs]
    for run in _where((pins >= 0) & (pins != check.runs.rounds)):
        yield f"not as pinned: {check.at(run)}, but is pinned to round {pins[run]}"
    for job in _where((pinned >= 0) & (check.done < check.counts)):
        yield f"not as pinned: {check.given.place(job)} is left out of round {pinned[job]}"


@checks("forbidden")
def _absent_vertices(check: Check) -> Iterator[str]:
    for end in _where(check.rounds_among(check.values["forbidden"])):
        name = check.names[check.end_vertices[end]]
        yield f"forbidden: {check.at(int(check.end_runs[end]))}, when vertex {name!r} is away"


@checks("distance")
def _close_runs(check: Check) -> Iterator[str]:
    runs_at: dict[int, dict[int, int]] = defaultdict(dict)
    columns = check.end_vertices, check.runs.rounds[check.end_runs], check.end_runs
    for vertex, color, run in zip(*(column.tolist() for column in columns), strict=True):
        runs_at[vertex][color] = run
    joins = (check.counts[check.need_jobs] > 0) & ~check.is_exempt[check.need_vertices]
    needs = zip(check.need_jobs[joins].tolist(), check.need_vertices[joins].tolist(), strict=True)
    by_job = itertools.groupby(needs, lambda need: need[0])
    links = (itertools.combinations([vertex for _, vertex in group], 2) for _, group in by_job)
    for u, v in dict.fromkeys(itertools.chain.from_iterable(links)):
        for color in runs_at[u].keys() & runs_at[v].keys():
            if (first := runs_at[u][color]) != (second := runs_at[v][color]):
                yield (
                    f"too close: {check.runs.place(first)} and {check.runs.place(second)} share "
                    f"round {color}, and a job joins {check.names[u]!r} to {check.names[v]!r}"
                )


@checks("balance")
def _uneven_rounds(check: Check) -> Iterator[str]:
    if check.round_count:
        least = check.sizes.min() if len(check.used) == check.round_count else 0
        if check.sizes.max() - least > 1:
            yield f"not balanced: the rounds have from {least:,} to {check.sizes.max():,} jobs"


@checks("slots")
def _unknown_slots(check: Check) -> Iterator[str]:
    slots, rounds = check.values["slots"], check.runs.rounds
    for run in _where(check.stops > len(slots)):
        yield f"too many rounds: {check.at(run)}, but there are {counted(len(slots), 'slot')}"
    if slot_of := check.runs.names.get("slots"):
        for run, number in enumerate(rounds.tolist()):
            if slot_of(run) != slots[number] and check.given.slots.find(slot_of(run)) != number:
                yield f"wrong slot: {check.at(run)}, which is {slots[number]}, not {slot_of(run)}"


@checks("places")
def _shared_places(check: Check) -> Iterator[str]:
    places = set(map(str, check.values["places"]))
    for rank in _where(check.sizes > len(places)):
        yield (
            f"too few places: round {check.used[rank]} has {check.sizes[rank]:,} jobs, "
            f"for {counted(len(places), 'place')}"
        )
    if place_of := check.runs.names.get("places"):
        latest: dict[str, int] = {}
        for run in stable_order(check.ranks).tolist():
            if (place := str(place_of(run))) not in places:
                yield f"wrong place: {check.runs.place(run)} has {place!r}, which is no place"
            if place in latest and check.stops[latest[place]] > (number := check.runs.rounds[run]):
                both = f"{check.runs.place(latest[place])} and {check.runs.place(run)}"
                yield f"wrong place: {both} both have {place!r} in round {number}"
            latest[place] = run


@checks("available")
def _unavailable_vertices(check: Check) -> Iterator[str]:
    rows = check.values["available"]
    is_short = check.rounds_among(rows) < (check.stops - check.runs.rounds)[check.end_runs]
    for end in _where(np.isin(check.end_vertices, rows[:, 0]) & is_short):
        name = check.names[check.end_vertices[end]]
        yield f"not available: {check.at(int(check.end_runs[end]))}, when vertex {name!r} is away"


@checks("earliest")
def _early_runs(check: Check) -> Iterator[str]:
    first = check.values["earliest"][check.runs.jobs]
    for run in _where(check.runs.rounds < first):
        yield f"too early: {check.at(run)}, but its earliest is {first[run]}"


@checks("latest")
def _overdue_runs(check: Check) -> Iterator[str]:
    last = check.values["latest"][check.runs.jobs]
    for run in _where((last >= 0) & (check.stops > last + 1)):
        yield f"too late: {check.at(run)}, but its latest is {last[run]}"


def _inversions(
    check: Check, groups: Any, ranks: Any, runs: Any, reads: Any
) -> Iterator[tuple[int, int]]:
    """Two entries of a group, of which the first has the lower rank but does not end earlier."""
    order = stable_order(groups << 32 | ranks[runs])
    keys, reads = (groups << 32 | ranks[runs])[order], reads[order]
    floors, lower = groups[order] * (len(check.used) + 1), np.searchsorted(keys, keys)
    starts, stops = floors + check.ranks[runs[order]], floors + check.stop_ranks[runs[order]]
    every, written = (
        np.append(0, np.maximum.accumulate(s))[lower] for s in (stops, stops * ~reads)
    )
    for at in _where(starts < np.where(reads, written, every)):
        yield int(order[((stops > starts[at]) & ~(reads & reads[at])).argmax()]), int(order[at])


@checks("order")
def _runs_out_of_order(check: Check) -> Iterator[str]:
    """It holds at the vertices that the jobs name."""
    ranks = check.values["order"][check.runs.jobs]
    is_ordered = (ranks[check.end_runs] >= 0) & ~check.is_exempt[check.end_vertices]
    ends = np.flatnonzero(is_ordered[: check.named_ends])
    vertices, runs = check.end_vertices[ends], check.end_runs[ends]
    for first, second in _inversions(check, vertices, ranks, runs, check.end_reads[ends]):
        yield (
            f"out of order: {check.at(int(runs[first]))}, and {check.at(int(runs[second]))}, but "
            f"must come after it at vertex {check.names[vertices[first]]!r}"
        )


@checks("stages")
def _mixed_stages(check: Check) -> Iterator[str]:
    ranks = check.values["stages"][check.runs.jobs]
    runs = np.flatnonzero(ranks >= 0)
    for first, second in _inversions(check, np.zeros_like(runs), ranks, runs, runs < 0):
        yield (
            f"mixed stages: {check.at(int(runs[first]))}, and {check.at(int(runs[second]))}, but "
            "is of a later stage"
        )


@checks("rest")
def _short_rests(check: Check) -> Iterator[str]:
    rests = check.of_vertices("rest", 0)
    vertices, runs = check.by_vertex(rests[check.end_vertices] > 0)
    gaps = check.runs.rounds[runs[1:]] - check.stops[runs[:-1]]
    for at in _where((np.diff(vertices) == 0) & (gaps < rests[vertices[1:]])):
        yield (
            f"too little rest: {check.at(int(runs[at]))}, and {check.at(int(runs[at + 1]))}, but "
            f"vertex {check.names[vertices[at]]!r} needs {rests[vertices[at]]:,} free between"
        )


@checks("previous")
def _count_moves(check: Check) -> Iterator[str]:
    """A goal cannot be broken, so the verdict tells how well it is met."""
    had = check.values["previous"]
    stays = np.bincount(check.runs.jobs, had[check.runs.jobs] == check.runs.rounds, len(had))
    check.moved = int((check.counts - stays)[had >= 0].sum())
    yield from ()


@checks("compact")
def _count_idle_rounds(check: Check) -> Iterator[str]:
    """Breaks and nights count, in rounds."""
    vertices, runs = check.by_vertex(check.of_vertices("compact", 0)[check.end_vertices] > 0)
    starts, lasts = check.runs.rounds[runs], check.stops[runs] - 1
    if calendar := check.given.slots.calendar:
        starts, lasts = (np.take(calendar[2], each, mode="clip") for each in (starts, lasts))
    values, _, ranks = ranked(lasts)
    lasts = values[np.maximum.accumulate(vertices * len(values) + ranks) - vertices * len(values)]
    check.idle = int((starts[1:] - lasts[:-1] - 1).clip(min=0)[np.diff(vertices) == 0].sum())
    yield from ()
