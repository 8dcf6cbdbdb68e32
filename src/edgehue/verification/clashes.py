"""Finds two edges of one color at one vertex.

One pass marks each (vertex, color) in a `Grid`, and tallies a hash of those that it cannot hold. If
none repeats, the coloring is proper. If some do, a second pass compares the labels themselves, so a
collision of hashes never shows as a clash. Memory is bounded whatever the degrees and the vertices.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from edgehue.labels import Labels
from edgehue.primitives.tally import Keys, Tally
from edgehue.verification import fingerprints
from edgehue.verification.grid import Grid

MOST_SUSPECTS = 1 << 16


class Colored(NamedTuple):
    """A batch of colored edges. `places` says where each one stands, for messages."""

    sources: Labels
    targets: Labels
    colors: npt.NDArray[np.integer[Any]]
    places: npt.NDArray[np.integer[Any]]


@dataclass(frozen=True)
class Clash:
    """The edges at the places `first` and `second` both have `color` at `vertex`."""

    vertex: Hashable
    color: int
    first: int
    second: int
    same_column: bool = field(default=True, compare=False, repr=False)


class Survey(NamedTuple):
    edges: int
    colors: int
    clash: Clash | None

    def hints(self, bipartite: bool) -> list[str]:
        """A clash between the two columns may only be a flag that was left out."""
        if self.clash and not self.clash.same_column and not bipartite:
            return ["If the graph was colored with --bipartite, pass that here too."]
        return []


def survey(
    read: Callable[[], Iterable[Colored]], bipartite: bool, capacity: int | None = None
) -> Survey:
    """Check the batches that `read` gives. It is called again only if hashes repeat."""
    edges = colors = 0
    with Tally(capacity) as tally:
        grid = Grid(tally.bytes // 2, bipartite)
        for batch in read():
            if (copies := grid.mark(batch.sources, batch.targets, batch.colors)).any():
                _tally_ends(tally, batch, copies, bipartite)
            edges += len(batch.colors)
            colors = max(colors, int(batch.colors.max(initial=-1)) + 1)
        del grid
        for suspects in _grouped(counts.codes for counts in tally.counts(repeats_only=True)):
            if clash := _confirm(read(), suspects, bipartite):
                return Survey(edges, colors, clash)
    return Survey(edges, colors, None)


def _tally_ends(
    tally: Tally, batch: Colored, copies: npt.NDArray[np.uint8], bipartite: bool
) -> None:
    """Add each source and each target as often as `copies` says."""
    at_source, at_target, loops = _end_hashes(batch, bipartite)
    copies[1, loops] = 0
    for hashes, counts in zip((at_source, at_target), copies, strict=True):
        for least in range(1, counts.max() + 1):
            tally.add(hashes if counts.min() >= least else hashes[counts >= least])


def _grouped(blocks: Iterable[Keys]) -> Iterator[Keys]:
    """Regroup sorted codes into non-empty arrays of at most `MOST_SUSPECTS`."""
    held: Keys = np.empty(0, np.uint64)
    for block in blocks:
        held = np.concatenate([held, block])
        while len(held) >= MOST_SUSPECTS:
            yield held[:MOST_SUSPECTS]
            held = held[MOST_SUSPECTS:]
    if len(held):
        yield held


def among(hashes: Keys, suspects: Keys) -> npt.NDArray[np.bool_]:
    """Which hashes have their code in the sorted, non-empty `suspects`."""
    codes = Tally.code(hashes)
    found: npt.NDArray[np.bool_] = suspects.take(suspects.searchsorted(codes), mode="clip") == codes
    return found


def _end_hashes(batch: Colored, bipartite: bool) -> tuple[Keys, Keys, npt.NDArray[np.bool_]]:
    """The hashes of (source, color) and (target, color), and which edges are loops."""
    sources = fingerprints.of_labels(batch.sources)
    targets = fingerprints.of_labels(batch.targets, bipartite)
    loops = np.zeros(len(sources), bool)
    if not bipartite:
        alike = np.flatnonzero(sources == targets)
        labels = zip(batch.sources[alike].tolist(), batch.targets[alike].tolist(), strict=True)
        loops[alike] = [source == target for source, target in labels]
    return (
        fingerprints.of_pairs(sources, batch.colors),
        fingerprints.of_pairs(targets, batch.colors),
        loops,
    )


def _confirm(batches: Iterable[Colored], suspects: Keys, bipartite: bool) -> Clash | None:
    """The first true clash among the ends whose hashes are suspect."""
    seen: dict[tuple[bool, Hashable, int], tuple[int, int]] = {}
    for batch in batches:
        at_source, at_target, loops = _end_hashes(batch, bipartite)
        hits = np.stack([among(at_source, suspects), among(at_target, suspects) & ~loops], axis=1)
        for row, is_target in np.argwhere(hits).tolist():
            (vertex,) = (batch.targets if is_target else batch.sources)[row : row + 1].tolist()
            color, place = int(batch.colors[row]), int(batch.places[row])
            end = (bipartite and is_target == 1, vertex, color)
            if end in seen:
                first, was_target = seen[end]
                return Clash(vertex, color, first, place, is_target == was_target)
            seen[end] = place, is_target
    return None
