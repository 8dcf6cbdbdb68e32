"""Iterables of rows, such as tuples, lists, sets and dicts, each of which is a job."""

import itertools
import os
import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from edgehue.adapters import cells
from edgehue.adapters.choice import All, Choice, is_pair, wider_advice
from edgehue.adapters.edge_list import EdgeList, Getter, picker
from edgehue.errors import InputError, OptionError
from edgehue.labels import MOST_RESOURCES, AnyJobs
from edgehue.labels.arrays import is_array, to_numpy
from edgehue.primitives.arrays import offsets_of

Edge: TypeAlias = tuple[Hashable, Hashable]
# A row's cells, and the column of each unless that is its position.
Fields: TypeAlias = tuple[Sequence[Any], Sequence[int] | None]

_SEQUENCES = {tuple, list}
_USUAL = {tuple, list, dict, set, frozenset}
_ABSENT = object()


def from_iterable(edges: Any, columns: Choice) -> EdgeList:
    names: Sequence[Hashable]
    if columns is None or (isinstance(columns, tuple) and is_pair(columns)):
        items, names = list(edges), columns or (0, 1)
        edges = items
        if columns or not (_SEQUENCES.issuperset(map(type, items)) and {2} >= set(map(len, items))):
            edges = [endpoints(item, row, columns) for row, item in enumerate(items)]
        sources, targets = [u for u, _ in edges], [v for _, v in edges]
        jobs = cells.of_columns([cells.ends(c, "edges", bool(columns)) for c in (sources, targets)])
    else:
        reader = RowReader(columns)
        items, jobs = reader.read(edges)
        reader.require_columns()
        names = reader.names
    return EdgeList(jobs, picker(items), names=names, column=field_getter(lambda: items))


class RowReader:
    """Finds the cells of rows. Each key of a dict keeps its column for the whole stream."""

    def __init__(self, columns: tuple[Any, ...] | All) -> None:
        self.columns = columns
        self.rows = 0
        self.unseen = [] if isinstance(columns, All) else list(columns)
        self._takes_all = columns == All()
        self._keys: dict[Hashable, int] = {}
        self._last_keys: tuple[Hashable, ...] = ()  # Most dicts have those of the one before.
        self._last_columns: list[int] = []
        self._width = 0

    @property
    def names(self) -> Sequence[Hashable]:
        if not isinstance(self.columns, All):
            return self.columns
        return tuple(self._keys) or range(self._width)

    def read(self, rows: Iterable[Any]) -> tuple[list[Any], AnyJobs]:
        """The rows, with a list in the place of each that was an iterator, and their jobs."""
        first = self.rows
        places: list[int] | None = None
        if self._takes_all and type(rows) is list and _are_short_sequences(rows):
            items, sizes = rows.copy(), list(map(len, rows))
            flat = list(itertools.chain.from_iterable(rows))
            self.rows += len(rows)
        else:
            items, sizes, flat = [], [], []
            for row in rows:
                values, columns = self.fields(row)
                if places is None and columns is not None:
                    places = [place for size in sizes for place in range(size)]
                if places is not None:
                    places += columns or range(len(values))
                is_spent = type(row) not in _USUAL and hasattr(row, "__next__")
                items.append(values if is_spent else row)
                sizes.append(len(values))
                flat += values
        self._width = max(self._width, max(sizes, default=0))
        numbered = None if places is None else np.array(places, np.int64)
        return items, cells.of_rows(flat, offsets_of(sizes), numbered, first)

    def fields(self, row: Any) -> Fields:
        """The next row's."""
        self.rows += 1
        if self._takes_all and type(row) in _SEQUENCES and len(row) <= MOST_RESOURCES:
            return row, None
        if self._takes_all and type(row) is dict and tuple(row) == self._last_keys:
            return list(row.values()), self._last_columns
        if type(row) not in _USUAL and not _is_row(row):
            raise self._not_a_row(row)
        if not isinstance(self.columns, All):
            if not hasattr(row, "__getitem__") and not is_array(row):
                raise self._not_a_row(row)
            row = to_numpy(row, "edges") if is_array(row) and not hasattr(row, "keys") else row
            values = [_field(row, name) for name in self.columns]
            if self.unseen:
                self.unseen = [name for name in self.unseen if _field(row, name) is _ABSENT]
            return [None if value is _ABSENT else value for value in values], None
        besides = self.columns.besides
        if hasattr(row, "keys") or (besides and hasattr(row, "_asdict")):
            named = row if hasattr(row, "keys") else row._asdict()
            keys = [key for key in named.keys() if key not in besides]  # noqa: SIM118
            columns = [self._keys.setdefault(key, len(self._keys)) for key in keys]
            self._last_keys, self._last_columns = tuple(keys), columns
            return [named[key] for key in keys], columns
        values = cells.members(row, lambda: f"edges, row {self.rows - 1}")
        if isinstance(row, set | frozenset):  # Its members have no places, so are one name space.
            return values, [0] * len(values)
        if besides:
            values = [value for place, value in enumerate(values) if place not in besides]
        return values, None

    def require_columns(self) -> None:
        """Some rows may lack a column, but one that all lack is misspelled."""
        if self.unseen and self.rows:
            raise OptionError(f"there is no column {self.unseen[0]!r} in any row")

    def _not_a_row(self, row: Any) -> InputError:
        expected = "a list of resources"
        if not isinstance(self.columns, All):
            expected = f"a row with the columns {self.columns!r}"
        return InputError(
            f"edges, row {self.rows - 1}: expected {expected}, but found {reprlib.repr(row)}"
        )


def _are_short_sequences(rows: list[Any]) -> bool:
    are_sequences = _SEQUENCES.issuperset(map(type, rows))
    return are_sequences and max(map(len, rows), default=0) <= MOST_RESOURCES


def _is_row(row: Any) -> bool:
    if isinstance(row, str | bytes | bytearray):
        return False
    if is_array(row):
        return getattr(row, "ndim", 1) == 1 and not hasattr(row, "columns")
    return isinstance(row, Iterable) or (hasattr(row, "__len__") and hasattr(row, "__getitem__"))


def field_getter(read: Callable[[], Iterable[Any]]) -> Getter:
    """`EdgeList.column`, for the rows or the edges' attributes that `read` gives."""

    def column(name: Hashable, option: str) -> list[Any]:
        values = [_field(row, name) for row in read()]
        if values and all(value is _ABSENT for value in values):
            raise OptionError(f"{option}={name!r}, but no job has such a field or attribute")
        return [None if value is _ABSENT else value for value in values]

    return column


def _field(row: Any, name: Hashable) -> Any:
    if isinstance(name, str) and not hasattr(row, "keys"):
        # NetworkX's `edges(data=True)` puts the attributes last.
        if not (isinstance(row, tuple) and row and isinstance(row[-1], Mapping)):
            value = getattr(row, name, _ABSENT)
            return _ABSENT if callable(value) else value
        row = row[-1]
    try:
        return row[name]
    except (LookupError, TypeError):
        return _ABSENT


def require_rows(edges: Any) -> None:
    if type(edges) in _SEQUENCES:
        return
    if isinstance(edges, str | bytes | os.PathLike):
        raise TypeError(
            "edges must be a graph, not a name; edgehue.read_edges(path) reads a file, "
            "and `edgehue color FILE` colors one"
        )
    if isinstance(edges, Mapping):
        raise TypeError(
            "edges is a mapping; pass its keys() if they are pairs, a data frame if it holds "
            "columns, networkx.Graph(edges) if it holds neighbors, or its values() with "
            "columns='all' if each is a job's resources"
        )
    try:
        # Sequences by protocol alone, such as rustworkx's lists, are not `Iterable`.
        isinstance(edges, Iterable) or iter(edges)
    except TypeError:
        raise TypeError(
            "edges must be pairs, an array, a table, a sparse matrix or a graph, "
            f"not {type(edges).__name__}"
        ) from None


def endpoints(edge: Any, row: int, columns: Any) -> Edge:
    """A row's two cells."""
    try:
        if type(edge) is not tuple and type(edge) is not list:
            if isinstance(edge, str | bytes):
                raise TypeError
            # A series keeps its names for `columns`.
            if is_array(edge) and not hasattr(edge, "keys"):
                edge = to_numpy(edge, "edges")
            elif columns is not None and hasattr(edge, "_asdict") and isinstance(columns[0], str):
                edge = edge._asdict()
        if columns is not None:
            source, target = edge[columns[0]], edge[columns[1]]
        elif type(edge) is not tuple and isinstance(edge, Mapping):
            raise ValueError
        else:
            source, target = edge
    except (TypeError, ValueError, LookupError) as error:
        raise _not_an_edge(edge, row, columns, isinstance(error, ValueError)) from None
    return source, target


def _not_an_edge(edge: Any, row: int, columns: Any, has_fields: bool) -> InputError:
    expected = "a pair of vertices" if columns is None else f"a row with the columns {columns!r}"
    message = f"edges, row {row}: expected {expected}, but found {reprlib.repr(edge)}"
    if has_fields and row == 0:
        names = edge if isinstance(edge, Mapping) else getattr(edge, "_fields", (0, 1))
        pair = tuple(name for name in names if name != "Index")[:2]  # pandas adds that one.
        message += f"; {wider_advice(pair)}; or pair two lists with zip(sources, targets)"
    elif has_fields:
        message += "; pass columns='all' if jobs may need any number of resources"
    return InputError(message)
