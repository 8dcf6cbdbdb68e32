"""The edges of a file, held in memory for the library."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from edgehue.adapters.edge_list import EdgeList
from edgehue.errors import OptionError
from edgehue.formats.batch import Batch, Reader
from edgehue.formats.columns import find_name
from edgehue.formats.numbers import to_floats
from edgehue.formats.rows import joined
from edgehue.labels import AnyJobs, Jobs, Pairs


class FileEdges:
    """What `read_edges` gives: the jobs of a file, each a tuple of its resources, in its order.

    Attributes:
        bipartite: Whether the columns are separate name spaces.
        description: The format and the columns that were read.
        notes: What was guessed or skipped. Each was also a warning, but that of a column
            of counts or rounds, which waits for a call that does not heed it.
    """

    def __init__(
        self,
        reader: Reader,
        batches: Sequence[Batch],
        bipartite: bool,
        description: str,
        notes: Sequence[str],
        unheeded: Mapping[str, str],
        path: str,
    ) -> None:
        self.path = path
        self.bipartite = bipartite
        self.description = description
        self.notes = (*notes, *unheeded.values())
        self._unheeded = unheeded
        self._reader = reader
        layout = reader.layout
        self._batches = batches if layout.width > len(layout.endpoints) else ()
        self._jobs = joined_jobs(batches, layout.has_pairs)

    def __len__(self) -> int:
        return len(self._jobs)

    def __iter__(self) -> Iterator[tuple[Hashable, ...]]:
        return iter(self._jobs.tolist())

    def __repr__(self) -> str:
        return f"<{len(self):,} edges from {self.description}>"

    def column(self, name: str) -> list[Hashable]:
        """A further column of the file: numbers if all are, else labels; None where it is empty."""
        layout = self._reader.layout
        names = [*(self._reader.titles or ())]
        place = find_name(name, names)
        if place is None or place in layout.endpoints:
            others = [name for place, name in enumerate(names) if place not in layout.endpoints]
            raise OptionError(f"there is no further column {name!r} among {others!r}")
        cells = joined(self._reader.column(batch, place) for batch in self._batches)
        numbers: list[float] = to_floats(cells).tolist()
        are_numbers = all(number == number for number in numbers)
        return [
            None if cell == "" else number if are_numbers and isinstance(cell, str) else cell
            for cell, number in zip(cells.tolist(), numbers, strict=True)
        ]


def joined_jobs(batches: Sequence[Batch], are_pairs: bool) -> AnyJobs:
    if are_pairs:
        return Pairs(joined(b.sources for b in batches), joined(b.targets for b in batches))
    parts = [batch.jobs.as_jobs() for batch in batches]
    none = np.empty(0, np.int64)
    return Jobs.of_sizes(
        joined(part.resources for part in parts),
        np.concatenate([none, *(part.sizes for part in parts)]),
        np.concatenate([none, *(part.name_spaces() for part in parts)]),
    )


def from_file(edges: FileEdges) -> EdgeList:
    jobs, reader = edges._jobs, edges._reader
    titles, ends = reader.layout.names, reader.layout.endpoints
    return EdgeList(
        jobs,
        lambda rows: jobs[rows].tolist(),
        names=[titles[place] if titles else place for place in ends],
        column=lambda name, _: edges.column(str(name)),
        two_sided=edges.bipartite,
        is_vetted=True,
        unheeded=edges._unheeded,
    )
