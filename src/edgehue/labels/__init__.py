"""Columns of vertex labels, in the one form that readers, adapters and the vertex table share."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from typing import Any, Protocol, Self

import numpy as np
import numpy.typing as npt

from edgehue.labels.arrays import is_array, to_numpy
from edgehue.labels.codec import decode_labels, encode_labels, encode_unsigned


# Neither this nor `Pairs` is ever changed, but freezing would triple the cost of making one.
@dataclass
class Labels:
    """A column of labels, each a key and a `Kind` that says what the key means.

    A file's field is an `INTEGER` when it is the plain decimal form of an int64, and `TEXT`
    otherwise. So `7` and `007` differ, and either prints back as it was read.
    """

    keys: npt.NDArray[np.integer[Any]]
    kinds: npt.NDArray[np.uint8]
    text: bytes = b""
    objects: list[Hashable] = field(default_factory=list)

    @classmethod
    def of(cls, values: Iterable[Hashable] | Labels, name: str = "labels") -> Labels:
        """Check and convert an array or a sequence. Errors call it `name`."""
        if type(values) is np.ndarray:
            return cls._of_array(values, name)
        if isinstance(values, Labels):
            return values
        if is_array(values):
            array = to_numpy(values, name)
            if np.ma.is_masked(array):
                return cls(*encode_labels(array.tolist(), name))
            return cls._of_array(np.asarray(array), name)
        if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
            raise TypeError(
                f"{name} must be an array or a sequence of vertices, not {type(values).__name__}"
            )
        return cls(*encode_labels(list(values), name))

    @classmethod
    def _of_array(cls, array: npt.NDArray[Any], name: str) -> Labels:
        if array.ndim != 1:
            raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
        if array.dtype.kind in "iu":
            if array.dtype.kind == "u" and array.itemsize == 8:
                return cls(*encode_unsigned(array))
            return cls(array, np.zeros(len(array), np.uint8))  # `INTEGER` is 0.
        if array.dtype.kind in "OUST" or not len(array):
            return cls(*encode_labels(array.tolist(), name))
        if array.dtype.kind == "f":
            # Data frames turn an integer column with gaps into floats, so name the gap first.
            encode_labels(array.tolist(), name)
        raise TypeError(
            f"{name} has dtype {array.dtype}, but vertices are integers or strings; "
            "convert it, for example with .astype('int64'), or a tensor with .long()"
        )

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, rows: slice | npt.NDArray[Any]) -> Labels:
        return Labels(self.keys[rows], self.kinds[rows], self.text, self.objects)

    def tolist(self) -> list[Hashable]:
        return decode_labels(self.keys.tolist(), self.kinds.tolist(), self.text, self.objects)


class HasEnds(Protocol):
    """Some edges, whatever else their rows hold."""

    @property
    def sources(self) -> Labels: ...
    @property
    def targets(self) -> Labels: ...
    def __len__(self) -> int: ...
    def __getitem__(self, rows: slice, /) -> Self: ...


@dataclass
class Pairs:
    """Edges that are their two ends and nothing more."""

    sources: Labels
    targets: Labels

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, rows: slice | npt.NDArray[Any]) -> Pairs:
        return Pairs(self.sources[rows], self.targets[rows])

    def batches(self, size: int) -> Iterator[Pairs]:
        return (self[start : start + size] for start in range(0, len(self), size))
