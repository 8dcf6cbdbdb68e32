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
SLICE_ITEMS = 2**16
# The format that is written. A part that changed reads `Archive.version` to migrate older state.
VERSION = 4


@dataclass(frozen=True)
class Archive:
    loading: bool = False
    integers: dict[str, int] = field(default_factory=dict)
    arrays: dict[str, Any] = field(default_factory=dict)  # or, when loading, what slices into them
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
        stored = self.stored(name, np.asarray(view).dtype)
        self.require(size is None or len(stored) == size, f"{name} has the wrong size")
        block = ledger.resized(view, len(stored))
        self.copy(name, np.asarray(block), most)
        return block

    def stored(self, name: str, kind: npt.DTypeLike) -> Any:
        """A stored array of this type, which is read only as it is sliced."""
        self.require(self.scope + name in self.arrays, f"{name} is missing")
        stored = self.arrays[self.scope + name]
        self.require(stored.dtype == np.dtype(kind).newbyteorder("<"), f"{name} has the wrong type")
        return stored

    def copy(self, name: str, target: npt.NDArray[Any], most: int | None = None) -> None:
        """Fill `target` from a stored array, a slice at a time, so that it is never held twice."""
        for start in range(0, len(target), SLICE_ITEMS):
            piece = self.arrays[self.scope + name][start : min(start + SLICE_ITEMS, len(target))]
            is_sound = most is None or 0 <= int(piece.min()) <= int(piece.max()) <= most
            self.require(is_sound, f"{name} is out of range")
            target[start : start + len(piece)] = piece

    def require(self, condition: object, problem: str) -> None:
        if not condition:
            where = f" in {self.scope.rstrip('.')}" if self.loading and self.scope else ""
            raise CheckpointError(problem + where)
