"""Conflict-free rounds for streams, batches and timetables, by edge coloring.

>>> import edgehue
>>> edgehue.color_edges([("a", "b"), ("b", "c"), ("c", "d")])
array([0, 1, 0])
"""

import importlib
from typing import TYPE_CHECKING

from edgehue.errors import (
    ArrivalError,
    BudgetError,
    CheckpointError,
    EdgehueError,
    InputError,
    OptionError,
    SpillError,
)

if TYPE_CHECKING:
    from edgehue.batching import batches
    from edgehue.colorer import Colorer
    from edgehue.coloring import color_edges, color_mapping, color_stream, rounds
    from edgehue.lower_bound import memory_lower_bound
    from edgehue.parallel import Tasks, groups, tasks
    from edgehue.reading import read_edges
    from edgehue.scheduling import schedule
    from edgehue.scheduling.leagues import league
    from edgehue.scheduling.plan import Plan
    from edgehue.stats import Stats
    from edgehue.verification import verify
    from edgehue.verification.verdict import Verdict

__version__ = "0.1.0"

__all__ = [
    "ArrivalError",
    "BudgetError",
    "CheckpointError",
    "Colorer",
    "EdgehueError",
    "InputError",
    "OptionError",
    "Plan",
    "SpillError",
    "Stats",
    "Tasks",
    "Verdict",
    "batches",
    "color_edges",
    "color_mapping",
    "color_stream",
    "groups",
    "league",
    "memory_lower_bound",
    "read_edges",
    "rounds",
    "schedule",
    "tasks",
    "verify",
]

# These load on first use, so that the command line starts without NumPy.
_HOMES = {
    "Colorer": "colorer",
    "Plan": "scheduling.plan",
    "Stats": "stats",
    "Tasks": "parallel",
    "Verdict": "verification.verdict",
    "batches": "batching",
    "color_edges": "coloring",
    "color_mapping": "coloring",
    "color_stream": "coloring",
    "groups": "parallel",
    "league": "scheduling.leagues",
    "memory_lower_bound": "lower_bound",
    "read_edges": "reading",
    "rounds": "coloring",
    "schedule": "scheduling",
    "tasks": "parallel",
    "verify": "verification",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'edgehue' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"edgehue.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
