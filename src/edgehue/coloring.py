"""Coloring in one call, for every algorithm and every accepted kind of graph."""

import warnings
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias, Unpack

import numpy as np

from edgehue.adapters import adapt, adapt_container, pairs
from edgehue.adapters.colors import color_array
from edgehue.adapters.edge_list import Columns, EdgeList
from edgehue.errors import EdgehueError, InputError, OptionError
from edgehue.labels import Pairs
from edgehue.run import start_run
from edgehue.run.base import Colors, Run
from edgehue.run.joining import Joiner
from edgehue.run.online import CHUNK, OnlineRun
from edgehue.run.options import ColorOptions, Options

ColoredEdge: TypeAlias = tuple[Hashable, Hashable, int]

# The edges that `color_stream` takes at a time, where it may read ahead.
BATCH = 4096
MOST_EMPTY_ROUNDS = 10_000_000


def color_edges(
    edges: Any,
    algorithm: str = "auto",
    *,
    columns: Columns | None = None,
    **options: Unpack[ColorOptions],
) -> Colors:
    """One color for each edge, in the order of the edges.

    >>> color_edges([("a", "b"), ("b", "c"), ("c", "d")])
    array([0, 1, 0])
    >>> color_edges([(1, 2), (2, 1)], "offline", bipartite=True)
    array([0, 0])

    Args:
        edges: An iterable of pairs, an array of shape (edges, 2), a pandas, Polars or Arrow table,
            a SciPy sparse matrix, or a NetworkX or rustworkx graph.
        algorithm: Any name that `edgehue algorithms` lists.
        columns: The two columns that hold the endpoints, by name or by position from 0.
        options: Those of `Colorer`. Also `max_degree="scan"` to count Δ first, `balance` for
            `offline`, and `inner` for `buffered`.

    Returns:
        An int64 array of colors, counted from 0.

    Raises:
        InputError: An edge is malformed, or an endpoint is missing. The message names the row.
        OptionError: An option is impossible, or does not apply to the algorithm.
        ArrivalError, BudgetError, SpillError: As for `Colorer`.
    """
    checked = Options.resolve(algorithm, options)
    graph = adapt(edges, columns, checked.bipartite)
    return _start(graph, _fitted(graph, checked, options)).color(graph.sources, graph.targets)


def color_stream(
    edges: Any,
    algorithm: str = "auto",
    *,
    columns: Columns | None = None,
    **options: Unpack[ColorOptions],
) -> Iterator[ColoredEdge]:
    """Yield `(u, v, color)` for each edge, as soon as the algorithm knows the color.

    >>> import itertools
    >>> endless_path = itertools.pairwise(itertools.count())
    >>> list(itertools.islice(color_stream(endless_path), 3))
    [(0, 1, 0), (1, 2, 1), (2, 3, 0)]

    An edge-arrival algorithm answers each edge before it takes the next from `edges`. A
    vertex-arrival one reads up to the first edge of the next star. `buffered` answers later and in
    an order of its own, and `offline` at the end. If an edge is refused or `edges` itself raises,
    the edges before it are yielded first.

    The arguments and errors are those of `color_edges`, and options are checked at the call.
    `max_degree="scan"` needs a collection, which can be read twice.
    """
    checked = Options.resolve(algorithm, options)
    graph = adapt_container(edges, columns, checked.bipartite)
    if graph is None and checked.scans and isinstance(edges, Collection):
        graph = adapt(edges, columns)
    if graph is not None:
        return _answered(_start(graph, _fitted(graph, checked, options)), graph.batches(BATCH))
    ends, run = pairs.endpoints(edges, columns), start_run(checked)
    if isinstance(run, OnlineRun) and run.entry.arrival == "edges":
        return _edge_by_edge(run, ends)
    return _answered(run, pairs.batched(ends, BATCH, by_star=run.entry.arrival == "vertices"))


def color_mapping(
    graph: Any, algorithm: str = "auto", **options: Unpack[ColorOptions]
) -> dict[Hashable, int]:
    """A dict from each edge of a NetworkX or rustworkx graph to its color.

    The keys are what the library's own functions take: `(u, v)` for NetworkX, `(u, v, key)` for its
    multigraphs, and edge indices for rustworkx. The options are those of `color_edges`.

    >>> import networkx
    >>> color_mapping(networkx.path_graph("abc"))
    {('a', 'b'): 0, ('b', 'c'): 1}

    Raises:
        TypeError: `graph` is of neither library. The other errors are those of `color_edges`.
    """
    checked = Options.resolve(algorithm, options)
    edges = adapt_container(graph, None, checked.bipartite)
    if edges is None or edges.keys is None:
        raise TypeError(
            f"color_mapping takes a NetworkX or rustworkx graph, not {type(graph).__name__}; "
            "use color_edges for other edges"
        )
    colors = _start(edges, checked).color(edges.sources, edges.targets)
    return dict(zip(edges.keys, colors.tolist(), strict=True))


def rounds(edges: Any, colors: Any, *, columns: Columns | None = None) -> list[Any]:
    """The edges of each color: item `c` of the result holds those of color `c`, in their order.

    >>> rounds([("a", "b"), ("b", "c"), ("c", "d")], [0, 1, 0])
    [[('a', 'b'), ('c', 'd')], [('b', 'c')]]

    An array or a table gives arrays or tables with all their columns, and anything else gives
    lists. A color that no edge has gives an empty round. `edges` and `colors` are as for `verify`,
    but clashes are not looked for.

    Raises:
        InputError: An edge has no color, or there are more colors than edges.
    """
    graph = adapt(edges, columns)
    array = color_array(graph, colors)
    count = int(array.max(initial=-1)) + 1
    if count > len(array) + MOST_EMPTY_ROUNDS:
        raise InputError(
            f"the colors reach {count - 1:,}, so nearly all rounds would be empty; close the gaps "
            "with np.unique(colors, return_inverse=True)[1]"
        )
    order = np.argsort(array, kind="stable")
    stops = np.cumsum(np.bincount(array, minlength=1))[:count]
    return [graph.pick(rows) for rows in np.split(order, stops)[:-1]]


def _start(graph: EdgeList, options: Options) -> Run:
    return start_run(options, lambda: graph.batches(16 * CHUNK))


def _edge_by_edge(run: OnlineRun, edges: Iterable[pairs.Edge]) -> Iterator[ColoredEdge]:
    for position, (source, target) in enumerate(edges):
        try:
            color = run.color_one(source, target)
        except EdgehueError as error:
            error.edge = position
            raise
        yield source, target, color


def _answered(run: Run, batches: Iterable[Pairs]) -> Iterator[ColoredEdge]:
    """A failure is raised only once the edges before it have their colors."""
    joiner = Joiner[Pairs](run)
    try:
        for batch in batches:
            yield from _triples(joiner.push(batch))
    except Exception:
        yield from _triples(joiner.drain())
        raise
    yield from _triples(joiner.drain())


def _triples(joined: Iterable[tuple[Pairs, Colors]]) -> Iterator[ColoredEdge]:
    for edges, colors in joined:
        yield from zip(edges.sources.tolist(), edges.targets.tolist(), colors.tolist(), strict=True)


def _fitted(graph: EdgeList, options: Options, given: Mapping[str, object]) -> Options:
    """The options, with what a matrix's shape says of `bipartite`."""
    said = given.get("bipartite")
    if graph.two_sided:
        if said is not None and not said:
            raise OptionError("a rectangular matrix is bipartite; leave out bipartite=False")
        return replace(options, bipartite=True)
    if said is None and graph.symmetric():
        warnings.warn(
            "the matrix is symmetric, so each pair is two edges and the colors double; pass "
            "scipy.sparse.triu(matrix) for an undirected graph, or say bipartite=True for rows "
            "against columns or bipartite=False for a directed graph",
            stacklevel=3,
        )
    return options
