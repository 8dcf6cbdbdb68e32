"""The conditions as they were typed. This module needs no NumPy, so `--help` stays quick."""

import os
from dataclasses import dataclass


def split_sheet(given: str) -> tuple[str, str | None]:
    """The file and the sheet of `FILE:SHEET`. A file may have a colon in its name; no sheet can."""
    path, _, sheet = given.rpartition(":")
    is_split = sheet and not os.path.exists(given) and os.path.isfile(path)
    return (path, sheet) if is_split else (given, None)


@dataclass(frozen=True)
class ConditionFlags:
    capacity: int | None = None
    max_rounds: int | None = None
    weights: str | None = None
    counts: str | None = None
    pinned: str | None = None
    forbidden: str | None = None
    ports: str | None = None
    exempt: tuple[str, ...] = ()
    distance: int = 1
    balance: bool = False

    @property
    def ports_file(self) -> str | None:
        return None if self.ports is None or self.ports.lstrip("+-").isdecimal() else self.ports
