"""What a condition says about itself, and the forms that its value can have."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol

# Sums of counts stay exact as floats, and far from the end of int64.
MOST_RUNS = 2**53
# A plan lists the duration of every round, even an empty one.
LAST_ROUND = 10_000_000
# Between the members of a job with several pools, in an output.
MEMBERS_APART = "; "


@dataclass(frozen=True)
class Number:
    """A whole number. `blank` asks for nothing."""

    metavar: str
    least: int = 1
    blank: int | None = None


@dataclass(frozen=True)
class Cost:
    """A finite number. 0 asks for nothing."""

    metavar: ClassVar = "COST"


@dataclass(frozen=True)
class Switch:
    """True, if it is given."""


@dataclass(frozen=True)
class PerJob:
    """A column's name, or one value for each job. It is lowered as an array."""

    metavar: ClassVar = "COLUMN"


@dataclass(frozen=True)
class JobNumbers(PerJob):
    """None may be missing. `expected` says what they are, and `on_fraction` what else to do."""

    expected: str
    most: float
    are_whole: bool
    on_fraction: str = ""
    least: int = 0


@dataclass(frozen=True)
class JobCounts(JobNumbers):
    """They may have decimals, and are then kept as whole numbers of `Given.ticks` to the unit."""


@dataclass(frozen=True)
class JobLengths(JobNumbers):
    """Beside slots that are times, they may be times too."""


@dataclass(frozen=True)
class JobRounds(PerJob):
    """-1 where one is missing."""

    noun: str


@dataclass(frozen=True)
class JobRanks(PerJob):
    """Numbers or times, which are lowered as their ranks from 0, with -1 where one is missing."""


@dataclass(frozen=True)
class Names:
    """A list of distinct names. With `may_be_counted`, a number N stands for 1 to N."""

    noun: str
    may_be_counted: bool = False
    metavar: ClassVar = "A,B,...|FILE"


@dataclass(frozen=True)
class VertexNumbers:
    """One number for all vertices, or one for some and `blank` for the rest.

    It is lowered as an array by vertex. `titles` is a pattern for the number's column in a file.
    """

    least: int
    noun: str
    titles: str
    blank: int | None = None  # It asks for nothing, and is `least` by default.
    metavar: ClassVar = "N|FILE"

    @property
    def usual(self) -> int:
        return self.least if self.blank is None else self.blank


@dataclass(frozen=True)
class Pools:
    """For some vertices, their members. They are lowered as rows of the two."""

    metavar: ClassVar = "FILE"


@dataclass(frozen=True)
class Columns:
    """Columns of resources. They are read as their positions among the job's columns."""

    metavar: ClassVar = "A,B,..."


@dataclass(frozen=True)
class Vertices:
    """Some vertices, or with `may_be_all`, True. They are lowered as a mask by vertex."""

    may_be_all: bool = False
    metavar: ClassVar = "VERTEX"


@dataclass(frozen=True)
class VertexRounds:
    """For some vertices, some rounds. They are lowered as rows of a vertex and a round.

    A vertex without any round has one row, with `MOST_RUNS`, which no plan reaches.
    """

    metavar: ClassVar = "FILE"


Form = (
    Number
    | Cost
    | Switch
    | Names
    | PerJob
    | VertexNumbers
    | Vertices
    | VertexRounds
    | Pools
    | Columns
)


class Given(Protocol):
    """All the conditions of one call, as they were read."""

    @property
    def values(self) -> Mapping[str, Any]: ...

    @property
    def place(self) -> Callable[[int], str]: ...

    @property
    def leaves_out(self) -> bool: ...

    @property
    def single_rounds(self) -> list[str]: ...

    @property
    def ticks(self) -> int: ...

    @property
    def slots(self) -> Any: ...

    def spell(self, name: str) -> str: ...

    def round_name(self, number: int) -> str: ...


@dataclass(frozen=True)
class Condition:
    """`name` is the argument, and with hyphens the flag."""

    name: str
    form: Form
    help: str
    lower: Callable[[Any, Any], dict[str, Any]]
    """From its value and the model so far, the parts of the model that it sets."""
    refusal: Callable[[Given], str | None] = lambda given: None
    """Why it cannot be met as it was given, or together with the others."""
    faults: Callable[[Given], Iterable[str]] = lambda given: ()
    """The jobs whose values contradict others, once all are read."""
    excludes: Mapping[str, str] = field(default_factory=dict)
    """The conditions that it cannot be combined with, and why."""
    leaves_out: bool = False
    """It may leave a job without a round."""
    lets_rounds_last: bool = False
    """It is met if each round meets it alone, so with `counts` equal rounds may become one."""
