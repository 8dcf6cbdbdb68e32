"""The edges of a file, held in memory for the library."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

from edgehue.adapters.edge_list import EdgeList, pair_picker
from edgehue.errors import OptionError
from edgehue.formats.batch import Batch, Reader
from edgehue.formats.columns import find_name
from edgehue.formats.numbers import to_floats
from edgehue.formats.rows import joined
from edgehue.labels import Pairs


class FileEdges:
    """What `read_edges` gives: the pairs of a file, in its order.

    Attributes:
        bipartite: Whether the two ends are separate name spaces.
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
    ) -> None:
        self.bipartite = bipartite
        self.description = description
        self.notes = (*notes, *unheeded.values())
        self._unheeded = unheeded
        self._reader = reader
        self._batches = batches if reader.layout.width > 2 else ()
        self._sources = joined(batch.sources for batch in batches)
        self._targets = joined(batch.targets for batch in batches)

    def __len__(self) -> int:
        return len(self._sources)

    def __iter__(self) -> Iterator[tuple[Hashable, Hashable]]:
        return zip(self._sources.tolist(), self._targets.tolist(), strict=True)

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


def from_file(edges: FileEdges) -> EdgeList:
    sources, targets = edges._sources, edges._targets
    pick = pair_picker(sources, targets)
    return EdgeList(
        Pairs(sources, targets),
        pick,
        column=lambda name, _: edges.column(str(name)),
        two_sided=edges.bipartite,
        is_vetted=True,
        unheeded=edges._unheeded,
    )
