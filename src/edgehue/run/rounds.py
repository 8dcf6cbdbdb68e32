"""Checks the rounds that a caller gives, one for each job."""

import numbers
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError
from edgehue.labels.arrays import is_array, to_numpy, unwrapped
from edgehue.run.options import LAST_TIME


def as_rounds(values: Any, name: str, jobs: int, last: int = LAST_TIME) -> npt.NDArray[np.int64]:
    """Whole numbers from 0 to `last`. Errors call them `name`, and say which row is wrong."""
    if is_array(values) and not np.ma.is_masked(values):
        array = to_numpy(values, name)
    elif isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set):
        items = list(values)
        is_plain = all(type(item) is int and abs(item) <= last for item in items)
        array = np.array(items, np.int64) if is_plain else np.fromiter(items, object, len(items))
    else:
        raise TypeError(f"{name} must have a round for each job, not be a {type(values).__name__}")
    if array.shape != (jobs,):
        raise InputError(f"{name} has shape {array.shape}, but there are {jobs:,} jobs")
    if array.dtype.kind in "mM":
        raise TypeError(f"{name} are rounds; divide the time since the start by a round's length")
    if array.dtype.kind in "iuf":
        is_valid = (array >= 0) & (array <= last)
        if array.dtype.kind == "f":
            is_valid &= array == np.floor(array)
    else:
        array = np.fromiter((unwrapped(item, name) for item in array.tolist()), object, jobs)
        is_valid = np.fromiter((_is_round(item, last) for item in array), bool, jobs)
    if not is_valid.all():
        row = int(is_valid.argmin())
        raise InputError(
            f"{name}, row {row}: a round must be from 0 to {last:,} and whole, "
            f"not {array[row : row + 1].tolist()[0]!r}"
        )
    return np.ascontiguousarray(array, np.int64)


def _is_round(value: Any, last: int) -> bool:
    return isinstance(value, numbers.Real) and not value < 0 and value <= last and value % 1 == 0
