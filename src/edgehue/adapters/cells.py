"""From cells to resources. A cell holds one, or a list of them, or is empty and holds none."""

import itertools
import re
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError
from edgehue.labels import MOST_RESOURCES, AnyJobs, Jobs, Labels, Pairs, too_many_resources
from edgehue.labels.arrays import is_array, take_values, to_numpy, unwrapped
from edgehue.primitives.arrays import offsets_of

# `Labels` if each cell holds one resource, and otherwise a job for each cell.
Cells: TypeAlias = Labels | Jobs
RowOf: TypeAlias = Callable[[int], int]

_PLAIN = {int, str}
_SIZED = {list, tuple, set, frozenset, np.ndarray}


def ends(values: Any, name: str, takes_lists: bool) -> Cells:
    """One of exactly two columns, in which no cell may be empty."""
    advice = "if each item of a list is a resource, name the columns or pass columns='all'"
    if type(values) is np.ndarray and values.ndim == 2 and takes_lists:
        return cells(values, name)
    if type(values) in (list, np.ndarray) or _typed_lists(values) is None:
        try:
            labels = Labels.of(values, name)
            # An iterator is hashable, and so passes for a label.
            if not takes_lists or not any(
                issubclass(k, Iterator) for k in set(map(type, labels.objects))
            ):
                return labels
        except TypeError as error:
            if not any(map(is_list, _objects(values, name))):
                raise
            if not takes_lists:
                raise TypeError(f"{error}; {advice}") from None
    elif not takes_lists:
        raise TypeError(f"{name} holds lists, but a vertex must be hashable; {advice}")
    nulls, _ = _without_nulls(values)
    if nulls is None and _typed_lists(values) is None:
        nulls = np.fromiter(map(_is_missing, _objects(values, name)), bool)
    if nulls is not None and nulls.any():
        raise InputError(f"{name}, row {nulls.argmax()}: the vertex is missing; drop or fill it")
    return cells(values, name)


def cells(values: Any, name: str, row_of: RowOf = int) -> Cells:
    """A list, or any library's column. `row_of` says in which row a cell stands, for errors."""
    if (lists := flattened(values)) is not None:
        items, offsets = lists
        return grouped(cells(items, name, row_finder(offsets)), offsets)
    nulls, rest = _without_nulls(values)
    if nulls is not None:
        rows = np.flatnonzero(~nulls)
        found = cells(rest, name, lambda cell: row_of(int(rows[cell])))
        return grouped(found, offsets_of(~nulls))
    if not isinstance(values, list):
        array = np.asarray(to_numpy(values, name))
        if array.ndim == 2:
            offsets = np.arange(len(array) + 1, dtype=np.int64) * array.shape[1]
            return grouped(cells(array.reshape(-1), name, row_finder(offsets)), offsets)
        if array.dtype.kind == "f":
            return _of_floats(array, name, row_of)
        if array.dtype.kind not in "OUST":
            return Labels.of(array, name)
        values = array.tolist()
    kinds = set(map(type, values))
    if _are_plain(values, kinds):
        return _labels(values, name, row_of)
    if kinds == {list}:
        items = list(itertools.chain.from_iterable(values))
        if _are_plain(items, set(map(type, items))):
            offsets = offsets_of(list(map(len, values)))
            return Jobs(_labels(items, name, lambda at: row_of(row_finder(offsets)(at))), offsets)
    items, sizes = [], np.ones(len(values), np.int64)
    for cell, value in enumerate(values):
        if type(value) is int or (type(value) is str and value):
            items.append(value)
        elif value is None:
            sizes[cell] = 0
        elif type(value) is list or is_list(value):
            held = members(value, lambda: f"{name}, row {row_of(cell)}")  # noqa: B023
            held = [item for item in held if type(item) is int or not is_empty(item)]
            items += held
            sizes[cell] = len(held)
        elif is_empty(value):
            sizes[cell] = 0
        else:
            items.append(value)
    offsets = offsets_of(sizes)
    labels = _labels(items, name, lambda item: row_of(row_finder(offsets)(item)))
    return labels if (sizes == 1).all() else Jobs(labels, offsets)


def _are_plain(values: list[Any], kinds: set[type]) -> bool:
    return kinds <= _PLAIN and not (str in kinds and "" in values)


def grouped(found: Cells, offsets: Any) -> Jobs:
    """A job for each stretch of cells."""
    if isinstance(found, Labels):
        return Jobs(found, offsets)
    return Jobs(found.resources, found.offsets[offsets])


def of_rows(values: Any, offsets: Any, columns: Any = None, first_row: int = 0) -> AnyJobs:
    """The jobs of rows whose cells lie end to end. `columns` is as in `Jobs`, but for each cell."""
    found = cells(values, "edges", lambda cell: first_row + row_finder(offsets)(cell))
    jobs = grouped(found, offsets)
    if isinstance(found, Jobs):
        if columns is None:
            columns = np.arange(len(found)) - np.repeat(offsets[:-1], np.diff(offsets))
        columns = np.repeat(columns, found.sizes)
    return checked(Jobs(jobs.resources, jobs.offsets, columns), first_row)


def of_columns(columns: Sequence[Cells]) -> AnyJobs:
    if len(columns) == 2 and type(columns[0]) is Labels and type(columns[1]) is Labels:
        return Pairs(columns[0], columns[1])
    return checked(Jobs.of_columns(columns))


def checked(jobs: Jobs, first_row: int = 0) -> AnyJobs:
    """Jobs within the limit, as pairs if they are."""
    jobs.require_sizes(lambda row: f"edges, row {first_row + row}")
    pairs = jobs.as_pairs(bipartite=True)
    return jobs if pairs is None else pairs


def row_finder(offsets: Any) -> RowOf:
    return lambda item: int(offsets.searchsorted(item, "right")) - 1


def is_list(value: Any) -> bool:
    """Whether a cell's items are the resources. What can be a label, such as a tuple, is one."""
    if isinstance(value, list | set | Iterator):
        return True
    if is_array(value):
        return bool(getattr(value, "ndim", 1))
    is_whole = isinstance(value, Hashable | Mapping | bytearray)
    return not is_whole and isinstance(value, Iterable)


def members(value: Any, place: Callable[[], str]) -> list[Any]:
    """The items of a row or a cell, which may be endless. `place` names it."""
    if type(value) not in _SIZED:
        if is_array(value):
            value = to_numpy(value, "edges")[: MOST_RESOURCES + 1]
        elif not isinstance(value, set | frozenset):
            value = list(itertools.islice(value, MOST_RESOURCES + 1))
    if len(value) > MOST_RESOURCES:
        raise too_many_resources(place())
    if isinstance(value, set | frozenset):
        # The order of a set of strings differs from one process to the next.
        try:
            return sorted(value)
        except TypeError:
            return sorted(value, key=repr)
    return list(value.tolist() if isinstance(value, np.ndarray) else value)


def is_empty(value: Any) -> bool:
    return not value if isinstance(value, str | bytes) else _is_missing(value)


def _is_missing(value: Any) -> bool:
    if is_list(value):
        return False
    value = value if isinstance(value, tuple) else unwrapped(value, "edges")
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA refuses to be a truth value.
        return True


def flattened(column: Any) -> tuple[Any, npt.NDArray[np.int64]] | None:
    """The items and the offsets of a column whose type is a list."""
    lists = _typed_lists(column)
    if lists is None:
        return None
    if hasattr(lists, "explode"):
        sizes = lists.list.len().fill_null(0)
        # Polars would make a null of an empty list.
        return lists.filter(sizes > 0).list.explode(), offsets_of(sizes.to_numpy())
    from pyarrow import compute

    sizes = compute.list_value_length(lists).fill_null(0)
    return compute.list_flatten(lists), offsets_of(np.asarray(sizes))


def _typed_lists(column: Any) -> Any:
    """A column of lists as Polars or Arrow holds it, or None."""
    if isinstance(column, list | np.ndarray):
        return None
    kind = getattr(column, "dtype", None)
    if hasattr(kind, "inner"):
        return column.arr.to_list() if hasattr(kind, "size") else column
    if hasattr(kind, "pyarrow_dtype"):
        column = sys.modules["pyarrow"].array(column)
    is_typed = re.match(r"(large_|fixed_size_)?list(_view)?<", str(getattr(column, "type", "")))
    return column if is_typed else None


def _without_nulls(column: Any) -> tuple[Any, Any]:
    """Where the nulls are, or None, and the rest. NumPy would make floats of the rest."""
    if isinstance(column, np.ma.MaskedArray) and np.ma.is_masked(column):
        return np.ma.getmaskarray(column), column.compressed()
    if hasattr(column, "is_null"):
        nulls = np.asarray(column.is_null(), bool)
        if nulls.any():
            if hasattr(column, "drop_nulls"):
                return nulls, column.drop_nulls()
            return nulls, take_values(column, np.flatnonzero(~nulls))
    elif hasattr(column, "isna") and (nulls := np.asarray(column.isna())).any():
        return nulls, column[~nulls]
    return None, column


def _of_floats(array: npt.NDArray[Any], name: str, row_of: RowOf) -> Cells:
    """Integers that became floats to make room for NaN."""
    is_filled = array == array
    exact = 2.0 ** min(np.finfo(array.dtype).nmant + 1, 62)
    is_wrong = is_filled & ~((np.floor(array) == array) & (np.abs(array) < exact))
    if is_wrong.any():
        cell = int(is_wrong.argmax())
        raise TypeError(
            f"{name}, row {row_of(cell)}: resources are integers or strings, but {array[cell]} is "
            f"a {array.dtype} that stands for no exact integer; choose the other columns with "
            "columns=, or read this one as text or as nullable integers"
        )
    labels = Labels.of(array[is_filled].astype(np.int64))
    return labels if is_filled.all() else Jobs.of_sizes(labels, is_filled)


def _objects(values: Any, name: str) -> Iterable[Any]:
    if isinstance(values, list):
        return values
    array = to_numpy(values, name)
    return array if array.dtype == object else ()


def _labels(values: list[Any], name: str, row_of: RowOf) -> Labels:
    try:
        return Labels.of(values, name)
    except (InputError, TypeError) as error:
        raise with_row(error, row_of) from None


def with_row(error: Exception, row_of: RowOf) -> Exception:
    """The error of a label, with its job's row in the place of its own position."""
    message = re.sub(
        r", row (\d+):", lambda at: f", row {row_of(int(at[1]))}:", str(error), count=1
    )
    return type(error)(message)
