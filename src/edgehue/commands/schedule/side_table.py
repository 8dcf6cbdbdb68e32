"""The small tables beside the jobs, such as a list of absences.

The readers of graphs take the file apart. Which column holds what is then told from the header,
and else from the cells, so the columns may come in any order and among others.
"""

import re
import string
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from edgehue.adapters.numerals import is_missing
from edgehue.commands.schedule.flags import split_sheet
from edgehue.errors import InputError
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.grid import TextGrid
from edgehue.formats.guessing.names import is_index, plain
from edgehue.formats.options import ReadOptions
from edgehue.formats.table import TableReader
from edgehue.formats.text import excerpt
from edgehue.formats.workbook import sheet_of
from edgehue.primitives.wording import counted

_MOST_TITLE_ROWS = 10


@dataclass(frozen=True)
class Field:
    """A column that a side table must have."""

    noun: str  # for messages, like "a round"
    names: str  # a pattern for its name in a header, in lower case and without punctuation
    fits: Callable[[str], bool]  # whether a cell could be one of its values
    may_be_empty: bool = False  # in every row


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def at(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""

    def __str__(self) -> str:
        return excerpt(",".join(self.cells))


def has_semicolons(file: GraphFile) -> bool:
    """Such files come from countries that write a decimal comma."""
    return file.reader.layout.delimiter == b";"


class SideFile:
    """The rows of FILE or FILE:SHEET as text. `wanted` says what a row should hold."""

    def __init__(self, given: str, wanted: str, is_list: bool = False) -> None:
        """In a list, blanks are part of a name and do not divide columns."""
        path, sheet = split_sheet(given)
        self._wanted = wanted
        options = ReadOptions(("1",) if is_list else ("1", "2"), header=False, sheet=sheet)
        with GraphFile(path, options) as self.file:
            self.sheet = sheet_of(self.file.reader)
            self._rows = self._read(is_list)
        sheet_name = f", sheet {excerpt(self.sheet.sheet)}" if self.sheet else ""
        self._name = self.file.name + sheet_name
        self._notes = [note for note in self.file.reader.notes if "--sheet" not in note]
        if self.sheet and sheet is None and self.sheet.others:
            self._notes.append(
                f"The sheet {excerpt(self.sheet.sheet)} was read. For another, write {path}:SHEET."
            )

    @property
    def notes(self) -> list[str]:
        return [f"{self._name}: {note}" for note in self._notes]

    def note(self, text: str) -> None:
        self._notes.append(text)

    def place(self, row: int) -> str:
        return f"{self._name}, {self.file.reader.unit} {self._rows[row].line}"

    def unexpected(self, row: int, expected: str) -> InputError:
        return InputError(f"{self.place(row)}: expected {expected}, found {self._rows[row]}")

    def _read(self, is_list: bool) -> list[_Row]:
        """All rows that hold something, the header among them."""
        reader = self.file.reader
        found: list[tuple[int, Sequence[Any]]] = []
        if self.sheet:
            self.sheet.vertex_columns = ()  # Errors are refused once the columns are chosen.
        if isinstance(reader, TableReader):
            for rows in reader.grid.body(None, reader.dialect):
                for row, line in enumerate(rows.lines.tolist()):
                    words = rows.words(row)
                    is_one = is_list and not reader.dialect.delimiter
                    found.append((line, [" ".join(words)] if is_one else words))
            if isinstance(reader.grid, TextGrid) and (skipped := reader.grid.text.comments):
                reader.notes.append(f"Skipped as comments: {counted(skipped, 'line')}.")
        elif reader.layout.is_table:
            found += [(0, reader.titles)] if reader.titles else []
            for batch in reader.batches():
                columns = (reader.column(batch, p).tolist() for p in range(reader.layout.width))
                found += zip(batch.lines.tolist(), zip(*columns, strict=True), strict=True)
        else:
            raise InputError(f"{self.file.name} should be a table of {self._wanted}")
        kept = [_Row(line, list(map(str, cells))) for line, cells in found]
        self._width = max((len(cells) for _, cells in kept), default=0)  # with empty last cells
        for _, cells in kept:
            while cells and not cells[-1]:
                cells.pop()
        return [row for row in kept if row.cells]


class SideTable(SideFile):
    """`columns` has the cells of each field as text. Without a header they come in that order.

    `extra` has those of a further field, which are empty unless the header names it.
    """

    def __init__(self, given: str, fields: Sequence[Field], extra: Field | None = None) -> None:
        *firsts, last = (field.noun for field in fields)
        super().__init__(given, f"{', '.join(firsts)} and {last}")
        self._fields = fields
        self._header = self._take_header()
        if not self._rows:
            self.note(f"There is no row with {self._wanted}.")
        titles = enumerate(self._header.cells if self._header else ())
        self._extra = [at for at, title in titles if extra and _names(extra, title)][:1]
        positions = self._choose_columns() if self._rows else [0] * len(fields)
        if self.sheet and self._rows:
            self.sheet.refuse_errors([*positions, *self._extra], self._rows[0].line - 1)
        self.columns = [[row.at(position) for row in self._rows] for position in positions]
        self.extra = ["".join(map(row.at, self._extra)) for row in self._rows]

    def _take_header(self) -> _Row | None:
        """The last row above the values, unless one of those rows has a field's name."""
        rows, fields = self._rows, self._fields
        above: list[_Row] = []
        for row in rows[:_MOST_TITLE_ROWS]:
            cells = list(filter(None, row.cells))
            fitting = sum(any(map(field.fits, cells)) for field in fields)
            has_values = fitting == len(fields) or (fitting and not self._is_heading(row))
            if row.line and has_values and self._named(row) < len(fields):
                break
            above.append(row)
        wide = [row for row in above if sum(map(bool, row.cells)) >= len(fields)]
        header = max(reversed(wide), key=self._named, default=None)
        titles = above if header is None else above[: above.index(header)]
        if header is None and len(titles) == len(rows):
            titles = []  # No row fits, and the first shall say why.
        if titles:
            self.note(f"The title {titles[0]} was skipped.")
        if header and header.line and not self._named(header):
            self.note(f"{header} was read as the header.")
        body = rows[len(titles) + (header is not None) :]
        self._rows = [row for row in body if header is None or row.cells != header.cells]
        return header

    def _is_heading(self, row: _Row) -> bool:
        """Whether a row with a value in it is a title like `Season 2031`, above a header."""
        below = self._rows[self._rows.index(row) + 1 : _MOST_TITLE_ROWS]
        return any(self._named(other) == len(self._fields) for other in below)

    def _named(self, row: _Row) -> int:
        return sum(any(_names(field, cell) for cell in row.cells) for field in self._fields)

    def _choose_columns(self) -> list[int]:
        header = self._header or _Row(0, [])
        width = len((self._header or self._rows[0]).cells)
        free = [
            position
            for position in range(max(width, *(len(row.cells) for row in self._rows)))
            if header.at(position) or any(row.at(position) for row in self._rows)
            if position not in self._extra
            if not (self._header and position == 0 and is_index(header.at(0)) and width > 2)
        ]
        if self._fields[-1].may_be_empty and len(free) < len(self._fields) == self._width:
            free = list(range(self._width))
        chosen: list[int] = []
        for left, field in reversed(list(enumerate(self._fields, 1))):
            if len(free) < left:
                raise self.unexpected(0, self._wanted)
            ranks = {position: self._rank(field, header, position) for position in free}
            best = [position for position in free if ranks[position] == max(ranks.values())]
            if len(best) > 1 and len(free) > left:
                self._refuse_more_values(best[1:])
                shown = " and ".join(excerpt(header.at(position)) for position in best)
                raise InputError(
                    f"{self._name}: which of the columns {shown} holds {field.noun}? Name that "
                    f"one {field.names.partition('|')[0]!r}, or leave just {self._wanted} in a row"
                )
            chosen.insert(0, best[-1])
            free.remove(best[-1])
        self._refuse_more_values(free)
        if free:
            unused = (excerpt(header.at(p)) if header.at(p) else str(p + 1) for p in free)
            self.note(f"Columns not used: {', '.join(unused)}.")
        return chosen

    def _rank(self, field: Field, header: _Row, position: int) -> tuple[bool, ...]:
        """A field's own name settles it. Its other names count where the cells agree."""
        name = header.at(position)
        cells = [cell for row in self._rows if not is_missing(cell := row.at(position))]
        fits = 2 * sum(map(field.fits, cells)) >= len(cells) if cells else field.may_be_empty
        is_named = _names(field, name)
        is_anothers = any(_names(other, name) for other in self._fields) and not is_named
        is_own = plain(name).rstrip(string.digits) == field.names.partition("|")[0]
        return is_own, not is_anothers, fits, is_named

    def _refuse_more_values(self, positions: list[int]) -> None:
        """In a column without a name, as in `ann 2 3`, they may be meant to count too."""
        unnamed = [p for p in positions if not (self._header and self._header.at(p))]
        for number, row in enumerate(self._rows if unnamed else ()):
            if any(field.fits(row.at(p)) for p in unnamed for field in self._fields):
                raise self.unexpected(number, f"just {self._wanted}, or a header for each column")


def _names(field: Field, cell: str) -> bool:
    return bool(re.fullmatch(rf"({field.names})s?(id|no|nr|number|name|\d*)", plain(cell)))
