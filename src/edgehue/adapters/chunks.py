"""Iterables whose items are whole arrays or tables, as a reader of a large file gives them."""

import itertools
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from edgehue.adapters.alignment import index_of
from edgehue.adapters.cells import checked
from edgehue.adapters.edge_list import EdgeList
from edgehue.adapters.mixed_numbers import ChunkTypes, refuse_mixed_numbers
from edgehue.errors import InputError, OptionError
from edgehue.labels import Jobs


def each_chunk(
    chunks: Iterable[Any], adapt: Callable[[Any], EdgeList], bipartite: bool
) -> Iterator[EdgeList]:
    """Adapt one chunk at a time, and warn once of each doubt."""
    first: Sequence[Hashable] = ()
    has_warned, types = False, ChunkTypes()
    for number, chunk in enumerate(chunks):
        try:
            graph = adapt(chunk)
            if index_of(chunk) is not None:
                refuse_mixed_numbers(graph.jobs, bipartite or graph.two_kinds)
                types.add(graph.jobs)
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
    return EdgeList(
        jobs,
        lambda rows: jobs[rows].tolist(),
        names=names,
        column=column,
        two_kinds=graphs[0].two_kinds,
    )


def cut(rows: Any, stops: Iterable[int]) -> Iterator[Any]:
    """What `EdgeList.pick` gave, in slices that end at these positions."""
    by_position = getattr(rows, "iloc", rows)
    return (by_position[start:stop] for start, stop in itertools.pairwise([0, *stops]))


def form_of(chunk: EdgeList) -> Any:
    """Equal for chunks whose rows can be stacked with no value changed."""
    rows = chunk.pick(np.arange(min(1, len(chunk))))
    if hasattr(rows, "schema"):
        return type(rows), rows.schema if hasattr(rows, "num_rows") else list(rows.schema.items())
    if hasattr(rows, "columns"):
        # A type's name leaves out its categories, and types of unlike names may not compare.
        kinds = [*rows.dtypes, rows.index.dtype]
        return type(rows), list(rows.columns), list(map(str, kinds)), kinds
    kind: Any = getattr(rows, "dtype", None)
    is_text = isinstance(kind, np.dtype) and kind.kind in "US"
    return type(rows), getattr(rows, "shape", ())[1:], kind.kind if is_text else kind


def stacked(pieces: Sequence[Any]) -> Any:
    """Slices of one form, end to end in that form."""
    first = pieces[0]
    if len(pieces) == 1:
        return first
    if isinstance(first, list):
        return list(itertools.chain.from_iterable(pieces))
    if isinstance(first, np.ndarray):
        return (np.ma if np.ma.isMaskedArray(first) else np).concatenate(pieces)
    homes = [kind.__module__.partition(".")[0] for kind in type(first).__mro__]
    if "pandas" in homes:
        return sys.modules["pandas"].concat(pieces)
    if "polars" in homes:
        return sys.modules["polars"].concat(pieces)
    if "scipy" in homes:
        return sys.modules["scipy.sparse"].vstack(pieces, format="csr")
    if "pyarrow" not in homes:
        space = getattr(first, "__array_namespace__", lambda: sys.modules[homes[0]])()
        return getattr(space, "concat", np.concatenate)(pieces)
    arrow = sys.modules["pyarrow"]
    if isinstance(first, arrow.RecordBatch):
        return arrow.Table.from_batches(pieces).combine_chunks().to_batches()[0]
    if isinstance(first, arrow.Table):
        return arrow.concat_tables(pieces)
    if isinstance(first, arrow.Array):
        return arrow.concat_arrays(pieces)
    return arrow.chunked_array([chunk for piece in pieces for chunk in piece.chunks], first.type)
