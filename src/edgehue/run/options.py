"""The options of a run, checked and with their defaults filled in."""

from __future__ import annotations

import numbers
import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, TypedDict

import numpy as np

from edgehue.algorithms.catalog import CATALOG, STAR_ALGORITHMS, Entry, find_entry
from edgehue.errors import OptionError
from edgehue.labels import SIDES, Labels
from edgehue.primitives.families import parse_family
from edgehue.primitives.sizes import parse_size

MOST_GROUP_SIZE = 2**15
LAST_TIME = 2**60


class ColorOptions(TypedDict, total=False):
    """The keywords of the calls that color a graph. `Colorer` explains them."""

    memory: int | str | None
    max_degree: int | Literal["scan"] | None
    vertices: int | None
    bipartite: bool | None
    seed: int | Literal["random"] | None
    constants: Literal["practical", "paper"] | None
    failure_probability: float | None
    permutations: str | None
    contract: int | None
    split: bool | None
    strict: bool | None
    capacity: int | None
    exempt: Iterable[Hashable] | None
    balance: bool | None
    inner: str | None


@dataclass(frozen=True, repr=False)
class Options:
    """All that describes a run."""

    algorithm: str = "auto"
    memory: int | None = None
    max_degree: int | None = None
    vertices: int | None = None
    bipartite: bool = False
    seed: int = 0
    constants: str = "practical"
    failure_probability: float = 0.01
    permutations: str = "fast"
    contract: int = 1
    split: bool = False
    strict: bool = False
    balance: bool = False
    inner: str = "stars"
    capacity: int | None = None
    exempt: tuple[Hashable, ...] = ()
    shared: tuple[int, ...] = ()  # the positions of the columns whose resources are only read
    window: int = 0  # the jobs that a batcher may hold in open rounds
    secret: bool = False  # the seed was drawn at random, and must not be shown
    scans: bool = False  # `max_degree` is yet to be counted
    elastic: bool = False  # `memory` is the default, which `auto` stretches for more vertices
    choice: object = None  # what a scan chose for `auto`

    @classmethod
    def resolve(cls, algorithm: str, given: Mapping[str, Any], is_stored: bool = False) -> Options:
        """Check what a user gave for an algorithm. None stands for an option's default."""
        entry = find_entry(algorithm)
        if not given:
            return _DEFAULTS[algorithm]
        values: dict[str, Any] = {"algorithm": algorithm, "memory": entry.default_memory}
        for name, value in given.items():
            if name not in _CHECKS:
                raise TypeError(f"there is no option {name!r}; choose from {', '.join(_CHECKS)}")
            if value is not None:
                values[name] = _CHECKS[name](name, value)
                if name not in entry.options and values[name] != getattr(cls, name):
                    takers = ", ".join(row.name for row in CATALOG.values() if name in row.options)
                    raise OptionError(f"{entry.name} does not take {name}; these do: {takers}")
        if values.get("permutations") == "secure":
            values.setdefault("seed", "random")
        if values.get("seed") == "random":
            values.update(seed=int.from_bytes(os.urandom(16)), secret=True)
        if values.get("max_degree") == "scan":
            values.update(max_degree=None, scans=True)
        options = cls(**values, elastic=algorithm == "auto" and given.get("memory") is None)
        wrapped = options.split or (options.contract > 1 and entry.needs_degree)
        if options.memory is not None and wrapped:
            raise OptionError(
                f"{entry.name} cannot keep to a budget under contract or split; drop one of them"
            )
        if options.breaks_order and not is_stored:
            raise OptionError(
                "ordered cannot keep the edges' order under split or the paper's contract; "
                "use greedy"
            )
        if options.capacity or options.exempt:
            options.require_jobs("take capacity or exempt")
        return options

    @property
    def takes_jobs(self) -> bool:
        return self.entry.takes_jobs and self.contract == 1 and not self.split

    def require_jobs(self, action: str) -> None:
        """Refuse a run that has only a kernel for pairs."""
        if not self.takes_jobs:
            names = ", ".join(name for name, entry in CATALOG.items() if entry.takes_jobs)
            advice = f"; these can: {names}"
            advice = " under contract or split; leave that out" if self.entry.takes_jobs else advice
            raise OptionError(f"{self.algorithm} cannot {action}{advice}")

    def with_shared(self, columns: tuple[int, ...]) -> Options:
        if columns:
            self.require_shared()
        return replace(self, shared=columns)

    def require_shared(self) -> None:
        self.require_jobs("take shared")
        if self.bipartite:
            raise OptionError(
                "shared cannot be combined with bipartite, under which no column would name what "
                "another does; leave one out"
            )

    @property
    def breaks_order(self) -> bool:
        """Whether `ordered` gets several palettes. Only a stored run may go on like that."""
        is_contracted = self.constants == "paper" and self.contract > 1
        return self.algorithm == "ordered" and (self.split or is_contracted)

    @property
    def quota_bytes(self) -> int:
        """The part of `memory` that counts the jobs in each round."""
        return max(self.memory // 4, 1024) if self.capacity and self.memory else 0

    @property
    def names_columns(self) -> bool:
        """Whether an exempt vertex may be that of one column."""
        return self.bipartite and any(isinstance(vertex, tuple) for vertex in self.exempt)

    def with_columns(self, names: Sequence[Hashable]) -> Options:
        """With a position for the column's name in each exempt vertex `(name, label)`."""
        if not self.names_columns:
            return self

        def placed(vertex: Hashable) -> Hashable:
            match vertex:
                case (name, label) if name in names:
                    return names.index(name), label
                case (str(name), _) if name not in SIDES and str in map(type, names):
                    warnings.warn(
                        f"exempt has {vertex!r}, which is taken for one label, since the columns "
                        f"are {tuple(names)!r}",
                        stacklevel=2,
                    )
            return vertex

        return replace(self, exempt=tuple(map(placed, self.exempt)))

    def after_scan(self, vertices: int, max_degree: int) -> Options:
        """The options with a stream's counts in place of `max_degree="scan"`."""
        vertices = self.vertices or max(1, vertices)
        return replace(self, scans=False, vertices=vertices, max_degree=max(1, max_degree))

    @property
    def entry(self) -> Entry:
        return CATALOG[self.algorithm]

    @property
    def public_seed(self) -> int | str:
        return "random" if self.secret else self.seed

    def shown(self) -> dict[str, Any]:
        """The options as a user would give them, without a secret seed."""
        values = {name: getattr(self, name) for name in _CHECKS} | {"seed": self.public_seed}
        return values | {"max_degree": "scan"} if self.scans else values

    def differences(self, other: Options) -> list[str]:
        """How another run's algorithm and options differ from these."""
        if other.algorithm != self.algorithm:
            return [f"the algorithm was {self.algorithm}, not {other.algorithm}"]
        ours, theirs = self.shown(), other.shown()
        return [
            f"{name} was {_spelled(ours[name])}, not {_spelled(theirs[name])}"
            for name in ours
            if ours[name] != theirs[name]
        ]


_DEFAULTS = {
    name: Options(name, entry.default_memory, elastic=name == "auto")
    for name, entry in CATALOG.items()
}


def _spelled(value: object) -> str:
    return "unset" if value is None else str(value)


def whole_number(name: str, value: Any, least: int = 1, most: int = 2**62) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not least <= int(value) <= most:
        raise OptionError(f"{name} must be from {least} to {most:,}, but is {int(value):,}")
    return int(value)


def _memory(name: str, value: Any) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return whole_number(name, parse_size(value) if isinstance(value, str) else value, most=2**60)


def _degree(name: str, value: Any) -> int | str:
    return value if isinstance(value, str) and value == "scan" else whole_number(name, value)


def _seed(name: str, value: Any) -> int | str:
    if not isinstance(value, str):
        return whole_number(name, value, 0, 2**128 - 1)
    if value != "random":
        raise OptionError(f'seed must be an integer or "random", not {value!r}')
    return value


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _probability(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if value <= 0 or not value < 1 or not 0 < float(value) < 1:
        raise OptionError(f"{name} must lie between 0 and 1, but is {value}")
    return float(value)


def _choice(name: str, value: Any, choices: list[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def _family(name: str, value: Any) -> str:
    parse_family(value)
    return str(value)


def _vertices(name: str, value: Any) -> tuple[Hashable, ...]:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a collection of vertices, like [{value!r}]")
    # A checkpoint has a list for each tuple.
    vertices = [tuple(vertex) if isinstance(vertex, list) else vertex for vertex in value]
    return tuple(Labels.of(vertices, name).tolist())


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "memory": _memory,
    "max_degree": _degree,
    "vertices": whole_number,
    "bipartite": _flag,
    "seed": _seed,
    "constants": partial(_choice, choices=["practical", "paper"]),
    "failure_probability": _probability,
    "permutations": _family,
    "contract": partial(whole_number, most=MOST_GROUP_SIZE),
    "split": _flag,
    "strict": _flag,
    "balance": _flag,
    "inner": partial(_choice, choices=STAR_ALGORITHMS),
    "capacity": whole_number,
    "exempt": _vertices,
}
