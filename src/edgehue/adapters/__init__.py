"""Turns the objects that people hold graphs in into two columns of labels.

None of the libraries is imported here: an object of one can only exist once it is loaded.
"""

import sys
from typing import Any

import numpy as np

from edgehue.adapters import graphs, pairs, tables
from edgehue.adapters.edge_list import Columns, EdgeList
from edgehue.adapters.file_edges import FileEdges, from_file
from edgehue.errors import OptionError

# The other views of edges derive from these.
_EDGE_VIEWS = ("OutEdgeView", "OutEdgeDataView")


def adapt(
    edges: Any,
    columns: Columns | None = None,
    bipartite: bool = False,
    drop_zeros: bool | None = None,
) -> EdgeList:
    """All the edges of any accepted object. An iterator is used up."""
    whole = adapt_container(edges, columns, bipartite, drop_zeros)
    return pairs.from_iterable(edges, columns) if whole is None else whole


def is_batch_reader(edges: Any) -> bool:
    return _is_a(edges, "pyarrow", "RecordBatchReader")


def adapt_container(
    edges: Any, columns: Columns | None, bipartite: bool, drop_zeros: bool | None = None
) -> EdgeList | None:
    """The edges of an array, table, matrix or graph. None for anything else, which is not read."""
    is_sparse = _is_a(edges, "scipy.sparse", "spmatrix", "sparray")
    if drop_zeros and not is_sparse:
        raise OptionError(f"drop_zeros is for a sparse matrix, not a {type(edges).__name__}")
    if columns is not None and (
        not isinstance(columns, tuple | list) or len(columns) != 2 or columns[0] == columns[1]
    ):
        raise OptionError(
            f"columns must be two different names or positions, like ('from', 'to'), "
            f"not {columns!r}"
        )
    if isinstance(edges, np.ndarray) and not (edges.ndim == 1 and edges.dtype == object):
        return tables.from_numpy(edges, columns)
    if _is_a(edges, "pandas", "DataFrame"):
        return tables.from_pandas(edges, columns)
    if _is_a(edges, "polars", "DataFrame"):
        return tables.from_polars(edges, columns)
    if _is_a(edges, "pyarrow", "Table", "RecordBatch"):
        return tables.from_arrow(edges, columns)
    if is_batch_reader(edges):
        return tables.from_arrow(edges.read_all(), columns)
    if _is_a(edges, "polars", "LazyFrame"):
        raise TypeError("edges is a LazyFrame; call its collect() first")
    if is_sparse:
        graph = graphs.from_sparse(edges, drop_zeros)
    elif isinstance(edges, FileEdges):
        graph = from_file(edges)
    elif _is_a(edges, "igraph", "Graph"):
        graph = graphs.from_igraph(edges, bipartite)
    elif columns is None and _is_a(edges, "networkx.classes.reportviews", *_EDGE_VIEWS):
        graph = graphs.from_networkx_view(edges, bipartite)
    elif _is_a(edges, "networkx", "Graph"):
        graph = graphs.from_networkx(edges, bipartite)
    elif _is_a(edges, "rustworkx", "PyGraph", "PyDiGraph"):
        graph = graphs.from_rustworkx(edges, bipartite)
    else:
        return None
    if columns is not None:
        raise OptionError(f"a {type(edges).__name__} has no columns to choose from")
    return graph


def _is_a(value: Any, library: str, *classes: str) -> bool:
    if (module := sys.modules.get(library)) is not None:
        for name in classes:
            if isinstance(value, getattr(module, name, ())):
                return True
    return False
