"""A graph and its conditions, from the arguments that `schedule` and `verify` share."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from edgehue.adapters.conditions import PER_JOB, Conditions, vertex_rules
from edgehue.adapters.edge_list import EdgeList, Rows
from edgehue.adapters.file_edges import FileEdges
from edgehue.errors import OptionError
from edgehue.labels import Pairs


@dataclass(frozen=True)
class Jobs:
    """`kept` holds the position of each of the `pairs`, and `twins` the pair at each position."""

    pairs: Pairs
    conditions: Conditions
    kept: Rows
    twins: Rows


def conditions_of(original: Any, graph: EdgeList, given: Mapping[str, Any]) -> Conditions:
    """`graph` is `original`, adapted, and `given` has the library's arguments by name."""
    conditions = Conditions(
        given["capacity"],
        given["max_rounds"],
        distance=given["distance"],
        balance=bool(given["balance"]),
        is_idle=original.has_node if hasattr(original, "adj") else lambda vertex: False,
        **vertex_rules(given["forbidden"], given["ports"], given["exempt"]),
    )
    for name in PER_JOB:
        values = given[name]
        if isinstance(values, str | int | np.integer):
            values = _column(original, graph, name, values)
        if values is not None:
            conditions = conditions.with_values(name, values, len(graph))
    return conditions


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
