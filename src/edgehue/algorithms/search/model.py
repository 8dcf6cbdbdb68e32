"""The one model into which every condition is lowered. Jobs and resources are dense numbers.

Each job needs some resources, and a resource runs one job in a round. All else is an optional
*part*. A method lists the parts that it `solves`, so a part that it has never heard of sends the
model elsewhere.
"""

from __future__ import annotations

from collections.abc import Callable, Set
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.errors import OptionError
from edgehue.primitives.sorting import aside

Integers: TypeAlias = npt.NDArray[np.int64]
Numbers: TypeAlias = npt.NDArray[np.uint32]

# The limit of a resource that any number of jobs may share.
UNLIMITED = 2**53
# No plan reaches this round.
NEVER = 2**30
# In place of a round.
WAITING = -1


def _part(blank: int, both: Callable[[Any, Any], Any] | None = None, per_job: bool = False) -> Any:
    """`blank` asks for nothing. Where two conditions set the part, `both` meets the two."""
    return field(default=None, metadata={"blank": blank, "both": both, "per_job": per_job})


def _all_rows(first: Integers, second: Integers) -> Integers:
    return np.concatenate([first, second])


@dataclass(frozen=True)
class Model:
    """Job i needs `resources[offsets[i] : offsets[i + 1]]`, which has no repeats."""

    resources: Numbers
    offsets: Integers
    resource_count: int

    limits: Integers | None = _part(1, np.maximum)
    """The jobs that each resource can run in a round."""
    capacity: int | None = _part(UNLIMITED, min)
    """The jobs that a round can hold."""
    closed: Integers | None = _part(-1, _all_rows)
    """Rows of a resource and a round in which it runs nothing."""
    apart: bool | None = _part(False)
    """Two resources that a job joins run no other two jobs in one round."""
    horizon: int | None = _part(-1, min)
    """The rounds that there are. Jobs that do not fit are left out."""
    pinned: Integers | None = _part(-1, per_job=True)
    """The round that a job takes whatever else is left out, or -1."""
    weights: npt.NDArray[np.float64] | None = _part(1, per_job=True)
    counts: Integers | None = _part(1, per_job=True)
    balance: bool | None = _part(False)
    """The sizes of the rounds differ by at most one."""
    rests: Integers | None = _part(0)
    """The free rounds between two jobs of each resource. One that has any has a limit of 1."""
    earliest: Integers | None = _part(0, np.maximum, per_job=True)
    latest: Integers | None = _part(NEVER, np.minimum, per_job=True)
    """A job that cannot run by this round is left out."""
    order: Integers | None = _part(-1, per_job=True)
    """Ranks, or -1. Of two jobs that share a limited resource, the lower runs first."""
    stages: Integers | None = _part(-1, per_job=True)
    """Ranks, or -1. Of any two jobs, the lower runs first."""
    previous: Integers | None = _part(-1, per_job=True)
    """The first goal: as many jobs as can be keep this round, where it is not -1."""
    compact: npt.NDArray[np.bool_] | None = _part(False)
    """The second goal: these resources have few idle rounds between their jobs."""

    @classmethod
    def of_pairs(cls, ends: Numbers, resource_count: int) -> Model:
        """From an array of shape (jobs, 2). A loop needs one resource."""
        is_kept = np.ones(ends.shape, bool)
        is_kept[:, 1] = ends[:, 0] != ends[:, 1]
        resources = ends.reshape(-1) if is_kept.all() else ends[is_kept]
        return cls(resources, offsets_of(is_kept.sum(axis=1)), resource_count)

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
            model = replace(self, rests=np.where(self.ports < UNLIMITED, self.rests, 0))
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
        return self.resources[np.stack([self.offsets[:-1], self.offsets[1:] - 1], axis=1)]

    @cached_property
    def neighbors(self) -> Integers:
        """Sorted rows of two resources that are kept `apart`, in both directions."""
        if not self.apart:
            return np.empty((0, 2), np.int64)
        owners = self.owners
        others, entries = spans(self.offsets[owners], self.sizes[owners])
        first, second = self.resources[entries], self.resources[others]
        is_link = (first != second) & (self.ports[first] == 1) & (self.ports[second] == 1)
        if self.counts is not None:
            is_link &= self.counts[owners[entries]] > 0
        return rows_of(distinct(cell_keys(first[is_link], second[is_link])))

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

    def most_at_resources(self, values: npt.NDArray[Any]) -> Integers:
        """For each job, the greatest of its resources' values, or 0."""
        most = np.zeros(len(self), np.int64)
        np.maximum.at(most, self.owners, values[self.resources])
        return most


_PARTS = {part.name: part.metadata for part in fields(Model) if part.metadata}
PER_JOB = {name for name, traits in _PARTS.items() if traits["per_job"]}


def length_of(rounds: Integers) -> int:
    return int(rounds.max(initial=-1)) + 1


def offsets_of(sizes: npt.NDArray[Any]) -> Integers:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def cell_keys(resources: npt.NDArray[Any], rounds: npt.NDArray[Any]) -> Integers:
    """One integer for each pair, in the pairs' order."""
    keys: Integers = resources.astype(np.int64) << 32 | rounds.astype(np.int64)
    return keys


def rows_of(keys: Integers) -> Integers:
    """The pairs behind `cell_keys`."""
    return np.stack(np.divmod(keys, 2**32), axis=1)


def distinct(values: npt.NDArray[Any]) -> npt.NDArray[Any]:
    """As `np.unique`, whose hashing is many times slower on millions of integers."""
    values = aside(np.sort, values)
    is_new = np.ones(len(values), bool)
    is_new[1:] = values[1:] != values[:-1]
    return values[is_new]


def spans(starts: Integers, sizes: Integers) -> tuple[Integers, Integers]:
    """Every position in the spans, and the span that it is in."""
    owners = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
    return np.arange(len(owners)) + (starts - np.cumsum(sizes) + sizes)[owners], owners
