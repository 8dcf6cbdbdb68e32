"""Finds a table's delimiter, title and header from its first rows.

Content counts before the file's name, so that a pipe is read as its file would be.
"""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from edgehue.formats.batch import RESOURCES
from edgehue.formats.columns import find_color, find_name
from edgehue.formats.grid import Grid, TextGrid
from edgehue.formats.guessing.names import (
    default_pair,
    familiar_pair,
    is_index,
    letter_pair,
    names_vertices,
)
from edgehue.formats.options import ReadOptions
from edgehue.formats.rows import MOST_COLUMNS, Dialect, Rows
from edgehue.formats.text import SAMPLE_BYTES, Text

DELIMITERS = {".csv": b",", ".tsv": b"\t"}
_SAMPLE_ROWS = 100
_MOST_TITLE_ROWS = 10
_RARE = 0.07  # A first row that is less likely than this as an edge is a header.
_TELLING = 0.2  # how much less likely a word for a kind of vertex, or an odd form, makes it
_CANDIDATES = {None: "\t;,|", "csv": "\t;,|", "tsv": "\t", "edgelist": ""}
_NUMBER = re.compile(r"[-+$€£]?\.?\d[-+\d.,:/ eETZ%]*")
_INTEGER = re.compile(r"-?\d+")
_SPACED_NUMBERS = re.compile(r"\d++(\s++\d[\d,.]*+)*+")
_SEPARATOR_LINE = re.compile(rb'"?sep=([^\w\s"\x80-\xff]|\t)"?[ \t,;]*(\r\n?|\n|$)', re.IGNORECASE)
_BEFORE_COLOR = re.compile(rb"([,;|\t]|[^\s,;|] )(?:\d+|(?:edgehue_)?color)$")

Table = list[list[str]]


def sample_table(rows: Rows) -> Table:
    """The first rows as words. Long ones are cut short, and then there are fewer of them."""
    widths = np.minimum(rows.counts[:_SAMPLE_ROWS], MOST_COLUMNS)
    count = int(np.count_nonzero(np.cumsum(widths) <= 4 * MOST_COLUMNS))
    return [rows.words(row) for row in range(count)]


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def text_grid(
    text: Text, format: str | None, colored: bool, suffix: str = "", are_pairs: bool = True
) -> TextGrid:
    """The text, split at the delimiter that it declares or seems to have."""
    if not text.sample_lines(1):  # The first row started as a format of one long line does.
        text.take_sample()
    delimiter = _before_color(text, suffix) if colored else None
    if delimiter is None:
        delimiter = _find_delimiter(text, format)
        if not (are_pairs or format) and delimiter in (b"", b"\t"):
            delimiter = _delimiter_of_jobs(text, suffix, delimiter)
    if declared := _SEPARATOR_LINE.match(text.sample):
        preamble = b"" if declared[1] == delimiter else b"sep=%b\n" % declared[1]
        return TextGrid(text, declared[1], 2, preamble)
    return TextGrid(text, delimiter, 1, b"")


def _before_color(text: Text, suffix: str) -> bytes | None:
    """The delimiter of a colored file is what stands before the colors, if they come last."""
    rows = [line.encode() for line in text.sample_lines(_SAMPLE_ROWS)]
    marks = Counter(found[1][-1:] for row in rows if (found := _BEFORE_COLOR.search(row[-40:])))
    if len(marks) != 1:
        return None
    ((mark, count),) = marks.items()
    if mark == DELIMITERS.get(suffix):
        return mark
    # Tabs may be one delimiter or just blanks, as they were in the input.
    is_open = mark == b"\t" or (mark == b" " and b"\t" in text.sample)
    return None if is_open or 2 * count <= len(rows) else mark.strip()


def _find_delimiter(text: Text, format: str | None) -> bytes:
    """The delimiter, or none for runs of blanks."""
    spaced = sample_table(text.sample_rows(Dialect()))
    ranked: list[tuple[bool, bool, int, int, str]] = []
    for delimiter in _CANDIDATES[format]:
        if delimiter.encode() not in text.sample:
            continue
        dialect = Dialect(delimiter.encode(), marked_labels=delimiter != "\t")
        table = sample_table(text.sample_rows(dialect))
        split = [row for row in table if len(row) > 1]
        # The first row breaks a tie, so that the malformed row is the one that gets the blame.
        is_common = 2 * len(split) + (bool(table) and len(table[0]) > 1) > len(table)
        is_only_way = bool(table and spaced) and len(spaced[0]) < 2 <= len(table[0])
        has_header = any(familiar_pair(row) for row in split[:1])
        if not (is_common or is_only_way or has_header):
            continue
        if format is None and not has_header and _are_spaced(spaced, table, delimiter):
            continue
        is_clean = not any(re.search("[\t;,|]", row[0] + row[1]) for row in split)
        ranked.append((has_header, is_clean, len(split), -len(ranked), delimiter))
    if ranked:
        return max(ranked)[-1].encode()
    return {"csv": b",", "tsv": b"\t"}.get(format or "", b"")


def _delimiter_of_jobs(text: Text, suffix: str, common: bytes) -> bytes:
    """Where a job may have one resource, few rows need have the delimiter, or none."""
    lines = [re.sub(r'"[^"]*+"', "x", line).strip() for line in text.sample_lines(SAMPLE_BYTES)]
    if any(" " in line for line in lines) and all(map(_SPACED_NUMBERS.fullmatch, lines)):
        return b""
    if common:
        return common
    for delimiter in _CANDIDATES[None]:
        split = sum(delimiter in line for line in lines)
        spaced = sum(" " in line and delimiter not in line for line in lines)
        if split and (split >= spaced or suffix in DELIMITERS or delimiter == "\t"):
            return delimiter.encode()
    is_one_column = bool(lines) and " " not in lines[0] and suffix in DELIMITERS
    return DELIMITERS[suffix] if is_one_column else b""


def _are_spaced(spaced: Table, table: Table, delimiter: str) -> bool:
    """Whether blanks separate the fields although `delimiter` is common, as in `1 2 0,5`."""
    if not spaced or any(len(row) < 2 for row in spaced):
        return False
    if all(len(row) > 2 and row[2].startswith("{") for row in spaced) and delimiter != "\t":
        return not any(delimiter in row[0] + row[1] for row in spaced)  # NetworkX's attributes
    if not all(_INTEGER.fullmatch(word) for row in spaced for word in row[:2]):
        return False
    has_inner_blanks = any(" " in row[0] + row[1] for row in table if len(row) > 1)
    return has_inner_blanks or table[0][:2] != spaced[0][:2]


def find_header(table: Table, options: ReadOptions, colored: bool) -> int | None:
    """The index of the row that names the columns. Any rows above it are a title."""
    if colored and table and find_color(table[0][-1:]) is not None:
        return 0  # A workbook gets a header even if its input had none.
    if options.header is False or not table:
        return None
    if colored and _INTEGER.fullmatch(table[0][-1]):
        is_named = options.header or _is_named(table[0], [], options)
        return 0 if find_color(table[0]) is not None and is_named else None
    if _is_from_frame(table[0], table[1:]):
        return 0
    for index, row in enumerate(table[:_MOST_TITLE_ROWS]):
        below = table[index + 1 :]
        if _is_named(row, below, options) or (colored and find_color(row) is not None):
            if all(_is_title(above, row, below) for above in table[:index]):
                return index
            break
    first = next((index for index, row in enumerate(table) if _filled(row) > 1), 0)
    if options.header and options.takes_all and _filled(table[first]) < widest(table):
        return 0
    if options.header:
        return first
    row, below = table[first], table[first + 1 :]
    # Among rows of many lengths a rare name is no surprise, and none is longer than its header.
    is_even = not options.takes_all or all(len(other) == len(row) for other in below)
    is_header = stands_out(row, below) or (is_even and _names_roles(row, below))
    is_header &= not options.takes_all or _filled(row) >= widest(below) - is_index(row[0])
    return first if first < _MOST_TITLE_ROWS and is_header else None


def could_be_header(table: Table) -> bool:
    """Whether a first row that was taken for an edge might be a header after all."""
    return _is_wordy(table[0]) and not _recurs(table[0], table[1:])


def is_plainly_header(row: Sequence[str]) -> bool:
    """Whether a row has familiar names that could hardly be labels."""
    pair = familiar_pair(row)
    return pair is not None and not any(_series(row[position]) for position in pair)


def has_wanted_name(row: Sequence[str], options: ReadOptions) -> bool:
    """Whether a row has a name that `--columns`, `--time` or a condition asks for."""
    wanted = (*options.named_columns, *options.spared, options.time)
    names = (column for column in wanted if column and not column.isdecimal())
    return any(find_name(name, row) is not None for name in names)


def commented_header(grid: TextGrid, width: int) -> tuple[str, ...] | None:
    """The words of the last comment above the rows that has one for each column."""
    above = grid.text.sample[: grid.sample.starts[0]].decode(errors="replace").splitlines()
    for line in reversed(above[-_MOST_TITLE_ROWS:]):
        comment = re.sub(r"^[\s#%]+((?i:columns|fields|format):\s*)?", "", line[:10_000])
        for delimiter in (grid.dialect.delimiter.decode() or None, "\t", ",", None):
            names = tuple(name.strip(' \t"') for name in comment.split(delimiter))
            is_split = delimiter or "," not in comment
            if len(names) == width and is_split and all(names) and _is_wordy(names):
                return names
    return None


def comment_decides(names: Sequence[str], options: ReadOptions) -> bool:
    """Whether the names in a comment put the ends elsewhere than they would be without them."""
    if has_wanted_name(names, options):
        return True
    if options.columns:
        return False
    # `# edges from a to b` is a sentence.
    is_prose = not {"from", "to"}.isdisjoint(names) and not re.search("from to", " ".join(names))
    letters = letter_pair([name if name in "uvij" else "" for name in names])
    return sorted(familiar_pair(names) or letters or (0, 1)) != [0, 1] and not is_prose


def has_row_names(sample: Rows, header: int) -> bool:
    """Whether rows start with a quoted number that the header has no name for, as R writes them."""
    below = sample[header + 1 :][:_SAMPLE_ROWS]
    numbers = below.column(0)
    return (
        len(below) > 0
        and bool((below.counts == sample.counts[header] + 1).all())
        and len(below.starting_with(b'"')) == len(below)
        and not numbers.kinds.any()
        and len(np.unique(numbers.keys)) == len(below)
    )


def is_printed_frame(grid: Grid, table: Table) -> bool:
    """Whether an indented header stands over numbered rows, as pandas and R print a table."""
    if not isinstance(grid, TextGrid) or grid.dialect.delimiter or len(table) < 3:
        return False
    start, (names, *rows) = int(grid.sample.starts[0]), table
    is_indented = grid.text.sample[max(0, start - 1) : start + 1].startswith(b" ")
    return is_indented and {len(row) for row in rows} == {len(names) + 1} and counts_rows(rows)


def widest(table: Table) -> int:
    """The most fields in a row, without the empty ones at its end."""
    return max((place + 1 for row in table for place, word in enumerate(row) if word), default=0)


def counts_rows(table: Table) -> bool:
    """Whether the first column is the rows' numbers, from 0 or from 1."""
    firsts = [row[0] for row in table]
    return any(firsts == [str(n + start) for n in range(len(table))] for start in (0, 1))


def _is_from_frame(row: Sequence[str], below: Table) -> bool:
    """Whether a row has pandas' empty name for its index, or its names 0, 1 over words."""
    if len(row) > 2 and is_index(row[0]) and all(row[1:]):
        is_indexed = all(_INTEGER.fullmatch(other[0]) for other in below)
        return default_pair(row) is not None or (bool(below) and is_indexed and _is_wordy(row))
    return bool(below and default_pair(row)) and all(_is_wordy(other[:2]) for other in below)


def _is_named(row: Sequence[str], below: Table, options: ReadOptions) -> bool:
    if has_wanted_name(row, options):
        return _filled(row) > 1 or len(options.named_columns) == 1
    if RESOURCES in row:
        return True
    pair = familiar_pair(row)
    if pair is None or is_plainly_header(row):
        return pair is not None
    # `node1 node2` is a header over `ann bob`, but an edge over `node2 node3`.
    series = {_series(row[position]) for position in pair} - {""}
    labels = [other[position] for other in below for position in pair if position < len(other)]
    return bool(labels) and _is_wordy(row) and not series.intersection(map(_series, labels))


def _series(name: str) -> str:
    """What `node1` and `node27`, or `teamA` and `teamB`, have in common. Empty for other names."""
    if name[-1:].isdigit():
        return name.rstrip("0123456789") + "0"
    return name[:-1] + "A" if re.search(r"([a-z][A-Z]|[_ -][A-Za-z])$", name[-2:]) else ""


def _is_title(row: Sequence[str], header: Sequence[str], below: Table) -> bool:
    if all(_NUMBER.fullmatch(word) for word in row[:2]) and len(row) > 1:
        return False
    return _filled(row) != _filled(header) or stands_out(header, below)


def stands_out(row: Sequence[str], below: Table) -> bool:
    """Whether a row is all words, over a column of numbers or of labels that are unlike it."""
    if not below or not _is_wordy(row) or _recurs(row, below):
        return False
    for position, name in enumerate(row):
        values = [other[position] for other in below if position < len(other) and other[position]]
        numbers = sum(bool(_NUMBER.fullmatch(value)) for value in values)
        if name and 10 * numbers > 9 * len(values) and 2 * len(values) > len(below):
            return True
    is_lettered = [name.lower() for name in row[:2]] == ["u", "v"]
    return is_lettered and any(len(word) > 1 for other in below for word in other[:2])


def _names_roles(row: Sequence[str], below: Table) -> bool:
    """Whether a row like `Family,Teacher` is too unlike the names below it to be an edge.

    Its words occur once. The share of labels in each column that do so too is the chance of that.
    """
    pairs = [other[:2] for other in below if len(other) > 1 and other != row]
    if len(row) < 2 or len(pairs) < 2 or not _is_wordy(row) or _recurs(row, below):
        return False
    if any(len(word) < 2 or _series(word) for word in row[:2]):
        return False
    uses = Counter(label for pair in pairs for label in pair)
    columns = [set(column) for column in zip(*pairs, strict=True)]
    chance, signs = 1.0, 0
    for word, labels in zip(row, columns, strict=False):
        chance *= (sum(uses[label] == 1 for label in labels) + 1) / (len(labels) + 2)
        forms = set(map(_form, labels))
        is_odd = len(labels) > 2 and len(forms) == 1 and _form(word) not in forms
        signs += is_odd or (names_vertices(word) and not any(map(names_vertices, labels)))
    # Among vertices of one kind, a pair that keeps to itself is no surprise.
    is_open = signs > 0 or columns[0].isdisjoint(columns[1])
    return is_open and chance * _TELLING**signs < _RARE


def _form(label: str) -> tuple[bool, ...]:
    return " " in label, "@" in label, label[:1].isupper(), any(map(str.isdigit, label[:100]))


def _is_wordy(row: Sequence[str]) -> bool:
    return not any(_NUMBER.fullmatch(word) for word in row)


def _recurs(row: Sequence[str], below: Table) -> bool:
    labels = {word for other in below if other != row for word in other[:2]}
    return any(word in labels for word in row[:2] if word)


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))
