"""Turns a stream of bytes into UTF-8, and that into lines or rows."""

import codecs
import contextlib
import itertools
import math
import re
from collections.abc import Iterator

from edgehue.errors import Finding, InputError, way
from edgehue.files.source import CHUNK_BYTES, Stream
from edgehue.primitives.wording import excerpt
from edgehue.tables.rows import Dialect, Rows, count_leading
from edgehue.tables.scanner import Scanner

MOST_LINE_BYTES = 2**24 - 1
MOST_DOCUMENT_BYTES = 2**26
MOST_DEPTH = 100
SAMPLE_BYTES = 64 * 1024
_USUAL_FIELD_BYTES = 5
_PADDING = " \t\v\f\x1a"
# How long a pipe gets, once, to follow its first line with the ones that help to tell its format.
_PATIENCE = 0.05
# A whole line that is neither a comment nor `sep=`, and that has room for two fields, or for one.
_POSSIBLE_JOB = rb"(?<![^\r\n])(?!sep=)[ \t]*+(?![#%%](?!\w+[,;|]\S))%b[\r\n]"
_POSSIBLE_EDGE = re.compile(_POSSIBLE_JOB % rb"[^\r\n \t,;|]*+[ \t,;|][^\r\n]*+")
_POSSIBLE_ROW = re.compile(_POSSIBLE_JOB % rb"[^\r\n]++")
# graph6, sparse6, XML, JSON and printed lists may be one line of any length.
_ONE_LINE_STARTS = (b"~", b">", b":~", b"<?", b"<graphml", b"[{", b"[[", b"[(")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_ENCODINGS = (
    way("Save it as UTF-8, which Excel calls 'CSV UTF-8'"),
    way("If Windows saved it in a Western European language", encoding="cp1252"),
    way("To name another encoding, such as cp1251 or utf-16-le", encoding=...),
)


class Text:
    """The text of a source. `sample` is its start, and stays unread until `pieces` or `rows`."""

    def __init__(
        self, stream: Stream, encoding: str | None, colored: bool = False, are_pairs: bool = True
    ) -> None:
        self.name, self.stream = stream.name, stream
        self.ended = False
        marks = (code for mark, code in _BYTE_ORDER_MARKS.items() if stream.head.startswith(mark))
        marked = next(marks, None)
        self.has_byte_order_mark = marked is not None
        # Files that were joined end to end have byte-order marks in the middle. In an output that
        # starts without one, they belong to labels from a binary input.
        self._dropped = "\ufeff" if marked or not colored else ""
        self._encoding = marked or encoding or _xml_encoding(stream.head) or "utf-8"
        self._is_utf8 = codecs.lookup(self._encoding).name == "utf-8"
        self._decoder = codecs.getincrementaldecoder(self._encoding)()
        self._scanner = Scanner(Dialect())
        self._pending = b""
        self._limited_as = ""
        self._passed = 0  # the lines that `pieces` has given, past the sample
        self._row = _POSSIBLE_EDGE if are_pairs else _POSSIBLE_ROW
        self.take_sample(_ONE_LINE_STARTS)

    def take_sample(self, one_line_starts: tuple[bytes, ...] = ()) -> None:
        """Up to a whole row at least, unless the text has one of these starts."""
        self._read_sample(one_line_starts)
        self.sample = self._pending
        self.sample_is_whole = self.ended

    def sample_rows(self, dialect: Dialect) -> Rows:
        return Scanner(dialect).scan(self.sample, self.sample_is_whole)[0]

    def pieces(self) -> Iterator[bytes]:
        """The text in pieces that end anywhere."""
        yield self.sample
        size = len(self.sample)
        while not self.ended:
            piece = self._read(CHUNK_BYTES)
            size += len(piece)
            if self._limited_as:
                self.stream.limit_size(MOST_DOCUMENT_BYTES, self._limited_as, size)
            yield piece
            self._passed += piece.count(b"\n")

    def sample_lines(self, most: int = 100) -> list[str]:
        """The first whole lines that are neither blank nor comments."""
        lines = self.sample.splitlines()
        if not (self.sample_is_whole or self.sample.endswith((b"\r", b"\n"))):
            del lines[-1:]
        kept = (line for line in lines if line.lstrip()[:1] not in (b"", b"#", b"%"))
        return [line.decode() for line in itertools.islice(kept, most)]

    def lines(self) -> Iterator[list[tuple[int, str]]]:
        """The lines that are not blank, with their numbers, in runs as they come."""
        pending, after_return, next_line = b"", False, 1
        for piece in self.pieces():
            pending += piece[after_return and piece.startswith(b"\n") :]
            after_return = piece.endswith(b"\r")
            cut = (
                len(pending) if self.ended else max(pending.rfind(b"\n"), pending.rfind(b"\r")) + 1
            )
            lines, pending = pending[:cut].splitlines(), pending[cut:]
            for number, line in enumerate([*lines, pending], next_line):
                if len(line) > MOST_LINE_BYTES:
                    raise self.error(number, "a line of less than 16 MiB", line)
            first, next_line = next_line, next_line + len(lines)
            numbered = enumerate((line.decode().strip(_PADDING) for line in lines), first)
            yield [(number, line) for number, line in numbered if line]

    def limit_size(self, format: str) -> None:
        """For a format that is read whole: refuse too much text, now or as `pieces` come."""
        self._limited_as = format
        self.stream.limit_size(MOST_DOCUMENT_BYTES, format)

    def whole(self, format: str) -> str:
        self.limit_size(format)
        return b"".join(self.pieces()).decode()

    def rows(self, dialect: Dialect, first_line: int = 1) -> Iterator[Rows]:
        """The rows from `first_line` on, each batch as soon as its lines have come."""
        if first_line > 1:
            skipped = self.sample.splitlines(keepends=True)[: first_line - 1]
            self._pending = self.sample[sum(map(len, skipped)) :]
        self._scanner = scanner = Scanner(dialect, first_line)
        after_return = self.sample.endswith(b"\r")
        while True:
            rows, taken = scanner.scan(self._pending, self.ended)
            fitting = len(rows)
            if taken > MOST_LINE_BYTES:
                fitting = count_leading(rows.ends - rows.starts <= MOST_LINE_BYTES)
            if scanner.full_comment:
                yield rows[rows.lines < scanner.full_comment]
                raise InputError(
                    f"{self.name}, line {scanner.full_comment} starts like a comment, but has all "
                    "the columns of a row. If it is a job, put its first cell in double quotes; "
                    "if not, delete the line"
                )
            if fitting:
                yield rows if fitting == len(rows) else rows[:fitting]
            if fitting < len(rows):
                raise self.unexpected(rows, fitting, "a line of less than 16 MiB")
            self._pending = self._pending[taken:]
            if scanner.bad_quote:
                expected = 'a closing quote at the end of the field (write "" for a quote in it)'
                raise self.error(scanner.line, expected, self._pending.splitlines()[0])
            if len(self._pending) > MOST_LINE_BYTES:
                expected = "a line of less than 16 MiB (is a quote left open?)"
                raise self.error(scanner.line, expected, self._pending)
            if self.ended:
                return
            # A long line is scanned again after each read, so the reads double.
            more = self._read(max(_next_read(len(rows.fields), taken), len(self._pending)))
            is_split_crlf = after_return and not self._pending and more.startswith(b"\n")
            self._pending += more[is_split_crlf:]
            after_return = more.endswith(b"\r") if more else after_return

    def error(self, line: int, expected: str, found: bytes) -> InputError:
        return InputError(f"{self.name}, line {line}: expected {expected}, found {excerpt(found)}")

    def unexpected(self, rows: Rows, row: int, expected: str) -> InputError:
        return self.error(int(rows.lines[row]), expected, rows.text(row))

    def _read_sample(self, one_line_starts: tuple[bytes, ...]) -> None:
        searched = 0
        while not self.ended:
            lines_end = max(self._pending.rfind(b"\n"), self._pending.rfind(b"\r")) + 1
            if self._row.search(self._pending, searched, lines_end):
                break
            searched = lines_end
            is_long = len(self._pending) >= SAMPLE_BYTES
            is_one_line = is_long and self._pending.startswith(one_line_starts)
            if is_one_line or len(self._pending) > MOST_LINE_BYTES:
                return
            self._pending += self._read(max(SAMPLE_BYTES, len(self._pending)))
        patience = _PATIENCE
        while not self.ended and len(self._pending) < SAMPLE_BYTES:
            if not self.stream.is_ready(patience):
                return
            self._pending += self._read(SAMPLE_BYTES)
            patience /= 2

    def _read(self, size: int) -> bytes:
        data = self.stream.read(size)
        self.ended = not data
        if not (self._is_utf8 and data.isascii() and not self._decoder.getstate()[0]):
            data = self._recode(data)
        if (nul := data.find(0)) >= 0:
            raise self._undecodable(data[:nul], "expected text, found a NUL byte")
        return data

    def _recode(self, data: bytes) -> bytes:
        try:
            return self._decoder.decode(data, self.ended).replace(self._dropped, "").encode()
        except UnicodeError as error:
            good = data[: getattr(error, "start", 0)].decode(self._encoding, "replace")
        raise self._undecodable(good.encode(errors="replace"), f"the text is not {self._encoding}")

    def _undecodable(self, good: bytes, problem: str) -> InputError:
        lines = len((self._pending + good + b".").splitlines())
        place = f"{self.name}, line {self._scanner.line + self._passed + lines - 1}"
        return InputError(Finding(f"{place}: {problem}", *_OTHER_ENCODINGS))


def _next_read(fields: int, taken: int) -> int:
    """A batch's memory follows its fields and its overhead is fixed, so long fields read more."""
    bytes_per_field = taken / fields if fields else _USUAL_FIELD_BYTES
    return math.ceil(CHUNK_BYTES * min(3, bytes_per_field / _USUAL_FIELD_BYTES))


def _xml_encoding(head: bytes) -> str | None:
    """What an XML declaration names, unless the declaration itself could not be written in it."""
    declared = re.match(rb"<\?xml[^>]{0,80}encoding=[\"']([\w-]{1,30})", head)
    with contextlib.suppress(LookupError, ValueError):
        if declared and "<?xml".encode(name := declared[1].decode()) == b"<?xml":
            return name
    return None
