"""Coloring in one call, for every algorithm and every accepted kind of graph."""

import operator
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias, Unpack

import numpy as np

from edgehue.adapters import (
    adapt,
    adapt_container,
    adapt_with_shared,
    is_batch_reader,
    rows,
)
from edgehue.adapters.alignment import aligned, index_of
from edgehue.adapters.choice import All, Choice, choice_of
from edgehue.adapters.chunks import cut
from edgehue.adapters.colors import color_array
from edgehue.adapters.edge_list import Columns, EdgeList
from edgehue.adapters.fitting import settle_sides
from edgehue.adapters.mirrors import pair_mirrors
from edgehue.adapters.streams import batched, each_job
from edgehue.errors import EdgehueError, OptionError
from edgehue.labels import AnyJobs, Pairs
from edgehue.parallel import groups
from edgehue.run import start_run
from edgehue.run.base import Colors, Run
from edgehue.run.first_item import open_stream
from edgehue.run.joining import Joiner
from edgehue.run.online import CHUNK, OnlineRun
from edgehue.run.options import ColorOptions, Options
from edgehue.run.shortcut import as_array, has_shortcut, ordered_shortcut, shortcut

ColoredEdge: TypeAlias = tuple[Any, ...]  # the resources, and then the color

# The edges that `color_stream` takes at a time, where it may read ahead.
BATCH = 4096


def color_edges(
    edges: Any,
    algorithm: str = "auto",
    *,
    columns: Columns | None = None,
    shared: Columns | None = None,
    mirrored: bool | None = None,
    drop_zeros: bool | None = None,
    **options: Unpack[ColorOptions],
) -> Colors:
    """One color for each edge, in the order of the edges.

    >>> color_edges([("a", "b"), ("b", "c"), ("c", "d")])
    array([0, 1, 0])
    >>> color_edges([(1, 2), (2, 1)], "offline", bipartite=True)
    array([0, 0])
    >>> color_edges([(1, 2, 3), (4,), (3, 4)], columns="all")
    array([0, 0, 1])

    Args:
        edges: An iterable of pairs, an array of shape (edges, 2), a pandas, Polars or Arrow table,
            a SciPy sparse matrix, a NetworkX, rustworkx or igraph graph, or what `read_edges` gave.
        algorithm: Any name that `edgehue algorithms` lists.
        columns: Those that hold a job's resources: one or many, by name or by position from 0, or
            "all". Each item of a list in a cell is a resource. Unless there are exactly two, a
            cell may be empty. With "all", each row of a sparse matrix needs its stored columns.
        shared: Columns whose resources a job only reads. Readers may share a round, and a writer
            shares it with nobody. For `auto`, `greedy` and `ordered`.
        mirrored: Every edge is listed in both directions, and the two are one job, with one color.
        drop_zeros: The zeros that a sparse matrix stores are no edges, and get no color.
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
    is_rows = type(edges) is np.ndarray and edges.ndim == 2 and not (mirrored or drop_zeros)
    if is_rows and columns is not None:
        colors = ordered_shortcut(edges, choice_of(columns), choice_of(shared), checked)
        if colors is not None:
            return colors
    if shared is not None:
        if mirrored:
            raise OptionError("shared cannot be combined with mirrored, which swaps the columns")
        graph, places = adapt_with_shared(edges, choice_of(columns), shared, False, drop_zeros)
        return _start(graph.jobs, checked.with_shared(places)).color(graph.jobs)
    is_whole = is_rows and (edges.shape[1] == 2 if columns is None else choice_of(columns) == All())
    quick = shortcut(edges, checked) if is_whole and has_shortcut(checked) else None
    if quick and quick.is_plain:
        return quick.colors
    graph = adapt(edges, columns, checked.bipartite, drop_zeros)
    checked = _fitted(graph, checked, options, mirrored)
    return quick.colors if quick else _colors(graph, checked, mirrored, is_tried=is_whole)


def color_stream(
    edges: Any,
    algorithm: str = "auto",
    *,
    columns: Columns | None = None,
    mirrored: bool | None = None,
    drop_zeros: bool | None = None,
    **options: Unpack[ColorOptions],
) -> Iterator[ColoredEdge]:
    """Yield `(u, v, color)` for each edge, as soon as the algorithm knows the color.

    >>> import itertools
    >>> endless = itertools.cycle([(0, 1), (1, 2), (2, 3)])
    >>> list(itertools.islice(color_stream(endless), 4))
    [(0, 1, 0), (1, 2, 1), (2, 3, 0), (0, 1, 2)]

    A job of any other size gives `(*resources, color)`. The items of `edges` may also be chunks:
    arrays, frames or record batches, each of which is answered before the next is taken.

    An edge-arrival algorithm answers each edge before it takes the next from `edges`. A
    vertex-arrival one reads up to the first edge of the next star. `buffered` answers later and in
    an order of its own, and `offline` at the end. If an edge is refused or `edges` itself raises,
    the edges before it are yielded first.

    The arguments and errors are those of `color_edges`, and options are checked at the call.
    `max_degree="scan"` needs a collection, which can be read again. `mirrored=True` reads all the
    edges first, to see that none would be lost, and then yields one of each two.
    """
    checked = Options.resolve(algorithm, options)
    columns, infers_sides = choice_of(columns), options.get("bipartite") is None
    if is_batch_reader(edges) and not (checked.scans or mirrored or drop_zeros):
        return _streamed(start_run(checked), edges, columns, infers_sides)
    graph = adapt_container(edges, columns, checked.bipartite, drop_zeros)
    if graph is None and (mirrored or (checked.scans and isinstance(edges, Collection))):
        graph = adapt(edges, columns, checked.bipartite)
    if graph is not None:
        checked = _fitted(graph, checked, options, mirrored)
        kept = graph.jobs[pair_mirrors(graph.sources, graph.targets)[0]] if mirrored else graph.jobs
        return _answered(_start(kept, checked), kept.batches(BATCH))
    rows.require_rows(edges)
    return _streamed(start_run(checked), edges, columns, infers_sides)


def color_mapping(
    graph: Any,
    algorithm: str = "auto",
    *,
    mirrored: bool | None = None,
    **options: Unpack[ColorOptions],
) -> dict[Hashable, int]:
    """A dict from each edge of a NetworkX, rustworkx or igraph graph to its color.

    The keys are what the library's own functions take: `(u, v)` for NetworkX, `(u, v, key)` for its
    multigraphs, and edge indices for the others. The options are those of `color_edges`.

    >>> import networkx
    >>> color_mapping(networkx.path_graph("abc"))
    {('a', 'b'): 0, ('b', 'c'): 1}

    Raises:
        TypeError: `graph` is of none of them. The other errors are those of `color_edges`.
    """
    checked = Options.resolve(algorithm, options)
    edges = adapt_container(graph, None, checked.bipartite)
    if edges is None or edges.keys is None:
        raise TypeError(
            f"color_mapping takes a NetworkX or rustworkx graph, or one of igraph, not "
            f"{type(graph).__name__}; use color_edges for other edges"
        )
    colors = _colors(edges, _fitted(edges, checked, options, mirrored), mirrored)
    return dict(zip(edges.keys, colors.tolist(), strict=True))


def rounds(
    edges: Any, colors: Any, *, columns: Columns | None = None, drop_zeros: bool | None = None
) -> list[Any]:
    """The edges of each color: item `c` of the result holds those of color `c`, in their order.

    >>> rounds([("a", "b"), ("b", "c"), ("c", "d")], [0, 1, 0])
    [[('a', 'b'), ('c', 'd')], [('b', 'c')]]

    An array or a table gives slices of one copy, with all its columns, and anything else gives
    lists. A color that no edge has gives an empty round. `edges` and `colors` are as for `verify`,
    but clashes are not looked for.

    Raises:
        InputError: An edge has no color, or there are more colors than edges.
    """
    graph = adapt(edges, columns, drop_zeros=drop_zeros)
    array = color_array(graph, aligned(colors, index_of(edges), "colors"))
    order, starts = groups(array)
    return list(cut(graph.pick(order), starts[1:].tolist()))


def _colors(
    graph: EdgeList, options: Options, mirrored: bool | None, is_tried: bool = False
) -> Colors:
    """With `is_tried`, the shortcut has failed already."""
    jobs, twins = graph.jobs, None
    if mirrored:
        kept, twins = pair_mirrors(graph.sources, graph.targets)
        jobs = jobs[kept]
    array = as_array(jobs) if has_shortcut(options) and not is_tried else None
    quick = None if array is None else shortcut(array, options)
    colors = quick.colors if quick else _start(jobs, options).color(jobs)
    return colors if twins is None else colors[twins]


def _start(graph: AnyJobs, options: Options) -> Run:
    return start_run(options, lambda: graph.batches(16 * CHUNK))


def _streamed(
    run: Run, edges: Iterable[Any], columns: Choice, infers_sides: bool
) -> Iterator[ColoredEdge]:
    """Even the first item, which tells rows from chunks, is read only when an answer is wanted."""
    options, are_chunks, items = open_stream(edges, columns, run.options, infers_sides)
    run = run if options is run.options else start_run(options)
    if are_chunks:
        yield from _answered(run, (part for chunk in items for part in chunk.jobs.batches(BATCH)))
        return
    jobs = each_job(items, columns)
    if not (isinstance(run, OnlineRun) and run.entry.arrival == "edges"):
        yield from _answered(run, batched(jobs, BATCH, by_star=run.entry.arrival == "vertices"))
        return
    for position, job in enumerate(jobs):
        try:
            if type(job) is tuple and len(job) == 2:
                source, target = job
                answer: ColoredEdge = source, target, run.color_one(source, target)
            else:
                answer = *job, run.color_job(job, getattr(job, "columns", None))
        except EdgehueError as error:
            error.edge = position
            raise
        yield answer


def _answered(run: Run, batches: Iterable[AnyJobs]) -> Iterator[ColoredEdge]:
    """A failure is raised only once the edges before it have their colors."""
    joiner = Joiner[Any](run)
    try:
        for batch in batches:
            yield from _colored(joiner.push(batch))
    except Exception:
        yield from _colored(joiner.drain())
        raise
    yield from _colored(joiner.drain())


def _colored(joined: Iterable[tuple[AnyJobs, Colors]]) -> Iterator[ColoredEdge]:
    for edges, colors in joined:
        if isinstance(edges, Pairs):
            yield from zip(
                edges.sources.tolist(), edges.targets.tolist(), colors.tolist(), strict=True
            )
        else:
            yield from map(operator.add, edges.tolist(), zip(colors.tolist()))


def _fitted(
    graph: EdgeList, options: Options, given: Mapping[str, Any], mirrored: bool | None
) -> Options:
    bipartite = settle_sides(graph, given.get("bipartite"), mirrored, stacklevel=4)
    options = options if bipartite == options.bipartite else replace(options, bipartite=bipartite)
    return options.with_columns(graph.names)
