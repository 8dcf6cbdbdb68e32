"""Arrays and tensors, and pandas, Polars and Arrow tables."""

import contextlib
import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import numpy.typing as npt

from edgehue.adapters import cells
from edgehue.adapters.choice import All, Choice, find, is_pair, listed, places_of, wider_advice
from edgehue.adapters.edge_list import EdgeList, Rows
from edgehue.errors import InputError, OptionError
from edgehue.formats.arrow_rows import take_rows, take_values
from edgehue.formats.guessing.names import familiar_pair, rival_pair
from edgehue.formats.guessing.resources import shared_label
from edgehue.formats.guessing.shapes import is_adjacency
from edgehue.formats.guessing.tables import is_number

_COMPARED_ROWS, _COMPARED_COLUMNS = 256, 32
_TEXT_TYPE = re.compile(r"(dictionary<values=)?(large_)?str(?!uct)|object|categor|enum|[<>]U", re.I)
_MATRIX_ADVICE = (
    "pass np.argwhere(matrix) with bipartite=True if its rows and columns are different things, "
    "with mirrored=True if it is an undirected graph's, and alone if a directed one's"
)


def from_array(original: Any, array: npt.NDArray[Any], columns: Choice) -> EdgeList:
    """`array` is NumPy's view of `original`."""
    if array.ndim == 1 and (fields := array.dtype.names):
        return _table(fields, lambda place: array[fields[place]], array.__getitem__, columns)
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

    def pick(rows: Rows) -> Any:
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

    def pick(rows: Rows) -> Any:
        return column[rows] if hasattr(column, "explode") else take_values(column, rows)

    return EdgeList(cells.of_rows(*lists), pick, names=range(np.diff(lists[1]).max(initial=0)))


def from_pandas(frame: Any, columns: Choice) -> EdgeList:
    """The levels of the index count as columns after the others, where those lack the ends."""
    names, levels = list(frame.columns), list(frame.index.names)
    if columns is None and _is_matrix(frame):
        raise InputError(
            "the frame looks like an adjacency matrix; for matrix = frame.to_numpy(), "
            f"{_MATRIX_ADVICE}. If each row is a job, {wider_advice(tuple(names[:2]))}"
        )
    if columns is not None:
        named = columns.besides if isinstance(columns, All) else columns
        uses_index = any(name in levels and name not in names for name in named)
    else:
        uses_index = _familiar(names) is None and _familiar([*names, *levels]) is not None
    doubts = []
    if columns is None and len(levels) > 1 and not uses_index and _familiar(names) is None:
        advice = (
            f"if the ends are in the frame's index, pass columns={tuple(levels[:2])!r}"
            if None not in levels[:2]
            else "if the ends are in the frame's index, pass frame.index.to_frame()"
        )
        if len(names) != 2:
            raise InputError(f"cannot tell which columns hold the endpoints; {advice}")
        doubts.append(f"the ends were taken from the columns {listed(names)}; {advice}")

    def column(place: int) -> Any:
        if place < len(names):
            return frame.iloc[:, place]
        return frame.index.get_level_values(place - len(names))

    def any_column(name: Hashable, option: str) -> Any:
        is_level = name in levels and name not in names
        return column(find(names + levels * is_level, name, option))

    if isinstance(columns, All):
        columns, uses_index = All(tuple(n for n in named if n in names or n not in levels)), False
    edges = _table(names + levels * uses_index, column, frame.take, columns)
    return replace(edges, doubts=[*edges.doubts, *doubts], column=any_column)


def _is_matrix(frame: Any) -> bool:
    """Whether a frame is numbers between two margins of labels, and not rows of edges."""
    height, width = frame.shape
    if min(height, width) < 2 or any(kind.kind not in "biuf" for kind in frame.dtypes):
        return False
    if _familiar(list(frame.columns)):
        return False
    if frame.index.name is not None and frame.columns.name is not None:
        return True  # as from crosstab or pivot
    if height != width:
        return False
    is_numbered = list(frame.index) == list(range(height))
    if not is_numbered and set(frame.index) == set(frame.columns):
        return True
    return width > 2 and is_adjacency(frame.to_numpy(float, na_value=0))


def _familiar(names: Sequence[Hashable]) -> tuple[int, int] | None:
    return familiar_pair([str(name) for name in names])


def from_polars(frame: Any, columns: Choice) -> EdgeList:
    return _table(frame.columns, frame.to_series, frame.__getitem__, columns)


def from_arrow(table: Any, columns: Choice) -> EdgeList:
    return _table(table.schema.names, table.column, lambda rows: take_rows(table, rows), columns)


def _table(
    names: Sequence[Hashable],
    column: Callable[[int], Any],
    pick: Callable[[Rows], Any],
    columns: Choice,
) -> EdgeList:
    places = _guess(names) if columns is None else places_of(names, columns)
    if not places:
        raise InputError("the table has no column that could hold resources")
    chosen = tuple(names[place] for place in places)
    read = partial(cells.ends, takes_lists=bool(columns)) if is_pair(columns) else cells.cells
    jobs = cells.of_columns([read(column(place), f"column {names[place]!r}") for place in places])
    doubts = []
    if columns is None and (rival := rival_pair([str(name) for name in names], places)):
        other = tuple(names[place] for place in rival)
        doubts.append(
            f"the ends were taken from columns={chosen!r}; say so, or pass columns={other!r}. "
            "Either ignores clashes in all other columns; list more, or pass columns='all', if a "
            "job needs those too"
        )
    elif columns is None and len(names) > 2 and _has_siblings(names, chosen):
        doubts.append(f"the ends were taken from two of {listed(names)}; {wider_advice(chosen)}")
    elif columns is None and len(names) > 2:
        doubts += _about_third_resources(names, column, places)
    return EdgeList(
        jobs,
        pick,
        doubts=doubts,
        names=chosen,
        column=lambda name, option: column(find(names, name, option)),
    )


def _about_third_resources(
    names: Sequence[Hashable], column: Callable[[int], Any], ends: Sequence[int]
) -> list[str]:
    """Only text counts, since a column of numbers may be the caller's weights or times."""
    pairs = list(zip(*(_first_words(column(end)) for end in ends), strict=False))
    vertices = {label for pair in pairs for label in pair if label and not is_number(label)}
    for place in range(min(len(names), _COMPARED_COLUMNS) if vertices else 0):
        rows = () if place in ends else zip(_first_words(column(place)), pairs, strict=False)
        if label := shared_label([row for row in rows if row[0]], vertices, are_names=True):
            return [
                f"labels in the column {names[place]!r}, such as {label!r}, are also among the "
                "ends, so the jobs may need more than two resources; "
                + wider_advice(tuple(names[end] for end in ends))
            ]
    return []


def _first_words(column: Any) -> list[str]:
    """Other types are not converted, since some values of theirs have no form in Python."""
    if not _TEXT_TYPE.match(str(column.dtype if hasattr(column, "dtype") else column.type)):
        return []
    part = getattr(column, "iloc", column)[:_COMPARED_ROWS]
    ways = (getattr(part, way, None) for way in ("to_pylist", "to_list", "tolist"))
    return [cell if isinstance(cell, str) else "" for cell in next(filter(None, ways))()]


def _has_siblings(names: Sequence[Hashable], ends: Sequence[Hashable]) -> bool:
    """Whether further names differ from the ends' only by a number, as `node3` does."""
    stems = [re.sub(r"\d+", "#", str(name)) for name in (*ends, *names)]
    return stems[0] == stems[1] and stems[2:].count(stems[0]) > 2


def _guess(names: Sequence[Hashable]) -> Sequence[int]:
    if len(names) < 2:
        raise InputError(
            f"a table of edges needs two columns, but this has {len(names)}; pass columns='all' if "
            "each cell holds a job's resources"
        )
    if pair := _familiar(names):
        return pair
    if len(names) == 2 or list(names) == list(range(len(names))):
        return 0, 1
    raise InputError(
        f"cannot tell which columns hold the endpoints among {listed(names)}; "
        f"{wider_advice(tuple(names[:2]))}. For an adjacency matrix, {_MATRIX_ADVICE}"
    )
