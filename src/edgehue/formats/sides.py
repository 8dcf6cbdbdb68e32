"""The two sides of an undirected graph, whose file may write an edge either way round."""

import bisect
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from edgehue.errors import InputError
from edgehue.formats.options import ReadOptions
from edgehue.formats.text import excerpt
from edgehue.formats.two_sided import are_turned

_Edge = tuple[int, Mapping[str, str]]


def wants_sides(options: ReadOptions) -> bool:
    """Whether the graph's own sources and targets are to be separate name spaces."""
    ends = {column.strip().lower() for column in options.columns or ()}
    return options.bipartite and ends <= {"source", "target", "1", "2"}


def oriented(edges: Iterable[_Edge], file: str, unit: str = "line") -> Iterator[_Edge]:
    """As `two_sided.oriented`, for edges that are records of text."""
    held = list(edges)
    numbers: dict[str, int] = {}
    names = (edge[end] for _, edge in held for end in ("source", "target"))
    ends = np.array([numbers.setdefault(n, len(numbers)) for n in names], np.uint64).reshape(-1, 2)
    if (is_turned := are_turned(ends)) is None:
        place, edge = held[
            bisect.bisect(range(len(held)), False, key=lambda n: are_turned(ends[: n + 1]) is None)
        ]
        raise InputError(
            f"{file}, {unit} {place}: the graph is undirected, and the edge between "
            f"{excerpt(edge['source'])} and {excerpt(edge['target'])} lies on a cycle of odd "
            "length, so it has no two sides; leave out --bipartite, or declare the graph directed "
            "if its sources and targets are different things"
        )
    for (place, edge), turns in zip(held, is_turned.tolist(), strict=True):
        yield place, {**edge, "source": edge["target"], "target": edge["source"]} if turns else edge
