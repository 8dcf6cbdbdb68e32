"""Pairs each edge with its reverse, for graphs that list every edge in both directions."""

import numpy as np

from edgehue.adapters.edge_list import Rows
from edgehue.errors import InputError
from edgehue.formats.fingerprints import are_forward
from edgehue.labels import Labels
from edgehue.labels.codec import Kind
from edgehue.labels.vertex_table import VertexTable


def pair_mirrors(sources: Labels, targets: Labels) -> tuple[Rows, Rows]:
    """The rising positions of the edges to keep, and for each row its edge's index among those.

    As with `--mirrored`, loops are kept, and the rows whose first label is the smaller. The n-th
    copy of `(u, v)` goes with the n-th copy of `(v, u)`.

    Raises:
        InputError: Some edge is not listed equally often in both directions.
    """
    u, v = VertexTable().number(sources, targets).T.astype(np.int64)
    have_order = all((labels.kinds <= Kind.TEXT.value).all() for labels in (sources, targets))
    is_kept = are_forward(sources, targets) if have_order else u <= v
    pairs = np.minimum(u, v) << 31 | np.maximum(u, v)
    forward, backward = (
        rows[np.argsort(pairs[rows], kind="stable")]
        for rows in (np.flatnonzero(is_kept & (u != v)), np.flatnonzero(~is_kept))
    )
    if not np.array_equal(pairs[forward], pairs[backward]):
        _, pair_of = np.unique(pairs, return_inverse=True)
        balances = np.bincount(pair_of, np.sign(u - v))
        row = int((balances[pair_of] * np.sign(u - v) > 0).argmax())
        ends = (*sources[row : row + 1].tolist(), *targets[row : row + 1].tolist())
        raise InputError(
            f"edges, row {row}: {ends!r} is listed more often than its reverse, so mirrored=True "
            "would lose an edge; leave it out"
        )
    twin = np.cumsum(is_kept, dtype=np.intp) - 1
    twin[backward] = twin[forward]
    return np.flatnonzero(is_kept), twin
