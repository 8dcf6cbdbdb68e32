"""A file of jobs that has been read once, so that its columns and vertices can be asked for."""

from collections.abc import Collection, Hashable, Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from edgehue.errors import Finding, InputError, OptionError, way
from edgehue.formats.job_file import Batch, JobFile
from edgehue.labels import AnyJobs, Jobs, Labels, Pairs
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import listed
from edgehue.tables.ends import refuse_unread_conditions
from edgehue.tables.names import are_alike, newest
from edgehue.tables.rows import joined
from edgehue.tables.selection import require_column
from edgehue.tables.spellings import columns_of, first_spellings, relabeled
from edgehue.tables.wishes import PREFERENCE

# A longer file is read again for each pass, and not held.
MOST_HELD_ROWS = 200_000


class HeldFile:
    """It iterates over its batches, any number of times. `file` is closed."""

    def __init__(self, file: JobFile, holds_all: bool = False) -> None:
        self.file, self.table, self.selection = file, file.table, file.selection
        self._held: list[Batch] | None = []
        # A workbook is slow to read.
        holds_all |= isinstance(self.table.types, list) or not file.source.is_rereadable
        with file:
            for batch in file:
                if self.file.count > MOST_HELD_ROWS and not holds_all:
                    self._held = None
                elif self._held is not None:
                    self._held.append(batch)

    def __len__(self) -> int:
        return self.file.count

    def __iter__(self) -> Iterator[Batch]:
        return iter(self.file if self._held is None else self._held)

    def release(self) -> None:
        """Drop the rows, unless they have further columns."""
        self._held = self._held if self.selection.has_extras else []

    def jobs(self) -> Iterable[AnyJobs]:
        """With each vertex as it was first spelled."""
        if self.file.spellings.joins and self.file.labels.may_have_joined:
            return [self._respelled]
        return (batch.as_read for batch in self)

    def all_jobs(self) -> AnyJobs:
        return _joined(self.jobs(), self.selection.are_pairs)

    @property
    def resource_columns(self) -> list[Hashable]:
        """Their names, or else their positions from 1."""
        names = self.table.names
        return [names[place] if names else place + 1 for place in self.selection.ends]

    def place(self, row: int) -> str:
        return self.file.place(int(self._lines[row]))

    def cells(self, position: int) -> Labels:
        self.table.refuse_faults([position])
        return joined(batch.rows.column(position) for batch in self)

    def column(self, name: str, are_names: bool = False) -> Any:
        """A further column: an array if all are integers, and else a list of integers and text.

        With `are_names`, each cell is spelled as the first that means the same.
        """
        if not len(self):
            return []
        if (position := require_column(self.table, name)) in self.selection.ends:
            problem = f"the column {name!r} of {self.file.name} was read as vertices"
            raise OptionError(
                Finding(problem, way("To name the columns that hold those", columns=...))
            )
        cells = self.cells(position)
        if are_names:
            cells = first_spellings(cells, self.file.spellings.normal(cells))
        return cells.tolist() if cells.kinds.any() else cells.keys

    def preferences(self, is_earlier_plan: bool) -> Any:
        """The place of each wish in its row, from 1, under `each` or in its output. Else None."""
        position = newest(PREFERENCE, self.table.names)
        if position is None or not (self.file.options.each or is_earlier_plan):
            return None
        cells = self.cells(position).tolist()  # A row that was added has none.
        return np.array([max(cell, 1) if isinstance(cell, int) else 1 for cell in cells])

    def vertices(self, word: str) -> list[tuple[int, Hashable]]:
        """The name space and the label of each vertex that a word may mean."""
        for wanted, label in self.file.vertices_named(word):
            spelled = self.spelled.get(label.tolist()[0], {})
            if found := [item for item in spelled.items() if wanted in (None, item[0])]:
                return found
        return []

    @cached_property
    def spelled(self) -> dict[Hashable, dict[int, Hashable]]:
        """For each normal form, its label in each name space that has it."""
        vertices: dict[tuple[int, Hashable], None] = {}
        for jobs in (batch.as_jobs() for batch in self.jobs()):
            spaces = (jobs.name_spaces() * self.file.bipartite).tolist()
            vertices |= dict.fromkeys(zip(spaces, jobs.resources.tolist(), strict=True))
        forms = self.file.spellings.normal(Labels.of([label for _, label in vertices])).tolist()
        found: dict[Hashable, dict[int, Hashable]] = {}
        for form, (space, label) in zip(forms, vertices, strict=True):
            found.setdefault(form, {})[space] = label
        return found

    def refuse_unread(
        self, given: Collection[str], reserved: Iterable[int] = (), exempt: Iterable[str] = ()
    ) -> None:
        """Stop where the file asks for more of a schedule than the conditions that are `given`."""
        if self.selection.is_guessed:
            outline = self.selection.outline
            refuse_unread_conditions(outline.reserving(reserved), self.selection.ends, given)
        if self.table.counts and "counts" not in given and "weights" not in given:
            raise InputError(self.table.counts)
        for finding in self.file.placeholders(exempt):
            raise InputError(Finding(f"{self.file.name}: {finding.text}", *finding.ways))

    def refuse_namesakes(self) -> None:
        """A few names in two columns that otherwise differ may be two people, with a page each."""
        names = [name for name in self.resource_columns if isinstance(name, str)]
        is_open = self.file.options.bipartite is None and not self.file.bipartite
        if not (is_open and self.selection.are_pairs and names) or are_alike(*names):
            return
        first, second = (dict.fromkeys(side.tolist()) for side in columns_of(self.all_jobs()))
        both = [label for label in first if label in second]
        if 0 < 2 * len(both) <= min(len(first), len(second)):
            problem = f"{self.file.name}: the columns {listed(names)} both have {listed(both, 5)}"
            two = way("If that is two people, who need a page each", bipartite=True)
            raise InputError(Finding(problem, two, way("If it is one", bipartite=False)))

    @cached_property
    def _lines(self) -> Integers:
        return np.concatenate([batch.lines for batch in self])

    @cached_property
    def _respelled(self) -> AnyJobs:
        as_read = _joined((batch.as_read for batch in self), self.selection.are_pairs).as_jobs()
        spaces = as_read.name_spaces() * self.file.bipartite
        normal = self.file.spellings.normal
        jobs = relabeled(
            as_read, lambda labels: first_spellings(labels, normal(labels), spaces)
        ).as_jobs()
        return (jobs.as_pairs(True) if self.selection.are_pairs else None) or jobs


def _joined(batches: Iterable[AnyJobs], are_pairs: bool) -> AnyJobs:
    """With no more text than the labels use."""
    parts: list[Any] = [relabeled(jobs, lambda labels: joined([labels])) for jobs in batches]
    if are_pairs and all(isinstance(part, Pairs) for part in parts):
        return Pairs(joined(part.sources for part in parts), joined(part.targets for part in parts))
    return Jobs.joined(parts) if parts else Jobs.of_sizes(joined([]), [])
