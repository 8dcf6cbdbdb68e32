"""Signs that a job needs more than the two resources that were read as its ends."""

import itertools
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence

from edgehue.formats.batch import Batch, Reader
from edgehue.formats.columns import ONLY_TWO, describe_column, unread_columns
from edgehue.formats.guessing.names import names_numbers
from edgehue.formats.guessing.tables import is_number
from edgehue.formats.text import excerpt
from edgehue.labels import Labels

_MOST_ROWS = 2048
_MOST_COLUMNS = 32
_MOST_SPLIT = 20_000
_LONGEST_CELL = 200
# These list things. A slash or a comma also stands inside one name, as in a path or `Lee, Ann`.
_LISTING = re.compile(r"(?<!\d[eE])\+|[&;|\n]| and ")
_JOINT = re.compile(rf"{_LISTING.pattern}|[/,]")
# Any short word may be another language's "and", if it stands between two other vertices.
_WORD = re.compile(r" \S{1,6} ")
_JOINT_BYTES = re.compile(f"{_JOINT.pattern}|{_WORD.pattern}".encode())


class Resources:
    """Compares the further columns of the first rows with their ends."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._ends: list[tuple[Hashable, Hashable]] = []
        places = unread_columns(reader.layout) if reader.layout.is_table else ()
        self._cells: dict[int, list[Hashable]] = {
            place: [] for place in itertools.islice(places, _MOST_COLUMNS)
        }

    def add(self, batch: Batch) -> None:
        if len(self._ends) == _MOST_ROWS or not self._reader.layout.has_pairs:
            return
        batch = batch[: _MOST_ROWS - len(self._ends)]
        self._ends += zip(_short(batch.sources), _short(batch.targets), strict=True)
        for place, cells in self._cells.items():
            cells += _short(self._reader.column(batch, place))

    def note(self, texts: list[Labels], bipartite: bool) -> str | None:
        """`texts` are the different labels of text among the ends of the whole file."""
        vertices = {str(label) for ends in self._ends for label in ends} - {""}
        signs = [*itertools.islice(self._recurring(vertices, bipartite), 3)]
        if any(_JOINT_BYTES.search(labels.text) for labels in texts):
            names = [str(label) for labels in texts for label in _short(labels)]
            if cell := _joining(names, vertices.union(names)):
                signs.append(
                    f"{excerpt(cell)} was read as one vertex, but seems to join several. If it "
                    'does, write such cells as lists, like ["a", "b"], and pass --columns all.'
                )
        if not signs:
            return None
        if not self._reader.layout.has_pairs:
            return signs[0].replace(", and pass --columns all", "")
        return f"{' '.join(signs)} The jobs may need more than two resources. {ONLY_TWO}"

    def _recurring(self, vertices: set[str], bipartite: bool) -> Iterator[str]:
        titles = self._reader.titles
        for place, cells in self._cells.items():
            rows = [(c, ends) for c, ends in zip(cells, self._ends, strict=True) if c != ""]
            numbers = [cell for cell, _ in rows if isinstance(cell, int)]
            if numbers and len(numbers) == len(rows):
                is_named = titles is not None and names_numbers(titles[place])
                if bipartite or is_named or not self._could_be_vertices(numbers):
                    continue
                is_telling = False
            else:
                rows = [(cell, ends) for cell, ends in rows if not is_number(str(cell))]
                is_telling = True
            if (shared := shared_label(rows, vertices, is_telling)) is not None:
                yield (
                    f"Labels in {describe_column(titles, place)}, such as {excerpt(shared)}, "
                    "are also among the ends."
                )

    def _could_be_vertices(self, numbers: list[int]) -> bool:
        """Small weights are among the ends by chance, but do not spread as the ends do."""
        ends = [label for pair in self._ends for label in pair if isinstance(label, int)]
        spread, own = max(ends, default=0) - min(ends, default=0), max(numbers) - min(numbers)
        return spread <= 3 * own <= 9 * spread


def shared_label(
    rows: Sequence[tuple[Hashable, Sequence[Hashable]]], vertices: set[str], are_names: bool
) -> str | None:
    """A vertex in a further column, if enough recur. A row has that cell, and the job's ends."""
    # A job names each resource once, so a column like `winner` only describes the ends.
    if 10 * sum(cell in ends for cell, ends in rows) > len(rows):
        return None
    parts = dict.fromkeys(
        part for cell, ends in rows for part in _others(str(cell), ends, vertices)
    )
    shared = [part for part in parts if part in vertices]
    # A few numbers agree by chance, and a few names do not.
    one_in = 10 if are_names or len(shared) > 20 else 2
    return shared[0] if shared and one_in * len(shared) >= len(parts) else None


def _short(labels: Labels) -> list[Hashable]:
    """Long text is prose and no name, and is not worth its memory."""
    cells = labels.tolist()
    return ["" if isinstance(cell, str) and len(cell) > _LONGEST_CELL else cell for cell in cells]


def _parts(cell: str) -> list[str]:
    return [part.strip(" []'\"") for part in _JOINT.split(cell)]


def _others(cell: str, ends: Iterable[Hashable], vertices: set[str]) -> list[str]:
    """What a cell names besides the ends of its own row."""
    own = set(map(str, ends))
    return [part for part in ([cell] if cell in vertices else _parts(cell)) if part not in own]


def _joining(labels: list[str], vertices: set[str]) -> str | None:
    """A label with parts that are also met alone, or in other company."""
    split = ((label, _parts(label)) for label in labels if _JOINT.search(label))
    cells = {label: parts for label, parts in itertools.islice(split, _MOST_SPLIT) if all(parts)}
    places: dict[str, set[int]] = defaultdict(set)
    companies: dict[str, set[frozenset[str]]] = defaultdict(set)
    for parts in cells.values():
        for place, part in enumerate(parts):
            places[part].add(place)
            companies[part].add(frozenset(parts))
    for label, parts in cells.items():
        alone = [part in vertices for part in parts]
        if _LISTING.search(label):
            if any(alone) or any(len(companies[part]) > 1 for part in parts):
                return label
        elif not is_number(label):
            # A surname or a folder keeps its place, and a partner in doubles does not.
            is_pair = len(parts) == 2 and "/" in label
            if all(alone) or (is_pair and any(len(places[part]) > 1 for part in parts)):
                return label
    worded = ((label, _WORD.split(label)) for label in labels)
    return next((label for label, p in worded if len(p) > 1 and vertices.issuperset(p)), None)
