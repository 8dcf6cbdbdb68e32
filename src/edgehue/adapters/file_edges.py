"""The edges of a file, held in memory for the library."""

import contextlib
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import Any

from edgehue.adapters.edge_list import EdgeList
from edgehue.errors import InputError
from edgehue.formats.held_file import HeldFile
from edgehue.tables.selection import find_column
from edgehue.values.numbers import exact_numbers


class FileEdges:
    """What `read_edges` gives: the jobs of a file, each a tuple of its resources, in its order.

    Attributes:
        bipartite: Whether the columns are separate name spaces.
        description: The format and the columns that were read.
        notes: What was skipped or joined, and what costs colors. Each was also a warning.
    """

    def __init__(self, held: HeldFile, path: str) -> None:
        self.path = path
        self.bipartite = held.file.bipartite
        self.description = held.file.description
        self.notes = tuple(held.file.notes)
        self._held = held
        self._jobs = held.all_jobs()
        held.release()

    def __len__(self) -> int:
        return len(self._jobs)

    def __iter__(self) -> Iterator[tuple[Hashable, ...]]:
        return iter(self._jobs.tolist())

    def __repr__(self) -> str:
        return f"<{len(self):,} edges from {self.description}>"

    def column(self, name: str) -> list[Hashable]:
        """A further column of the file, with None where it is empty.

        It has numbers if all cells surely are, and no two are one number. Else it has labels.
        """
        cells = self._held.column(name)
        cells = (
            [None if cell == "" else cell for cell in cells]
            if isinstance(cells, list)
            else cells.tolist()
        )
        with contextlib.suppress(InputError):
            numbers = exact_numbers(cells, name, str, False, self._held.file.has_decimal_commas)
            if len(set(numbers)) == len(set(cells)):
                return [n if n is None or isinstance(n, int) else float(n) for n in numbers]
        return list(cells)


def from_file(edges: FileEdges) -> EdgeList:
    jobs, held = edges._jobs, edges._held

    def refuse_unread(
        given: Collection[str], reserved: Sequence[Any], exempt: Sequence[Any]
    ) -> None:
        places = (find_column(held.table, str(name)) for name in reserved)
        held.refuse_unread(given, [p for p in places if p is not None], map(str, exempt))

    return EdgeList(
        jobs,
        lambda rows: jobs[rows].tolist(),
        names=held.resource_columns if held.table.names else held.selection.ends,
        column=lambda name, option: held.column(str(name), are_names=option == "job"),
        two_sided=held.table.is_bipartite or bool(held.file.options.bipartite),
        two_kinds=edges.bipartite,
        is_vetted=True,
        preferences=held.preferences(False),
        has_decimal_commas=held.file.has_decimal_commas,
        refuse_unread=refuse_unread,
    )
