"""The columns that `schedule` adds to the rows, and those of an earlier plan that they replace."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from edgehue.commands.schedule.flags import ADDED, ConditionFlags
from edgehue.commands.schedule.table import Table


def new_name(name: str, taken: Sequence[str]) -> str:
    """The name itself, unless the table has such a column already."""
    numbered = (f"edgehue_{name}_{number}" for number in itertools.count(2))
    candidates = itertools.chain([name, f"edgehue_{name}"], numbered)
    folded = {title.strip().lower() for title in taken}
    return next(candidate for candidate in candidates if candidate not in folded)


def is_named(name: str, title: str) -> bool:
    """Whether `new_name` could have given this title. `name` may be a pattern."""
    return bool(re.fullmatch(rf"{name}|edgehue_{name}(_\d+)?", title.strip().lower()))


def newest(name: str, table: Table) -> int | None:
    """The position of the last column that `is_named` so."""
    titles = enumerate(table.layout.names or ())
    found = (at for at, title in titles if is_named(name, title))
    return max((at for at in found if at not in table.layout.endpoints), default=None)


@dataclass(frozen=True)
class OwnColumns:
    added: list[str]  # before the color
    earlier: dict[str, int]  # the positions of the earlier plan's columns, by name
    replaced: set[int]
    kept: list[int]

    @classmethod
    def of(cls, table: Table, flags: ConditionFlags) -> Self:
        """A column is replaced only by one of its kind, and not while another flag reads it."""
        added = [name for condition, name in ADDED.items() if condition in flags.typed]
        earlier: dict[str, int] = {}
        replaced: set[int] = set()
        if "previous" in flags.typed and len(table):
            named = table.position(flags.typed["previous"], "--previous")
            found = {name: newest(name, table) for name in ("color", "slot", "place")}
            if named in (found["color"], found["slot"]):
                earlier = {name: at for name, at in found.items() if at is not None}
                read = {table.position(column, f"--{n}") for n, column in flags.columns.items()}
                replaced = {at for name, at in earlier.items() if name in ("color", *added)}
                replaced -= read - {named}
        kept = [at for at in range(table.layout.width) if at not in replaced]
        return cls(added, earlier, replaced, kept)

    @property
    def has_names(self) -> bool:
        return "slot" in self.added or "place" in self.added

    def notes(self, table: Table) -> Iterator[str]:
        titles = table.layout.names or ()
        kept = [titles[at] for at in self.kept if titles]
        for name in "slot", "place":
            if name in self.added and (new := new_name(name, kept)) != name:
                yield f"The input has a {name} column already, so the new one is named {new}."
            elif name in self.earlier and name not in self.added:
                yield (
                    f"The column {titles[self.earlier[name]]!r} was left as it was, and may be out "
                    f"of date. To write over it, pass --{name}s."
                )
