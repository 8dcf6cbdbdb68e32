"""Turns the objects that people hold graphs and jobs in into columns of labels.

None of the libraries is imported here: an object of one can only exist once it is loaded.
"""

import functools
import sys
from collections.abc import Iterable
from typing import Any

from edgehue.adapters import graphs, rows, tables
from edgehue.adapters.choice import All, choice_of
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
) -> EdgeList:
    """All the jobs of any accepted object. An iterator is used up.

    `columns` is the public argument, or an `All` that leaves some columns out.
    """
    columns = choice_of(columns)
    whole = adapt_container(edges, columns, bipartite, drop_zeros)
    return rows.from_iterable(edges, columns) if whole is None else whole


def is_batch_reader(edges: Any) -> bool:
    return _kind_of(edges.__class__) == "arrow reader"


def adapt_container(
    edges: Any, columns: Columns | None, bipartite: bool, drop_zeros: bool | None = None
) -> EdgeList | None:
    """The edges of an array, table, matrix or graph. None for anything else, which is not read."""
    kind = _kind_of(edges.__class__)
    if drop_zeros and kind != "sparse":
        raise OptionError(f"drop_zeros is for a sparse matrix, not a {type(edges).__name__}")
    columns = choice_of(columns)
    takes_all = isinstance(columns, All)
    if takes_all and (lists := tables.from_lists(edges)) is not None:
        return lists
    match kind:
        case None if is_array(edges):
            array = to_numpy(edges, "edges")
            if array.ndim != 1 or array.dtype != object:
                return tables.from_array(edges, array, columns)
            return None if isinstance(edges, Iterable) else rows.from_iterable(array, columns)
        case "pandas":
            return tables.from_pandas(edges, columns)
        case "polars":
            return tables.from_polars(edges, columns)
        case "lazy polars":
            raise TypeError("edges is a LazyFrame; call its collect() first")
        case "arrow":
            return tables.from_arrow(edges, columns)
        case "arrow reader":
            return tables.from_arrow(edges.read_all(), columns)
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
