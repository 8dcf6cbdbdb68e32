"""Jobs as integers, the only form in which they travel between workers.

An integer is its own key, and text is hashed to 64 bits. Two labels with one key would act as one
vertex, which can cost colors but cannot cause a conflict.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from edgehue.errors import InputError
from edgehue.labels import AnyJobs, Jobs, Labels, Pairs
from edgehue.labels.codec import Kind
from edgehue.primitives.arrays import AnyIntegers
from edgehue.tables.fingerprints import hash_labels


@dataclass(frozen=True)
class Keys:
    """Some jobs, with 32 bits to a key where they suffice.

    For pairs, `keys` has the shape (edges, 2). Otherwise it is flat, and `sizes` and `columns` are
    those of `Jobs`.
    """

    keys: AnyIntegers
    sizes: AnyIntegers | None = None
    columns: AnyIntegers | None = None

    @classmethod
    def of(cls, jobs: AnyJobs) -> Keys:
        if isinstance(jobs, Pairs):
            ends = _label_keys(jobs.sources), _label_keys(jobs.targets)
            return cls(np.stack(ends, axis=1, dtype=_key_type(*ends), casting="unsafe"))
        keys = _label_keys(jobs.resources)
        columns = None if jobs.columns is None else narrowed(jobs.columns)
        return cls(keys.astype(_key_type(keys)), narrowed(jobs.sizes), columns)

    @classmethod
    def joined(cls, parts: Sequence[Keys]) -> Keys:
        if all(part.sizes is None for part in parts):
            return cls(np.concatenate([np.empty((0, 2), np.int32), *(p.keys for p in parts)]))
        return cls.of(Jobs.joined([part.jobs for part in parts]))

    @property
    def jobs(self) -> AnyJobs:
        if self.sizes is None:
            return Pairs(*map(Labels.of, self.keys.T))
        return Jobs.of_sizes(Labels.of(self.keys), self.sizes.astype(np.int64), self.columns)

    def __len__(self) -> int:
        return len(self.keys if self.sizes is None else self.sizes)

    def __sizeof__(self) -> int:
        """Dask spills by this."""
        return sum(array.nbytes for array in self._arrays())

    def dealt(self, hands: Iterable[AnyIntegers]) -> list[Keys]:
        """The jobs at each array of rows."""
        if self.sizes is None:
            return [Keys(self.keys.take(rows, axis=0)) for rows in hands]
        jobs = self.jobs
        return [Keys.of(jobs[rows]) for rows in hands]

    def checksum(self) -> int:
        total = 0
        for array in self._arrays():
            total = zlib.crc32(array.ravel().data, total)
        return len(self) << 32 | total

    def _arrays(self) -> list[AnyIntegers]:
        return [array for array in (self.keys, self.sizes, self.columns) if array is not None]


def narrowed(counts: AnyIntegers) -> AnyIntegers:
    """In the smallest unsigned type."""
    return counts.astype(np.min_scalar_type(counts.max(initial=0)))


def _key_type(*columns: AnyIntegers) -> type[np.integer[Any]]:
    is_narrow = all(c.min(initial=0) >= -(2**31) and c.max(initial=0) < 2**31 for c in columns)
    return np.int32 if is_narrow else np.int64


def _label_keys(labels: Labels) -> AnyIntegers:
    if labels.objects:
        raise InputError(
            f"on Dask a vertex is an integer or a string, not {labels.objects[0]!r}; convert the "
            "columns, for example with .astype(str)"
        )
    if not np.count_nonzero(labels.kinds):
        return labels.keys
    keys = labels.keys.astype(np.int64)
    spans = (labels.kinds == Kind.TEXT.value) | (labels.kinds == Kind.DIGITS.value)
    if count := np.count_nonzero(spans):
        text = Labels(keys[spans], np.full(count, Kind.TEXT, np.uint8), labels.text)
        keys[spans] = hash_labels(text).view(np.int64)
    return keys
