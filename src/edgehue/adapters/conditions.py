"""The conditions of a schedule as the caller gave them, checked for form alone.

`schedule` and `verify` both start from these, and share nothing after them.
"""

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import numpy.typing as npt

from edgehue.adapters.numerals import read_numbers
from edgehue.errors import InputError, OptionError

Integers = npt.NDArray[np.int64]

# Sums of counts stay exact as floats, and far from the end of int64.
MOST_RUNS = 2**53
# A plan lists every round, so a far pin would fill the memory with empty ones.
LAST_PIN = 10_000_000
PER_JOB = ("weights", "counts", "pinned")
SIDES = ("source", "target")


class Rule(NamedTuple):
    """A number that belongs to a vertex. `place` says where it was given."""

    vertex: Hashable
    value: int
    place: str


@dataclass(frozen=True)
class Conditions:
    capacity: int | None = None
    max_rounds: int | None = None
    weights: npt.NDArray[Any] | None = None
    counts: Integers | None = None
    pinned: Integers | None = None  # -1 where a job is free
    forbidden: list[Rule] = field(default_factory=list)
    ports: int = 1
    own_ports: list[Rule] = field(default_factory=list)
    exempt: list[Rule] = field(default_factory=list)
    distance: int = 1
    balance: bool = False
    place: Callable[[int], str] = "row {}".format
    """How a message names the job at a position."""
    is_command: bool = False
    is_idle: Callable[[Hashable], bool] = lambda vertex: False
    """Whether the graph has this vertex even if no job does."""

    def __post_init__(self) -> None:
        for name in ("capacity", "max_rounds", "ports"):
            if name == "ports" or getattr(self, name) is not None:
                object.__setattr__(self, name, _whole(getattr(self, name), self.spell(name), 1))
        if self.distance not in (1, 2):
            raise OptionError(f"{self.spell('distance')} is 1 or 2, not {self.distance!r}")
        if self.weights is not None and self.max_rounds is None:
            raise OptionError(
                f"{self.spell('weights')} choose the jobs that {self.spell('max_rounds')} keeps, "
                f"so give that too; for jobs that repeat or take longer, use {self.spell('counts')}"
            )
        if self.distance == 2 and max([self.ports, *(rule.value for rule in self.own_ports)]) > 1:
            raise OptionError(
                f"{self.spell('distance')} 2 cannot be combined with {self.spell('ports')}: jobs "
                "that are kept apart cannot share a vertex"
            )

    def spell(self, name: str) -> str:
        """An option's name as the user wrote it."""
        return "--" + name.replace("_", "-") if self.is_command else name

    @property
    def are_plain(self) -> bool:
        """Whether any proper coloring meets them."""
        given = (self.capacity, self.max_rounds, self.counts, self.pinned)
        return (
            all(value is None for value in given)
            and not (self.forbidden or self.own_ports or self.exempt or self.balance)
            and self.ports == self.distance == 1
        )

    def with_values(self, name: str, values: Any, jobs: int, has_semicolons: bool = False) -> Self:
        """With one of `PER_JOB` set, from an array or a sequence, as `read_numbers` takes them."""
        array = _column(values, self.spell(name))
        if isinstance(array, list):
            array = read_numbers(
                array, self.spell(name), self.place, name != "weights", has_semicolons
            )
        if len(array) != jobs:
            raise InputError(f"{name} has {len(array):,} values, but there are {jobs:,} jobs")
        if name == "pinned":
            array = np.where(array != array, -1, array)
        least, most, expected = {
            "weights": (0, 1e300, "a weight is a finite number from 0 up"),
            "counts": (0, MOST_RUNS - 1, "a count is a whole number from 0 up, below 2**53"),
            "pinned": (-1, LAST_PIN, f"a pin is a round from 0 to {LAST_PIN:,}, or else -1"),
        }[name]
        is_valid = (array >= least) & (array <= most)
        if name != "weights":
            is_valid &= array == np.floor(array)
        if not is_valid.all():
            row = int(is_valid.argmin())
            found = "missing" if math.isnan(array[row]) else f"{array[row]:.16g}"
            if name == "counts" and 0 < array[row] < most:
                found += (
                    ". A job cannot run for part of a round: count in a smaller unit, such as "
                    f"minutes for hours, or use {self.spell('weights')} if this is the job's worth"
                )
            raise InputError(f"{self.place(row)}: {expected}, but this one is {found}")
        if name == "counts" and array.sum() >= MOST_RUNS:
            raise InputError("the counts add up to 2**53 or more; count in a larger unit")
        changes: dict[str, Any] = {name: array if name == "weights" else array.astype(np.int64)}
        return replace(self, **changes)

    def of_pairs(self, kept: npt.NDArray[np.intp], twins: npt.NDArray[np.intp]) -> Self:
        """For the jobs that `pair_mirrors` keeps. Both directions must have the same values."""
        changes: dict[str, Any] = {"place": lambda job: self.place(int(kept[job]))}
        for name in PER_JOB:
            if (values := getattr(self, name)) is not None:
                for row in np.flatnonzero(values != values[kept[twins]])[:1].tolist():
                    raise InputError(
                        f"{self.place(row)} and {self.place(int(kept[twins[row]]))} are the two "
                        f"directions of one job, but differ in {name}"
                    )
                changes[name] = values[kept]
        return replace(self, **changes)

    def locate(self, rules: list[Rule], sides: list[dict[Hashable, int]]) -> Integers:
        """Rows of (vertex number, value). `sides` numbers the labels of each name space."""
        found = []
        for vertex, value, place in rules:
            matches = [side[vertex] for side in sides if vertex in side]
            if not matches and len(sides) == 2 and (named := self._sided(vertex)):
                side = sides[SIDES.index(named[0])]
                matches = [side[named[1]]] if named[1] in side else []
            if len(matches) == 2:
                ways = (f"{s}:{vertex}" if self.is_command else repr((s, vertex)) for s in SIDES)
                raise InputError(
                    f"{place}: both columns have a vertex {vertex!r}; write {' or '.join(ways)}"
                )
            if not matches and not self.is_idle(vertex):
                raise InputError(f"{place}: no job has the vertex {vertex!r}; check its spelling")
            found += [(number, value) for number in matches]
        return np.array(found, np.int64).reshape(-1, 2)

    def _sided(self, vertex: Hashable) -> tuple[str, Hashable] | None:
        if self.is_command and isinstance(vertex, str):
            side, _, label = vertex.partition(":")
            vertex = side, label_of(label)
        return vertex if isinstance(vertex, tuple) and vertex[:-1] in zip(SIDES) else None


def label_of(word: str) -> Hashable:
    """The label that a file's field with this text has."""
    is_integer = word.removeprefix("-").isdecimal() and len(word) <= 20 and str(int(word)) == word
    return int(word) if is_integer and -(2**63) <= int(word) < 2**63 else word


def vertex_rules(forbidden: Any, ports: Any, exempt: Any) -> dict[str, Any]:
    """The fields of `Conditions` for these arguments of the library."""
    if forbidden is not None and not hasattr(forbidden, "items"):
        raise TypeError("forbidden must map each vertex to its rounds, like {'ann': [0, 3]}")
    if isinstance(exempt, str | bytes) or not isinstance(exempt, Iterable | None):
        raise TypeError(f"exempt must be a collection of vertices, like [{exempt!r}]")
    fields: dict[str, Any] = {
        "exempt": [Rule(vertex, 0, "exempt") for vertex in (() if exempt is None else exempt)],
        "forbidden": [],
    }
    for vertex, rounds in () if forbidden is None else forbidden.items():
        place = f"forbidden[{vertex!r}]"
        listed = list(rounds) if isinstance(rounds, Iterable) else [rounds]
        # No schedule reaches round `MOST_RUNS`. With it, the vertex is still looked up.
        fields["forbidden"] += [
            Rule(vertex, _whole(away, f"a round in {place}", 0), place)
            for away in listed or [MOST_RUNS]
        ]
    if not hasattr(ports, "items"):
        return fields | {"ports": ports}
    places = ((vertex, count, f"ports[{vertex!r}]") for vertex, count in ports.items())
    own = [Rule(vertex, _whole(count, place, 1), place) for vertex, count, place in places]
    return fields | {"own_ports": own}


def _whole(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if value < least:
        raise OptionError(f"{name} must be at least {least}, but is {value}")
    return min(int(value), MOST_RUNS)


def _column(values: Any, name: str) -> Any:
    """An array of floats, or else a list."""
    if isinstance(values, Mapping | set | frozenset) or not isinstance(values, Iterable):
        raise TypeError(
            f"{name} must be a column's name or one value for each job, not {type(values).__name__}"
        )
    if np.ma.is_masked(values):
        values = np.ma.asarray(values).tolist()
    if hasattr(values, "__array__"):
        values = np.asarray(values)
        if values.ndim != 1:
            raise TypeError(f"{name} must be one-dimensional, but has shape {values.shape}")
        if values.dtype.kind in "iuf":
            return np.asarray(values, np.float64)
        values = values.tolist()
    return list(values)
