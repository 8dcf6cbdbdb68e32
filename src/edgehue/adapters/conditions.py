"""The conditions of a schedule as the caller gave them, checked for form alone.

`schedule` and `verify` both start from these, and share nothing after them.
"""

import itertools
import numbers
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from edgehue.adapters.job_values import read_values, ticks_of
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import (
    LAST_ROUND,
    MOST_RUNS,
    Names,
    PerJob,
    Pools,
    VertexRounds,
    Vertices,
)
from edgehue.errors import InputError, OptionError
from edgehue.labels import SIDES
from edgehue.labels.arrays import as_column
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import refuse_all
from edgehue.tables.wishes import weights_of
from edgehue.values.ranges import with_ranges
from edgehue.values.slots import Slots

# For each name space, the number of each label.
Numbering = Sequence[Mapping[Hashable, int]]


class Rule(NamedTuple):
    """A number that belongs to a vertex. `place` says where it was given."""

    vertex: Hashable
    value: int
    place: str
    space: int | None = None  # the vertex's name space, if that is known


class Rules(NamedTuple):
    """The value of a condition about vertices. `usual` holds for those that no rule names."""

    named: Sequence[Rule]
    usual: int = 0
    members: Sequence[Hashable] = ()  # of pools, whose rules have positions in this for values

    @property
    def greatest(self) -> int:
        return max([self.usual, *(rule.value for rule in self.named)])


@dataclass(frozen=True)
class Conditions:
    values: Mapping[str, Any] = field(default_factory=dict)
    """Those that ask for something, by name. One for each job is an array."""
    place: Callable[[int], str] = "row {}".format
    """How a message names the job at a position."""
    is_command: bool = False
    has_decimal_commas: bool = False
    is_idle: Callable[[Hashable], bool] = lambda vertex: False
    """Whether the graph has this vertex even if no job does."""
    columns: Sequence[Hashable] = ()
    """The names of the name spaces, under `bipartite`."""
    previous_places: Sequence[Any] | None = None
    """The place that each row had beside its `previous` round, or None."""
    previous_members: Sequence[Any] | None = None
    """Likewise, the members of its pools."""
    first_row: Callable[[int], int] = int
    """That of a job."""
    titles: Mapping[str, str] = field(default_factory=dict)
    """The names of the columns that hold conditions."""
    ticks: int = 1
    """The `counts` are in so many steps to the caller's unit."""

    def spell(self, name: str) -> str:
        """An option's name as the user wrote it."""
        return "--" + name.replace("_", "-") if self.is_command else name

    @property
    def per_job(self) -> list[str]:
        return [name for name in self.values if isinstance(CONDITIONS[name].form, PerJob)]

    @property
    def single_rounds(self) -> list[str]:
        """The conditions that speak of single rounds, so that each round lasts 1."""
        return [name for name in self.values if not CONDITIONS[name].lets_rounds_last]

    @property
    def leaves_out(self) -> bool:
        return any(CONDITIONS[name].leaves_out for name in self.values)

    @property
    def round_noun(self) -> str:
        return "slot" if "slots" in self.values else "round"

    def round_name(self, number: int) -> str:
        slots = self.values.get("slots", ())
        return f"slot {slots[number]}" if 0 <= number < len(slots) else f"round {number:,}"

    @cached_property
    def slots(self) -> Slots:
        return Slots(self.values.get("slots", ()))

    @cached_property
    def takes_numbers(self) -> bool:
        """Whether a number may stand for a round.

        Beside slots that are numbered it names one. Typed beside `9:00` or `Mon 1`, it may be an
        hour or a period.
        """
        names = list(map(str, self.slots.names))
        have_numbers = self.slots.are_times or any(re.search(r" \d+$", name) for name in names)
        return not (any(map(str.isdecimal, names)) or (self.is_command and have_numbers))

    def with_values(self, **values: Any) -> Self:
        """With these conditions too, or in the place of those of the same names."""
        given = replace(self, values={**self.values, **values})
        for name in given.values:
            if refusal := CONDITIONS[name].refusal(given):
                raise OptionError(refusal)
            for other, reason in CONDITIONS[name].excludes.items():
                if other in given.values:
                    raise OptionError(
                        f"{given.spell(name)} cannot be combined with {given.spell(other)}, "
                        f"since {reason}"
                    )
        return given

    def with_columns(self, columns: Mapping[str, Any], jobs: int) -> Self:
        """With conditions that have a value for each job. One error names all faulty rows."""
        given, faults = self, []
        for name, values in columns.items():
            try:
                array = read_values(given, name, values, jobs)
                if name == "counts" and array.dtype.kind == "f":
                    given = replace(given, ticks=ticks_of(array))
                    array = np.rint(array * given.ticks).astype(np.int64)
                given = given.with_values(**{name: array})
            except InputError as error:
                given = given.with_values(**{name: np.full(jobs, -1)})
                faults += str(error).splitlines()
        refuse_all(itertools.chain(faults, *(CONDITIONS[name].faults(given) for name in columns)))
        return given

    def in_ticks(self, durations: Any) -> Integers:
        """One that is no whole number of them becomes 0, which no round may last."""
        if durations.dtype.kind != "f":
            return np.asarray(durations * self.ticks, np.int64)
        ticks = np.rint(durations * self.ticks)
        return np.asarray(ticks * np.isclose(ticks, durations * self.ticks, 1e-14, 0), np.int64)

    def with_preferences(self, preferences: Any) -> Self:
        """Where wishes may be left out, earlier ones weigh more, unless the caller has weights."""
        is_wanted = preferences is not None and self.leaves_out and "weights" not in self.values
        return self.with_values(weights=weights_of(preferences)) if is_wanted else self

    def of_jobs(self, firsts: Any, job_of_row: Any, relation: str) -> Self:
        """For jobs that have several rows each, which must agree in their values."""
        changes = {}
        for name in self.per_job:
            values = self.values[name]
            refuse_all(
                f"{self.place(row)} and {self.place(int(firsts[job_of_row[row]]))} are "
                f"{relation} one job, but differ in {name}"
                for row in np.flatnonzero(values != values[firsts[job_of_row]]).tolist()
            )
            changes[name] = values[firsts]
        given = replace(self.with_values(**changes), first_row=lambda job: int(firsts[job]))
        return replace(given, place=lambda job: self.place(int(firsts[job])))

    def numbered(self, name: str, count: int, numbering: Callable[[], Numbering]) -> Any:
        """A condition's value as its form lowers it, for `count` vertices."""
        value, form = self.values[name], CONDITIONS[name].form
        if not isinstance(value, Rules):
            return value
        spaces = numbering() if value.named else ()
        if isinstance(form, Pools):
            return self._pool_rows(spaces)
        if isinstance(form, VertexRounds):
            return self._with_places(value.named, spaces, count)
        rows = self.locate(value.named, spaces, name == "exempt")
        array = np.full(count, value.usual, np.int64)
        array[rows[:, 0]] = rows[:, 1]
        return array > 0 if isinstance(form, Vertices) else array

    def _with_places(self, rules: Sequence[Rule], spaces: Numbering, count: int) -> Integers:
        """Places follow the `count` vertices. One with a vertex's name is `("place", name)`."""
        places: dict[Hashable, int] = {}
        for number, name in enumerate(self.values.get("places", ()), count):
            is_own = not (any(name in space for space in spaces) or self.is_idle(name))
            places |= dict.fromkeys([("place", name), *[name] * is_own], number)
        rows = [(places[rule.vertex], rule.value) for rule in rules if rule.vertex in places]
        others = self.locate((rule for rule in rules if rule.vertex not in places), spaces)
        return np.concatenate([others, np.array(rows, np.int64).reshape(-1, 2)])

    def number_members(self, spaces: Any, count: int) -> tuple[list[Hashable], list[int]]:
        """Add those that no job names to their pools' name spaces. Returns both lists."""
        labels, homes = list[Hashable](), list[int]()
        for _, space, member in self._members(spaces):
            if spaces[space].setdefault(member, count + len(labels)) == count + len(labels):
                labels.append(member)
                homes.append(space)
        return labels, homes

    def _members(self, spaces: Numbering) -> list[tuple[int, int, Hashable]]:
        """The number and the name space of a pool, and the label of a member."""
        pools: Rules = self.values["pools"]
        rows = self.locate(pools.named, spaces).tolist()
        homes = {number: at for at, space in enumerate(spaces) for number in space.values()}
        return [(pool, homes[pool], pools.members[at]) for pool, at in rows]

    def _pool_rows(self, spaces: Numbering) -> Integers:
        members = {
            (pool, spaces[space][label]): label for pool, space, label in self._members(spaces)
        }
        pools = {pool for pool, _ in members}
        refuse_all(
            f"{self.spell('pools')}: {label!r} is both a pool and a member; list its own "
            "members instead"
            for (_, member), label in members.items()
            if member in pools
        )
        return np.array(list(members), np.int64).reshape(-1, 2)

    def locate(
        self, rules: Iterable[Rule], spaces: Numbering, everywhere: bool = False
    ) -> Integers:
        """Rows of a vertex's number and its value. A label names one vertex, or `everywhere`."""
        found: list[tuple[int, int]] = []
        faults: dict[Hashable, str] = {}
        for vertex, value, place, own in rules:
            matches = {
                at: space[vertex]
                for at, space in enumerate(spaces)
                if vertex in space and own in (None, at)
            }
            if not matches and len(spaces) > 1:
                named = ((at, label) for at, label in self.qualified(vertex) if at < len(spaces))
                matches = {at: spaces[at][label] for at, label in named if label in spaces[at]}
            if len(matches) > 1 and not everywhere:
                which = "both columns have" if len(spaces) == 2 else "several columns have"
                ways = " or ".join(self._qualify(at, vertex, len(spaces)) for at in matches)
                faults.setdefault(vertex, f"{place}: {which} a vertex {vertex!r}; write {ways}")
            if not matches and not self.is_idle(vertex):
                unknown = f"{place}: no job has the vertex {vertex!r}; check its spelling"
                faults.setdefault(vertex, unknown)
            found += [(number, value) for number in matches.values()]
        refuse_all(faults.values())
        return np.array(found, np.int64).reshape(-1, 2)

    def qualified(self, vertex: Hashable) -> list[tuple[int, Hashable]]:
        """The name space and the label, if a vertex is written with its column or its side."""
        names: list[Hashable] = list(self.columns)
        if not isinstance(vertex, tuple) or len(vertex) != 2:
            return []
        return [
            (known.index(vertex[0]), vertex[1]) for known in (names, SIDES) if vertex[0] in known
        ][:1]

    def _qualify(self, space: int, label: Hashable, spaces: int) -> str:
        has_name = space < len(self.columns) and (
            spaces > 2 or isinstance(self.columns[space], str)
        )
        column = self.columns[space] if has_name else SIDES[space] if space < 2 else space
        return f"{column}:{label}" if self.is_command else repr((column, label))


def names_places(values: Mapping[str, Any], count: int) -> bool:
    """Whether some place is ever closed, in conditions that are numbered for `count` vertices."""
    rules = (values[name] for name in values.keys() & {"forbidden", "available"})
    return any((rows[:, 0] >= count).any() for rows in rules)


def names_of(names: Any, name: str, option: str) -> list[Any]:
    """The value of a condition whose form is `Names`."""
    form = CONDITIONS[name].form
    assert isinstance(form, Names)
    if form.may_be_counted and isinstance(names, numbers.Integral):
        names = range(1, min(whole(names, option, 1), LAST_ROUND) + 1)
    names = with_ranges(names) if name == "slots" else names
    if isinstance(names, str | bytes | Set | Mapping) or not isinstance(names, Iterable):
        raise TypeError(f"{option} must be a list of names, in order, not {names!r:.60}")
    listed = as_column(names, option)
    listed = listed if isinstance(listed, list) else listed.tolist()
    if not listed:
        raise OptionError(f"{option} must name at least one {form.noun}")
    for repeat, count in Counter(listed).most_common(1):
        if count > 1:
            raise OptionError(f"{option} has {repeat!r} twice; give each {form.noun} its own name")
    if name == "slots" and (fault := Slots(listed).fault()):
        raise OptionError(f"{option}: {fault}")
    return list(listed)


def whole(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if value < least:
        raise OptionError(f"{name} must be at least {least}, but is {value}")
    return min(int(value), MOST_RUNS)


def cost(value: Any, name: str) -> float | None:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not 0 <= float(value) < MOST_RUNS:
        raise OptionError(f"{name} must be from 0 up and below 2**53, but is {value}")
    return (int(float(value)) if float(value).is_integer() else float(value)) or None
