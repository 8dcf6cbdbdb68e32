"""The one form that every adapter produces."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.labels import Labels, Pairs

Columns: TypeAlias = Sequence[Any]
Rows: TypeAlias = npt.NDArray[np.intp]


@dataclass
class EdgeList(Pairs):
    """An object's edges, in the order that their colors take."""

    pick: Callable[[Rows], Any]
    """Some of the edges, in the form that the object's owner expects."""
    keys: Sequence[Hashable] | None = None
    """What a graph library calls each edge."""
    undirected: bool = False
    """A key (u, v, ...) may also be written (v, u, ...)."""
    two_sided: bool = False
    """The object's shape makes it bipartite."""
    is_matrix: bool = False
    is_vetted: bool = False
    """Its reader has said all that there is to say of it."""
    doubts: Sequence[str] = ()
    """Other ways to read the object, each with the option that settles it."""
    unheeded: Mapping[str, str] | None = None
    """Warnings of columns that ask for more, by the argument of `schedule` that heeds each."""


def picker(items: Sequence[Any]) -> Callable[[Rows], list[Any]]:
    return lambda rows: [items[row] for row in rows.tolist()]


def pair_picker(sources: Labels, targets: Labels) -> Callable[[Rows], list[Any]]:
    return lambda rows: list(zip(sources[rows].tolist(), targets[rows].tolist(), strict=True))
