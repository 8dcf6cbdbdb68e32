"""The one model into which every condition is lowered. Jobs and resources are dense numbers.

Each job needs some resources, and a resource runs one job in a round. All else is an optional
*part*. A method lists the parts that it `solves`, so a part that it has never heard of sends the
model elsewhere.

A schedule is a *state* for each job: `WAITING`, or its first round in the low 32 bits. The high
bits are its *mode*, which says what members it takes from its pools, or 0 if that is not settled.
"""

# `_part` gives a field.
# ruff: noqa: RUF009

from __future__ import annotations

from collections.abc import Callable, Iterable, Set
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.algorithms.search.pools import Choices
from edgehue.errors import OptionError
from edgehue.primitives.arrays import (
    Integers,
    distinct,
    offsets_of,
    ranked,
    ranks_among_equals,
    spans,
    stable_order,
)

Numbers: TypeAlias = npt.NDArray[np.uint32]

# The limit of a resource that any number of jobs may share.
UNLIMITED = 2**53
# No plan reaches this round.
NEVER = 2**30
# In place of a round.
WAITING = -1


def _part(blank: int, both: Callable[[Any, Any], Any] | None = None, per: str = "") -> Any:
    """`blank` asks for nothing. Where two conditions set the part, `both` meets the two."""
    return field(default=None, metadata={"blank": blank, "both": both, "per": per})


def _all_rows(first: Integers, second: Integers) -> Integers:
    return np.concatenate([first, second])


class Calendar(NamedTuple):
    """How the rounds lie in time. Each array has an item for each round."""

    days: Integers  # from 0
    reaches: Integers  # the rounds from this one to the next break
    moments: Integers  # on a clock that counts rounds, and runs on through breaks and nights


@dataclass(frozen=True)
class Model:
    """Job i needs `resources[offsets[i] : offsets[i + 1]]`, which has no repeats."""

    resources: Numbers
    offsets: Integers
    resource_count: int
    calendar: Calendar | None = None

    limits: Integers | None = _part(1, np.maximum, per="resource")
    """The jobs that each resource can run in a round."""
    capacity: int | None = _part(UNLIMITED, min)
    """The jobs that a round can hold."""
    closed: Integers | None = _part(-1, _all_rows)
    """Rows of a resource and a round in which it runs nothing."""
    apart: bool | None = _part(False)
    """Two resources that a job joins run no other two jobs in one round."""
    horizon: int | None = _part(-1, min)
    """The rounds that there are. Jobs that do not fit are left out."""
    pinned: Integers | None = _part(-1, per="job")
    """The round that a job takes whatever else is left out, or -1."""
    weights: npt.NDArray[np.float64] | None = _part(1, per="job")
    counts: Integers | None = _part(1, per="job")
    balance: bool | None = _part(False)
    """The sizes of the rounds differ by at most one."""
    rests: Integers | None = _part(0, per="resource")
    """The free rounds between two jobs of each resource. One that has any has a limit of 1."""
    earliest: Integers | None = _part(0, np.maximum, per="job")
    latest: Integers | None = _part(NEVER, np.minimum, per="job")
    """A job that cannot run by this round is left out."""
    order: Integers | None = _part(-1, per="job")
    """Ranks, or -1. Of two jobs that share a limited resource, the lower runs first."""
    stages: Integers | None = _part(-1, per="job")
    """Ranks, or -1. Of any two jobs, the lower runs first."""
    previous: Integers | None = _part(-1, per="job")
    """The first goal: as many jobs as can be keep this round, where it is not -1."""
    compact: npt.NDArray[np.bool_] | None = _part(False, per="resource")
    """The last goal: these resources have few idle rounds between their jobs."""
    previous_modes: Integers | None = _part(0, per="job")
    lengths: Integers | None = _part(1, per="job")
    """The rounds that each job holds on end. All of them lie in its window."""
    reads: npt.NDArray[np.bool_] | None = _part(False, per="entry")
    """The entries of `resources` that conflict only with those that are not among them."""
    pools: Integers | None = _part(-1, _all_rows)
    """Rows of a pool and a member. A job that needs the pool also holds one of its members."""
    comes: Integers | None = _part(0, per="resource")
    leaves: Integers | None = _part(NEVER, per="resource")
    """The first and last round of each member. Other resources have passed theirs to their jobs."""
    per_day: Integers | None = _part(UNLIMITED, per="resource")
    """The jobs that each resource can run in a day."""
    spread: Integers | None = _part(0, per="job")
    """The days that a job's runs are spread over. `expanded` turns this into `series`."""
    series: Integers | None = _part(-1, per="job")
    """Jobs with the same number here, unless it is -1, run on different days."""

    @classmethod
    def of_batches(cls, batches: Iterable[Any], resource_count: int) -> Model:
        """Each is a tuple of resources and offsets, or an array of pairs. A loop needs one."""
        resources, sizes = [np.empty(0, np.uint32)], [np.empty(0, np.int32)]
        for batch in batches:
            if isinstance(batch, tuple):
                resources.append(batch[0])
                sizes.append(np.diff(batch[1]).astype(np.int32))
            else:
                is_kept = np.ones(batch.shape, bool)
                is_kept[:, 1] = batch[:, 0] != batch[:, 1]
                resources.append(batch[is_kept])
                sizes.append(is_kept[:, 1] + np.int32(1))
        return cls(np.concatenate(resources), offsets_of(np.concatenate(sizes)), resource_count)

    def meeting(self, parts: dict[str, Any]) -> Model:
        """With these parts on top of its own."""
        changes = {}
        for name, value in parts.items():
            own, traits = getattr(self, name), _PARTS[name]
            if traits["per"] == "resource":  # The conditions know nothing of added resources.
                blanks = np.full(self.resource_count - len(value), traits["blank"], value.dtype)
                value = np.append(value, blanks)
            changes[name] = value if own is None else traits["both"](own, value)
        return replace(self, **changes)

    def simplified(self) -> Model:
        """Without the parts that ask for nothing."""
        model, is_limited = self, self.is_ordered
        if self.rests is not None:
            rests = np.where(is_limited, self.rests, 0)
            model = replace(model, rests=rests, limits=np.where(rests > 0, 1, self.ports))
        if self.compact is not None:
            model = replace(model, compact=self.compact & is_limited)
        if self.per_day is not None:
            model = replace(model, per_day=np.where(is_limited, self.per_day, UNLIMITED))
        if self.reads is not None:
            model = replace(model, reads=self.reads & is_limited[self.resources])
        if self.pools is not None:
            model = model._with_limits_of_pools(self.pools[stable_order(self.pools[:, 0])])
        values = ((name, getattr(model, name), _PARTS[name]["blank"]) for name in model.parts)
        blank: dict[str, Any] = {name: None for name, value, no in values if np.all(value == no)}
        return replace(model, **blank)

    def _with_limits_of_pools(self, pools: Integers) -> Model:
        """A pool has the ports of all its members, and leaves with the last."""
        sums = np.bincount(pools[:, 0], self.ports[pools[:, 1]], self.resource_count)
        limits = np.where(self.is_pool, sums.clip(max=UNLIMITED).astype(np.int64), self.ports)
        model = replace(self, pools=pools, limits=limits)
        if self.leaves is None:
            return model
        lasts = np.where(self.is_pool, -1, NEVER).astype(np.int64)
        np.maximum.at(lasts, pools[:, 0], self.leaves[pools[:, 1]])
        return model.meeting({"latest": self.least_at_resources(lasts)})

    def with_pool_for_all(self, members: int) -> Model:
        """With so many more resources, and then a pool of them that every job needs."""
        pool = self.resource_count + members
        rows = np.stack([np.full(members, pool), np.arange(pool - members, pool)], axis=1)
        resources = np.insert(self.resources, self.offsets[1:], pool)
        offsets = self.offsets + np.arange(len(self.offsets))
        reads = None if self.reads is None else np.insert(self.reads, self.offsets[1:], False)
        return Model(resources, offsets, pool + 1, pools=rows.astype(np.int64), reads=reads)

    def without_reads(self) -> Model:
        """An easier model, in which a job does not need what it only reads."""
        if self.reads is None:
            return self
        offsets = offsets_of(~self.reads)[self.offsets]
        return replace(self, resources=self.resources[~self.reads], offsets=offsets, reads=None)

    def expanded(self, jobs: Integers, days: Integers | None = None) -> Model:
        """The runs of these jobs, each as a job. `days` has that of each run, or -1 if it has none.

        Under `spread`, a job's runs form series that have a run on each of its days, but for the
        last. So no two days differ by more than one.
        """
        runs = replace(self.select(jobs), spread=None)
        if self.spread is None:
            return runs
        width = self.spread.clip(min=1)
        counts = -(-self.times // width)
        if days is None:
            ranks = ranks_among_equals(jobs) // width[jobs]
        else:  # A run without a day, or with a crowded one, joins the last series that has room.
            ranks = np.where(days < 0, -1, ranks_among_equals(cell_keys(jobs, days + 1)))
            room = (self.times[jobs] - width[jobs] * ranks).clip(max=width[jobs])
            ranks[ranks_among_equals(cell_keys(jobs, ranks + 1)) >= room] = -1
            for run, job in zip(np.flatnonzero(ranks < 0), jobs[ranks < 0], strict=True):
                sizes = np.bincount(ranks[(jobs == job) & (ranks >= 0)], minlength=counts[job])
                room = (self.times[job] - width[job] * np.arange(len(sizes))).clip(max=width[job])
                ranks[run] = np.flatnonzero(sizes < room).max(initial=0)
        return replace(runs, series=offsets_of(counts)[jobs] + ranks)

    def series_of_twins(self) -> Integers:
        """As under `spread`, if the jobs with the same resources and length were runs of one."""
        assert self.calendar is not None
        kinds: dict[tuple[frozenset[int], int], int] = {}
        needs = (frozenset(self.needs(job).tolist()) for job in range(len(self)))
        traits = zip(needs, self.holds.tolist(), strict=True)
        jobs = np.array([kinds.setdefault(each, len(kinds)) for each in traits], np.int64)
        firsts = replace(self.select(ranked(jobs)[1]), counts=np.bincount(jobs))
        had = np.full(len(self), -1) if self.previous is None else self.previous
        had = had if self.pinned is None else np.where(self.pinned < 0, had, self.pinned)
        days = np.append(self.calendar.days, -1)[had.clip(max=len(self.calendar.days))]
        runs = replace(firsts, spread=firsts.open_days()).expanded(jobs, days)
        return np.asarray(runs.series)

    @property
    def parts(self) -> set[str]:
        return {name for name in _PARTS if getattr(self, name) is not None}

    def require(self, solved: Set[str], method: str) -> None:
        if unknown := sorted(self.parts - solved):
            raise OptionError(f"{method} cannot meet {' or '.join(unknown)}")

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def select(self, jobs: Integers) -> Model:
        """The jobs at these positions, each to be run once."""
        sizes = self.sizes[jobs]
        changes = {name: getattr(self, name)[jobs] for name in self.parts & PER_JOB}
        entries = spans(self.offsets[jobs], sizes)[0]
        changes |= {"resources": self.resources[entries], "offsets": offsets_of(sizes)}
        changes |= {"counts": None, "reads": None if self.reads is None else self.reads[entries]}
        return replace(self, **changes)

    def keeping(self, is_kept: npt.NDArray[np.bool_]) -> Model:
        """The other jobs get no round to run in, but still join their resources."""
        return (
            self
            if is_kept.all()
            else self.meeting({"latest": np.where(is_kept, NEVER, -1).astype(np.int64)})
        )

    def evened(self, rounds: Integers) -> Model:
        """A model whose complete schedules are even ones of the same jobs and length as `rounds`.

        Fillers at the end bring every round to its capacity. They share a new resource, so no round
        has two.
        """
        length, count = length_of(rounds), int((rounds >= 0).sum())
        capacity = -(-count // length)
        same = self.meeting({"horizon": length, "capacity": capacity}).keeping(rounds >= 0)
        return replace(same, balance=None)._with_fillers(capacity * length - count)

    def with_filler_rounds(self, rounds: Integers) -> Integers:
        """The even schedule that this model was `evened` from, and then the fillers' rounds."""
        sizes = np.bincount(rounds_of(rounds[rounds >= 0]))
        return np.append(rounds, np.flatnonzero(sizes < sizes.max()))

    def _with_fillers(self, count: int) -> Model:
        changes: dict[str, Any] = {
            "resources": np.append(self.resources, np.full(count, self.resource_count, np.uint32)),
            "offsets": np.append(
                self.offsets, self.offsets[-1] + 1 + np.arange(count, dtype=np.int64)
            ),
            "resource_count": self.resource_count + 1,
        }
        for name in self.parts:
            own, traits = getattr(self, name), _PARTS[name]
            if traits["per"]:
                added = np.full(
                    1 if traits["per"] == "resource" else count, traits["blank"], own.dtype
                )
                changes[name] = np.append(own, added)
        return replace(self, **changes)

    @property
    def has_like_rounds(self) -> bool:
        """Whether any two rounds of a schedule can change places."""
        return self.parts <= {"limits", "capacity", "apart", "horizon", "weights", "balance"}

    def needs(self, job: int) -> Numbers:
        return self.resources[self.offsets[job] : self.offsets[job + 1]]

    @property
    def sizes(self) -> Integers:
        return np.diff(self.offsets)

    @property
    def owners(self) -> npt.NDArray[np.int32]:
        """The job of each entry in `resources`."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.sizes)

    @property
    def runs(self) -> int:
        return len(self) if self.counts is None else int(self.counts.sum())

    @property
    def times(self) -> Integers:
        """`counts`, even where no condition has set them."""
        return np.ones(len(self), np.int64) if self.counts is None else self.counts

    @property
    def holds(self) -> Integers:
        """`lengths`, even where no condition has set them."""
        return np.ones(len(self), np.int64) if self.lengths is None else self.lengths

    def ends_of(self, states: Integers) -> Integers:
        """The round after each job's last, or 0 for one that waits."""
        return np.where(states < 0, 0, rounds_of(states) + self.holds)

    def length_of(self, states: Integers) -> int:
        return length_of(states if self.lengths is None else self.ends_of(states) - 1)

    @cached_property
    def is_pool(self) -> npt.NDArray[np.bool_]:
        is_pool = np.zeros(self.resource_count, bool)
        is_pool[[] if self.pools is None else self.pools[:, 0]] = True
        return is_pool

    @cached_property
    def is_ordered(self) -> npt.NDArray[np.bool_]:
        """The resources at which `order` holds."""
        return (self.ports < UNLIMITED) & ~self.is_pool

    @cached_property
    def choices(self) -> Choices:
        return Choices.of(self.resources, self.offsets, self.is_pool, self.pools)

    @cached_property
    def work(self) -> Integers:
        """The rounds that the jobs of each resource hold in all."""
        return self.loads if self.lengths is None else self._summed(self.times * self.lengths)

    @cached_property
    def ports(self) -> Integers:
        """`limits`, even where no condition has set them."""
        return np.ones(self.resource_count, np.int64) if self.limits is None else self.limits

    @cached_property
    def loads(self) -> Integers:
        """The runs at each resource."""
        return self._summed(self.counts)

    def _summed(self, values: Integers | None) -> Integers:
        sums = np.zeros(self.resource_count, np.int64)
        np.add.at(sums, self.resources, 1 if values is None else np.repeat(values, self.sizes))
        return sums

    @cached_property
    def absences(self) -> Integers:
        """The rows of `closed` that a plan could reach, sorted and distinct."""
        rows = np.empty((0, 2), np.int64) if self.closed is None else self.closed
        return rows_of(distinct(cell_keys(*rows[rows[:, 1] < NEVER].T)))

    @cached_property
    def ends(self) -> Numbers | None:
        """The jobs as edges, if each has two resources, or one for a loop."""
        sizes = self.sizes
        if (sizes == 2).all():
            return self.resources.reshape(-1, 2)
        if sizes.min() < 1 or sizes.max() > 2:
            return None
        return self.resources.take(np.stack([self.offsets[:-1], self.offsets[1:] - 1], axis=1))

    @cached_property
    def neighbors(self) -> Integers:
        """Sorted rows of two resources that are kept `apart`, in both directions."""
        return rows_of(distinct(self.links()[0])) if self.apart else np.empty((0, 2), np.int64)

    def links(self) -> tuple[Integers, Integers]:
        """The `cell_keys` of every two resources with one port that a job joins, and that job."""
        owners = self.owners.astype(np.int64)
        others, entries = spans(self.offsets[owners], self.sizes[owners])
        first, second, jobs = self.resources[entries], self.resources[others], owners[entries]
        is_link = (first != second) & (self.ports[first] == 1) & (self.ports[second] == 1)
        is_link &= self.times[jobs] > 0
        return cell_keys(first[is_link], second[is_link]), jobs[is_link]

    def windows(self) -> tuple[Integers, Integers]:
        """The first and the last round in which each job may start."""
        first = np.zeros(len(self), np.int64) if self.earliest is None else self.earliest
        last = np.full(len(self), min(self.horizon or NEVER, NEVER) - 1, np.int64)
        if self.latest is not None:
            last = np.minimum(last, self.latest)
        if self.lengths is not None:
            last = np.where(last < NEVER - 1, np.maximum(last - self.lengths + 1, -1), last)
        if self.pinned is None:
            return first, last
        pins = self.pinned
        return np.maximum(first, pins), np.where(pins < 0, last, np.minimum(last, pins))

    @property
    def is_open(self) -> npt.NDArray[np.bool_]:
        """Which jobs have no last round. None of these may be left out."""
        return self.windows()[1] >= NEVER - 1

    @property
    def must_run(self) -> npt.NDArray[np.bool_]:
        return self.is_open if self.pinned is None else self.is_open | (self.pinned >= 0)

    @property
    def is_fixed(self) -> npt.NDArray[np.bool_]:
        """The pinned jobs, but for those that may still change their members."""
        is_fixed = np.zeros(len(self), bool) if self.pinned is None else self.pinned >= 0
        is_fixed[self.choices.jobs] = False
        return is_fixed

    @property
    def previous_states(self) -> Integers | None:
        if self.previous is None or self.previous_modes is None:
            return self.previous
        return self.previous | self.previous_modes << 32

    def last_date(self) -> int:
        """The last round that any window, absence or member speaks of."""
        first, last = self.windows()
        dates = [
            first,
            (last + self.holds - 1)[~self.is_open],
            self.absences[:, 1],
            self.comes,
            self.leaves,
        ]
        return max(int(each[each < NEVER].max(initial=0)) for each in dates if each is not None)

    def losses(self, states: Integers) -> tuple[Integers, Integers]:
        """The waiting jobs of each resource, and what their square counts.

        The sum is least where all resources lose the same share of their jobs.
        """
        losses = np.bincount(
            self.resources[(states < 0)[self.owners]], minlength=self.resource_count
        )
        return losses.astype(np.int64), self.is_ordered * (2**20 // self.loads.clip(1, 2**20))

    def open_days(self) -> Integers:
        """The days with a round in which a job's window is open, and none of its resources away."""
        assert self.calendar is not None
        first, last = replace(self, lengths=None, pinned=None).windows()
        days, counts = self.calendar.days, np.zeros(len(self), np.int64)
        starts = np.searchsorted(self.absences[:, 0], np.arange(self.resource_count + 1))
        for job in np.flatnonzero(self.times > 1).tolist():
            away = [self.absences[starts[at] : starts[at + 1], 1] for at in self.needs(job)]
            rounds = np.setdiff1d(np.arange(first[job], last[job] + 1), np.concatenate([[], *away]))
            counts[job] = len(set(days[rounds.astype(np.int64)].tolist()))
        return counts

    def most_at_resources(self, values: npt.NDArray[Any]) -> Integers:
        """For each job, the greatest of its resources' values, or 0."""
        most = np.zeros(len(self), np.int64)
        values = values.clip(0).astype(np.min_scalar_type(values.max(initial=0)))
        has_any = self.offsets[1:] > self.offsets[:-1]
        most[has_any] = np.maximum.reduceat(values[self.resources], self.offsets[:-1][has_any])
        return most

    def least_at_resources(self, rounds: Integers) -> Integers:
        """For each job, the least of its resources' rounds, or `NEVER`."""
        return NEVER - self.most_at_resources(NEVER - rounds)

    @staticmethod
    def without_end(rounds: Integers) -> Integers:
        """With `NEVER` in the place of -1."""
        return np.where(rounds < 0, NEVER, rounds)

    def outline(self, cells: Integers) -> tuple[Integers, Integers, Integers]:
        """Each resource's first and last round in these rows, and the rows missing in between.

        A resource without a row has all rounds, and one with only rounds past `NEVER` has none.
        """
        first = np.zeros(self.resource_count, np.int64)
        last = np.full(self.resource_count, NEVER, np.int64)
        last[cells[:, 0]] = -1
        keys = distinct(cell_keys(*cells[cells[:, 1] < NEVER].T))
        resources, rounds = rows_of(keys).T
        is_inner = np.diff(resources) == 0
        is_first = np.append(True, ~is_inner)[: len(keys)]
        first[resources[is_first]] = rounds[is_first]
        np.maximum.at(last, resources, rounds)
        return first, last, rows_of(spans(keys[:-1] + 1, (np.diff(keys) - 1) * is_inner)[0])


_PARTS = {part.name: part.metadata for part in fields(Model) if part.metadata}
PER_JOB = {name for name, traits in _PARTS.items() if traits["per"] == "job"}


def rounds_of(states: Integers) -> Integers:
    return states.astype(np.int32).astype(np.int64)


def length_of(states: Integers) -> int:
    """One more than the last round in which a job starts."""
    top = int(states.max(initial=-1))
    return (int(rounds_of(states).max()) if top >> 32 > 0 else top) + 1


def cell_keys(resources: npt.NDArray[Any], rounds: npt.NDArray[Any]) -> Integers:
    """One integer for each pair, in the pairs' order."""
    keys: Integers = resources.astype(np.int64) << 32 | rounds.astype(np.int64)
    return keys


def rows_of(keys: Integers) -> Integers:
    """The pairs behind `cell_keys`."""
    return np.stack(np.divmod(keys, 2**32), axis=1)
