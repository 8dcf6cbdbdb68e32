"""Other libraries' arrays and scalars, as NumPy's and Python's.

A tensor's elements may hash by identity, so that no two are equal. Taken as labels, each would be a
vertex of its own, and any coloring would pass.
"""

import contextlib
import operator
from collections.abc import Iterable, Mapping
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


def take_rows(table: Any, rows: npt.NDArray[Any]) -> Any:
    """As `table.take`, which lacks some types, such as views of strings. The schema stays."""
    try:
        return table.take(rows)
    except NotImplementedError:
        taken = [take_values(column, rows) for column in table.columns]
        return type(table).from_arrays(taken, schema=table.schema)


def take_values(column: Any, rows: npt.NDArray[Any]) -> Any:
    import pyarrow

    kind = column.type
    try:
        if str(kind) in ("string_view", "binary_view"):
            return column.cast("large_" + str(kind).removesuffix("_view")).take(rows).cast(kind)
        return column.take(rows)
    except NotImplementedError:  # Every type can be sliced, if slowly.
        slices = [column.slice(row, 1) for row in rows.tolist()]
        parts = [part for piece in slices for part in getattr(piece, "chunks", [piece])]
        return pyarrow.concat_arrays(parts) if parts else column.slice(0, 0)


def as_column(values: Any, name: str, keeps_zones: bool = True) -> Any:
    """One value for each job: an array of numbers, or else a list.

    Without `keeps_zones`, it may also be an array of times in UTC.
    """
    if isinstance(values, Mapping | set | frozenset) or not (
        isinstance(values, Iterable) or is_array(values)
    ):
        raise TypeError(
            f"{name} must be a column's name or one value for each job, not {type(values).__name__}"
        )
    if not is_array(values):
        return list(values)
    array = to_numpy(values, name)
    if array.ndim != 1:
        raise TypeError(f"{name} must be one-dimensional, but has shape {array.shape}")
    # NumPy drops a zone, and makes floats of integers that have gaps.
    kind = getattr(values, "dtype", None) or getattr(values, "type", None)
    has_zone = keeps_zones and (getattr(kind, "tz", None) or getattr(kind, "time_zone", None))
    if (
        has_zone
        or (array.dtype.kind == "f" and "int" in str(kind).lower())
        or np.ma.is_masked(array)
    ):
        ways = (getattr(values, way, None) for way in ("to_pylist", "to_list", "tolist"))
        return next(filter(None, ways))()
    if array.dtype.kind in "iuf" or (array.dtype.kind in "mM" and not keeps_zones):
        return np.asarray(array)
    return (
        array.astype(f"{array.dtype.kind}8[us]") if array.dtype.kind in "mM" else array
    ).tolist()
