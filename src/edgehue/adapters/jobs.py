"""A graph and its conditions, from the arguments that `schedule` and `verify` share."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from edgehue.adapters.conditions import PER_JOB, Conditions, vertex_rules
from edgehue.adapters.edge_list import EdgeList, Rows
from edgehue.adapters.file_edges import FileEdges
from edgehue.adapters.graphs import igraph_finder
from edgehue.errors import OptionError
from edgehue.labels import Pairs
from edgehue.labels.arrays import is_array, to_numpy, unwrapped


@dataclass(frozen=True)
class Jobs:
    """`kept` holds the position of each of the `pairs`, and `twins` the pair at each position."""

    pairs: Pairs
    conditions: Conditions
    kept: Rows
    twins: Rows


def conditions_of(original: Any, graph: EdgeList, given: Mapping[str, Any]) -> Conditions:
    """`graph` is `original`, adapted, and `given` has the library's arguments by name."""
    is_igraph = hasattr(original, "vs") and hasattr(original, "es")
    find_vertex = igraph_finder(original) if is_igraph else lambda vertex: vertex
    rules = {name: _plain(given[name], name) for name in ("forbidden", "ports", "exempt")}
    fields = vertex_rules(**rules)
    for name in fields.keys() - {"ports"}:
        fields[name] = [rule._replace(vertex=find_vertex(rule.vertex)) for rule in fields[name]]
    conditions = Conditions(
        unwrapped(given["capacity"], "capacity"),
        unwrapped(given["max_rounds"], "max_rounds"),
        distance=unwrapped(given["distance"], "distance"),
        balance=bool(given["balance"]),
        is_idle=original.has_node if hasattr(original, "adj") else lambda vertex: False,
        **fields,
    )
    if is_igraph:
        conditions = replace(conditions, is_idle=range(original.vcount()).__contains__)
    for name in PER_JOB:
        values = given[name]
        if isinstance(values, str | int | np.integer):
            values = _column(original, graph, name, values)
        if is_array(values):
            values = to_numpy(values, name)
        elif isinstance(values, list | tuple):
            values = [v if type(v) in (int, float) else unwrapped(v, name) for v in values]
        if values is not None:
            conditions = conditions.with_values(name, values, len(graph))
    return conditions


def _plain(given: Any, name: str) -> Any:
    """An argument about vertices, with Python's values in the place of tensors."""
    if hasattr(given, "items"):
        # No dict, since two tensors that were different keys may be one vertex.
        items = [(unwrapped(key, name), _plain(value, name)) for key, value in given.items()]
        return SimpleNamespace(items=lambda: items)
    given = unwrapped(given, name)
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        return [unwrapped(item, name) for item in given]
    return given


def jobs_of(graph: Pairs, conditions: Conditions, mirrored: bool, bipartite: bool) -> Jobs:
    if not mirrored:
        return Jobs(graph, conditions, np.arange(len(graph)), np.arange(len(graph)))
    if bipartite:
        raise OptionError(
            "mirrored does not apply to a bipartite graph, whose edges have no reverse"
        )
    # It numbers vertices as the algorithms do, which `verify` otherwise never loads.
    from edgehue.adapters.mirrors import pair_mirrors

    kept, twins = pair_mirrors(graph.sources, graph.targets)
    return Jobs(graph[kept], conditions.of_pairs(kept, twins), kept, twins)


def _column(original: Any, graph: EdgeList, option: str, name: Any) -> Any:
    """The values under a column's or an edge attribute's name, or at a position in each row."""
    if hasattr(original, "tocoo"):
        if name not in ("data", "weight"):
            raise OptionError(f"the values of a sparse matrix are {option}='data', not {name!r}")
        values = original.tocoo().data
        return values if len(values) == len(graph) else values[values != 0]
    if isinstance(original, FileEdges):
        return original.column(str(name))
    if hasattr(original, "get_edge_data") and hasattr(original, "nodes"):
        is_networkx = hasattr(original, "is_multigraph")
        rows = [edge[2] for edge in original.edges(data=True)] if is_networkx else original.edges()
    elif hasattr(original, "es"):
        rows = [edge.attributes() for edge in original.es]
    else:
        rows = graph.pick(np.arange(len(graph)))
        if hasattr(rows, "__dlpack__") and not hasattr(rows, "columns"):
            rows = to_numpy(rows, "jobs")
    if isinstance(rows, np.ndarray) and not rows.dtype.names:
        if isinstance(name, str) or not 0 <= name < rows.shape[-1]:
            raise OptionError(f"{option}={name!r} is no column; an array's are positions from 0")
        return rows[:, name]
    if isinstance(rows, list):
        values = [_field(row, name) for row in rows]
        if values and all(value is KeyError for value in values):
            raise OptionError(f"{option}={name!r}, but no job has such a field or attribute")
        return [None if value is KeyError else value for value in values]
    names = rows.dtype.names if isinstance(rows, np.ndarray) else None
    names = list(names or getattr(rows, "column_names", None) or rows.columns)
    if name not in names and isinstance(name, int) and 0 <= name < len(names):
        name = names[name]
    if name not in names:
        listing = ", ".join(map(repr, names[:40]))
        raise OptionError(f"{option}={name!r}, but there is no such column among {listing}")
    return rows[name]


def _field(row: Any, name: Hashable) -> Any:
    """`KeyError` itself stands for a field that the row lacks."""
    if isinstance(name, str) and not isinstance(row, Mapping):
        # NetworkX's `edges(data=True)` puts the attributes last.
        if not (isinstance(row, tuple) and isinstance(row[-1], Mapping)):
            value = getattr(row, name, KeyError)
            return KeyError if callable(value) else value
        row = row[-1]
    try:
        return row[name]
    except (LookupError, TypeError):
        return KeyError
