"""Named integers and arrays: the form in which state goes into a checkpoint and comes back.

A stateful class has one `transfer(archive)` method for both directions, so that saving and loading
cannot drift apart. Each call returns the value to keep: the given one when saving, and the stored
one, checked, when loading.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import numpy.typing as npt

from edgehue.errors import CheckpointError

LARGEST = 2**62
# The format that is written. A part that changed reads `Archive.version` to migrate older state.
VERSION = 2


@dataclass(frozen=True)
class Archive:
    loading: bool = False
    integers: dict[str, int] = field(default_factory=dict)
    arrays: dict[str, npt.NDArray[Any]] = field(default_factory=dict)
    version: int = VERSION
    scope: str = ""

    def child(self, name: str) -> Archive:
        return replace(self, scope=f"{self.scope}{name}.")

    def integer(self, name: str, value: int, most: int = LARGEST, least: int = 0) -> int:
        if not self.loading:
            self.integers[self.scope + name] = int(value)
            return value
        stored = self.integers.get(self.scope + name)
        self.require(type(stored) is int and least <= stored <= most, f"{name} is out of range")
        return self.integers[self.scope + name]

    def array(
        self, name: str, ledger: Any, view: Any, size: int | None = None, most: int | None = None
    ) -> Any:
        """Transfer the ledger's array behind `view`, of `size` items, none of them above `most`."""
        if not self.loading:
            self.arrays[self.scope + name] = np.asarray(view)
            return view.base
        self.require(self.scope + name in self.arrays, f"{name} is missing")
        stored = self.arrays[self.scope + name]
        expected = np.asarray(view).dtype.newbyteorder("<")
        self.require(stored.dtype == expected, f"{name} has the wrong type")
        self.require(size is None or len(stored) == size, f"{name} has the wrong size")
        if most is not None and len(stored):
            self.require(0 <= stored.min() <= stored.max() <= most, f"{name} is out of range")
        block = ledger.resized(view, len(stored))
        np.asarray(block)[:] = stored
        return block

    def require(self, condition: object, problem: str) -> None:
        if not condition:
            where = f" in {self.scope.rstrip('.')}" if self.loading and self.scope else ""
            raise CheckpointError(problem + where)
