"""The conditions as they were typed. This module needs no NumPy, so `--help` stays quick."""

from dataclasses import dataclass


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
