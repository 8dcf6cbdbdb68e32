"""Edge lists as text: SNAP and KONECT files, CSV and TSV."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError
from edgehue.formats import columns, dimacs, sniffing
from edgehue.formats.batch import Batch, Layout, Reader
from edgehue.formats.fingerprints import hash_cells
from edgehue.formats.options import ReadOptions
from edgehue.formats.row_writer import append_colors
from edgehue.formats.rows import (
    Dialect,
    Integers,
    Picks,
    Rows,
    are_within,
    count_leading,
)
from edgehue.formats.spans import find_gap
from edgehue.formats.text import Text, excerpt
from edgehue.labels import Labels
from edgehue.primitives.wording import counted

BIPARTITE_LINE = b"% bip\n"
_BIPARTITE = re.compile(rb"\s*%[ \t]*bip\b")
_SEPARATOR_LINE = re.compile(rb'"?sep=([^\w\s"]|\t)"?[ \t,;]*(\r\n?|\n|$)', re.IGNORECASE)
_DECLARED_EDGES = re.compile(
    rb"#[ \t]*Nodes: \d+[ \t]+Edges: (\d{1,18})\b|\A%[ \t]*(?:bip|a?sym)\b.*\s+%[ \t]*(\d{1,18}) \d"
)
_SEPARATED_BY = {b"": "blanks", b"\t": "tabs", b",": "commas", b";": "semicolons"}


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
            raise self.reader.text.unexpected(self.rows, fitting, expected)
        return [self.rows.column(position) for position in range(width)]

    def extra_digests(self) -> npt.NDArray[np.uint64]:
        fields, rows, positions = self.rows.flatten()
        source, target = self.reader.layout.endpoints
        color = np.broadcast_to(self.reader.color_positions(self.rows), len(self.rows))[rows]
        is_extra = (positions != source) & (positions != target) & (positions != color)
        digests = np.zeros(len(self.rows), np.uint64)
        places = positions - (positions > color)
        np.add.at(digests, rows[is_extra], hash_cells(fields[is_extra], places[is_extra]))
        return digests

    def as_text(self, colors: Integers, delimiter: bytes) -> bytes:
        return append_colors(self.rows, colors, delimiter, self.reader.dialect.width)


class TableReader(Reader):
    def __init__(self, text: Text, options: ReadOptions, colored: bool) -> None:
        self.notes = text.notes
        self.text = text
        self.is_bipartite = bool(_BIPARTITE.match(text.sample))
        self._colored = colored
        self._color_position: int | None = None  # None: the last field of each row
        self._repeated_header: bytes | None = None
        preamble = self._choose_dialect(options)
        sample = text.sample_rows(self.dialect)
        sample = sample[sample.lines >= self._first_line]
        table = sniffing.sample_table(sample)
        header = sniffing.find_header(table, options, colored)
        if header is None:
            self.layout = self._plain_layout(sample, table, options)
        else:
            self.layout = self._named_layout(sample, header, options)
        if not colored:
            self._note_doubts(sample, table, header, options)
        is_tabbed = len(sample) and b"\t" in sample.text(0) and b" " not in sample.text(0).strip()
        self.layout = replace(
            self.layout,
            is_table=True,
            delimiter=self.dialect.delimiter or (b"\t" if is_tabbed else b" "),
            preamble=preamble,
            has_byte_order_mark=text.has_byte_order_mark,
        )
        self._could_be_dimacs = not (options.format or colored) and text.sample.startswith(b"c")
        self.format = f"text separated by {self._separated_by}"

    def batches(self) -> Iterator[Batch]:
        edges = uneven = marked = repeats = 0
        for rows in self.text.rows(self.dialect, self._first_line):
            if self._could_be_dimacs:
                self._refuse_dimacs(rows)
            if (header := self._repeated_header) and (found := rows.starting_with(header)):
                found = [row for row in found if rows.text(row) == header]
                rows = rows[np.delete(np.arange(len(rows)), found)]
                repeats += len(found)
            if self.dialect.marked_labels:
                marked += len(rows.starting_with(b"#"))
            edges += len(rows)
            uneven += int(np.count_nonzero(rows.counts != self.layout.width + self._colored))
            yield from self._checked(rows)
        self._note_count(self.text.comments, "Skipped as comments below the first row")
        self._note_count(repeats, "Skipped as repeats of the header")
        self._note_count(marked, "Read as edges although they start with #")
        self._note_count(uneven, "With more or fewer fields than the first row")
        declared = _DECLARED_EDGES.search(self.text.sample[:4096])
        if declared and (count := int(declared[1] or declared[2])) != edges:
            self.notes.append(
                f"The file's heading declares {count:,} edges, but it has {edges:,}: "
                "check that it is complete."
            )

    def color_positions(self, rows: Rows) -> int | Integers:
        """Where the color stands in each row, or a position past its end if there is none."""
        if not self._colored:
            return rows.counts
        if self._color_position is not None:
            return self._color_position
        return np.maximum(rows.counts - 1, max(self.layout.endpoints) + 1)

    @property
    def _separated_by(self) -> str:
        return _SEPARATED_BY.get(self.dialect.delimiter) or excerpt(self.dialect.delimiter)

    def _choose_dialect(self, options: ReadOptions) -> bytes:
        """Set the dialect, and return Excel's `sep=` line if the output will need it too."""
        delimiter = sniffing.find_delimiter(self.text, options.format)
        preamble = b""
        self._first_line = 1
        if declared := _SEPARATOR_LINE.match(self.text.sample):
            self._first_line = 2
            if declared[1] != delimiter:
                delimiter, preamble = declared[1], b"sep=%b\n" % declared[1]
        self.dialect = Dialect(delimiter, marked_labels=delimiter not in (b"", b"\t"))
        return preamble

    def _plain_layout(self, sample: Rows, table: sniffing.Table, options: ReadOptions) -> Layout:
        if not table:
            return Layout()
        self._first_line = int(sample.lines[0])
        width = max(2, len(table[0]) - self._colored)
        # SNAP's files of tabs have stray lines of spaces. Among names, a space is no separator.
        is_numbered = all(word.isdigit() for word in " ".join(table[0]).split()[:2])
        if self.dialect.delimiter == b"\t" and options.format is None and is_numbered:
            self.dialect = replace(self.dialect, tolerates_blanks=True)
        return Layout(width, self._choose_endpoints(None, width, options))

    def _named_layout(self, sample: Rows, row: int, options: ReadOptions) -> Layout:
        names, header = sample.words(row), sample.text(row)
        line = int(sample.lines[row])
        self._first_line = line + len(header.splitlines())
        if row:
            self.notes.append(
                f"The title above line {line} was skipped: {excerpt(sample.text(0))}."
            )
        if sniffing.is_plainly_header(names):
            self._repeated_header = header
        if self.dialect.delimiter:
            self.dialect = Dialect(self.dialect.delimiter, marked_labels=True, width=len(names))
        width = len(names) - self._colored
        if self._colored:
            position = columns.require_color(self.text.name, names)
            if self.dialect.delimiter or position < width:
                self._color_position = position
            if position == width:
                names.pop()
        endpoints = self._choose_endpoints(names, len(names), options)
        return Layout(width, endpoints, tuple(names), header=header)

    def _note_doubts(
        self, sample: Rows, table: sniffing.Table, header: int | None, options: ReadOptions
    ) -> None:
        """Say what was guessed about the first rows, and what in them may be unintended."""
        first = 0 if header is None else header + 1
        if (
            options.header is None
            and header is not None
            and not _is_evident(table[header], options)
        ):
            self.notes.append(
                f"Line {sample.lines[header]} was read as the header. "
                "If it is an edge, pass --no-header."
            )
        if first == len(table):
            return
        taken = f"Line {sample.lines[first]} ({excerpt(sample.text(first))}) was read as an edge."
        if options.header is None and header is None and sniffing.could_be_header(table):
            self.notes.append(f"{taken} If it is a header, pass --header.")
        elif header is not None and sniffing.stands_out(table[first], table[first + 1 :]):
            self.notes.append(f"{taken} If it is part of the header, start it with '# '.")
        labels = (row[p] for row in table[first:] for p in self.layout.endpoints if p < len(row))
        is_one_sided = not (options.bipartite or self.is_bipartite)
        if is_one_sided and (pair := sniffing.find_lookalikes(labels)):
            self.notes.append(
                f"Labels are compared as text, so {excerpt(pair[0])} and {excerpt(pair[1])} "
                "are two vertices."
            )

    def _choose_endpoints(
        self, names: list[str] | None, width: int, options: ReadOptions
    ) -> tuple[int, int]:
        choose = columns.choose_colored_endpoints if self._colored else columns.choose_endpoints
        return choose(self.text.name, names, width, options.columns)

    def _refuse_dimacs(self, rows: Rows) -> None:
        """Its comments pass for edges at a vertex `c`, and may be all that the sample held."""
        comments = count_leading(rows.letters(0) == ord("c"))
        self._could_be_dimacs = comments == len(rows)
        if comments < len(rows) and dimacs.SIGNATURE.match(rows.text(comments)):
            raise InputError(
                f"{self.text.name}, line {rows.lines[comments]}: this is a DIMACS file, whose "
                "comments were taken for edges; pass --format dimacs"
            )

    def _checked(self, rows: Rows) -> Iterator[Batch]:
        """The rows as a batch, or those before the first malformed one and then its error."""
        sources, targets = map(rows.column, self.layout.endpoints)
        good = with_ends = min(find_gap(sources), find_gap(targets))
        if self.layout.names is not None:
            good = min(good, count_leading(rows.counts <= self.layout.width + self._colored))
        colors = None
        if self._colored:
            column = (
                rows.last_column(max(self.layout.endpoints) + 1)
                if self._color_position is None
                else rows.column(self._color_position)
            )
            good = min(good, count_leading(are_within(column, 0)))
            colors = np.asarray(column.keys, np.int64)
        batch = Batch(sources, targets, rows.lines, TextCells(rows, self), colors)
        if good == len(rows):
            yield batch
            return
        yield batch[:good]
        raise self._malformed(rows, good, good < with_ends)

    def _malformed(self, rows: Rows, row: int, has_ends: bool) -> InputError:
        width = self.layout.width + self._colored
        if not has_ends:
            where = columns.describe_endpoints(self.layout.names, self.layout.endpoints)
            expected = f"two vertices in {where}, separated by {self._separated_by}"
            if rows.lines[row] == self._first_line:
                expected += " (to skip a title, start it with '# ')"
        elif self.layout.names is not None and rows.counts[row] > width:
            expected = (
                f"{width} fields as in the header (quote any with {self._separated_by} in it)"
            )
        else:
            where = "last" if self._color_position is None else "color"
            expected = f"a color (a whole number from 0 up) in the {where} column"
        return self.text.unexpected(rows, row, expected)

    def _note_count(self, lines: int, what: str) -> None:
        if lines:
            self.notes.append(f"{what}: {counted(lines, 'line')}.")


def _is_evident(header: list[str], options: ReadOptions) -> bool:
    """Whether a header was known by its names, and not guessed from the rows below it."""
    return sniffing.has_wanted_name(header, options) or columns.familiar_pair(header) is not None
