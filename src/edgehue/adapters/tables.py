"""Arrays and tensors, and pandas, Polars and Arrow tables."""

import contextlib
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import numpy.typing as npt

from edgehue.adapters.edge_list import Columns, EdgeList, Rows
from edgehue.errors import InputError, OptionError
from edgehue.formats.arrow_rows import take_rows
from edgehue.formats.guessing.names import familiar_pair, rival_pair
from edgehue.formats.guessing.shapes import is_adjacency
from edgehue.labels import Labels

_MATRIX_ADVICE = (
    "pass np.argwhere(matrix) with bipartite=True if its rows and columns are different things, "
    "with mirrored=True if it is an undirected graph's, and alone if a directed one's"
)


def from_array(original: Any, array: npt.NDArray[Any], columns: Columns | None) -> EdgeList:
    """`array` is NumPy's view of `original`."""
    if array.ndim == 1 and (fields := array.dtype.names):
        return _table(fields, lambda place: array[fields[place]], array.__getitem__, columns)
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if array.ndim == 2 and len(array) == 2 != array.shape[1] and columns is None:
        raise InputError(
            f"an array of edges has shape (edges, 2), not {array.shape}; transpose it with .T if "
            "it is an edge_index, with the sources above the targets. If it is two wide rows, "
            "choose their ends with columns=(0, 1), or, for an adjacency matrix, " + _MATRIX_ADVICE
        )
    if array.ndim != 2 or array.shape[1] < 2 or (array.shape[1] > 2 and columns is None):
        raise InputError(
            f"an array of edges has shape (edges, 2), not {array.shape}; transpose it if the edges "
            "run across, choose from wider rows with columns=(0, 1), or, for an adjacency matrix, "
            + _MATRIX_ADVICE
        )
    plain = np.asarray(array) if isinstance(array, np.matrix) else array

    def pick(rows: Rows) -> Any:
        if original is not array and hasattr(original, "__dlpack__"):
            # A tensor's rounds stay on its device, if it can be indexed by an array.
            with contextlib.suppress(TypeError, IndexError):
                return original[rows]
        return plain[rows]

    if columns is None:
        sources, targets = Labels.of(plain[:, 0], "column 0"), Labels.of(plain[:, 1], "column 1")
        return EdgeList(sources, targets, pick)
    return _table(range(array.shape[1]), lambda place: plain[:, place], pick, columns)


def from_pandas(frame: Any, columns: Columns | None) -> EdgeList:
    """The levels of the index count as columns after the others, where those lack the ends."""
    names, levels = list(frame.columns), list(frame.index.names)
    if columns is None and _is_matrix(frame):
        raise InputError(
            "the frame looks like an adjacency matrix; for matrix = frame.to_numpy(), "
            f"{_MATRIX_ADVICE}. If each row is an edge, name its ends with columns="
        )
    if columns is not None:
        uses_index = any(name in levels and name not in names for name in columns)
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
        doubts.append(f"the ends were taken from the columns {_listed(names)}; {advice}")

    def column(place: int) -> Any:
        if place < len(names):
            return frame.iloc[:, place]
        return frame.index.get_level_values(place - len(names))

    edges = _table(names + levels * uses_index, column, frame.take, columns)
    return replace(edges, doubts=[*edges.doubts, *doubts])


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


def from_polars(frame: Any, columns: Columns | None) -> EdgeList:
    return _table(frame.columns, frame.to_series, frame.__getitem__, columns)


def from_arrow(table: Any, columns: Columns | None) -> EdgeList:
    return _table(table.schema.names, table.column, lambda rows: take_rows(table, rows), columns)


def _table(
    names: Sequence[Hashable],
    column: Callable[[int], Any],
    pick: Callable[[Rows], Any],
    columns: Columns | None,
) -> EdgeList:
    places = _guess(names) if columns is None else [_find(names, name) for name in columns]
    if places[0] == places[1]:
        raise OptionError(f"columns={columns!r} names one column twice")
    sources, targets = (Labels.of(column(place), f"column {names[place]!r}") for place in places)
    doubts = []
    if columns is None and (rival := rival_pair([str(name) for name in names], places)):
        taken, other = (tuple(names[place] for place in pair) for pair in (places, rival))
        doubts.append(
            f"the ends were taken from columns={taken!r}; say so, or pass columns={other!r}"
        )
    return EdgeList(sources, targets, pick, doubts=doubts)


def _guess(names: Sequence[Hashable]) -> Sequence[int]:
    if len(names) < 2:
        raise InputError(f"a table of edges needs two columns, but this has {len(names)}")
    if pair := _familiar(names):
        return pair
    if len(names) == 2 or list(names) == list(range(len(names))):
        return 0, 1
    raise InputError(
        f"cannot tell which columns hold the endpoints among {_listed(names)}; "
        f"name them, like columns={tuple(names[:2])!r}, or, for an adjacency matrix, "
        + _MATRIX_ADVICE
    )


def _find(names: Sequence[Hashable], wanted: Hashable) -> int:
    places = [place for place, name in enumerate(names) if name == wanted]
    if len(places) == 1:
        return places[0]
    if places:
        raise OptionError(f"{len(places)} columns are named {wanted!r}; give a position, from 0")
    if isinstance(wanted, Integral) and 0 <= int(wanted) < len(names):
        return int(wanted)
    raise OptionError(f"there is no column {wanted!r} among {_listed(names)}")


def _listed(names: Sequence[Hashable]) -> str:
    return ", ".join(map(repr, names[:40])) + (", ..." if len(names) > 40 else "")
