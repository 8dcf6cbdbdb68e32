"""A model as the flat arrays that the `Board` works on, in which every condition is one rule.

A job *uses* some *groups*, each at one *time*, and no group has more uses at a time than its limit.
A job with a length uses a group once for each of its rounds. The time of a daily group is the day.
"""

from typing import Any, NamedTuple

import numpy as np

from edgehue.algorithms.search.model import NEVER, UNLIMITED, Model, Numbers, cell_keys
from edgehue.primitives.arrays import Integers, distinct, offsets_of, spans, stable_order

# Every group gets a cell for each round if that takes no more cells than these.
FREE_CELLS, CELLS_PER_ENTRY = 2**20, 2


# In place of a use's delay.
DAILY = -1
# The kinds of groups. Each resource has one of each of the first four, where any is needed.
RESOURCE, WRITERS, READERS, DAY, CAPACITY, SERIES = range(6)


class Groups(NamedTuple):
    """The first groups are the resources. Each array but `apart` has an item for each group."""

    kinds: Integers
    resources: Integers  # or -1
    limits: Integers
    rests: Integers
    apart: Integers  # sorted rows of two groups that have no two jobs at one time

    @classmethod
    def of(cls, model: Model) -> "Groups":
        limits = {RESOURCE: model.ports, CAPACITY: np.array([model.capacity or UNLIMITED])}
        read = np.zeros(0, np.int64)
        if model.reads is not None:
            read = distinct(model.resources[model.reads]).astype(np.int64)
            limits |= {
                kind: np.full(model.resource_count, UNLIMITED) for kind in (WRITERS, READERS)
            }
            limits[RESOURCE] = model.ports.copy()
            limits[RESOURCE][read], limits[WRITERS][read] = UNLIMITED, 1
        if model.per_day is not None:
            limits[DAY] = model.per_day
        if model.series is not None:
            limits[SERIES] = np.ones(model.series.max() + 1, np.int64)
        order, sizes = np.array(sorted(limits)), [len(limits[kind]) for kind in sorted(limits)]
        kinds = np.repeat(order, sizes)
        resources = np.where(
            kinds < CAPACITY, np.arange(len(kinds)) - np.searchsorted(kinds, kinds), -1
        )
        rests = np.zeros(len(kinds), np.int64)
        rests[: model.resource_count] = 0 if model.rests is None else model.rests
        both = read[:, None] + model.resource_count * np.array([WRITERS, READERS])
        apart = np.concatenate([model.neighbors, both, both[:, ::-1]])
        every = np.concatenate([limits[kind] for kind in order]).astype(np.int64)
        return cls(kinds, resources, every, rests, apart)

    def first(self, kind: int) -> int:
        return int(np.searchsorted(self.kinds, kind))


class Uses(NamedTuple):
    """Job i has the uses from `offsets[i]` to `offsets[i + 1]`, less those that never hinder it.

    Those of its choices come last, from `choice_starts` on, and begin with their first picks.
    """

    groups: Numbers
    offsets: Integers
    delays: Any  # after the job's first round, or `DAILY`. Empty if all are 0.
    choice_starts: Integers
    choice_stops: Integers
    loads: Integers  # by group, the most uses that it can have, or 0 if it never hinders

    @classmethod
    def of(cls, model: Model, groups: Groups) -> "Uses":
        capacity, count = groups.first(CAPACITY), len(groups.limits)
        loads = np.zeros(count, np.int64)
        loads[: model.resource_count], loads[capacity] = model.work, model.holds.sum()
        used, offsets, none = model.resources, model.offsets, np.zeros(0, np.int64)
        is_plain = not model.parts & {"lengths", "reads", "pools", "per_day", "series"}
        if not is_plain:
            jobs, used, delays, choices = all_uses(model, groups)
            loads = np.bincount(used, minlength=count)
        for kind in set(groups.kinds[groups.resources >= 0]) if model.pools is not None else ():
            pools, members = model.pools.T  # type: ignore[union-attr]
            np.add.at(loads, groups.first(kind) + members, model.work[pools] + 1)
        matters = loads > groups.limits
        matters[model.absences[:, 0]] = matters[groups.apart[:, 0]] = True
        matters[model.choices.members] = True
        for part in model.parts & {"compact", "comes", "leaves"}:
            matters[: model.resource_count] |= np.asarray(
                model.compact if part == "compact" else True
            )
        loads = np.maximum(loads, 1) * matters
        if is_plain:
            if not (is_kept := matters[used]).all():
                used, offsets = used[is_kept], offsets_of(is_kept)[offsets]
            if matters[capacity]:
                used = np.insert(used, offsets[1:], capacity)
                offsets = offsets + np.arange(len(offsets))
            return cls(used, offsets, np.zeros(0, np.int32), none, none, loads)
        kept = np.flatnonzero(matters[used] | (choices >= 0))
        keys = cell_keys(jobs, choices + 1)[kept]
        kept, keys = kept[order := stable_order(keys)], keys[order]
        own = cell_keys(model.choices.jobs, np.arange(len(model.choices.jobs)) + 1)
        starts, stops = np.searchsorted(keys, [own, own + 1]).astype(np.int64)
        offsets = offsets_of(np.bincount(jobs[kept], minlength=len(model)))
        return cls(
            used[kept].astype(np.uint32),
            offsets,
            delays[kept].astype(np.int32),
            starts,
            stops,
            loads,
        )


def all_uses(model: Model, groups: Groups) -> Integers:
    """Rows of the jobs, the groups, the delays and the choices, which are -1 for a fixed use."""
    choices, every = model.choices, np.arange(len(model), dtype=np.int64)
    members = choices.members[choices.starts + choices.first_picks]
    jobs, resources = np.append(model.owners, choices.jobs), np.append(model.resources, members)
    numbers = np.append(np.full(len(model.resources), -1), np.arange(len(members)))
    held = [
        (jobs, resources, numbers),
        (every, np.full_like(every, groups.first(CAPACITY)), every * 0 - 1),
    ]
    if model.reads is not None:
        reads = np.append(model.reads, np.zeros(len(members), bool))
        firsts = np.where(reads, groups.first(READERS), groups.first(WRITERS))
        held.append((jobs, firsts + resources, numbers))
    holders, used, own = np.concatenate(held, axis=1)
    delays, which = spans(np.zeros_like(holders), model.holds[holders])
    uses: list[tuple[Any, ...]] = [(holders[which], used[which], delays, own[which])]
    if model.per_day is not None:
        uses.append((jobs, groups.first(DAY) + resources, np.full_like(jobs, DAILY), numbers))
    if model.series is not None:
        some = np.flatnonzero(model.series >= 0)
        uses.append((some, groups.first(SERIES) + model.series[some], *np.full((2, len(some)), -1)))
    return np.asarray(np.concatenate(uses, axis=1), np.int64)


def rows_of_cells(
    model: Model, groups: Groups, uses: Uses, rounds: int
) -> tuple[Integers, Integers]:
    """For each group, how many rounds share a cell, as a power of two, and its cells.

    A rest allows neighboring rounds one job between them. About `rounds` will be used.
    """
    shifts = np.log2(groups.rests + 1).astype(np.int64) * (model.lengths is None)
    whole = _power_of_two((rounds >> shifts) + 1) * (uses.loads > 0)
    widths = np.minimum(_power_of_two(uses.loads), 2 * whole)
    if whole.sum() <= FREE_CELLS + CELLS_PER_ENTRY * len(uses.groups):
        widths = np.maximum(widths, whole)
    return shifts, np.maximum(widths, 1)


class Tiers(NamedTuple):
    """`order` and `stages` as *sequences*: one for each resource, and one of all jobs.

    A *tier* has the writers or the readers of one rank in a sequence. It runs before the tiers of
    higher ranks, unless both have readers.
    """

    sequences: Integers  # of each tier, rising
    levels: Integers  # of each tier: twice a rank that rises with it, and one more for readers
    starts: Integers  # of each tier in `jobs`
    jobs: Integers
    offsets: Integers  # of each job in `memberships`
    memberships: Integers

    @classmethod
    def of(cls, model: Model) -> "Tiers":
        jobs = keys = np.empty(0, np.int64)
        if model.order is not None:
            owners = model.owners.astype(np.int64)
            is_ranked = (model.order[owners] >= 0) & model.is_ordered[model.resources]
            jobs = owners[is_ranked]
            keys = cell_keys(model.resources[is_ranked], 2 * model.order[jobs])
            keys = keys if model.reads is None else _with_readers(keys, model.reads[is_ranked])
        if model.stages is not None:
            staged = np.flatnonzero(model.stages >= 0)
            jobs = np.append(jobs, staged)
            keys = np.append(keys, model.resource_count << 32 | 2 * model.stages[staged])
        by_tier = stable_order(keys)
        is_first = np.diff(keys[by_tier], prepend=-1) != 0
        tiers = np.empty(len(keys), np.int64)
        tiers[by_tier] = np.cumsum(is_first, dtype=np.int64) - 1
        starts = np.append(np.flatnonzero(is_first), len(keys)).astype(np.int64)
        offsets = np.zeros(len(model) + 1, np.int64)
        if len(jobs):
            offsets = offsets_of(np.bincount(jobs, minlength=len(model)))
        sequences, levels = np.divmod(keys[by_tier[is_first]], 2**32)
        return cls(sequences, levels, starts, jobs[by_tier], offsets, tiers[stable_order(jobs)])


def _with_readers(keys: Integers, reads: Any) -> Integers:
    """The readers between the same two writers get one rank, so that they are one tier."""
    written = np.append(-2, distinct(keys[~reads]))
    before = written[np.searchsorted(written, keys, "right") - 1]
    merged = np.maximum(before + 2, keys >> 32 << 32)
    return np.where(reads, np.minimum(keys, merged) + 1, keys)


def starts_of(rows: Integers, count: int) -> Integers:
    """Where each of `count` numbers starts, in rows that are sorted by their first column."""
    return offsets_of(np.bincount(rows[:, 0], minlength=count))


def _power_of_two(least: Integers) -> Integers:
    return np.int64(1) << np.ceil(np.log2(np.clip(least, 1, NEVER))).astype(np.int64)
