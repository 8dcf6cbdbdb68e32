"""What one run of `edgehue color` is asked to do."""

from dataclasses import dataclass, field
from typing import Any

from edgehue.tables.options import ReadOptions


@dataclass(frozen=True)
class Job:
    input: str
    output: str | None = None
    algorithm: str = "auto"
    options: dict[str, Any] = field(default_factory=dict)  # the algorithm's, where they were given
    reading: ReadOptions = field(default_factory=ReadOptions)
    report: str | None = None
    checkpoint: str | None = None
    checkpoint_every: float | None = None
    continues: bool = False
    raw_cells: bool = False

    @property
    def has_conditions(self) -> bool:
        """Whether more is asked than that jobs at a vertex differ in color."""
        return bool(self.reading.time or self.options.get("capacity") or self.options.get("exempt"))
