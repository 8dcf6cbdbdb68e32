"""Rows of fields, wherever they come from. A table or a matrix is read from a `Grid`."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias, TypeVar

import numpy as np

from edgehue.errors import InputError
from edgehue.formats.rows import MOST_COLUMNS, Dialect, Rows
from edgehue.formats.spans import labels_of_spans
from edgehue.formats.text import MOST_LINE_BYTES, Text, excerpt
from edgehue.labels import Labels

# Each row has its place in the file. A reader gives them in runs, as they come.
Records: TypeAlias = Iterable[list[tuple[int, list[str]]]]
KeyedRecords: TypeAlias = Iterable[list[tuple[int, Mapping[str, str]]]]

Record = TypeVar("Record")

RECORDS_AT_ONCE = 4096
_SEPARATED_BY = {b"": "blanks", b"\t": "tabs", b",": "commas", b";": "semicolons"}


class Grid:
    name: str
    format: str
    notes: list[str]
    sample: Rows  # the first rows, which `body` gives again
    is_whole: bool  # the sample has all rows
    unit = "line"
    has_header: bool | None = None  # by the format's own word
    may_be_ragged = False
    list_columns: Sequence[int] = ()  # by the format's own word
    vertex_columns: Sequence[int] | None = None  # once a reader has chosen; None stands for all

    def body(self, header: int | None, dialect: Dialect | None = None) -> Iterator[Rows]:
        """The rows below that row of the sample. `dialect` replaces that of a text."""
        raise NotImplementedError

    def unexpected(self, rows: Rows, row: int, expected: str) -> InputError:
        place = f"{self.name}, {self.unit} {rows.lines[row]}"
        return InputError(f"{place}: expected {expected}, found {excerpt(rows.text(row))}")


class TextGrid(Grid):
    """Text with a delimiter. `preamble` is Excel's `sep=` line, where an output will need it."""

    may_be_ragged = True

    def __init__(self, text: Text, delimiter: bytes, first_line: int, preamble: bytes) -> None:
        self.text = text
        self.name = text.name
        self.notes = text.notes
        self.preamble = preamble
        self.dialect = Dialect(delimiter, marked_labels=delimiter not in (b"", b"\t"))
        self.separated_by = _SEPARATED_BY.get(delimiter) or excerpt(delimiter)
        self.format = f"text separated by {self.separated_by}"
        sample = text.sample_rows(self.dialect)
        self.sample = sample[sample.lines >= first_line]
        self.is_whole = text.sample_is_whole
        self._first_line = int(self.sample.lines[0]) if len(self.sample) else first_line

    def body(self, header: int | None, dialect: Dialect | None = None) -> Iterator[Rows]:
        line = self._first_line
        if header is not None:
            line = int(self.sample.lines[header]) + len(self.sample.text(header).splitlines())
        return self.text.rows(dialect or self.dialect, line)


class RecordGrid(Grid):
    """Rows that another parser has taken apart."""

    def __init__(
        self,
        name: str,
        format: str,
        records: Records,
        notes: list[str],
        unit: str = "line",
        has_header: bool | None = None,
        is_short: bool = True,
    ) -> None:
        """With `is_short`, a first run of less than `RECORDS_AT_ONCE` rows is the only one."""
        self.name = name
        self.format = format
        self.notes = notes
        self.unit = unit
        self.has_header = has_header
        self._runs = filter(None, records)
        first = next(self._runs, [])
        self.sample = self._rows(first)
        self.is_whole = is_short and len(first) < RECORDS_AT_ONCE

    def body(self, header: int | None, dialect: Dialect | None = None) -> Iterator[Rows]:
        yield self.sample if header is None else self.sample[header + 1 :]
        yield from map(self._rows, self._runs)

    def _rows(self, records: list[tuple[int, list[str]]]) -> Rows:
        """A row's text is its fields with commas between them, which is enough for messages."""
        lines = np.array([line for line, _ in records], np.int64)
        counts = np.array([len(fields) for _, fields in records], np.int64)
        words = [field for _, fields in records for field in fields]
        joined = "\0".join([*words, ""])
        try:
            text = joined.encode()
        except UnicodeEncodeError:
            text = b""
        ends = np.flatnonzero(np.frombuffer(text, np.uint8) == 0)
        if len(ends) != len(words) or np.diff(ends, prepend=0).max(initial=0) > MOST_LINE_BYTES:
            line = next((line for line, fields in records if not _is_text(fields)), lines[0])
            raise InputError(
                f"{self.name}, {self.unit} {line}: a value must be valid text of less than "
                "16 MiB, with no NUL character"
            )
        bounds = np.concatenate([[0], np.column_stack([ends, ends + 1]).ravel()]).astype(np.int64)
        spans = labels_of_spans(text.replace(b"\0", b","), bounds)
        fields = Labels(spans.keys[::2].copy(), spans.kinds[::2].copy(), spans.text)
        firsts = np.cumsum(counts) - counts
        return Rows(fields, firsts, counts, bounds[2 * firsts], ends[firsts + counts - 1], lines)


def in_runs(records: Iterable[Record]) -> Iterator[list[Record]]:
    """For a reader that does not follow a pipe. The rows before an error come first."""
    run: list[Record] = []
    try:
        for record in records:
            run.append(record)
            if len(run) == RECORDS_AT_ONCE:
                yield run
                run = []
    except InputError:
        yield run
        raise
    yield run


def tabulated(
    runs: KeyedRecords, known: Sequence[str], notes: list[str], needs_all: str = ""
) -> Records:
    """A header and rows. The columns are those `known`, and the keys of the first run.

    A later key is left out, unless `needs_all` is set, to the words before a record's number.
    """
    runs = filter(None, runs)
    first = next(runs, [])
    keys = itertools.chain(known, *(record for _, record in first))
    names = list(dict.fromkeys(keys))[: _most_columns(first)] or ["source", "target"]
    header, columns, is_noted = [(0, names)], set(names), False
    for run in itertools.chain([first], runs):
        late = next(((n, key) for n, record in run for key in record if key not in columns), None)
        kept = [record for record in run if record[0] < late[0]] if late and needs_all else run
        for start in range(0, max(1, len(kept)), RECORDS_AT_ONCE):
            part = kept[start : start + RECORDS_AT_ONCE]
            yield header + [(line, [row.get(name, "") for name in names]) for line, row in part]
            header = []
        if late and needs_all:
            raise InputError(
                f"{needs_all} {late[0]}: the first jobs lack the field {excerpt(late[1])}; give it "
                "to them as null, or put each job's resources in one list"
            )
        if late and not is_noted:
            is_noted = True
            notes.append(
                f"The first edges lack the field {excerpt(late[1])}, so the output does too."
            )


def attribute_name(name: str) -> str:
    """The column for an attribute of a graph's edges, which must not pass for one of the ends."""
    return f"{name}_attribute" if name.strip().lower() in ("source", "target") else name


def _most_columns(run: list[tuple[int, Mapping[str, str]]]) -> int:
    """Where each record has keys of its own, the table would grow with their number squared."""
    return min(MOST_COLUMNS, 256 + max((len(record) for _, record in run[:1]), default=0))


def _is_text(fields: list[str]) -> bool:
    text = "".join(fields)
    data = text.encode(errors="replace")
    return data.decode() == text and 0 not in data and len(data) < MOST_LINE_BYTES
