"""What every format is read as."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from edgehue.errors import Finding, InputError, Way
from edgehue.labels import Labels
from edgehue.primitives.wording import excerpt
from edgehue.tables.rows import MOST_COLUMNS, Chunk, Rows
from edgehue.tables.spans import labels_of_spans
from edgehue.tables.text import MOST_LINE_BYTES

BATCH_ROWS = 16384
RUN_RECORDS = 4096
SAMPLE_ROWS = 1000
Words: TypeAlias = list[list[str]]
# A row's line and its fields, in a list or by name.
Record: TypeAlias = tuple[int, list[str]]
Keyed: TypeAlias = tuple[int, Mapping[str, str]]
Item = TypeVar("Item")


class Style(NamedTuple):
    """How a table of text was written, so that its output can look the same."""

    delimiter: bytes
    is_loose: bool  # some rows may be separated by other blanks than `delimiter`
    preamble: bytes
    has_byte_order_mark: bool


@dataclass
class Table:
    """Its `chunks` can be read once. The defaults describe a format that has only edges."""

    name: str
    format: str  # as a summary names it
    chunks: Iterable[Chunk] = ()
    unit: str = "line"  # what `Chunk.lines` count
    width: int = 2
    names: tuple[str, ...] | None = None
    header: Rows | None = None  # the row that has the names, if it can be copied to the output
    hides_names: bool = False  # only a comment has them, so the output has no header
    first_line: int = 0  # the rows above are titles and the header
    sample: Chunk | None = None  # the first rows, which `chunks` give again
    is_whole: bool = False  # the sample has all rows
    style: Style | None = None
    list_name: str = ""  # of the list that it is in a document, which may stand for its columns
    moved: dict[int, int] | None = None  # the position of each column that it kept of its file
    types: Any = None  # of the columns: Arrow's schema, or the names of those in a sheet

    # What the format itself says.
    ends: Sequence[int] | None = (0, 1)  # the columns of the resources
    are_pairs: bool = True  # false if a job may have any number, even in two columns
    lists: frozenset[int] = frozenset()  # the columns whose cells are lists
    non_labels: dict[int, str] = field(default_factory=dict)  # columns of other types, and why
    is_ragged: bool = False  # rows may differ in length
    is_numbered: bool = True  # the format numbers the vertices, so nobody spelled them
    is_document: bool = False  # a program saved a graph, so each of its names is one vertex
    is_bipartite: bool = False
    is_undirected: bool = False  # an edge may be written either way round
    drops_mirrors: bool = False  # it lists each edge twice, and `chunks` have one of the two
    may_list_twice: bool = False  # `a b` and `b a` are usually one edge

    # These may grow while the chunks are read.
    notes: list[str] = field(default_factory=list)
    jobless: list[str] = field(default_factory=list)  # vertices whose rows have no wish
    caveats: list[str] = field(default_factory=list)  # what an optimum rests on
    sides_note: Finding | None = None  # for a graph that is not taken as bipartite
    counts: Finding | None = None  # the values of a matrix, which may say how often jobs run
    faults: list[tuple[int, int, str]] = field(default_factory=list)  # line, column and message

    def place(self, line: int) -> str:
        return f"{self.name}, {self.unit} {line}"

    def unexpected(self, rows: Chunk, row: int, expected: str, *ways: Way) -> InputError:
        found = f"expected {expected}, found {excerpt(rows.text(row))}"
        return InputError(Finding(f"{self.place(rows.lines[row])}: {found}", *ways))

    def refuse_faults(self, columns: Sequence[int] | None) -> None:
        """Refuse a cell without a usable value in these columns, or in any."""
        for line, column, message in self.faults:
            if line >= self.first_line and (columns is None or column in columns):
                raise InputError(message)

    @property
    def is_blank(self) -> bool:
        return self.sample is not None and not len(self.sample)

    @cached_property
    def words(self) -> Words:
        """The first rows of the sample. Long ones are cut short, and then there are fewer."""
        return [] if self.sample is None else words_of(self.sample)

    def sampled(self) -> "Table":
        """The same table, with its first chunk for the sample."""
        chunks = filter(len, self.chunks)
        first = list(islice(chunks, 1))
        self.sample, self.chunks = next(iter(first), None), chain(first, chunks)
        return self


def words_of(rows: Chunk, most: int = SAMPLE_ROWS) -> Words:
    widths = np.minimum(rows.counts[:most], MOST_COLUMNS)
    rows = rows[: int(np.count_nonzero(np.cumsum(widths) <= 4 * MOST_COLUMNS))].as_rows()
    return [rows.words(row) for row in range(len(rows))]


def table_of_records(name: str, format: str, runs: Iterable[list[Record]], **fields: Any) -> Table:
    """Rows that another parser has taken apart, in runs as they come."""
    table = replace(Table(name, format, ends=None, is_numbered=False), **fields)
    table.chunks = (_rows(table, run) for run in runs if run)
    sample = table.sampled().sample
    table.is_whole = fields.get("is_whole", True) and (sample is None or len(sample) < RUN_RECORDS)
    return table


def table_of_keyed(
    name: str, format: str, runs: Iterable[list[Keyed]], known: Iterable[str], **fields: Any
) -> Table:
    """Records with named fields. The columns are those `known`, and the keys of the first run."""
    runs = filter(None, runs)
    first = next(runs, [])
    names = tuple(dict.fromkeys(chain(known, *(record for _, record in first))))
    # Where each record has keys of its own, the table would grow with their number squared.
    names = names[: min(MOST_COLUMNS, 256 + sum(len(record) for _, record in first[:1]))]
    names, columns = names or ("source", "target"), set(names)

    def records() -> Iterator[list[Record]]:
        for run in chain([first], runs):
            odd = (record for record in run if not record[1].keys() <= columns)
            late = next(((n, key) for n, row in odd for key in row if key not in columns), None)
            kept = [record for record in run if record[0] < late[0]] if late else run
            yield from in_runs((line, [row.get(key, "") for key in names]) for line, row in kept)
            if late:
                raise InputError(
                    f"{name}, {fields.get('unit', 'line')} {late[0]}: the first jobs lack the "
                    f"field {excerpt(late[1])}, so the output would lose it; give it to "
                    "them as null"
                )

    return table_of_records(name, format, records(), names=names, width=len(names), **fields)


def in_runs(records: Iterable[Item]) -> Iterator[list[Item]]:
    """For a reader that does not follow a pipe. The rows before an error come first."""
    run: list[Item] = []
    try:
        for record in records:
            run.append(record)
            if len(run) == RUN_RECORDS:
                yield run
                run = []
    except InputError:
        yield run
        raise
    yield run


def attribute_name(name: str) -> str:
    """The column for an attribute of a graph's edges, which must not pass for one of the ends."""
    return f"{name}_attribute" if name.strip().lower() in ("source", "target") else name


def _rows(table: Table, records: list[Record]) -> Rows:
    """A row's text is its fields with commas between them, which is enough for messages."""
    lines = np.array([line for line, _ in records], np.int64)
    counts = np.array([len(fields) for _, fields in records], np.int64)
    words = [word for _, fields in records for word in fields]
    try:
        text = "\0".join([*words, ""]).encode()
    except UnicodeEncodeError:
        text = b""
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == 0)
    if len(ends) != len(words) or np.diff(ends, prepend=0).max(initial=0) > MOST_LINE_BYTES:
        line = next((line for line, fields in records if not "".join(fields).isprintable()), 0)
        raise InputError(
            f"{table.place(line or lines[0])}: a value must be valid text of less than 16 MiB, "
            "with no NUL character"
        )
    bounds = np.concatenate([[0], np.column_stack([ends, ends + 1]).ravel()]).astype(np.int64)
    spans = labels_of_spans(text.replace(b"\0", b","), bounds)
    fields = Labels(spans.keys[::2].copy(), spans.kinds[::2].copy(), spans.text)
    firsts = np.cumsum(counts) - counts
    return Rows(fields, firsts, counts, bounds[2 * firsts], ends[firsts + counts - 1], lines)
