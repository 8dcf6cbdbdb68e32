"""The one model into which every condition is lowered. Jobs and resources are dense numbers.

Each job needs some resources, and a resource runs one job in a round. All else is an optional
*part*. A method lists the parts that it `solves`, so a part that it has never heard of sends the
model elsewhere.
"""

# `_part` gives a field.
# ruff: noqa: RUF009

from __future__ import annotations

from collections.abc import Callable, Iterable, Set
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.errors import OptionError
from edgehue.primitives.arrays import Integers, distinct, offsets_of, spans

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


@dataclass(frozen=True)
class Model:
    """Job i needs `resources[offsets[i] : offsets[i + 1]]`, which has no repeats."""

    resources: Numbers
    offsets: Integers
    resource_count: int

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
    """The second goal: these resources have few idle rounds between their jobs."""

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
            own = getattr(self, name)
            changes[name] = value if own is None else _PARTS[name]["both"](own, value)
        return replace(self, **changes)

    def simplified(self) -> Model:
        """Without the parts that ask for nothing."""
        model = self
        if self.rests is not None:
            rests = np.where(self.ports < UNLIMITED, self.rests, 0)
            model = replace(model, rests=rests, limits=np.where(rests > 0, 1, self.ports))
        if self.compact is not None:
            model = replace(model, compact=self.compact & (self.ports < UNLIMITED))
        values = ((name, getattr(model, name), _PARTS[name]["blank"]) for name in model.parts)
        blank: dict[str, Any] = {name: None for name, value, no in values if np.all(value == no)}
        return replace(model, **blank)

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
        resources = self.resources[spans(self.offsets[jobs], sizes)[0]]
        changes |= {"resources": resources, "offsets": offsets_of(sizes), "counts": None}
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
        sizes = np.bincount(rounds[rounds >= 0])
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
                added = np.full(count if traits["per"] == "job" else 1, traits["blank"], own.dtype)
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

    @cached_property
    def ports(self) -> Integers:
        """`limits`, even where no condition has set them."""
        return np.ones(self.resource_count, np.int64) if self.limits is None else self.limits

    @cached_property
    def loads(self) -> Integers:
        """The runs at each resource."""
        loads = np.zeros(self.resource_count, np.int64)
        counts = 1 if self.counts is None else np.repeat(self.counts, self.sizes)
        np.add.at(loads, self.resources, counts)
        return loads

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
        """The first and the last round that each job may take."""
        first = np.zeros(len(self), np.int64) if self.earliest is None else self.earliest
        last = np.full(len(self), min(self.horizon or NEVER, NEVER) - 1, np.int64)
        if self.latest is not None:
            last = np.minimum(last, self.latest)
        if self.pinned is None:
            return first, last
        pins = self.pinned
        return np.maximum(first, pins), np.where(pins < 0, last, np.minimum(last, pins))

    @property
    def is_open(self) -> npt.NDArray[np.bool_]:
        """Which jobs have no last round. None of these may be left out."""
        return self.windows()[1] >= NEVER - 1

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


def length_of(rounds: Integers) -> int:
    return int(rounds.max(initial=-1)) + 1


def cell_keys(resources: npt.NDArray[Any], rounds: npt.NDArray[Any]) -> Integers:
    """One integer for each pair, in the pairs' order."""
    keys: Integers = resources.astype(np.int64) << 32 | rounds.astype(np.int64)
    return keys


def rows_of(keys: Integers) -> Integers:
    """The pairs behind `cell_keys`."""
    return np.stack(np.divmod(keys, 2**32), axis=1)
