"""A table of wishes as a table with a row for each wish, to be read like any other."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from edgehue.errors import Finding, InputError, OptionError, way
from edgehue.labels import Labels
from edgehue.primitives.wording import excerpt, listed
from edgehue.tables import wishes
from edgehue.tables.body import below_header
from edgehue.tables.names import is_added, new_name, newest, plain
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import Chunk, Columns, labels_of_words
from edgehue.tables.selection import find_column, require_column
from edgehue.tables.spellings import normal_form
from edgehue.tables.table import Table

_MOST_COMPARED = 100_000  # rows


def with_a_row_for_each(table: Table, options: ReadOptions, colored: bool) -> Table:
    """Under `each`, the other columns stay, and the wish and its preference come last.

    An output of that has its rows already, and needs the flag no longer.
    """
    last = newest(wishes.PREFERENCE, table.names) or 0
    added = (table.names or ())[last + 1 :]
    if last > 1 and all(map(is_added, added)) and (colored or newest("color", added) is not None):
        if options.each or not options.columns:
            ends = _wishers(table, options, range(last - 1), last - 1)
            table.ends, table.are_pairs = (*ends, last - 1), len(ends) == 1
        return table
    if options.each and options.shared:
        raise OptionError("each cannot be combined with shared; give each wish a row of its own")
    if options.each and not table.names:
        raise OptionError(f"{table.name} needs a header, since each names some of its columns")
    return _expanded(table, options) if options.each and not colored else table


def _expanded(table: Table, options: ReadOptions) -> Table:
    titles = table.names or ()
    listing = [place for column in options.each for place in _places(table, column)]
    kept = [place for place in range(table.width) if place not in listing]
    names, ends = [titles[place] for place in kept], _wishers(table, options, kept)
    for name in wishes.common_name([titles[place] for place in listing]), wishes.PREFERENCE:
        names.append(new_name(name, names))
    is_child = re.search("pupil|student|child", plain(titles[ends[0]]))
    telling = re.compile(".*email.*" + "|class|form|grade" * bool(is_child))
    mail = next((place for place in kept if telling.fullmatch(plain(titles[place]))), ends[0])

    def chunks() -> Iterator[Chunk]:
        marks, mails, asked = "", dict[Hashable, str](), set[tuple[Hashable, ...]]()
        repeats: list[Hashable] = []
        for chunk in below_header(table, ends):
            table.refuse_faults([*ends, *listing])
            cells = [chunk.column(place).tolist() for place in listing]
            marks = marks or wishes.marks_between_names(cell for own in cells for cell in own)
            wishes.refuse_surnames_first(table.name, cells, marks)
            rows, wished, ranks = wishes.wishes_in(cells, marks)
            if len(ends) == 1 and len(asked) < _MOST_COMPARED:
                wishers = chunk.column(ends[0]).tolist()
                _refuse_namesakes(table, chunk, ends[0], mail, mails)
                table.jobless += (
                    str(wishers[row]) for row in sorted({*range(len(chunk))} - {*rows})
                )
                for wish in zip(map(wishers.__getitem__, rows), wished, strict=True):
                    repeats += wish[:1] * (wish in asked)
                    asked.add(wish)
            columns = [
                *(chunk.typed(place)[rows] for place in kept),
                labels_of_words(map(str, wished)),
            ]
            yield Columns([*columns, Labels.of(ranks)], chunk.lines[rows])
        if table.jobless:
            table.notes.append(f"Rows without a wish have no job: {listed(table.jobless, 10)}.")
        if repeats:
            shown = listed(dict.fromkeys(repeats), 10)
            table.notes.append(f"A wish that stands in two rows is two jobs, as for {shown}.")

    found = Table(table.name, f"{table.format}, with a job for each wish", chunks(), table.unit)
    found = replace(found, notes=table.notes, jobless=table.jobless, is_numbered=False)
    found.width, found.names = len(names), tuple(names)
    found.moved = {place: at for at, place in enumerate(kept)}
    found.ends, found.are_pairs = (*map(kept.index, ends), len(kept)), len(ends) == 1
    return found.sampled()


def _wishers(table: Table, options: ReadOptions, others: Sequence[int], *wished: int) -> list[int]:
    """Which of the `others` hold the vertices that have the wishes."""
    names = table.names or ()
    named = [require_column(table, column) for column in options.named_columns]
    reserved = {find_column(table, column) for column in options.reserved}
    free = [place for place in others if place not in reserved]
    if ends := [place for place in named if place in others] or free * options.takes_all:
        return ends
    titles = [names[place] for place in free]
    return [free[titles.index(str(wishes.wisher(titles, table.name, *(names[p] for p in wished))))]]


def _refuse_namesakes(
    table: Table, chunk: Chunk, end: int, mail: int, mails: dict[Hashable, str]
) -> None:
    """Two people of one name would get each other's times. `mails` has what told them apart."""
    cells = zip(chunk.column(end).tolist(), chunk.column(mail).tolist(), strict=True)
    for row, (name, cell) in enumerate(cells):
        address = str(cell).casefold()
        if address and mails.setdefault(normal_form(str(name)), address) != address and mail != end:
            other = f"has another {(table.names or ())[mail]!r} above"
            problem = f"{table.place(chunk.lines[row])}: {excerpt(str(name))} {other}"
            ways = (
                way("If these are two people, tell their names apart"),
                way("If not, keep one row"),
            )
            raise InputError(Finding(problem, *ways))


def _places(table: Table, column: str) -> range:
    """`A..B` stands for those two and all between."""
    first, dots, last = column.partition("..")
    if not dots or find_column(table, column) is not None:
        first = last = column
    start, end = sorted(require_column(table, name.strip()) for name in (first, last))
    return range(start, end + 1)
