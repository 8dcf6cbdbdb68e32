"""Iterables of pairs, read whole or one edge at a time."""

import os
import re
import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from edgehue.adapters.edge_list import Columns, EdgeList, picker
from edgehue.errors import InputError
from edgehue.labels import Labels, Pairs
from edgehue.labels.arrays import is_array, to_numpy, unwrapped

Edge: TypeAlias = tuple[Hashable, Hashable]

_PLAIN = (int, str, np.integer)


def from_iterable(edges: Any, columns: Columns | None) -> EdgeList:
    columns = _checked_columns(edges, columns)
    items = list(edges)
    sources, targets = [], []
    for source, target in _endpoints(items, columns):
        sources.append(source)
        targets.append(target)
    return EdgeList(Labels.of(sources, "edges"), Labels.of(targets, "edges"), picker(items))


def endpoints(edges: Any, columns: Columns | None) -> Iterator[Edge]:
    """Each edge's two ends, without reading ahead. `edges` itself is checked at the call."""
    return _valid(_endpoints(edges, _checked_columns(edges, columns)))


def batched(edges: Iterable[Edge], size: int, by_star: bool) -> Iterator[Pairs]:
    """With `by_star`, a batch ends at the first edge of each star, which closes the star before."""
    held: list[Edge] = []
    center: Hashable = None  # None is never a vertex.
    try:
        for edge in edges:
            held.append(edge)
            if len(held) == size or (by_star and not _same(edge[0], center)):
                full, held = held, []
                yield _columns(full)
            center = edge[0]
    except Exception:
        yield _columns(held)
        raise
    yield _columns(held)


def _same(first: Hashable, second: Hashable) -> bool:
    # A NumPy integer compared with a tuple gives an array, so unequal hashes must answer first.
    return hash(first) == hash(second) and first == second


def _columns(edges: list[Edge]) -> Pairs:
    sources, targets = [u for u, _ in edges], [v for _, v in edges]
    return Pairs(Labels.of(sources, "edges"), Labels.of(targets, "edges"))


def _valid(edges: Iterator[Edge]) -> Iterator[Edge]:
    for row, edge in enumerate(edges):
        if not (isinstance(edge[0], _PLAIN) and isinstance(edge[1], _PLAIN)):
            try:
                Labels.of(edge, "edges")
            except (InputError, TypeError) as error:
                raise type(error)(re.sub(r"row \d", f"row {row}", str(error), count=1)) from None
            edge = unwrapped(edge, "edges")
        yield edge


def _checked_columns(edges: Any, columns: Columns | None) -> Columns | None:
    if isinstance(edges, str | bytes | os.PathLike):
        raise TypeError(
            "edges must be a graph, not a name; edgehue.read_edges(path) reads a file, "
            "and `edgehue color FILE` colors one"
        )
    if isinstance(edges, Mapping):
        raise TypeError(
            "edges is a mapping; pass its keys() if they are pairs, a data frame if it holds "
            "columns, or networkx.Graph(edges) if it holds neighbors"
        )
    try:
        # Sequences by protocol alone, such as rustworkx's lists, are not `Iterable`.
        isinstance(edges, Iterable) or iter(edges)
    except TypeError:
        raise TypeError(
            "edges must be pairs, an array, a table, a sparse matrix or a graph, "
            f"not {type(edges).__name__}"
        ) from None
    return columns


def _endpoints(edges: Any, columns: Columns | None) -> Iterator[Edge]:
    for row, edge in enumerate(edges):
        try:
            if type(edge) is not tuple and type(edge) is not list:
                if isinstance(edge, str | bytes):
                    raise TypeError
                # A series keeps its names for `columns`.
                if is_array(edge) and not hasattr(edge, "keys"):
                    edge = to_numpy(edge, "edges")
            if columns is not None:
                source, target = edge[columns[0]], edge[columns[1]]
            elif type(edge) is not tuple and isinstance(edge, Mapping):
                raise ValueError
            else:
                source, target = edge
        except (TypeError, ValueError, LookupError) as error:
            raise _not_an_edge(edge, row, columns, isinstance(error, ValueError)) from None
        yield source, target


def _not_an_edge(edge: Any, row: int, columns: Columns | None, has_fields: bool) -> InputError:
    expected = "a pair of vertices" if columns is None else f"a row with the columns {columns!r}"
    message = f"edges, row {row}: expected {expected}, but found {reprlib.repr(edge)}"
    if has_fields and row == 0:
        message += "; choose two fields with columns=, or pair two lists with zip(sources, targets)"
    return InputError(message)
