"""Iterables whose items are whole arrays or tables, as a reader of a large file gives them."""

import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from edgehue.adapters.cells import checked
from edgehue.adapters.edge_list import EdgeList
from edgehue.errors import InputError, OptionError
from edgehue.labels import Jobs


def each_chunk(
    chunks: Iterable[Any], adapt: Callable[[Any], EdgeList], bipartite: bool
) -> Iterator[EdgeList]:
    """Adapt one chunk at a time, and warn once of each doubt."""
    first: Sequence[Hashable] = ()
    has_warned = False
    for number, chunk in enumerate(chunks):
        try:
            graph = adapt(chunk)
        except (InputError, OptionError, TypeError) as error:
            raise type(error)(f"chunk {number}, {error}") from None
        # A name space is a position among the columns, so each must keep its own.
        if bipartite and any(a != b for a, b in zip(first, graph.names, strict=False)):
            raise InputError(
                f"chunk {number} has the columns {tuple(graph.names)!r} in the place of "
                f"{tuple(first)!r}; list them in columns="
            )
        first = max(first, graph.names, key=len)
        for doubt in () if has_warned else graph.doubts:
            warnings.warn(doubt, stacklevel=2)
            has_warned = True
        yield graph


def joined(graphs: Sequence[EdgeList]) -> EdgeList:
    """One chunk or more, as one."""
    jobs = checked(Jobs.joined([graph.jobs for graph in graphs]))

    def column(name: Hashable, option: str) -> Any:
        return np.concatenate([np.asarray(graph.column(name, option)) for graph in graphs])

    names = max((graph.names for graph in graphs), key=len)
    return EdgeList(jobs, lambda rows: jobs[rows].tolist(), names=names, column=column)
