"""The colors that callers hand back, as a sequence or as a graph library's mapping."""

from collections.abc import Hashable, Iterable, Mapping, Set
from numbers import Real
from typing import Any, Self

import numpy as np
import numpy.typing as npt

from edgehue.adapters.edge_list import EdgeList
from edgehue.errors import InputError
from edgehue.labels.arrays import is_array, to_numpy, unwrapped
from edgehue.primitives.wording import counted


class IncompleteError(InputError):
    """The colors and the edges do not pair up one to one."""

    @classmethod
    def of_counts(cls, edges: int, colors: int) -> Self:
        return cls(f"{counted(edges, 'edge')}, but {counted(colors, 'color')}")


def plain_colors(colors: Any) -> Any:
    """With NumPy's arrays and Python's numbers in the place of tensors."""
    if is_array(colors):
        colors = to_numpy(colors, "colors")
        if colors.dtype != object or colors.ndim != 1:
            return colors
    elif hasattr(colors, "items") and hasattr(colors, "keys"):
        return {unwrapped(key, "colors"): unwrapped(c, "colors") for key, c in colors.items()}
    elif isinstance(colors, str | bytes | Set) or not isinstance(colors, Iterable):
        return colors
    return [color if type(color) is int else unwrapped(color, "colors") for color in colors]


def color_array(edges: EdgeList, colors: Any) -> npt.NDArray[np.int64]:
    """One color for each edge, in their order."""
    colors = plain_colors(colors)
    if isinstance(colors, dict):
        colors = _in_edge_order(edges, colors)
    if isinstance(colors, str | bytes | Set) or not isinstance(colors, Iterable):
        raise TypeError(f"colors must be a sequence of integers, not {type(colors).__name__}")
    if np.ma.is_masked(colors):
        colors = np.ma.asarray(colors).tolist()
    array = np.asarray(colors)
    if array.ndim != 1:
        raise TypeError(f"colors must be one-dimensional, but has shape {array.shape}")
    if len(array) != len(edges):
        raise IncompleteError.of_counts(len(edges), len(array))
    if array.dtype.kind in "iu":
        valid = (array >= 0) & (array <= 2**63 - 1)
    else:
        valid = np.fromiter(map(_is_color, array.tolist()), bool)
    if not valid.all():
        row = int(valid.argmin())
        (found,) = array[row : row + 1].tolist()
        raise IncompleteError(f"edge {row} has no color: {found!r} is not an integer from 0 up")
    return array.astype(np.int64, copy=False)


def _is_color(value: Any) -> bool:
    return isinstance(value, Real) and 0 <= float(value) < 2**63 and value % 1 == 0


def _in_edge_order(edges: EdgeList, colors: Mapping[Any, Any]) -> list[Any]:
    keys: Iterable[Hashable] | None = edges.keys
    if keys is None:
        keys = edges.jobs.tolist()
    ordered = []
    for key in keys:
        if key not in colors and edges.undirected and isinstance(key, tuple):
            key = turned if (turned := (key[1], key[0], *key[2:])) in colors else key
        if key not in colors:
            raise IncompleteError(f"the edge {key!r} has no color")
        ordered.append(colors[key])
    if len(colors) > len(edges):
        raise IncompleteError.of_counts(len(edges), len(colors))
    return ordered
