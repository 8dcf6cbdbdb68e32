"""Tells which row of a table names its columns, or stops where that cannot be known."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from edgehue.errors import Finding, InputError, way
from edgehue.primitives.wording import excerpt
from edgehue.tables import names as naming
from edgehue.tables.fingerprints import hash_labels
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import MOST_COLUMNS, Rows, labels_of_words
from edgehue.tables.spellings import Spellings
from edgehue.tables.table import Table, Words
from edgehue.values.numbers import is_missing

MOST_TITLE_ROWS = 10
_LEAST_TELLING_ROWS = 30
_NUMBER = re.compile(r"[-+$€£]?\.?\d[-+\d.,:/ eETZ%]*")
_EITHER_WAY = (way("If it names the columns", header=True), way("If it is a job", header=False))
_SECOND = (way("If it belongs to the header, delete it"), way("If it is a job", header=True))


def is_number(word: str) -> bool:
    """Dates, times and amounts count too."""
    return bool(_NUMBER.fullmatch(word))


def is_plainly_header(row: Sequence[str]) -> bool:
    """Whether a row has familiar names that could hardly be labels."""
    return any(
        not _series(row[a]) and not _series(row[b]) for a, b in naming.familiar_pairs(row)[:1]
    )


def take_header(
    table: Table,
    options: ReadOptions,
    colored: bool = False,
    all_rows: Callable[[], Iterable[Rows]] = tuple,
) -> Table:
    """Name the columns of a table of plain rows. `all_rows` reads it again, if that can be done."""
    if not isinstance(sample := table.sample, Rows) or not len(sample):
        table.width = len(options.named_columns) or 2
        return table
    row = _colored_header(table, options) if colored else _find_header(table, options, all_rows)
    if row is None:
        widest = sample.counts[0] if options.wants_pairs else sample.counts.max()
        table.width = max(int(widest), 1 + options.wants_pairs + colored)
        return table
    if sample.counts[row] > MOST_COLUMNS:
        raise table.unexpected(sample, row, f"a header of {MOST_COLUMNS:,} names at most")
    names, body = table.words[row], table.words[row + 1 :]
    if row:
        table.notes.append(f"The title {excerpt(sample.text(0))} was skipped.")
    table.header = sample[row : row + 1]
    if not colored and _has_row_names(table, row):
        names, table.header = ["", *names], None
    elif options.header is None and _stands_out(body[0] if body else [], body[1:], 3):
        raise table.unexpected(sample, row + 1, "a job, and no second row of headings", *_SECOND)
    table.first_line = int(sample.lines[row]) + len(sample.text(row).splitlines())
    table.names, table.width = tuple(names), len(names)
    table.sample, table.words = sample[row + 1 :], body
    return table


def is_sure_header(table: Table) -> bool:
    """Whether a later row with the header's names is surely no job."""
    names = table.names or ()
    return (_is_wordy(names) and not _recurs(names, table.words)) or is_plainly_header(names)


def _colored_header(table: Table, options: ReadOptions) -> int | None:
    """An output's header is the row that names the color, which is otherwise a number."""
    for index, row in enumerate(table.words[:MOST_TITLE_ROWS]):
        is_job = row[-1].isdecimal() and not (options.header or _is_named(row, [], options))
        if naming.is_color(row[-1]) or (not is_job and naming.newest("color", row) is not None):
            return index
        if is_job or not row[-1]:
            break
    return 0 if is_plainly_header(table.words[0]) and options.header is not False else None


def _find_header(
    table: Table, options: ReadOptions, all_rows: Callable[[], Iterable[Rows]]
) -> int | None:
    words, sample = table.words, table.sample
    assert isinstance(sample, Rows)
    if options.header is False:
        return None
    if _is_from_frame(words[0], words[1:]) or _has_row_names(table, 0):
        return 0

    def doubt(row: int) -> InputError:
        place = table.place(sample.lines[row])
        problem = f"{place}: cannot tell whether {excerpt(sample.text(row))} is a header or a job"
        return InputError(Finding(problem, *_EITHER_WAY))

    for index, row in enumerate(words[:MOST_TITLE_ROWS]):
        is_job = index and _recurs(row, words[:index]) and _filled(row) == _filled(words[index - 1])
        if _is_named(row, words[index + 1 :], options) and (is_plainly_header(row) or not is_job):
            if options.header or all(_is_title(r, row, words[index + 1 :]) for r in words[:index]):
                return index
            raise doubt(index)
    # A row with one cell is a title, unless a job may be that small.
    first = next((index for index, row in enumerate(words) if _filled(row) > 1), 0)
    is_ragged = options.takes_all and _filled(words[first]) < max(map(_filled, words))
    if options.header:
        return 0 if is_ragged else first
    row, below = words[first], words[first + 1 :]
    if (
        naming.default_pair(row)
        and words[1:2] == [row]
        and table.style
        and not table.style.is_loose
    ):
        raise doubt(first)  # pandas' names for its columns, above the edge from 0 to 1
    if is_ragged or first >= MOST_TITLE_ROWS or not _is_wordy(row) or _recurs(row, below):
        return None
    if _stands_out(row, below):
        return first
    if _looks_like_labels(row, below) or (first and not options.wants_pairs):
        return None
    is_typed_out = table.style.delimiter == b" " if table.style else table.is_ragged
    is_alone = _is_alone(row, below)
    if is_typed_out and not is_alone:
        return None
    if _recurs_anywhere(row, int(sample.lines[first]), [sample] if table.is_whole else all_rows()):
        return None
    if is_alone and not is_typed_out:
        return first
    raise doubt(first)


def _is_from_frame(row: Sequence[str], below: Words) -> bool:
    """Whether a row has pandas' empty name for its index, or its names 0, 1 over words."""
    if len(row) > 2 and naming.is_index(row[0]) and all(row[1:]):
        is_indexed = bool(below) and all(is_number(other[0]) for other in below)
        return naming.default_pair(row) is not None or (is_indexed and _is_wordy(row))
    return bool(below and naming.default_pair(row)) and all(_is_wordy(r[:2]) for r in below)


def _has_row_names(table: Table, header: int) -> bool:
    """Whether rows start with a number that the header has no name for.

    R quotes those numbers in a file. It prints them left of an indented header, as pandas does.
    """
    sample = table.sample
    assert isinstance(sample, Rows)
    below, start = sample[header + 1 :][:100], int(sample.starts[header])
    numbers = below.column(0)
    if not (table.style and len(below)) or (below.counts != sample.counts[header] + 1).any():
        return False
    is_indented = b" " in sample.fields.text[max(0, start - 1) : start + 1] and len(below) > 1
    is_counted = is_indented and numbers.keys[0] < 2 and (np.diff(numbers.keys) == 1).all()
    is_quoted = len(below.starting_with(b'"')) == len(below) == len(np.unique(numbers.keys))
    return bool(is_counted or is_quoted) and not numbers.kinds.any()


def _is_named(row: Sequence[str], below: Words, options: ReadOptions) -> bool:
    if any(naming.find_name(name, row) is not None for name in options.wanted_names):
        return _filled(row) > 1 or len(options.named_columns) == 1
    if naming.RESOURCES in row or is_plainly_header(row):
        return True
    if naming.familiar_pairs(row) or _names_roles(row):
        # `node1 node2` is a header over `ann bob`, but an edge over `node2 node3`.
        is_unlike = not (_looks_like_labels(row, below) or _recurs(row, below))
        return _is_wordy(row) and is_unlike and (bool(below) or not any(map(_series, row)))
    return False


def _is_title(row: Sequence[str], header: Sequence[str], below: Words) -> bool:
    """Whether a row above the header is surely no job."""
    if _filled(row) < 2 or not below:
        return True
    kinds = [[is_number(word) for word in each[:2]] for each in (row, below[0])]
    return (_filled(row) != _filled(header) or kinds[0] != kinds[1]) and not _recurs(row, below)


def _names_roles(row: Sequence[str]) -> bool:
    roles = sum(naming.names_resource(name) or naming.is_part_of_name(name) for name in row[:1000])
    return roles > 1 or (
        roles == 1 and len(row) > 2 and any(map(naming.describes_job, row[1:1000]))
    )


def _stands_out(row: Sequence[str], below: Words, least_rows: int = 1) -> bool:
    """Whether a row is all words, over a column of numbers."""
    if len(below) < least_rows or not _is_wordy(row) or _recurs(row, below):
        return False
    for position, name in enumerate(row[: 2 if least_rows > 1 else 100]):
        values = [other[position] for other in below if other[position:][:1] not in ([], [""])]
        numbers = sum(map(is_number, values))
        if not is_missing(name) and 10 * numbers > 9 * len(values) and 2 * len(values) > len(below):
            return True
    is_lettered = [name.lower() for name in row[:2]] == ["u", "v"]
    return is_lettered and any(len(word) > 1 for other in below for word in other[:2])


def _looks_like_labels(row: Sequence[str], below: Words) -> bool:
    """Whether a row has single letters, an address, or the likes of `v1` above `v27`."""
    series = {_series(word) for other in below for word in other[:2]} - {""}
    is_coded = any(re.search(r"\d.*\d.*\d|\d[a-z]\b|\w@\w", word[:100]) for word in row[:2])
    are_letters = all(len(word) < 2 for each in (row, *below) for word in each[:2])
    return is_coded or are_letters or not series.isdisjoint(map(_series, row[:2]))


def _series(name: str) -> str:
    """What `node1` and `node27`, or `teamA` and `teamB`, have in common. Empty for other names."""
    if name[-1:].isdigit():
        return name.rstrip("0123456789") + "0"
    return name[:-1] + "A" if re.search(r"([a-z][A-Z]|[_ -][A-Za-z])$", name[-2:]) else ""


def _is_alone(row: Sequence[str], below: Words) -> bool:
    """Whether enough rows show that a job always has a label that comes again.

    By chance, a share of about s₁s₂/n² of n jobs has none, where s labels of a column occur once.
    """
    pairs = [other[:2] for other in below if len(other) > 1 and other != row]
    uses = Counter(label for pair in pairs for label in pair)
    singles = [[uses[label] == 1 for label in pair] for pair in pairs]
    if len(pairs) < _LEAST_TELLING_ROWS or any(map(all, singles)):
        return False
    first, second = map(sum, zip(*singles, strict=True))
    return 4 * first * second <= len(pairs)


def _recurs(row: Sequence[str], below: Words) -> bool:
    labels = {word.casefold() for other in below if other != list(row) for word in other[:2]}
    return any(word.casefold() in labels for word in row[:2] if word)


def _recurs_anywhere(row: Sequence[str], line: int, chunks: Iterable[Rows]) -> bool:
    spellings = Spellings()
    wanted = hash_labels(spellings.normal(labels_of_words(filter(None, row))))
    for rows in chunks:
        fields, owners, _ = rows[rows.lines > line].flatten()
        hits = np.bincount(owners, np.isin(hash_labels(spellings.normal(fields)), wanted))
        if ((hits > 0) & (hits < len(wanted))).any():  # A repeat of the whole row proves nothing.
            return True
    return False


def _is_wordy(row: Sequence[str]) -> bool:
    return bool(row) and not any(map(is_number, row))


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))
