"""Other libraries' arrays and scalars, as NumPy's and Python's.

A tensor's elements may hash by identity, so that no two are equal. Taken as labels, each would be a
vertex of its own, and any coloring would pass.
"""

import contextlib
import operator
from typing import Any

import numpy as np
import numpy.typing as npt

# What libraries raise for a conversion that a device, a type or a gradient rules out.
_REFUSALS = (TypeError, ValueError, RuntimeError, BufferError)


def is_array(value: Any) -> bool:
    """Whether it has NumPy's protocol or DLPack, and is not one of NumPy's scalars."""
    kind = type(value)
    has_protocol = hasattr(kind, "__array__") or hasattr(kind, "__dlpack__")
    return has_protocol and not isinstance(value, np.generic)


def to_numpy(values: Any, name: str) -> npt.NDArray[Any]:
    """An array's values, without a copy where that is possible. Masks and nulls are kept."""
    if isinstance(values, np.ndarray):
        return values
    if hasattr(values, "null_count") and hasattr(values, "to_pylist"):
        return _from_arrow(values)
    causes = []
    for protocol, convert in (
        ("__array__", np.asarray),
        ("__dlpack__", np.from_dlpack),
        ("tolist", lambda values: np.array(values.tolist())),
    ):
        if hasattr(values, protocol):
            try:
                return np.asarray(convert(values))
            except _REFUSALS as error:
                causes.append(error)
    raise TypeError(
        f"{name} is a {type(values).__name__} that NumPy cannot read; pass a dense array in main "
        "memory, or for a sparse tensor its indices, with an edge in each row"
    ) from causes[0]


def _from_arrow(column: Any) -> npt.NDArray[Any]:
    """NumPy's view of a dictionary column may hide its nulls, and some types have none."""
    with contextlib.suppress(*_REFUSALS):
        if hasattr(column.type, "index_type"):
            column = column.cast(column.type.value_type)
        if not column.null_count:
            return np.asarray(column)
    return np.fromiter(column.to_pylist(), object, len(column))


def unwrapped(value: Any, name: str) -> Any:
    """The integer of anything with `__index__`, and an array's scalar or list. Else the value."""
    if isinstance(value, int | str):
        return value
    if hasattr(type(value), "__index__") and not getattr(value, "ndim", 0):
        # A tensor has the method even if it holds a float, and a mask does not stop it.
        with contextlib.suppress(*_REFUSALS):
            return None if np.ma.is_masked(value) else operator.index(value)
    if isinstance(value, tuple | frozenset):
        items = [unwrapped(item, name) for item in value]
        if any(map(operator.is_not, items, value)):
            if isinstance(value, frozenset):
                return frozenset(items)
            return getattr(value, "_make", tuple)(items)
    return to_numpy(value, name).tolist() if is_array(value) else value
