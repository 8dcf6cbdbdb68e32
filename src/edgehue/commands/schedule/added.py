"""The columns that `schedule` adds to the rows, and those of an earlier plan that they replace."""

from dataclasses import dataclass
from typing import Self

from edgehue.commands.schedule.flags import ADDED, ConditionFlags
from edgehue.errors import OptionError
from edgehue.formats.held_file import HeldFile
from edgehue.tables.names import newest
from edgehue.tables.selection import find_column


def own_column(name: str, jobs: HeldFile) -> int | None:
    """The position of the last column that an earlier run could have added under this name."""
    position = newest(name, jobs.table.names)
    return None if position in jobs.selection.ends else position


@dataclass(frozen=True)
class OwnColumns:
    added: list[str]  # before the color
    earlier: dict[str, int]  # the positions of the earlier plan's columns, by name
    replaced: set[int]

    @classmethod
    def of(cls, jobs: HeldFile, flags: ConditionFlags) -> Self:
        """A column is replaced only by one of its kind, and not while another flag reads it."""
        added = [name for condition, name in ADDED.items() if condition in flags.typed]
        found = {name: own_column(name, jobs) for name in ("color", "slot", "place", "chosen")}
        named = (
            find_column(jobs.table, flags.typed["previous"]) if "previous" in flags.typed else None
        )
        if named is None or named not in (found["color"], found["slot"]):
            return cls(added, {}, set())
        earlier = {name: at for name, at in found.items() if at is not None}
        read = {find_column(jobs.table, column) for column in flags.columns.values()} - {named}
        replaced = {at for name, at in earlier.items() if name in ("color", *added)}
        return cls(added, earlier, {at for at in replaced if at not in read})

    def refuse_stale(self, jobs: HeldFile) -> None:
        """The earlier plan's slots or places would stand beside new rounds."""
        color = self.earlier.get("color", 0)
        for name in sorted(self.earlier.keys() - {"color", *self.added}):
            if color - self.earlier[name] > ("color", "place", "slot", "chosen").index(name):
                continue  # It is the user's own: ours stand just before the color.
            flag = next(condition for condition, column in ADDED.items() if column == name)
            raise OptionError(
                f"{jobs.file.name} has the {flag} of an earlier plan; pass --{flag} as it had "
                f"them, or delete {jobs.selection.describe([self.earlier[name]])}"
            )
