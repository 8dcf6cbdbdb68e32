"""NetworkX, rustworkx and igraph graphs, and SciPy sparse matrices."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters.cells import checked
from edgehue.adapters.edge_list import EdgeList, pair_picker, picker
from edgehue.adapters.rows import field_getter
from edgehue.errors import InputError, OptionError
from edgehue.labels import SIDES, Jobs, Labels, Pairs
from edgehue.labels.sides import are_turned
from edgehue.primitives.wording import counted


def from_networkx(graph: Any, bipartite: bool) -> EdgeList:
    """The edges in the order of `graph.edges`, with their keys in a multigraph."""
    keys = list(graph.edges)
    column = field_getter(lambda: [edge[2] for edge in graph.edges(data=True)])
    return replace(_from_tuples(keys, not graph.is_directed(), bipartite), keys=keys, column=column)


def from_networkx_view(view: Any, bipartite: bool) -> EdgeList:
    """`graph.edges` or a call of it. Keys and data follow the ends, and play no part."""
    items = list(view)
    is_directed = type(view).__name__.startswith(("Out", "In"))
    edges = _from_tuples(items, not is_directed, bipartite)
    return edges if "Data" in type(view).__name__ else replace(edges, keys=items)


def _from_tuples(items: Sequence[Any], undirected: bool, bipartite: bool) -> EdgeList:
    ends = items
    if bipartite and undirected:
        numbers: dict[Hashable, int] = {}
        numbered = [[numbers.setdefault(end, len(numbers)) for end in item[:2]] for item in items]
        turns = _turns(np.array(numbered, np.int64).reshape(-1, 2))
        ends = [item[1::-1] if turn else item for item, turn in zip(items, turns, strict=True)]
    sources = Labels.of([edge[0] for edge in ends], "edges")
    targets = Labels.of([edge[1] for edge in ends], "edges")
    return EdgeList(
        Pairs(sources, targets),
        picker(items),
        undirected=undirected,
        column=field_getter(lambda: items),
    )


def from_igraph(graph: Any, bipartite: bool) -> EdgeList:
    """The edges by id, between the vertices' ids."""
    pairs = graph.get_edgelist()
    edges = _from_indices(pairs, range(len(pairs)), not graph.is_directed(), bipartite)
    return replace(edges, column=field_getter(lambda: [edge.attributes() for edge in graph.es]))


def igraph_finder(graph: Any) -> Callable[[Hashable], Hashable]:
    """From a vertex as a condition gives it to its id. It may be an id, a name, or one of `vs`."""
    ids: dict[Hashable, list[int]] = {}
    for number, name in enumerate(graph.vs["name"] if "name" in graph.vs.attributes() else ()):
        if isinstance(name, Hashable):
            ids.setdefault(name, []).append(number)

    def find(vertex: Hashable) -> Hashable:
        if getattr(vertex, "graph", None) is graph:
            return int(vertex.index)  # type: ignore[attr-defined]
        named = ids.get(vertex, []) if isinstance(vertex, Hashable) else []
        if not named:
            if isinstance(vertex, tuple) and len(vertex) == 2 and vertex[0] in SIDES:
                return vertex[0], find(vertex[1])
            return vertex
        if isinstance(vertex, int) and 0 <= vertex < graph.vcount():
            if named != [vertex]:
                raise InputError(
                    f"{vertex} is the id of one vertex and the name of another; give "
                    f"graph.vs[{vertex}] for the first, or graph.vs[{named[0]}] for the second"
                )
            return vertex
        if len(named) > 1:
            raise InputError(f"the vertices {named[:9]} are all named {vertex!r}; give an id")
        return named[0]

    return find


def from_rustworkx(graph: Any, bipartite: bool) -> EdgeList:
    """The edges by rising index. Removed edges leave gaps among the indices."""
    import rustworkx

    indices = graph.edge_indices()
    has_gaps = len(indices) and indices[-1] >= len(indices)
    keys = np.asarray(indices).tolist() if has_gaps else range(len(indices))
    edges = _from_indices(graph.edge_list(), keys, isinstance(graph, rustworkx.PyGraph), bipartite)
    edges.column = field_getter(graph.edges)
    return edges


def _from_indices(pairs: Any, keys: Sequence[int], undirected: bool, bipartite: bool) -> EdgeList:
    ends = np.asarray(pairs).reshape(-1, 2)
    if bipartite and undirected:
        ends = np.where(_turns(ends)[:, None], ends[:, ::-1], ends)
    sources, targets = ends.T.astype(np.int64, "C")
    return EdgeList(Pairs(Labels.of(sources), Labels.of(targets)), picker(pairs), keys, undirected)


def from_sparse(matrix: Any, drop_zeros: bool | None) -> EdgeList:
    """One edge from row to column for each stored entry, in the order of `matrix.tocoo()`."""
    entries = _flat(matrix).tocoo()
    kept = entries.data != 0 if drop_zeros else slice(None)
    sources, targets = Labels.of(entries.row[kept]), Labels.of(entries.col[kept])

    def column(name: Hashable, option: str) -> Any:
        if name not in ("data", "weight"):
            raise OptionError(f"the values of a sparse matrix are {option}='data', not {name!r}")
        return entries.data[kept]

    return EdgeList(
        Pairs(sources, targets),
        pair_picker(sources, targets),
        two_sided=matrix.shape[0] != matrix.shape[1],
        is_matrix=True,
        doubts=_about_zeros(entries.data, drop_zeros, "edge"),
        column=column,
    )


def from_sparse_rows(matrix: Any, drop_zeros: bool | None) -> EdgeList:
    """A job for each row, which needs the columns that it stores. They are one name space."""
    rows = stored = _flat(matrix).tocsr()
    if drop_zeros:
        stored = rows.copy()
        stored.eliminate_zeros()
    size = stored.indptr[-1]
    resources, offsets = Labels.of(stored.indices[:size]), stored.indptr.astype(np.int64)
    jobs = checked(Jobs(resources, offsets, np.zeros(size, np.uint8)))
    doubts = _about_zeros(stored.data[:size], drop_zeros, "entry")
    return EdgeList(jobs, lambda picks: rows[picks, :], doubts=doubts)


def _flat(matrix: Any) -> Any:
    if len(matrix.shape) != 2:
        raise InputError(f"a sparse matrix must have two dimensions, not shape {matrix.shape}")
    return matrix


def _about_zeros(values: Any, drop_zeros: bool | None, noun: str) -> list[str]:
    if drop_zeros is not None or not (zeros := len(values) - np.count_nonzero(values)):
        return []
    return [
        f"the matrix stores {counted(int(zeros), 'zero')}, and each counts as an {noun}; if a "
        f"zero means no {noun}, call its eliminate_zeros(), or pass drop_zeros=True where that is "
        "an option; drop_zeros=False keeps them"
    ]


def _turns(ends: Any) -> Any:
    if (turns := are_turned(ends)) is None:
        raise InputError("bipartite=True, but the graph has a cycle of odd length; leave it out")
    return turns
