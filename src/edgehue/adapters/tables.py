"""Arrays and tensors, and pandas, Polars and Arrow tables."""

import contextlib
import re
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import numpy.typing as npt

from edgehue.adapters import cells
from edgehue.adapters.choice import All, Choice, find, is_pair, places_of, wider_advice
from edgehue.adapters.edge_list import EdgeList, Positions
from edgehue.errors import Finding, InputError, OptionError, way
from edgehue.labels.arrays import take_rows, take_values
from edgehue.tables.ends import Outline, find_ends, refuse_unread_conditions
from edgehue.tables.names import are_two_kinds, familiar_pairs
from edgehue.tables.table import SAMPLE_ROWS

# Other types are not converted, since some values of theirs have no form in Python.
_PLAIN_TYPE = re.compile(
    r"(dictionary<values=)?((large_)?str(?!uct)|u?int|float|double|time)|object|categor|enum|[<>]U",
    re.I,
)
_MATRIX_ADVICE = (
    "pass np.argwhere(matrix) with bipartite=True if its rows and columns are different things, "
    "with mirrored=True if it is an undirected graph's, and alone if a directed one's. For "
    "amounts, such as a switch's traffic, give schedule counts=matrix[matrix != 0] too"
)


def from_array(
    original: Any, array: npt.NDArray[Any], columns: Choice, reserved: Sequence[Hashable]
) -> EdgeList:
    """`array` is NumPy's view of `original`."""
    if array.ndim == 1 and (fields := array.dtype.names):
        return _table(
            fields, lambda place: array[fields[place]], array.__getitem__, columns, reserved
        )
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if array.ndim == 2 and len(array) == 2 != array.shape[1] and columns is None:
        raise InputError(
            f"an array of edges has shape (edges, 2), not {array.shape}; transpose it with .T if "
            "it is an edge_index, with the sources above the targets. If it is two wide rows, "
            f"{wider_advice((0, 1))}. For an adjacency matrix, {_MATRIX_ADVICE}"
        )
    if array.ndim != 2 and columns is not None:
        raise InputError(f"an array of jobs has shape (jobs, resources), not {array.shape}")
    if array.ndim != 2 or (array.shape[1] != 2 and columns is None):
        raise InputError(
            f"an array of edges has shape (edges, 2), not {array.shape}; transpose it if the edges "
            f"run across. If each row is a job, {wider_advice((0, 1))}. For an adjacency matrix, "
            + _MATRIX_ADVICE
        )
    plain = np.asarray(array) if isinstance(array, np.matrix) else array

    def pick(rows: Positions) -> Any:
        if original is not array and hasattr(original, "__dlpack__"):
            # A tensor's rounds stay on its device, if it can be indexed by an array.
            with contextlib.suppress(TypeError, IndexError):
                return original[rows]
        return plain.take(rows, axis=0) if plain.flags.c_contiguous else plain[rows]

    count, width = array.shape

    def column(name: Hashable, option: str) -> Any:
        if not isinstance(name, int | np.integer) or not 0 <= name < width:
            raise OptionError(f"{option}={name!r} is no column; an array's are positions from 0")
        return plain[:, name]

    if columns is None:
        sources = cells.ends(plain[:, 0], "column 0", takes_lists=False)
        jobs = cells.of_columns([sources, cells.ends(plain[:, 1], "column 1", takes_lists=False)])
        return EdgeList(jobs, pick, names=(0, 1), column=column)
    if columns == All():
        jobs = cells.of_rows(plain.reshape(-1), np.arange(count + 1, dtype=np.int64) * width)
        return EdgeList(jobs, pick, doubts=_about_flags(plain), names=range(width), column=column)
    edges = _table(range(width), lambda place: plain[:, place], pick, columns)
    return replace(edges, column=column)


def _about_flags(array: npt.NDArray[Any]) -> list[str]:
    """Jobs that name only the resources 0 and 1, over and over, are likely an incidence matrix."""
    if array.shape[1] < 3 or not len(array) or array.dtype.kind not in "iuf":
        return []
    if not all(((part == 0) | (part == 1)).all() for part in (array[:8], array)):
        return []
    return [
        "the array holds only 0 and 1, which were taken for two resources; if each column is a "
        "resource, and 1 marks the jobs that need it, pass scipy.sparse.csr_array(array)"
    ]


def from_lists(column: Any) -> EdgeList | None:
    """A column of Polars or Arrow with a job in each cell, or None if its type is not a list."""
    lists = cells.flattened(column)
    if lists is None:
        return None

    def pick(rows: Positions) -> Any:
        return column[rows] if hasattr(column, "explode") else take_values(column, rows)

    return EdgeList(cells.of_rows(*lists), pick, names=range(np.diff(lists[1]).max(initial=0)))


def from_pandas(frame: Any, columns: Choice, reserved: Sequence[Hashable]) -> EdgeList:
    """The levels of the index count as columns after the others."""
    names, levels = list(frame.columns), list(frame.index.names)
    if columns is None and _is_matrix(frame):
        raise InputError(
            "the frame looks like an adjacency matrix; for matrix = frame.to_numpy(), "
            f"{_MATRIX_ADVICE}. If each row is a job, {wider_advice(tuple(names[:2]))}"
        )
    if columns is None and len(levels) > 1 and None in levels and not _is_familiar(names):
        raise InputError(
            "the frame's index has several levels; if those hold the ends, pass "
            f"frame.index.to_frame(), and otherwise columns={tuple(names[:2])!r}"
        )
    levels = [None if level in names else level for level in levels]

    def column(place: int) -> Any:
        if place < len(names):
            return frame.iloc[:, place]
        return frame.index.get_level_values(place - len(names))

    if isinstance(columns, All):
        columns = All(
            (
                *(n for n in columns.besides if n not in levels),
                *range(len(names), len(names + levels)),
            )
        )
    is_numbered = levels == [None] and frame.index.dtype.kind in "iu"
    labels = (
        []
        if is_numbered and not isinstance(columns, All)
        else ["" if n is None else n for n in levels]
    )
    return _table(names + labels, column, frame.take, columns, reserved, len(labels))


def _is_matrix(frame: Any) -> bool:
    """Whether a frame is numbers between two margins of labels, and not rows of edges."""
    height, width = frame.shape
    if min(height, width) < 2 or any(kind.kind not in "biuf" for kind in frame.dtypes):
        return False
    if _is_familiar(list(frame.columns)):
        return False
    if frame.index.name is not None and frame.columns.name is not None:
        return True  # as from crosstab or pivot
    if height != width:
        return False
    if list(frame.index) != list(range(height)) and set(frame.index) == set(frame.columns):
        return True
    values = frame.to_numpy(float, na_value=0)
    signs = np.isin(values, (0, 1)).all(), (values == values.T).all(), not values.diagonal().any()
    return width > 7 or (width > 2 and any(signs))


def _is_familiar(names: Sequence[Hashable]) -> bool:
    return bool(familiar_pairs([str(name) for name in names]))


def from_polars(frame: Any, columns: Choice, reserved: Sequence[Hashable]) -> EdgeList:
    return _table(frame.columns, frame.to_series, frame.__getitem__, columns, reserved)


def from_arrow(table: Any, columns: Choice, reserved: Sequence[Hashable]) -> EdgeList:
    return _table(table.schema.names, table.column, partial(take_rows, table), columns, reserved)


def _table(
    names: Sequence[Hashable],
    column: Callable[[int], Any],
    pick: Callable[[Positions], Any],
    columns: Choice,
    reserved: Sequence[Hashable] = (),
    levels: int = 0,
) -> EdgeList:
    """The last `levels` columns are a frame's index."""
    own = len(names) - levels
    outline = Outline(
        "the table",
        len(names),
        None if list(names[:own]) == list(range(own)) and not any(names[own:]) else names,
        cache(lambda place: _first_words(column(place))),
        index=range(own, len(names)),
    )

    def reserving(wanted: Sequence[Hashable]) -> Outline:
        return outline.reserving(
            find(names, name) for name in wanted if name in names or isinstance(name, int)
        )

    if len(names) < 2 and columns is None:
        raise InputError(
            Finding(
                "a table of edges needs two columns",
                way("If each cell holds a job's resources", columns="all"),
            )
        )
    if columns is None and own > 2 and set(outline.words(0)) == set(map(str, names[1:own])):
        raise InputError(
            "the table looks like an adjacency matrix; for the array of its numbers, "
            + _MATRIX_ADVICE
        )
    places = find_ends(reserving(reserved)) if columns is None else places_of(names, columns)
    if not places:
        raise InputError("the table has no column that could hold resources")
    chosen = tuple(names[place] for place in places)
    read = partial(cells.ends, takes_lists=bool(columns)) if is_pair(columns) else cells.cells
    jobs = cells.of_columns([read(column(place), f"column {names[place]!r}") for place in places])

    def refuse_unread(
        given: Collection[str], reserved: Sequence[Any], exempt: Sequence[Any]
    ) -> None:
        whole = replace(reserving(reserved), is_whole=len(jobs) <= SAMPLE_ROWS)
        refuse_unread_conditions(whole, places, given)

    return EdgeList(
        jobs,
        pick,
        names=chosen,
        column=lambda name, option: column(find(names, name, option)),
        two_kinds=is_pair(columns) and are_two_kinds(*map(str, chosen)),
        refuse_unread=refuse_unread if columns is None else None,
        is_table=True,
    )


def _first_words(column: Any) -> list[str]:
    if not _PLAIN_TYPE.match(str(column.dtype if hasattr(column, "dtype") else column.type)):
        return []
    part = getattr(column, "iloc", column)[:SAMPLE_ROWS]
    ways = (getattr(part, way, None) for way in ("to_pylist", "to_list", "tolist"))
    return ["" if cells.is_empty(cell) else str(cell) for cell in next(filter(None, ways))()]
