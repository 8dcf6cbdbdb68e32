"""Checks colorings. It shares no code with the algorithms, not even the table of vertices."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters import adapt
from edgehue.adapters.colors import IncompleteError, color_array
from edgehue.adapters.edge_list import Columns
from edgehue.verification.clashes import Colored, survey
from edgehue.verification.verdict import Verdict

BATCH = 1 << 16
MOST_KEYS_IN_MEMORY = 1 << 26


def verify(
    edges: Any, colors: Any, bipartite: bool = False, *, columns: Columns | None = None
) -> Verdict:
    """Check that every edge has a color, and that no two edges at a vertex share one.

    `edges` and `columns` are as for `color_edges`. `colors` is a sequence in the order of the
    edges, or a mapping like that of `color_mapping`. The result is true if all is well.

    >>> path = [("a", "b"), ("b", "c")]
    >>> bool(verify(path, [0, 1]))
    True
    >>> print(verify(path, [0, 0]))
    not proper: edges 0 and 1 both have color 0 at vertex 'b'
    >>> print(verify(path, [0]))
    not complete: 2 edges, but 1 color

    Returns:
        A `Verdict`. A wrong or incomplete coloring makes it false, and raises nothing.

    Raises:
        InputError: An edge is malformed.
    """
    graph = adapt(edges, columns, bipartite)
    try:
        array = color_array(graph, colors)
    except IncompleteError as error:
        return Verdict(len(graph), 0, f"not complete: {error}")

    def read() -> Iterator[Colored]:
        for start in range(0, len(graph), BATCH):
            rows = slice(start, min(start + BATCH, len(graph)))
            places = np.arange(rows.start, rows.stop)
            yield Colored(graph.sources[rows], graph.targets[rows], array[rows], places)

    found = survey(
        read, bool(bipartite or graph.two_sided), min(2 * len(graph), MOST_KEYS_IN_MEMORY)
    )
    return replace(Verdict.of(found, "edges {} and {}".format), is_complete=True)
