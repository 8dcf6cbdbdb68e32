"""Edges as pairs of integers, the only form in which they travel between workers.

An integer is its own key, and text is hashed to 64 bits. Two labels with one key would act as one
vertex, which can cost colors but cannot cause a conflict.
"""

from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError
from edgehue.formats.fingerprints import hash_labels
from edgehue.labels import Labels
from edgehue.labels.codec import Kind

Keys: TypeAlias = npt.NDArray[np.integer[Any]]


def edge_keys(sources: Labels, targets: Labels) -> Keys:
    """An array of shape (edges, 2), with 32 bits to a key where they suffice."""
    columns = _label_keys(sources), _label_keys(targets)
    is_narrow = all(c.min(initial=0) >= -(2**31) and c.max(initial=0) < 2**31 for c in columns)
    return np.stack(columns, axis=1, dtype=np.int32 if is_narrow else np.int64, casting="unsafe")


def _label_keys(labels: Labels) -> Keys:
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
