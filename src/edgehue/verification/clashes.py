"""Finds two jobs of one color at one vertex. Each resource that a job names is an *end* of it.

One pass marks each (vertex, color) in `ColorBits`, and tallies a hash of those that do not fit. If
none repeats, the coloring is proper. If some do, a second pass compares the labels themselves, so a
collision of hashes never shows as a clash. Memory is bounded whatever the degrees and the vertices.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from edgehue.labels import AnyJobs, Jobs, Labels
from edgehue.primitives.tally import Keys, Tally
from edgehue.verification import kernels
from edgehue.verification.kernels import ColorBits

MOST_SUSPECTS = 1 << 16
_SPACING = np.uint64(0x9E3779B97F4A7C15)  # odd, so that no two name spaces shift a hash alike


class Colored(NamedTuple):
    """A batch of colored jobs. `places` says where each one stands, for messages."""

    jobs: AnyJobs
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
        """A clash between two columns may only be a flag that was left out."""
        if self.clash and not self.clash.same_column and not bipartite:
            return ["If the graph was colored with --bipartite, pass that here too."]
        return []


def survey(
    read: Callable[[], Iterable[Colored]], bipartite: bool, capacity: int | None = None
) -> Survey:
    """Check the batches that `read` gives. It is called again only if hashes repeat."""
    edges = colors = 0
    with Tally(capacity) as tally:
        grid = ColorBits(tally.bytes // 2, bipartite)
        for batch in read():
            if (copies := grid.mark(batch.jobs, batch.colors)).any():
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
    """Add each end as often as `copies` says."""
    parts, again = _end_hashes(batch.jobs, batch.colors, bipartite)
    copies[again] = 0
    for hashes, counts in zip(parts, copies.reshape(len(parts), -1), strict=True):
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


def _end_hashes(jobs: AnyJobs, colors: Any, bipartite: bool) -> tuple[list[Keys], Any]:
    """The hashes of the ends with their colors, and the positions of those named before in a job.

    The hashes come in parts of one length, which end to end have the order of `ColorBits.mark`.
    """
    if isinstance(jobs, Jobs):
        spaces = jobs.name_spaces() if bipartite else np.zeros(len(jobs.resources), np.int64)
        vertices = _vertex_hashes(jobs.resources, spaces if bipartite else None)
        rows = np.repeat(np.arange(len(jobs)), jobs.sizes)
        again = _named_again(jobs.resources, rows, spaces, kernels.hash_pairs(vertices, rows))
        return [kernels.hash_pairs(vertices, colors[rows], out=vertices)], again
    sources = _vertex_hashes(jobs.sources, None)
    targets = _vertex_hashes(jobs.targets, np.ones(1, np.int64) if bipartite else None)
    alike = np.empty(0, np.intp) if bipartite else np.flatnonzero(sources == targets)
    loops = alike[[source == target for source, target in jobs[alike].tolist()]]
    parts = [kernels.hash_pairs(ends, colors, out=ends) for ends in (sources, targets)]
    return parts, len(jobs) + loops


def _vertex_hashes(labels: Labels, spaces: npt.NDArray[np.int64] | None) -> Keys:
    hashes: Keys = kernels.hash_labels(labels)
    if spaces is not None:
        hashes += spaces.view(np.uint64) * _SPACING
    return hashes


def _named_again(labels: Labels, rows: Any, spaces: Any, hashes: Keys) -> list[int]:
    """The positions at which a (row, name space, label) recurs. `hashes` are of those triples."""
    ordered = np.sort(hashes)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeated):
        return []
    alike = np.flatnonzero(repeated.take(repeated.searchsorted(hashes), mode="clip") == hashes)
    ends = zip(rows[alike].tolist(), spaces[alike].tolist(), labels[alike].tolist(), strict=True)
    firsts: dict[Hashable, int] = {}
    places = zip(alike.tolist(), ends, strict=True)
    return [place for place, end in places if firsts.setdefault(end, place) != place]


def _confirm(batches: Iterable[Colored], suspects: Keys, bipartite: bool) -> Clash | None:
    """The first true clash among the ends whose hashes are suspect."""
    seen: dict[tuple[int, Hashable, int], tuple[int, int]] = {}
    for batch in batches:
        parts, again = _end_hashes(batch.jobs, batch.colors, bipartite)
        is_suspect = among(np.concatenate(parts), suspects)
        is_suspect[again] = False
        if not is_suspect.any():
            continue
        jobs, hits = batch.jobs.as_jobs(), np.flatnonzero(is_suspect.reshape(len(parts), -1).T)
        rows, columns = jobs.offsets.searchsorted(hits, "right") - 1, jobs.name_spaces()[hits]
        for hit, row, column in zip(hits.tolist(), rows.tolist(), columns.tolist(), strict=True):
            (vertex,) = jobs.resources[hit : hit + 1].tolist()
            color, place = int(batch.colors[row]), int(batch.places[row])
            end = (column if bipartite else 0, vertex, color)
            if end in seen:
                first, first_column = seen[end]
                return Clash(vertex, color, first, place, column == first_column)
            seen[end] = place, column
    return None
