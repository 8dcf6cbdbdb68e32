"""The small tables beside the jobs, such as a list of absences.

The readers of graphs take the file apart. Which column holds what is then told from the header,
and else from the cells, so the columns may come in any order and among others.
"""

import contextlib
import re
import string
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from edgehue.commands.schedule.flags import split_sheet
from edgehue.errors import Finding, InputError
from edgehue.files.source import Source, Stream
from edgehue.formats.readers import open_table
from edgehue.formats.workbook import SeveralSheetsError
from edgehue.primitives.wording import excerpt, listed
from edgehue.tables.header import MOST_TITLE_ROWS
from edgehue.tables.names import is_index, plain
from edgehue.tables.options import ReadOptions
from edgehue.values.numbers import is_missing

_SLASHED_DATE = re.compile(r"\b(\d\d?)/(\d\d?)/(\d{4}|\d\d)\b")


@dataclass(frozen=True)
class Field:
    """A column that a side table must have."""

    noun: str  # for messages, like "a round"
    names: str  # a pattern for its name in a header, in lower case and without punctuation
    fits: Callable[[str], bool]  # whether a cell could be one of its values
    misnomer: tuple[str, str] | None = None  # a pattern for headings that contradict it, and advice

    def is_named(self, cell: str) -> bool:
        return bool(re.fullmatch(rf"({self.names})s?(id|no|nr|number|name|\d*)", plain(cell)))


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def at(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""

    def __str__(self) -> str:
        return excerpt(",".join(self.cells))


class SideFile:
    """The `rows` of FILE or FILE:SHEET that hold something, as text. A header is among them."""

    def __init__(self, given: str, wanted: str, notes: list[str], is_list: bool = False) -> None:
        """`wanted` says what a row should hold. In a list, blanks do not divide columns."""
        self.path, sheet = split_sheet(given)
        self.wanted, self._notes = wanted, notes
        options = ReadOptions(("1",) if is_list else ("1", "2"), header=False, sheet=sheet)
        try:
            with contextlib.ExitStack() as resources:
                self.table = table = open_table(Stream(Source(self.path), resources), options)
                table.first_line, table.width = min(table.first_line, 1), 1  # No row is the first.
                chunks = [chunk.as_rows() for chunk in table.chunks]
        except SeveralSheetsError as error:
            sheets = listed(f"{given}:{options['sheet']}" for _, options in error.args[0].ways)
            raise InputError(f"{given} has several sheets; name one, as in {sheets}") from None
        except InputError as error:
            # The flags for reading apply to the jobs alone.
            if isinstance(finding := error.args[0], Finding):
                raise InputError(
                    Finding(finding.text, *(w for w in finding.ways if not w[1]))
                ) from None
            raise
        self.name = table.name
        if table.ends is not None:
            raise InputError(f"{self.name} should be a table of {wanted}")
        found = [_Row(0, list(table.names))] if table.names else []
        found += [
            _Row(n, rows.words(at)) for rows in chunks for at, n in enumerate(rows.lines.tolist())
        ]
        self.width = max((len(row.cells) for row in found), default=0)  # with empty last cells
        for _, cells in found:
            if is_list and table.style and table.style.is_loose:
                cells[:] = [" ".join(cells)]
            while cells and not cells[-1]:
                cells.pop()
        self.rows, self.header = [row for row in found if row.cells], _Row(0, [])

    def note(self, text: str) -> None:
        self._notes.append(f"{self.name}: {text}")

    def place(self, row: int) -> str:
        return self.table.place(self.rows[row].line)

    def unexpected(self, row: int, expected: str) -> InputError:
        return InputError(f"{self.place(row)}: expected {expected}, found {self.rows[row]}")

    def refuse_faults(self, positions: Sequence[int]) -> None:
        self.table.first_line = self.rows[0].line if self.rows else 2**62
        self.table.refuse_faults(positions)

    def columns(self, fields: Sequence[Field]) -> list[list[str]]:
        """Take off the header, and give the cells of each field. Without one they come in order."""
        free, chosen = self.take_header(fields), list[int]()
        if not self.rows:
            return [[] for _ in fields]
        for left, field in reversed(list(enumerate(fields, 1))):
            if len(free) < left:
                raise self.unexpected(0, self.wanted)
            best = self.likeliest(field, fields, free)
            if len(best) > 1 and len(free) > left:
                raise self.unclear(field, fields, best)
            chosen.insert(0, best[-1])
            free.remove(best[-1])
        self.settle(fields, chosen, free)
        return list(map(self.cells, chosen))

    def cells(self, position: int) -> list[str]:
        return [row.at(position) for row in self.rows]

    def take_header(self, fields: Sequence[Field]) -> list[int]:
        """Returns the columns that hold something.

        The header is the last row above the values, unless one of those has a field's name.
        """

        def named(row: _Row) -> int:
            return sum(any(map(field.is_named, row.cells)) for field in fields)

        rows, above = self.rows, list[_Row]()
        for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
            fitting = sum(any(map(field.fits, filter(None, row.cells))) for field in fields)
            # A title like `Season 2031` has a value in it too.
            is_title = len(fields) in map(named, rows[index + 1 : MOST_TITLE_ROWS])
            if (
                row.line
                and (fitting == len(fields) or (fitting and not is_title))
                and named(row) < len(fields)
            ):
                break
            above.append(row)
        wide = [row for row in above if sum(map(bool, row.cells)) >= len(fields)]
        header = max(reversed(wide), key=named, default=None)
        titles = above if header is None else above[: above.index(header)]
        if header is None and len(titles) == len(rows):
            titles = []  # No row fits, and the first shall say why.
        if titles:
            self.note(f"The title {titles[0]} was skipped.")
        body = rows[len(titles) + (header is not None) :]
        self.rows = [row for row in body if header is None or row.cells != header.cells]
        self.header = header = header or _Row(0, [])
        if not self.rows:
            self.note(f"There is no row with {self.wanted}.")
        has_index = len(header.cells) > 2 and is_index(header.at(0))
        every = range(has_index, self.width)
        return [position for position in every if header.at(position) or any(self.cells(position))]

    def likeliest(self, field: Field, fields: Sequence[Field], free: list[int]) -> list[int]:
        """A field's own name settles it. Its other names count where the cells agree."""

        def rank(position: int) -> tuple[bool, ...]:
            name = self.header.at(position)
            is_anothers = any(other.is_named(name) for other in fields) and not field.is_named(name)
            is_own = plain(name).rstrip(string.digits) == field.names.partition("|")[0]
            return is_own, not is_anothers, self.fits(field.fits, position), field.is_named(name)

        ranks = list(map(rank, free))
        return [position for position, own in zip(free, ranks, strict=True) if own == max(ranks)]

    def fits(self, test: Callable[[str], bool], position: int) -> bool:
        """Whether most of a column's values pass."""
        cells = [cell for cell in self.cells(position) if not is_missing(cell)]
        return 2 * sum(map(test, cells)) >= len(cells) > 0

    def unclear(self, field: Field, fields: Sequence[Field], positions: list[int]) -> InputError:
        self._refuse_more_values(fields, positions[1:])
        return InputError(
            f"{self.name}: which of the columns {listed(map(self.header.at, positions))} holds "
            f"{field.noun}? Name that one {field.names.partition('|')[0]!r}, or leave just "
            f"{self.wanted} in a row"
        )

    def settle(self, fields: Sequence[Field], used: Sequence[int], unused: list[int]) -> None:
        """Stop at an error cell, at a heading that means something else, or at a stray value."""
        self.refuse_faults(used)
        self._refuse_more_values(fields, unused)
        for name in map(self.header.at, used):
            for pattern, advice in (field.misnomer for field in fields if field.misnomer):
                if re.search(pattern, plain(name)):
                    raise InputError(f"{self.name} has a column {excerpt(name)}, but {advice}")
        if unused:
            self.note(f"Columns not used: {listed(self.header.at(p) or p + 1 for p in unused)}.")

    def settle_dates(self, positions: Iterable[int]) -> None:
        """One date like 25/03/2031 shows how all are meant. With points, the day comes first."""
        cells = [(row.cells, at) for at in positions for row in self.rows if row.at(at)]
        dates = [found for row, at in cells for found in _SLASHED_DATE.findall(row[at])]
        by_day, by_month = (any(int(date[part]) > 12 for date in dates) for part in (0, 1))
        for row, at in cells if by_day != by_month else ():
            row[at] = _SLASHED_DATE.sub(r"\1.\2.\3" if by_day else r"\2.\1.\3", row[at])

    def _refuse_more_values(self, fields: Sequence[Field], positions: list[int]) -> None:
        """In a column without a name, as in `ann 2 3`, they may be meant to count too."""
        unnamed = [position for position in positions if not self.header.at(position)]
        for number, row in enumerate(self.rows if unnamed else ()):
            if any(field.fits(row.at(p)) for p in unnamed for field in fields):
                raise self.unexpected(number, f"just {self.wanted}, or a header for each column")
