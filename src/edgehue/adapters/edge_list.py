"""The one form that every adapter produces."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from edgehue.errors import OptionError
from edgehue.labels import AnyJobs, Labels, Pairs

Columns: TypeAlias = Sequence[Any] | Hashable
Positions: TypeAlias = npt.NDArray[np.intp]
Getter: TypeAlias = Callable[[Any, str], Any]


def _no_column(name: Hashable, option: str) -> Any:
    raise OptionError(f"{option}={name!r}, but the jobs have no columns; pass the values instead")


@dataclass
class EdgeList:
    """An object's jobs, in the order that their colors take. They are `Pairs` where they can be."""

    jobs: AnyJobs
    pick: Callable[[Positions], Any]
    """Some of the jobs, in the form that the object's owner expects."""
    keys: Sequence[Hashable] | None = None
    """What a graph library calls each edge."""
    undirected: bool = False
    """A key (u, v, ...) may also be written (v, u, ...)."""
    two_sided: bool = False
    """The object's shape makes it bipartite."""
    is_matrix: bool = False
    is_table: bool = False
    is_vetted: bool = False
    """Its reader has said all that there is to say of it."""
    doubts: Sequence[str] = ()
    """Other ways to read the object, each with the option that settles it."""
    two_kinds: bool = False
    """Its columns are named like `user` and `item`, so it is bipartite by default."""

    preferences: Any = None
    """Where the jobs are wishes, the place of each in its row, from 1."""
    has_decimal_commas: bool = False
    refuse_unread: Callable[[Collection[str], Sequence[Any], Sequence[Any]], None] | None = None
    """It stops a schedule at a column that asks for more than the conditions that are given. It is
    also told the columns that those name, and the exempt vertices."""

    names: Sequence[Hashable] = ()
    """The chosen columns, as `Jobs.columns` counts them. One without a name has its position."""
    column: Getter = _no_column
    """`column(name, option)` has each job's value in any column or attribute, chosen or not. An
    error names the `option` that asked."""

    def __len__(self) -> int:
        return len(self.jobs)

    def is_bipartite(self, asked: bool | None) -> bool:
        return bool(self.two_sided or (self.two_kinds if asked is None else asked))

    def pairs(self, taker: str) -> Pairs:
        """The jobs, for something that takes only pairs."""
        pairs = self.jobs if isinstance(self.jobs, Pairs) else self.jobs.as_pairs(False)
        if pairs is None:
            sizes = self.jobs.as_jobs().sizes
            row = int((sizes != 2).argmax())
            raise OptionError(
                f"{taker} takes only jobs of two resources, but row {row} has {sizes[row]:,}"
            )
        return pairs

    @property
    def sources(self) -> Labels:
        return self.pairs("this call").sources

    @property
    def targets(self) -> Labels:
        return self.pairs("this call").targets


def picker(items: Sequence[Any]) -> Callable[[Positions], list[Any]]:
    return lambda rows: [items[row] for row in rows.tolist()]


def pair_picker(sources: Labels, targets: Labels) -> Callable[[Positions], list[Any]]:
    return lambda rows: Pairs(sources, targets)[rows].tolist()
