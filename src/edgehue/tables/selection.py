"""Which columns of a file's table hold the jobs, and how a chunk of its rows becomes jobs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import numpy.typing as npt

from edgehue.errors import Finding, InputError, OptionError, Way, way
from edgehue.labels import AnyJobs, Jobs, Pairs
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import excerpt, listed
from edgehue.tables import names as naming
from edgehue.tables.ends import Outline, find_ends, ordinal
from edgehue.tables.header import is_number
from edgehue.tables.lists import resources_in, resources_of
from edgehue.tables.options import LAST_COLUMN, ReadOptions
from edgehue.tables.rows import MOST_COLUMNS, Chunk, side_by_side
from edgehue.tables.spans import find_gap
from edgehue.tables.table import Table
from edgehue.values.times import readings

_MOST_LISTED = 50


def find_column(table: Table, column: str) -> int | None:
    """A number is a position first, since pandas names its columns 0, 1, 2 by default."""
    if column.isdecimal() and len(column) < 10 and table.moved is not None:
        return table.moved.get(int(column) - 1)
    if column.isdecimal() and len(column) < 10 and 1 <= int(column) <= table.width:
        return int(column) - 1
    return table.width - 1 if column == LAST_COLUMN else naming.find_name(column, table.names or ())


def require_column(table: Table, column: str) -> int:
    if (position := find_column(table, column)) is None:
        is_position = column.isdecimal() and len(column) < 10
        wanted = f"{ordinal(int(column))} column" if is_position else f"column {excerpt(column)}"
        has = listed(table.names, _MOST_LISTED) if table.names else f"{table.width} and no header"
        raise OptionError(f"{table.name} has no {wanted}; it has {has}")
    return position


@dataclass(frozen=True)
class Selection:
    outline: Outline
    ends: Sequence[int]  # the columns that hold the resources
    is_guessed: bool  # neither the user nor the format named them
    are_pairs: bool
    needs_both: bool  # there are two ends, and neither may be empty
    is_ragged: bool  # any fields past the table's width are resources too
    lists: frozenset[int]  # those of the ends that are declared to hold lists
    bipartite: bool
    time: int | None
    shared: tuple[int, ...] = ()  # the positions among the `ends` of those that are only read

    @classmethod
    def of(cls, table: Table, options: ReadOptions) -> Self:
        names = table.names or ()
        if options.columns == (table.list_name,):
            options = replace(options, columns=None)
        is_empty = table.is_blank and not names  # After a header, a pipe's rows may be yet to come.
        time = require_column(table, options.time) if options.time and not is_empty else None
        read = [require_column(table, column) for column in options.shared if not is_empty]
        reserved = {find_column(table, column) for column in options.reserved} | {time, *read}
        outline = Outline(
            table.name,
            table.width,
            table.names,
            lambda place: [row[place] if place < len(row) else "" for row in table.words],
            {place for place in reserved if place is not None},
            is_whole=table.is_whole and len(table.sample or ()) == len(table.words),
        )
        ends, is_guessed = _ends(table, options, outline)
        ends = tuple(dict.fromkeys([*ends, *read])) if read else ends
        for place in table.non_labels.keys() & ends if table.non_labels else ():
            raise InputError(table.non_labels[place])
        if time is not None and time in ends:
            raise OptionError(
                f"--time: {outline.describe(time)} of {table.name} is read as vertices; name the "
                "time's own column, or the others with --columns A,B"
            )
        if time is not None:
            _refuse_unread_dates(outline, time)
        marked = (place for place in ends if names and names[place].endswith(naming.LIST_MARK))
        lists = table.lists.intersection(ends).union(marked)
        needs_both = len(ends) == 2 and options.wants_pairs and table.are_pairs and not read
        is_ragged = table.is_ragged and not (names or needs_both or options.named_columns)
        are_kinds = needs_both and bool(names) and naming.are_two_kinds(*(names[p] for p in ends))
        if options.bipartite is False and table.is_bipartite:
            problem = f"{table.name} says itself that its graph is bipartite"
            raise OptionError(Finding(problem, way("To read it so", bipartite=None)))
        bipartite = table.is_bipartite or (
            are_kinds if options.bipartite is None else options.bipartite
        )
        are_pairs = needs_both and not lists
        return cls(
            outline,
            ends,
            is_guessed,
            are_pairs,
            needs_both,
            is_ragged,
            lists,
            bipartite,
            time,
            tuple(map(ends.index, read)),
        )

    @property
    def has_extras(self) -> bool:
        """Whether rows hold more than their resources."""
        return self.outline.width > len(self.ends)

    @property
    def end_names(self) -> list[str]:
        return [self.outline.name(place) for place in self.ends] if self.outline.names else []

    def require_order(self, earlier: Sequence[str]) -> None:
        """Under `bipartite` a name space is a position, so a column must keep an earlier file's."""
        places = ((naming.find_name(name, earlier), at) for at, name in enumerate(self.end_names))
        if self.bipartite and any(before not in (None, at) for before, at in places):
            raise self.outline.stop(
                f"the columns {listed(self.end_names)} came in the place of {listed(earlier)}",
                way("To keep their name spaces", columns=tuple(earlier)),
            )

    def ends_in(self, output: Table) -> Sequence[int]:
        """Where an output has the same columns. Someone may have moved those that have names."""
        names, theirs = self.outline.names or (), output.names or ()
        found = (naming.find_name(str(names[place]), theirs) for place in self.ends if names)
        moved = tuple(dict.fromkeys(place for place in found if place is not None))
        if len(moved) == len(self.ends):
            return moved
        return self.ends if max(self.ends) < output.width else range(len(self.ends))

    def are_ends(self, positions: Integers) -> npt.NDArray[np.bool_]:
        is_end = np.append(np.zeros(self.outline.width, np.bool_), self.is_ragged)
        is_end[np.asarray(self.ends)] = True
        return is_end.take(positions, mode="clip")

    def jobs(self, chunk: Chunk) -> tuple[AnyJobs, int]:
        """And how many of the first rows are whole."""
        if self.is_ragged:
            cells = chunk.as_rows().cells()
            cells = cells.only(self.are_ends(cells.name_spaces())) if self.has_extras else cells
            return resources_in(cells), len(chunk)
        if self.lists:
            jobs: AnyJobs = Jobs.of_columns([resources_of(chunk.typed(p)) for p in self.ends])
            columns = [
                chunk.column(p) for p in self.ends if self.needs_both and p not in self.lists
            ]
        else:
            columns = [chunk.column(place) for place in self.ends]
            jobs = Pairs(*columns) if self.are_pairs else resources_in(side_by_side(columns))
        return jobs, min(map(find_gap, columns * self.needs_both), default=len(chunk))

    def gap_in(self, table: Table, chunk: Chunk, row: int) -> InputError:
        ways = []
        if chunk.lines[row] == table.first_line and not table.names:
            ways = [
                way("To skip a title, start it with '# '"),
                way("For another format", format=...),
            ]
        elif not table.names and chunk.counts.max() > 2:
            ways = other_readings(table)
        expected = f"two vertices in {self.describe(self.ends)}"
        return table.unexpected(
            chunk, row, expected + f" of {table.format}" * bool(table.style), *ways
        )

    def describe(self, places: Sequence[int]) -> str:
        outline = self.outline
        shown = [
            excerpt(outline.name(p)) if outline.name(p) else str(p + 1)
            for p in places[:_MOST_LISTED]
        ]
        more = len(places) - len(shown)
        *firsts, last = [*shown, f"{more:,} more"] if more else shown
        return f"columns {', '.join(firsts)} and {last}" if firsts else f"column {last}"


def other_readings(table: Table) -> list[Way]:
    """What rows without a header may be, if they are no list of pairs."""
    if table.names:
        are_numbers = all(is_number(w) for row in table.words[:20] for w in row[1:] if w)
        are_numbers &= not (naming.familiar_pairs(table.names) or table.format == "Parquet")
        return [way("If it is a grid, with a job in each cell", format="matrix")] * are_numbers
    ways = [way("If every cell is a resource", columns="all")]
    if len({row[0] for row in table.words}) == len(table.words):
        ways.append(way("If each row is a vertex and its neighbors", format="adjlist"))
    if not table.style or not table.style.is_loose:
        return ways
    if all(word.isdecimal() for row in table.words for word in row):
        return [*ways, way("If it is a METIS graph", format="metis")]
    inner = [set(row[1:-1]) for row in table.words]
    words = sorted(word for word in set.intersection(*inner or [set()]) if word.isalpha())
    return [*ways, *(way("If one word divides each line", separator=word) for word in words[:1])]


def _ends(table: Table, options: ReadOptions, outline: Outline) -> tuple[Sequence[int], bool]:
    """And whether they are guessed."""
    names = table.names or ()
    if options.named_columns and table.is_blank and not names:
        return range(len(options.named_columns)), False
    if options.named_columns:
        chosen = tuple(require_column(table, column) for column in options.named_columns)
        if len(set(chosen)) < len(chosen):
            raise OptionError(f"{table.name}: name different columns for the resources")
        return chosen, False
    if naming.RESOURCES in names:
        return (names.index(naming.RESOURCES),), False
    if table.ends is not None and (not options.takes_all or not table.are_pairs):
        return table.ends, False
    if options.takes_all or not table.are_pairs:
        indices = (p for p, n in enumerate(names) if naming.is_index(n) and (not p or n[:1] == "_"))
        others = {
            *outline.reserved,
            *indices,
            *(p for p, n in enumerate(names) if naming.is_color(n)),
        }
        if others and len(others) >= table.width:
            raise InputError(f"{table.name} has no column of resources")
        places = range(table.width)
        return (tuple(p for p in places if p not in others) if others else places), False
    is_wide = table.width > 2 or bool(table.sample and table.sample.counts.max() > 2)
    ways = other_readings(table) if is_wide else []
    ends = find_ends(outline, *ways)
    if is_wide and not names:
        refuse_uneven_rows(table, table.sample, ends, min(map(len, table.words), default=0))
    _refuse_halves(outline, ends)
    return ends, True


def refuse_uneven_rows(table: Table, rows: Chunk | None, ends: Sequence[int], width: int) -> None:
    """Without a header, a name or a whole number that only some rows have may be a resource."""
    if (
        rows is None
        or not 2 <= width < MOST_COLUMNS
        or not len(longer := rows[rows.counts > width])
    ):
        return
    for row, cell in enumerate(longer.column(width).tolist()):
        if isinstance(cell, int) or (
            cell and not is_number(str(cell)) and str(cell)[0] not in "{#"
        ):
            pair = way("If only the first two cells of a row are", columns=tuple(ends))
            expected = f"{width} fields as in other rows"
            raise table.unexpected(longer, row, expected, *other_readings(table), pair)


def _refuse_unread_dates(outline: Outline, time: int) -> None:
    """Times of day alone would put all the days on one."""
    named = (p for p in outline.unread(()) if naming.plain(outline.name(p)) in ("date", "day"))
    dates = [place for place in named if len(set(outline.words(place))) > 1]
    times = (moment for word in outline.words(time)[:1] if ":" in word for moment in readings(word))
    if dates and any(not moment.day for moment in times):
        raise outline.stop(
            f"{outline.describe(time)} has times without the days of {outline.describe(dates[0])}",
            way("To count those, join the two into one column"),
        )


def _refuse_halves(outline: Outline, ends: Sequence[int]) -> None:
    """Stop at a column whose labels are all whole pairs, or all the start of one."""
    for place in ends:
        labels = [label[:1000] for label in outline.words(place)[:100]]
        are_pairs = all(" vs " in label or " -> " in label for label in labels)
        are_open = all(sum(map(w.count, "([{<")) > sum(map(w.count, ")]}>")) for w in labels)
        if labels and (are_pairs or are_open):
            raise outline.stop(
                f"cells such as {excerpt(labels[0])} do not look like one name",
                way("If they are not, leave just the two names, each in a column of its own"),
                outline.choose("If they are", *ends),
            )
