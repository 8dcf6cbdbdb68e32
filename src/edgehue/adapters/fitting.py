"""What a graph's own shape says about the question, and warnings where it may be another."""

import warnings

from edgehue.adapters.edge_list import EdgeList
from edgehue.adapters.mirrors import is_mirrored
from edgehue.adapters.mixed_numbers import refuse_mixed_numbers
from edgehue.errors import OptionError
from edgehue.labels import Pairs


def settle_sides(
    graph: EdgeList, bipartite: bool | None, mirrored: bool | None, stacklevel: int = 3
) -> bool:
    """Whether the graph is bipartite. The arguments are as the caller gave them, or None.

    It warns of each doubt that they leave, from `stacklevel` frames up.
    """
    if graph.two_sided and bipartite is not None and not bipartite:
        shape = "the file's graph" if graph.is_vetted else "a rectangular matrix"
        raise OptionError(f"{shape} is bipartite; leave out bipartite=False")
    two_sided = graph.is_bipartite(bipartite)
    if two_sided and mirrored:
        raise OptionError(
            "mirrored=True does not apply to a bipartite graph, where (a, b) and (b, a) are "
            "different edges"
        )
    if mirrored:
        graph.pairs("mirrored=True")
    if graph.is_table:
        refuse_mixed_numbers(graph.jobs, two_sided)
    doubts = list(graph.doubts)
    if len(graph.names) == 1 and tuple in map(type, graph.jobs.as_jobs().resources.objects[:1]):
        doubts.append("each tuple was read as one resource; if its items are, make it a list")
    is_open = not (two_sided or graph.is_vetted or graph.undirected) and mirrored is None
    if is_open and isinstance(graph.jobs, Pairs):
        if not graph.is_matrix:
            doubts += _about_mirrors(graph.jobs)
        elif bipartite is None:
            doubts += _about_square(graph.jobs)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=stacklevel)
    return two_sided


def _about_mirrors(edges: Pairs) -> list[str]:
    if not is_mirrored(edges.sources, edges.targets):
        return []
    return [
        "every edge is listed in both directions, which doubles the colors; pass mirrored=True if "
        "(a, b) and (b, a) are one job, or mirrored=False if they are two, like a home and an away "
        "game"
    ]


def _about_square(matrix: Pairs) -> list[str]:
    rows, columns = matrix.sources.keys, matrix.targets.keys
    if not ((rows < columns).any() and (rows > columns).any()):
        return []
    if is_mirrored(matrix.sources, matrix.targets):
        return [
            "the matrix is symmetric in its places, so each pair is two edges and the colors "
            "double; pass mirrored=True for an undirected graph, or say bipartite=True for rows "
            "against columns or bipartite=False for a directed graph"
        ]
    return [
        "the matrix is square but not symmetric, and row i and column i were taken for one vertex; "
        "say bipartite=True for rows against columns, or bipartite=False for a directed graph"
    ]
