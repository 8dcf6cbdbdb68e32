"""Turns the objects that people hold graphs and jobs in into columns of labels.

None of the libraries is imported here: an object of one can only exist once it is loaded.
"""

import functools
import itertools
import sys
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from edgehue.adapters import chunks, graphs, rows, tables
from edgehue.adapters.choice import All, Choice, Loose, choice_of, find
from edgehue.adapters.edge_list import Columns, EdgeList
from edgehue.adapters.file_edges import FileEdges, from_file
from edgehue.errors import OptionError
from edgehue.labels.arrays import is_array, to_numpy

# Each kind of container, with its module and classes.
_KINDS = {
    "pandas": ("pandas", "DataFrame"),
    "polars": ("polars", "DataFrame"),
    "lazy polars": ("polars", "LazyFrame"),
    "arrow": ("pyarrow", "Table", "RecordBatch"),
    "arrow reader": ("pyarrow", "RecordBatchReader"),
    "sparse": ("scipy.sparse", "spmatrix", "sparray"),
    "file": (FileEdges.__module__, "FileEdges"),
    "igraph": ("igraph", "Graph"),
    # The other views of edges derive from these.
    "networkx view": ("networkx.classes.reportviews", "OutEdgeView", "OutEdgeDataView"),
    "networkx": ("networkx", "Graph"),
    "rustworkx": ("rustworkx", "PyGraph", "PyDiGraph"),
    # These hold rows, which lose their names or types in an array.
    "polars rows": ("polars", "Series"),
    "rustworkx rows": ("rustworkx", "EdgeList", "WeightedEdgeList"),
}


def adapt(
    edges: Any,
    columns: Columns | None = None,
    bipartite: bool = False,
    drop_zeros: bool | None = None,
    reserved: Sequence[Hashable] = (),
) -> EdgeList:
    """All the jobs of any accepted object. An iterator is used up.

    `columns` is the public argument, or an `All` that leaves some columns out. Without it, the
    `reserved` columns of a table are not taken for its ends.
    """
    columns = choice_of(columns)
    whole = adapt_container(edges, columns, bipartite, drop_zeros, reserved)
    if whole is not None:
        return whole
    rows.require_rows(edges)
    are_chunks, items = peek(edges, columns)
    if are_chunks:
        return chunks.joined(list(adapt_chunks(items, columns, bipartite)))
    return rows.from_iterable(items, columns)


def peek(items: Iterable[Any], columns: Choice) -> tuple[bool, Iterable[Any]]:
    """Whether the first item is a whole array or table and not a row; and all the items."""
    if type(items) is list:
        return bool(items) and _is_chunk(items[0], columns), items
    rest = iter(items)
    for first in rest:
        return _is_chunk(first, columns), itertools.chain([first], rest)
    return False, ()


def _is_chunk(item: Any, columns: Choice) -> bool:
    if type(item) is tuple or type(item) is list:
        return False
    kind = _kind_of(item.__class__)
    if kind in ("pandas", "polars", "arrow") or (kind == "sparse" and isinstance(columns, All)):
        return True
    is_records = isinstance(item, np.ndarray) and item.ndim == 1 and item.dtype.names is not None
    return is_records or (is_array(item) and getattr(item, "ndim", 1) == 2)


def adapt_chunks(items: Iterable[Any], columns: Choice, bipartite: bool) -> Iterator[EdgeList]:
    return chunks.each_chunk(items, lambda chunk: adapt(chunk, columns), bipartite)


def is_batch_reader(edges: Any) -> bool:
    return _kind_of(edges.__class__) == "arrow reader"


def adapt_container(
    edges: Any,
    columns: Columns | None,
    bipartite: bool,
    drop_zeros: bool | None = None,
    reserved: Sequence[Hashable] = (),
) -> EdgeList | None:
    """The edges of an array, table, matrix or graph. None for anything else, which is not read."""
    if type(edges) is list and not drop_zeros:
        return None
    kind = _kind_of(edges.__class__)
    if drop_zeros and kind != "sparse":
        raise OptionError(f"drop_zeros is for a sparse matrix, not a {type(edges).__name__}")
    columns = choice_of(columns)
    takes_all = isinstance(columns, All)
    if takes_all and (graph := tables.from_lists(edges)) is not None:
        return graph
    match kind:
        case None if is_array(edges):
            array = to_numpy(edges, "edges")
            if array.ndim != 1 or array.dtype != object:
                return tables.from_array(edges, array, columns, reserved)
            if takes_all and hasattr(edges, "isna"):  # A null is an empty cell, as in Arrow.
                lists = (() if gap else row for row, gap in zip(array, edges.isna(), strict=True))
                return rows.from_iterable(list(lists), columns)
            return None if isinstance(edges, Iterable) else rows.from_iterable(array, columns)
        case "pandas":
            return tables.from_pandas(edges, columns, reserved)
        case "polars":
            return tables.from_polars(edges, columns, reserved)
        case "lazy polars":
            raise TypeError("edges is a LazyFrame; call its collect() first")
        case "arrow":
            return tables.from_arrow(edges, columns, reserved)
        case "arrow reader":
            return tables.from_arrow(edges.read_all(), columns, reserved)
        case "sparse" if takes_all:
            return graphs.from_sparse_rows(edges, drop_zeros)
        case "sparse":
            graph = graphs.from_sparse(edges, drop_zeros)
        case "file":
            graph = from_file(edges)
        case "igraph":
            graph = graphs.from_igraph(edges, bipartite)
        case "networkx view" if columns is None or takes_all:
            graph = graphs.from_networkx_view(edges, bipartite)
        case "networkx":
            graph = graphs.from_networkx(edges, bipartite)
        case "rustworkx":
            graph = graphs.from_rustworkx(edges, bipartite)
        case _:
            return None
    if columns is not None and not takes_all:
        raise OptionError(f"a {type(edges).__name__} has no columns to choose from")
    return graph


@functools.lru_cache(maxsize=64)
def _kind_of(given: type) -> str | None:
    for kind, (library, *classes) in _KINDS.items():
        if any(issubclass(given, getattr(sys.modules.get(library), name, ())) for name in classes):
            return kind
    return None


def adapt_with_shared(
    jobs: Any,
    columns: Choice,
    shared: Any,
    bipartite: bool,
    drop_zeros: bool | None,
    reserved: Sequence[Hashable] = (),
) -> tuple[EdgeList, tuple[int, ...]]:
    """The jobs with their `shared` columns too, and the positions of those among all."""
    if shared is None:
        return adapt(jobs, columns, bipartite, drop_zeros, reserved), ()
    if not isinstance(names := choice_of(shared, "shared"), tuple):
        raise OptionError("shared takes the names of columns, and not 'all'")
    if isinstance(jobs, FileEdges):
        graph = adapt(jobs, None, bipartite, drop_zeros)
        if not set(names) <= set(graph.names):
            raise OptionError(f"shared={shared!r} needs those among the columns of read_edges too")
    else:
        jobs = list(jobs) if isinstance(jobs, Iterator) else jobs
        if columns is None:
            columns = tuple(adapt(jobs, None, bipartite, drop_zeros, [*reserved, *names]).names)
        if not isinstance(columns, All):
            columns = Loose(dict.fromkeys([*columns, *names]))
        graph = adapt(jobs, columns, bipartite, drop_zeros, reserved)
    chosen = columns if isinstance(columns, Loose) else graph.names
    return graph, tuple(find(chosen, name, "shared") if chosen else name for name in names)
