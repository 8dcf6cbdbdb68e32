"""Tables with a job in each row: edge lists, CSV and TSV, and whatever else makes a `Grid`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError
from edgehue.formats import columns, dimacs
from edgehue.formats.batch import BIPARTITE_NAMES, LIST_MARK, RESOURCES, Batch, Layout, Reader
from edgehue.formats.fingerprints import hash_cells
from edgehue.formats.grid import Grid, TextGrid
from edgehue.formats.guessing import doubts, shapes, tables
from edgehue.formats.guessing import names as naming
from edgehue.formats.job_cells import resources_in, side_by_side
from edgehue.formats.options import ALL_COLUMNS, ReadOptions
from edgehue.formats.row_writer import append_colors, respell_rows
from edgehue.formats.rows import (
    MOST_COLUMNS,
    Dialect,
    Integers,
    Picks,
    Rows,
    as_colors,
    count_leading,
)
from edgehue.formats.spans import find_gap
from edgehue.formats.text import excerpt
from edgehue.labels import AnyJobs, Jobs, Labels, Pairs
from edgehue.primitives.wording import counted

BIPARTITE_LINE = b"% bip\n"
JOBS_LINE = b"% resources, then color\n"  # above rows of any length, whose input took no flag
_BIPARTITE = re.compile(rb"\s*%[ \t]*bip\b")
_DECLARED_EDGES = re.compile(
    rb"#[ \t]*Nodes: \d+[ \t]+Edges: (\d{1,18})\b|\A%[ \t]*(?:bip|a?sym)\b.*\s+%[ \t]*(\d{1,18}) \d"
)


@dataclass(frozen=True)
class TextCells:
    rows: Rows
    reader: TableReader

    def __getitem__(self, rows: Picks) -> TextCells:
        return TextCells(self.rows[rows], self.reader)

    def columns(self) -> list[Labels]:
        width = self.reader.layout.width
        if (fitting := count_leading(self.rows.counts <= width)) < len(self.rows):
            expected = f"{width} fields at most, as in the first row, to make a table of them"
            raise self.reader.grid.unexpected(self.rows, fitting, expected)
        return [self.rows.column(position) for position in range(width)]

    def extra_digests(self) -> npt.NDArray[np.uint64]:
        fields, rows, positions = self.rows.flatten()
        layout = self.reader.layout
        color = np.broadcast_to(self.reader.color_positions(self.rows), len(self.rows))[rows]
        is_extra = (positions != color) & ~_are_among(positions, layout)
        digests = np.zeros(len(self.rows), np.uint64)
        places = positions - (positions > color)
        np.add.at(digests, rows[is_extra], hash_cells(fields[is_extra], places[is_extra]))
        return digests

    def as_text(self, colors: Integers, delimiter: bytes) -> bytes:
        layout = self.reader.layout
        # Under a header that is written anew, a mix of blanks would be read back as tabs alone.
        is_mixed = layout.is_loose and layout.names and layout.header is None
        if delimiter != layout.delimiter or self.reader.has_row_names or is_mixed:
            return self.respelled(colors, delimiter)
        return append_colors(self.rows, colors, delimiter, self.reader.dialect.width)

    def respelled(self, colors: Integers, delimiter: bytes) -> bytes:
        layout = self.reader.layout
        is_unfilled = layout.is_one_list or (
            layout.is_ragged and layout.delimiter and not layout.names
        )
        return respell_rows(self.rows, colors, delimiter, 0 if is_unfilled else layout.width)


def _are_among(positions: Integers, layout: Layout) -> npt.NDArray[np.bool_]:
    """Which positions in a row are those of resources."""
    is_end = np.append(np.zeros(layout.width, np.bool_), layout.is_ragged)
    is_end[[place for place in layout.endpoints if place < layout.width]] = True
    is_among = is_end.take(positions, mode="clip")
    if layout.width in layout.endpoints:  # The color stands before it.
        is_among |= positions == layout.width
    return is_among


class TableReader(Reader):
    has_free_labels = True

    def __init__(self, grid: Grid, options: ReadOptions, colored: bool) -> None:
        self.grid = grid
        self.notes = grid.notes
        self.format = grid.format
        self.unit = grid.unit
        self.dialect = grid.dialect if isinstance(grid, TextGrid) else Dialect(b",")
        self.has_row_names = False
        self._heading = grid.text.sample if isinstance(grid, TextGrid) else b""
        if colored and self._heading.replace(b"\r", b"").startswith(JOBS_LINE):
            options = replace(options, columns=ALL_COLUMNS)
        self._options = options
        self._colored = colored
        self._color_position: int | None = None  # None: the last field of each row
        self._repeated_header: bytes | None = None
        self._table = table = tables.sample_table(grid.sample)
        self._header = 0 if grid.has_header else None
        if not colored and options.header is not False and tables.is_printed_frame(grid, table):
            self._header, self.has_row_names = 0, True
        elif grid.has_header is None or (options.header and not grid.has_header):
            self._header = tables.find_header(table, options, colored)
        if self._header is not None:
            self.layout = self._named_layout(self._header)
        else:
            self.layout = self._plain_layout()
        self.layout = replace(self.layout, is_table=True)
        if isinstance(grid, TextGrid):
            self.layout = self._like_text(self.layout, grid)
        grid.vertex_columns = self.layout.endpoints
        ends = self.layout.names and tuple(self.layout.names[p] for p in self.layout.endpoints)
        self.is_bipartite = bool(_BIPARTITE.match(self._heading)) or ends == BIPARTITE_NAMES
        self.layout = self._for_jobs(self.layout)
        is_unsplit = grid.sample.counts.max(initial=0) < 2 and not (options.format or colored)
        self._lacks_delimiter = is_unsplit and not (self.layout.has_pairs or self.dialect.delimiter)
        if not colored:
            self.notes += doubts.about_table(grid, table, self._header, self.layout, options)
            if options.takes_all:
                self.notes += doubts.about_all_columns(self.layout)
            if self.titles and not (self.layout.names or options.columns):
                self.notes += doubts.about_comment(self.titles)
        self._could_be_dimacs = not (options.format or colored) and self._heading.startswith(b"c")

    def batches(self) -> Iterator[Batch]:
        edges = uneven = marked = repeats = 0
        last = self.grid.sample[:0]
        for rows in self.grid.body(self._header, self.dialect):
            if self._could_be_dimacs:
                self._refuse_dimacs(rows)
            if (header := self._repeated_header) and (found := rows.starting_with(header)):
                found = [row for row in found if rows.text(row) == header]
                rows = rows[np.delete(np.arange(len(rows)), found)]
                repeats += len(found)
            if self.dialect.marked_labels:
                marked += len(rows.starting_with(b"#"))
            edges += len(rows)
            last = rows[-1:] if len(rows) else last
            uneven += int(np.count_nonzero(rows.counts != self.layout.width + self._colored))
            yield from self._checked(rows)
        if isinstance(self.grid, TextGrid):
            self._note_count(self.grid.text.comments, "Skipped as comments below the first row")
        if edges > 1 and not self._colored:
            self.notes += doubts.about_last_row(last, self.unit)
            if self._header is None and self._options.header is None:
                self.notes += doubts.about_sizes(self._table, edges, self.unit)
        self._note_count(repeats, "Skipped as repeats of the header")
        self._note_count(marked, "Read as edges although they start with #")
        if self.layout.has_pairs and uneven:
            self.notes.append(
                f"With more or fewer fields than the first row: {counted(uneven, self.unit)}. "
                "If every field is a resource of its row's job, pass --columns all."
            )
        declared = _DECLARED_EDGES.search(self._heading[:4096])
        if declared and (count := int(declared[1] or declared[2])) != edges:
            self.notes.append(
                f"The file's heading declares {count:,} edges, but it has {edges:,}: "
                "check that it is complete."
            )

    def column(self, batch: Batch, position: int) -> Labels:
        assert isinstance(batch.cells, TextCells)
        return batch.cells.rows.column(position)

    def color_positions(self, rows: Rows) -> int | Integers:
        """Where the color stands in each row, or a position past its end if there is none."""
        if not self._colored:
            return rows.counts
        if self._color_position is not None:
            return self._color_position
        return np.maximum(rows.counts - 1, self._least_color_position)

    @property
    def _least_color_position(self) -> int:
        is_filled = self.layout.names and self.dialect.delimiter
        if is_filled:
            return self.layout.width
        return max(self.layout.endpoints) + 1 if self.layout.has_pairs else 0

    def _for_jobs(self, layout: Layout) -> Layout:
        options, names, ends = self._options, layout.names or (), layout.endpoints
        is_chosen = bool(options.columns) or len(ends) != 2
        lists = tuple(
            place
            for place in (ends if names and is_chosen else ())
            if names[place].endswith(LIST_MARK) or place in self.grid.list_columns
        )
        is_ragged = options.takes_all and self.grid.may_be_ragged and RESOURCES not in names
        is_plain = not (
            names or options.bipartite or self.is_bipartite or options.spared or options.time
        )
        return replace(
            layout,
            has_pairs=options.wants_pairs and len(ends) == 2 and not lists,
            is_ragged=is_ragged,
            is_one_list=is_ragged and is_plain,
            list_columns=lists,
        )

    def _like_text(self, layout: Layout, grid: TextGrid) -> Layout:
        first = grid.sample.text(self._header or 0) if len(grid.sample) else b""
        is_tabbed = b"\t" in first and b" " not in first.strip()
        # Without its title the output may be split at tabs alone, so its rows are written anew.
        if self._header and b"\t" in first and not self.dialect.delimiter:
            layout = replace(layout, header=None)
        return replace(
            layout,
            delimiter=self.dialect.delimiter or (b"\t" if is_tabbed else b" "),
            is_loose=not self.dialect.delimiter or self.dialect.tolerates_blanks,
            preamble=grid.preamble,
            has_byte_order_mark=grid.text.has_byte_order_mark,
        )

    def _plain_layout(self) -> Layout:
        table, options = self._table, self._options
        if not table:
            width = len(options.named_columns) or 2
            return Layout(width, tuple(range(width)))
        counts = self.grid.sample.counts
        least, fields = (2, counts[0]) if options.wants_pairs else (1, counts.max())
        width = max(least, int(fields) - self._colored)
        # SNAP's files of tabs have stray lines of spaces. Among names, a space is no separator.
        is_numbered = all(word.isdigit() for word in " ".join(table[0][:2]).split(None, 2)[:2])
        if self.dialect.delimiter == b"\t" and options.format is None and is_numbered:
            self.dialect = replace(self.dialect, tolerates_blanks=True)
        if isinstance(self.grid, TextGrid) and not self._colored and options.header is not False:
            self.titles = tables.commented_header(self.grid, width)
            if self.titles and tables.comment_decides(self.titles, options):
                self._fill_rows_to(width)
                return Layout(width, self._choose_endpoints(self.titles, width), self.titles)
        if not (options.columns or options.format):
            if doubts.has_middle_word(table, width):
                return Layout(width, (0, 2))
            is_framed = self.dialect.delimiter == b"|" or self._colored  # as in `| a | b |`
            if is_framed and width > 2 and not any(row[0] for row in table):
                return Layout(width, (1, 2))
        return Layout(width, self._choose_endpoints(None, width))

    def _named_layout(self, row: int) -> Layout:
        sample = self.grid.sample
        if sample.counts[row] > MOST_COLUMNS:
            raise self.grid.unexpected(sample, row, f"a header of {MOST_COLUMNS:,} names at most")
        names, header = sample.words(row), sample.text(row)
        if row:
            self.notes.append(
                f"The title above {self.unit} {sample.lines[row]} was skipped: "
                f"{excerpt(sample.text(0))}."
            )
        is_sure = tables.is_plainly_header(names) or not self._options.wants_pairs
        if is_sure and not self.grid.has_header:
            self._repeated_header = header
        declared = len(names)
        if not self._colored:
            self.has_row_names |= tables.has_row_names(sample, row)
            names = [""] * self.has_row_names + names
            if self._options.columns:
                widest = tables.widest(self._table[row + 1 :])
                names += [f"column_{place + 1}" for place in range(len(names), widest)]
        self._fill_rows_to(len(names))
        is_as_read = isinstance(self.grid, TextGrid) and len(names) == declared
        width = len(names) - self._colored
        if self._colored:
            position = columns.require_color(self.grid.name, names)
            # A row that is wider than the header has its color last too.
            if position < width or (self.dialect.delimiter and not self._allows_wider(names)):
                self._color_position = position
            if position == width:
                names.pop()
        self.titles = tuple(names)
        endpoints = self._choose_endpoints(self.titles, len(names))
        return Layout(width, endpoints, self.titles, header=header if is_as_read else None)

    def _fill_rows_to(self, width: int) -> None:
        if isinstance(self.grid, TextGrid) and self.dialect.delimiter:
            self.dialect = Dialect(self.dialect.delimiter, marked_labels=True, width=width)

    def _choose_endpoints(self, names: tuple[str, ...] | None, width: int) -> Sequence[int]:
        choose = columns.choose_colored_endpoints if self._colored else columns.choose_endpoints
        return choose(self.grid.name, names, width, self._options)

    def _refuse_dimacs(self, rows: Rows) -> None:
        """Its comments pass for edges at a vertex `c`, and may be all that the sample held."""
        comments = count_leading(rows.letters(0) == ord("c"))
        self._could_be_dimacs = comments == len(rows)
        if comments < len(rows) and dimacs.SIGNATURE.match(rows.text(comments)):
            raise InputError(
                f"{self.grid.name}, line {rows.lines[comments]}: this is a DIMACS file, whose "
                "comments were taken for edges; pass --format dimacs"
            )

    def _checked(self, rows: Rows) -> Iterator[Batch]:
        """The rows as a batch, or those before the first malformed one and then its error."""
        jobs, with_ends = self._jobs(rows)
        good = with_ends
        if self._lacks_delimiter:
            split = (row for row in range(len(rows)) if re.search(b"[,;|]", rows.text(row)))
            if re.search(b"[,;|]", rows.fields.text) and (row := next(split, good)) < good:
                yield from self._checked(rows[:row])
                expected = "blanks between resources, as no row above has a delimiter"
                raise InputError(f"{self.grid.unexpected(rows, row, expected)}; pass --format csv")
        if self._limits_width:
            good = min(good, count_leading(rows.counts <= self.layout.width + self._colored))
        colors = None
        if self._colored:
            column = (
                rows.last_column(self._least_color_position)
                if self._color_position is None
                else rows.column(self._color_position)
            )
            colors, with_colors = as_colors(column, self._options.may_lack_colors)
            good = min(good, with_colors)
        batch = Batch(jobs, rows.lines, TextCells(rows, self), colors)
        if good == len(rows):
            yield batch
            return
        yield batch[:good]
        raise self._malformed(rows, good, good < with_ends)

    def _jobs(self, rows: Rows) -> tuple[AnyJobs, int]:
        """And how many of the first rows are whole: of two columns, neither may be empty."""
        layout = self.layout
        if self._colored and not layout.has_pairs and self._color_position is None:
            rows = replace(rows, counts=np.minimum(rows.counts, self.color_positions(rows)))
        if layout.is_ragged:
            cells = rows.cells()
            if len(layout.endpoints) < len(layout.names or range(layout.width)):
                is_kept = _are_among(cells.name_spaces(), layout)
                offsets = np.append(0, np.cumsum(is_kept, dtype=np.int64))[cells.offsets]
                cells = Jobs(cells.resources[is_kept], offsets)
            return resources_in(cells), len(rows)
        ends = [rows.column(place) for place in layout.endpoints]
        needs_both = len(ends) == 2 and self._options.wants_pairs
        whole = min(map(find_gap, ends)) if needs_both else len(rows)
        return Pairs(*ends) if layout.has_pairs else resources_in(side_by_side(ends)), whole

    @property
    def _limits_width(self) -> bool:
        if self.layout.is_ragged:
            return False
        if not isinstance(self.grid, TextGrid):
            return True
        return self.layout.names is not None and not self._allows_wider(self.layout.names)

    def _allows_wider(self, names: Sequence[str]) -> bool:
        """Whether rows may be wider than this header, which the writer may have made up."""
        return bool(self._options.columns) or BIPARTITE_NAMES[0] in names

    def _malformed(self, rows: Rows, row: int, has_ends: bool) -> InputError:
        width = self.layout.width + self._colored
        delimiter = self.grid.separated_by if isinstance(self.grid, TextGrid) else ""
        remedy = ""
        if not has_ends:
            where = columns.describe_endpoints(self.layout.names, self.layout.endpoints)
            expected = f"two vertices in {where}{delimiter and f', separated by {delimiter}'}"
            first = next(filter(None, rows.column(0)[row : row + 1].tolist()), "")
            if naming.is_total(str(first)):
                remedy = "; delete this row of totals"
            elif shapes.could_list_neighbors(self._table, self._header):
                remedy = "; if this is an adjacency list, pass --format adjlist"
            elif (
                self._header is None
                and delimiter
                and rows.lines[row] == self.grid.sample.lines[:1].sum()
            ):
                expected += " (to skip a title, start it with '# ')"
        elif self._limits_width and rows.counts[row] > width:
            quoting = delimiter and f" (quote any with {delimiter} in it)"
            model = "header" if self.layout.names else "first row"
            expected = f"{width} fields as in the {model}{quoting}"
            flag = columns.two_columns()
            remedy = delimiter and f"; to allow more fields, name the endpoints with {flag}"
        else:
            where = "last" if self._color_position is None else "color"
            expected = f"a color (a whole number from 0 up) in the {where} column"
        return InputError(f"{self.grid.unexpected(rows, row, expected)}{remedy}")

    def _note_count(self, lines: int, what: str) -> None:
        if lines:
            self.notes.append(f"{what}: {counted(lines, self.unit)}.")
