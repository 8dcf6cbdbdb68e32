"""Pairs each edge with its reverse, for graphs that list every edge in both directions."""

import numpy as np

from edgehue.adapters.edge_list import Positions
from edgehue.errors import InputError
from edgehue.labels import Labels, Pairs
from edgehue.labels.codec import Kind
from edgehue.labels.vertex_table import VertexTable
from edgehue.primitives.arrays import ranked, stable_order
from edgehue.tables.fingerprints import MirrorCheck, are_forward, integer_sum

_BATCH = 2**16


def pair_mirrors(sources: Labels, targets: Labels) -> tuple[Positions, Positions]:
    """The rising positions of the edges to keep, and for each row its edge's index among those.

    As with `--mirrored`, loops are kept, and the rows whose first label is the smaller. The n-th
    copy of `(u, v)` goes with the n-th copy of `(v, u)`.

    Raises:
        InputError: Some edge is not listed equally often in both directions.
    """
    u, v = VertexTable().number(sources, targets).T.astype(np.int64)
    is_kept = are_forward(sources, targets) if _are_plain(sources, targets) else u <= v
    pairs = np.minimum(u, v) << 31 | np.maximum(u, v)
    forward, backward = (
        rows[stable_order(pairs[rows])]
        for rows in (np.flatnonzero(is_kept & (u != v)), np.flatnonzero(~is_kept))
    )
    if not np.array_equal(pairs[forward], pairs[backward]):
        _, _, pair_of = ranked(pairs)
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


def is_mirrored(sources: Labels, targets: Labels) -> bool:
    """Whether there are edges besides loops, and each is listed as often as its reverse."""
    # Nearly every graph fails this test, which costs next to nothing.
    if integer_sum(sources) != integer_sum(targets):
        return False
    if not _are_plain(sources, targets):
        sources, targets = map(Labels.of, VertexTable().number(sources, targets).T)
    check = MirrorCheck()
    for batch in Pairs(sources, targets).batches(_BATCH):
        check.add(batch.sources, batch.targets)
    return bool(check.pairs and check.is_symmetric)


def _are_plain(*columns: Labels) -> bool:
    """Whether they hold only integers and text, as a file's do."""
    return all((labels.kinds <= Kind.TEXT.value).all() for labels in columns)
