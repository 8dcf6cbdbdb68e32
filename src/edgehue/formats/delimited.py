"""Text with a job in each line: edge lists, CSV and TSV.

Content counts before the file's name, so that a pipe is read as its file would be.
"""

import contextlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from edgehue.files.source import Stream
from edgehue.primitives.wording import excerpt
from edgehue.tables import names as naming
from edgehue.tables.header import MOST_TITLE_ROWS, is_number, take_header
from edgehue.tables.options import TABLE_FORMATS, ReadOptions
from edgehue.tables.rows import Dialect, Rows
from edgehue.tables.table import Style, Table, Words, words_of
from edgehue.tables.text import SAMPLE_BYTES, Text

DELIMITERS = {".csv": b",", ".tsv": b"\t"}
BIPARTITE_LINE = b"% bip\n"
JOBS_LINE = b"% resources, then color\n"  # above rows of any length, whose input took no flag
_CANDIDATES = {None: "\t;,|", "csv": "\t;,|", "tsv": "\t", "edgelist": ""}
_SEPARATED_BY = {b"": "blanks", b"\t": "tabs", b",": "commas", b";": "semicolons"}
_SPACED_NUMBERS = re.compile(r"\d++(\s++\d[\d,.]*+)*+")
_SEPARATOR_LINE = re.compile(rb'"?sep=([^\w\s"\x80-\xff]|\t)"?[ \t,;]*(\r\n?|\n|$)', re.IGNORECASE)
_BEFORE_COLOR = re.compile(r"([,;|\t]|[^\s,;|] )(?:\d+|(?:edgehue_)?color)$")
# As SNAP and KONECT write it.
_DECLARED_EDGES = re.compile(
    rb"#[ \t]*Nodes: \d+[ \t]+Edges: (\d{1,18})\b|\A%[ \t]*(?:bip|a?sym)\b.*\s+%[ \t]*(\d{1,18}) \d"
)


def split_text(text: Text, options: ReadOptions, colored: bool) -> Table:
    """The rows, split at the delimiter that the text declares or seems to have."""
    if not text.sample_lines(1):  # The first row started as a format of one long line does.
        text.take_sample()
    delimiter, preamble = _delimiter(text, options, colored), b""
    if line := _SEPARATOR_LINE.match(text.sample):
        delimiter, preamble = line[1], b"" if line[1] == delimiter else b"sep=%b\n" % line[1]
    dialect = _dialect(delimiter, options.keeps_guards)
    top = [line.count(b"\t") for line in text.sample[:10_000].splitlines()[:2]]
    if delimiter == b"\t" and text.sample.startswith(b"#\t") and top[0] == top[-1]:
        dialect = replace(dialect, marked_labels=True)  # The first heading is `#`.
    sample = text.sample_rows(dialect)
    sample = sample[sample.lines > bool(line)]
    first = sample.text(0) if len(sample) else b""
    # SNAP's files of tabs have stray lines of spaces. Among names, a space is no separator.
    is_snap = delimiter == b"\t" and not options.format and bool(re.match(rb"\d+\s+\d+\b", first))
    blank = b"\t" if b"\t" in first and b" " not in first.strip() else b" "
    table = Table(
        text.name,
        f"text separated by {_SEPARATED_BY.get(delimiter) or excerpt(delimiter)}",
        first_line=int(sample.lines[0]) if len(sample) else 1 + bool(line),
        sample=sample,
        is_whole=text.sample_is_whole,
        style=Style(
            delimiter or blank, is_snap or not delimiter, preamble, text.has_byte_order_mark
        ),
        ends=None,
        are_pairs=not (colored and text.sample.replace(b"\r", b"").startswith(JOBS_LINE)),
        is_ragged=True,
        is_numbered=False,
        is_bipartite=bool(re.match(rb"\s*%[ \t]*bip\b", text.sample)),
    )

    def chunks() -> Iterator[Rows]:
        """By the time that this starts, the header is known."""
        final = replace(dialect, tolerates_blanks=is_snap and not table.names)
        if delimiter and not final.tolerates_blanks:
            usual = table.width * (table.width > 1)
            final = replace(final, width=table.width * bool(table.names), usual_fields=usual)
        count = 0
        for rows in text.rows(final, table.first_line):
            count += len(rows)
            yield rows
        found = _DECLARED_EDGES.search(text.sample[:4096])
        if found and count != (declared := int(found[1] or found[2])):
            table.notes.append(
                f"The file's heading declares {declared:,} edges, but it has {count:,}: check that "
                "it is complete."
            )

    table.chunks = chunks()
    return table


def take_text_header(table: Table, text: Text, options: ReadOptions, colored: bool) -> Table:
    style, source = table.style, text.stream.source
    assert style is not None

    def all_rows() -> Iterator[Rows]:
        if source.is_rereadable:
            with contextlib.ExitStack() as resources:
                again = Text(Stream(source, resources), options.encoding)
                yield from again.rows(_dialect(b"" if style.is_loose else style.delimiter))

    take_header(table, options, colored, all_rows)
    if not table.names and table.words and not colored and options.header is not False:
        _take_comment(table, text, options)
    return table


def _take_comment(table: Table, text: Text, options: ReadOptions) -> None:
    """Take the names from a comment like `# time src dst`, if they say anything of the columns."""
    assert table.style is not None
    above = text.sample.splitlines()[: table.first_line - 1]
    for line in reversed(above[-MOST_TITLE_ROWS:]):
        comment = line[:10_000].decode(errors="replace")
        comment = re.sub(r"^(?!# of )[\s#%]+((?i:columns|fields|format):\s*)?", "", comment)
        mark = next(
            (m for m in (table.style.delimiter.decode().strip(), "\t", ",") if m and m in comment),
            None,
        )
        names = tuple(name.strip(' \t"') for name in comment.split(mark))
        if len(names) != table.width or not all(names) or any(map(is_number, names)):
            continue
        letters = naming.letter_pair([name if name in "uvij" else "" for name in names])
        pair = next(iter(naming.familiar_pairs(names)), letters)
        # `# edges from a to b` is a sentence.
        is_prose = not {"from", "to"}.isdisjoint(names) and "from to" not in " ".join(names)
        is_wanted = any(naming.find_name(name, names) is not None for name in options.wanted_names)
        is_telling = pair not in (None, (1, 0)) or any(map(naming.names_measure, names[:2]))
        if is_wanted or (table.width > 2 and is_telling and not (is_prose or options.columns)):
            table.names, table.hides_names = names, pair == (0, 1) and not is_wanted
        return


def _dialect(delimiter: bytes, keeps_guards: bool = False) -> Dialect:
    return Dialect(
        delimiter, marked_labels=delimiter not in (b"", b"\t"), keeps_guards=keeps_guards
    )


def _delimiter(text: Text, options: ReadOptions, colored: bool) -> bytes:
    """The delimiter, or none for runs of blanks."""
    format, suffix = options.format if options.format in TABLE_FORMATS else None, text.stream.suffix
    if colored and (found := _before_color(text, suffix)) is not None:
        return found
    if len(options.named_columns) == 1 and text.sample_lines(1) == options.wanted_names[:1]:
        format = format or "csv"  # Below a header of one name, blanks are part of the labels.
    found = _common_delimiter(text, format)
    if not (options.wants_pairs or format) and found in (b"", b"\t"):
        return _delimiter_of_jobs(text, suffix, found)
    return found


def _before_color(text: Text, suffix: str) -> bytes | None:
    """The delimiter of a colored file is what stands before the colors, if they come last."""
    rows = text.sample_lines()
    marks = Counter(found[1][-1] for row in rows if (found := _BEFORE_COLOR.search(row[-40:])))
    if len(marks) != 1:
        return None
    ((mark, count),) = marks.items()
    if mark.encode() == DELIMITERS.get(suffix):
        return mark.encode()
    # Tabs may be one delimiter or just blanks, as they were in the input.
    is_open = mark == "\t" or (mark == " " and b"\t" in text.sample)
    return None if is_open or 2 * count <= len(rows) else mark.strip().encode()


def _common_delimiter(text: Text, format: str | None) -> bytes:
    spaced = words_of(text.sample_rows(Dialect()), 100)
    ranked: list[tuple[bool, bool, int, int, str]] = []
    for delimiter in _CANDIDATES[format]:
        if delimiter.encode() not in text.sample:
            continue
        rows = words_of(text.sample_rows(_dialect(delimiter.encode())), 100)
        split = [row for row in rows if len(row) > 1]
        # The first row breaks a tie, so that the malformed row is the one that gets the blame.
        is_common = 2 * len(split) + (bool(rows) and len(rows[0]) > 1) > len(rows)
        is_only_way = bool(rows and spaced) and len(spaced[0]) < 2 <= len(rows[0])
        has_header = any(naming.familiar_pairs(row) for row in split[:1])
        is_likely = (is_common or is_only_way) and (
            format or not _are_spaced(spaced, rows, delimiter)
        )
        if has_header or is_likely:
            is_clean = not any(re.search("[\t;,|]", row[0] + row[1]) for row in split)
            ranked.append((has_header, is_clean, len(split), -len(ranked), delimiter))
    return max(ranked)[-1].encode() if ranked else DELIMITERS.get(f".{format}", b"")


def _delimiter_of_jobs(text: Text, suffix: str, common: bytes) -> bytes:
    """Where a job may have one resource, few rows need have the delimiter, or none."""
    lines = [re.sub(r'"[^"]*+"', "x", line).strip() for line in text.sample_lines(SAMPLE_BYTES)]
    if any(" " in line for line in lines) and all(map(_SPACED_NUMBERS.fullmatch, lines)):
        return b""
    for delimiter in "" if common else _CANDIDATES[None]:
        split = sum(delimiter in line for line in lines)
        spaced = sum(" " in line and delimiter not in line for line in lines)
        if split and (split >= spaced or suffix in DELIMITERS or delimiter == "\t"):
            return delimiter.encode()
    is_one_column = bool(lines) and " " not in lines[0]
    return common or (DELIMITERS.get(suffix, b"") if is_one_column else b"")


def _are_spaced(spaced: Words, rows: Words, delimiter: str) -> bool:
    """Whether blanks separate the fields although `delimiter` is common, as in `1 2 0,5`."""
    if not spaced or any(len(row) < 2 for row in spaced):
        return False
    if all(len(row) > 2 and row[2].startswith("{") for row in spaced) and delimiter != "\t":
        return not any(delimiter in row[0] + row[1] for row in spaced)  # NetworkX's attributes
    if not all(re.fullmatch(r"-?\d+", word) for row in spaced for word in row[:2]):
        return False
    if naming.default_pair(rows[0]) == (1, 2) and len({*map(len, rows)}) == 1:
        return False  # pandas gives its index no name.
    has_inner_blanks = any(" " in row[0] + row[1] for row in rows if len(row) > 1)
    return has_inner_blanks or rows[0][:2] != spaced[0][:2]
