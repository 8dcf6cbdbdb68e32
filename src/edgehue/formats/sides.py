"""The two sides of an undirected graph, whose file may write an edge either way round."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from edgehue.errors import InputError
from edgehue.formats.options import ReadOptions
from edgehue.formats.text import excerpt

_Edge = tuple[int, Mapping[str, str]]


def wants_sides(options: ReadOptions) -> bool:
    """Whether the graph's own sources and targets are to be separate name spaces."""
    ends = {column.strip().lower() for column in options.columns or ()}
    return options.bipartite and ends <= {"source", "target", "1", "2"}


def oriented(edges: Iterable[_Edge], file: str, unit: str = "line") -> Iterator[_Edge]:
    """The edges, with all sources on one side. In each component, the first edge says which.

    Taken as written, a vertex would land in both name spaces, and could get one color twice.
    """
    held = list(edges)
    neighbors = defaultdict(list)
    for _, edge in held:
        neighbors[edge["source"]].append(edge["target"])
        neighbors[edge["target"]].append(edge["source"])
    is_source: dict[str, bool] = {}
    for place, edge in held:
        source, target = edge["source"], edge["target"]
        if source not in is_source:
            is_source[source] = True
            reached = [source]
            for vertex in reached:
                for neighbor in neighbors[vertex]:
                    if neighbor not in is_source:
                        is_source[neighbor] = not is_source[vertex]
                        reached.append(neighbor)
        if is_source[source] == is_source[target]:
            raise InputError(
                f"{file}, {unit} {place}: the graph is undirected, and the edge between "
                f"{excerpt(source)} and {excerpt(target)} lies on a cycle of odd length, so it has "
                "no two sides; leave out --bipartite, or declare the graph directed if its sources "
                "and targets are different things"
            )
        yield place, edge if is_source[source] else {**edge, "source": target, "target": source}
