# cython: initializedcheck=False
"""Splits UTF-8 text into rows of fields. Every text format is read through it.

Lines end with LF, CRLF or CR. Blanks around a field are padding. A field that starts with a double
quote runs to the closing quote, and `""` inside it is one quote; with a delimiter it may span
lines. If more text follows the closing quote on the line where the field began, the quotes were
not quoting, and the field is taken as it stands.

The apostrophe that keeps a spreadsheet from running a field as a formula is taken off.

Fields come out as the keys and kinds of `Labels`, so that integers are parsed once, here.
"""

import mmap
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import INTEGER, LENGTH_BITS, LENGTH_MASK, TEXT
from cython.cimports.edgehue.primitives.machine import const_u8s, i64, i64s, u8s, u64
from cython.cimports.edgehue.tables.spans import (
    classify,
    is_formula,
    is_plain_number,
    read_short_number,
)
from cython.cimports.libc.string import memset

from edgehue.labels import Labels
from edgehue.tables.rows import Dialect, Rows

# What a byte is to the scanner. The order matters: a field ends at any role from `stop` up.
PLAIN = cython.declare(cython.int, 0)
MARK = cython.declare(cython.int, 1)
BLANK = cython.declare(cython.int, 2)
DELIMITER = cython.declare(cython.int, 3)
LINE_END = cython.declare(cython.int, 4)

# Returned in place of a position.
UNFINISHED = cython.declare(i64, -1)
BAD_QUOTE = cython.declare(i64, -2)
NOT_QUOTED = cython.declare(i64, -3)

LONG_PIECE = cython.declare(i64, 2**20)


@cython.final
@cython.cclass
class Scanner:
    """Scans the pieces of one text in order. It belongs to one thread at a time."""

    line = cython.declare(i64, visibility="readonly")  # the number of the next line
    full_comment = cython.declare(i64, visibility="readonly")  # the first with a row's fields
    bad_quote = cython.declare(cython.bint, visibility="readonly")  # it stopped before such a row

    roles: u8s
    stop: cython.int
    width: i64
    keeps_empty: cython.bint
    marked_labels: cython.bint
    tolerates_blanks: cython.bint
    keeps_guards: cython.bint
    usual_fields: i64

    text: const_u8s  # the piece, then a line feed that stops every loop
    size: i64
    final: cython.bint
    unescaped: u8s
    unescaped_size: i64
    keys: i64s
    kinds: u8s
    field_count: i64
    row_end: i64
    inner_lines: i64
    firsts: i64s
    counts: i64s
    starts: i64s
    ends: i64s
    lines: i64s
    row_count: i64

    def __init__(self, dialect: Dialect, line: i64 = 1) -> None:
        roles = np.full(256, PLAIN, np.uint8)
        roles[list(dialect.comment_marks)] = MARK
        roles[list(b" \t\v\f\x1a")] = BLANK  # DOS ends a file with 0x1A.
        roles[list(dialect.delimiter)] = DELIMITER
        roles[list(b"\r\n")] = LINE_END
        self.roles = roles
        self.stop = DELIMITER if dialect.delimiter else BLANK
        self.width = dialect.width
        self.keeps_empty = dialect.keeps_empty
        self.marked_labels = dialect.marked_labels
        self.tolerates_blanks = dialect.tolerates_blanks
        self.keeps_guards = dialect.keeps_guards
        self.usual_fields = dialect.usual_fields
        self.line = line
        self.reserve(0, 0, 0)

    def scan(self, piece: bytes, final: cython.bint) -> tuple[Rows, int]:
        """The complete rows of `piece`, and the bytes they took. `final` says that no more follow.

        A piece that ends with CR ends a line, so the caller drops an LF that starts the next.
        """
        if self.stop == PLAIN:
            raise ValueError("the scanner was never initialized")
        text = piece + b"\n"
        if len(text) > LONG_PIECE:
            # Room for a row at every byte of a long line would pass a cap on address space.
            histogram = _histogram(text)
            roles = np.asarray(self.roles)
            most_rows = histogram[roles == LINE_END].sum()
            self.reserve(most_rows, _most_fields(histogram, roles), len(text))
        elif len(text) > self.lines.shape[0] or len(text) > self.keys.shape[0]:
            self.reserve(2 * len(text), 2 * len(text), 2 * len(text))
        self.text = text
        self.size = len(piece)
        self.final = final
        self.field_count = self.row_count = self.unescaped_size = 0
        taken: i64
        with cython.nogil:
            taken = self.scan_rows()
        if self.unescaped_size:
            text += _copy(self.unescaped, self.unescaped_size).tobytes()
        fields = Labels(
            _copy(self.keys, self.field_count), _copy(self.kinds, self.field_count), text
        )
        rows = Rows(
            fields,
            _copy(self.firsts, self.row_count),
            _copy(self.counts, self.row_count),
            _copy(self.starts, self.row_count),
            _copy(self.ends, self.row_count),
            _copy(self.lines, self.row_count),
        )
        return rows, taken

    @cython.cfunc
    def reserve(self, rows: i64, fields: i64, size: i64) -> None:
        """Pages that are never written cost nothing."""
        arrays = [_untouched(rows) for _ in range(5)]
        self.firsts, self.counts, self.starts, self.ends, self.lines = arrays
        self.keys = _untouched(fields)
        self.kinds = np.empty(fields, np.uint8)
        self.unescaped = np.empty(size, np.uint8)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def scan_rows(self) -> i64:
        start: i64 = self.scan_numbers()
        while start < self.size:
            first: i64 = self.field_count
            at: i64 = self.skip_blanks(start)
            self.row_end = start
            self.inner_lines = 0
            is_comment: cython.bint = self.roles[self.text[at]] == MARK and self.is_comment(at)
            if is_comment:
                at = self.scan_comment(at)
            else:
                at = self.scan_words(at) if self.stop == BLANK else self.scan_fields(at)
            if at < 0 or (at == self.size and not self.final):
                self.bad_quote = at == BAD_QUOTE
                self.field_count = first
                return start
            if not is_comment and (self.keeps_empty or not self.are_empty(first)):
                self.add_row(first, self.field_count, start, self.row_end)
            else:
                self.field_count = first
            self.line += 1 + self.inner_lines
            start = at + (2 if self.text[at] == 13 and self.text[at + 1] == 10 else 1)
        return self.size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def scan_numbers(self) -> i64:
        """A shortcut for leading rows of bare integers, twice as fast. Returns where they end."""
        text: const_u8s = self.text
        keys: i64s = self.keys
        roles: u8s = self.roles
        stop: cython.int = self.stop
        size: i64 = self.size
        start: i64 = 0
        at: i64 = 0
        field: i64 = 0
        first: i64 = 0
        while True:
            begin: i64 = at
            value: u64 = 0
            digits: i64 = 8
            if at + 8 <= size:
                digits = read_short_number(cython.address(text[at]), cython.address(value))
            if digits < 8:
                at += digits
            else:
                while 48 <= text[at] <= 57:
                    value = 10 * value + text[at] - 48
                    at += 1
            if not is_plain_number(at - begin, text[begin]):
                break
            keys[field] = value
            field += 1
            if roles[text[at]] != stop:
                if roles[text[at]] != LINE_END or at == size:
                    break
                self.add_row(first, field, start, at)
                first = field
                self.line += 1
                if text[at] == 13 and text[at + 1] == 10 and at + 1 < size:
                    at += 1
                start = at + 1
            at += 1
        self.field_count = first
        memset(cython.address(self.kinds[0]), INTEGER, self.field_count)
        return start

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add_row(self, first: i64, past: i64, start: i64, end: i64) -> cython.void:
        row: i64 = self.row_count
        self.firsts[row] = first
        self.counts[row] = past - first
        self.starts[row] = start
        self.ends[row] = end
        self.lines[row] = self.line
        self.row_count = row + 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def scan_words(self, at: i64) -> i64:
        """Take a row whose fields are separated by blanks, and return where its line ends."""
        while self.roles[self.text[at]] != LINE_END:
            self.row_end = self.scan_field(at)
            at = self.skip_blanks(self.row_end)
        return at

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def scan_fields(self, start: i64) -> i64:
        """Take a row whose fields are separated by the delimiter, and return where it ends."""
        at: i64 = start
        first: i64 = self.field_count
        past_width: i64 = first + self.width
        while True:
            at = self.scan_field(at)
            if at < 0:
                return at
            if self.field_count == past_width:
                self.row_end = at
            if self.roles[self.text[at]] == LINE_END:
                break
            at = self.skip_blanks(at + 1)
        if self.width > 0 and self.field_count > past_width and self.are_empty(past_width):
            self.field_count = past_width
        else:
            self.row_end = at
        if self.field_count == first + 1 and self.tolerates_blanks and self.text[start] != 34:
            self.field_count = first
            self.stop = BLANK
            self.scan_words(start)
            self.stop = DELIMITER
        return at

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def scan_field(self, start: i64) -> i64:
        """Take one field, and return the position of the byte that ends it."""
        at: i64 = start
        value: u64 = 0
        while 48 <= self.text[at] <= 57:
            value = 10 * value + self.text[at] - 48
            at += 1
        if self.roles[self.text[at]] >= self.stop and is_plain_number(at - start, self.text[start]):
            self.add(value, INTEGER)
            return at
        if self.text[start] == 34:
            at = self.scan_quoted(start)
            if at != NOT_QUOTED:
                return at
            at = start
        return self.scan_bare(start, at)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def scan_bare(self, start: i64, at: i64) -> i64:
        at = self.find(at, self.stop)
        end: i64 = at
        while end > start and self.roles[self.text[end - 1]] == BLANK:
            end -= 1
        self.add_span(start, end)
        return at

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def scan_quoted(self, start: i64) -> i64:
        at: i64 = start + 1
        line_ends: i64 = 0
        is_escaped: cython.bint = False
        while self.text[at] != 34 or self.text[at + 1] == 34:
            if self.text[at] == 34:
                is_escaped = True
                at += 1
            elif self.roles[self.text[at]] == LINE_END:
                if self.stop == BLANK:
                    return NOT_QUOTED
                if at == self.size:
                    return BAD_QUOTE if self.final else UNFINISHED
                line_ends += self.text[at] == 13 or self.text[at - 1] != 13
            at += 1
        after: i64 = at + 1 if self.stop == BLANK else self.skip_blanks(at + 1)
        if self.roles[self.text[after]] < self.stop:
            return BAD_QUOTE if line_ends else self.scan_bare(start, after)
        self.inner_lines += line_ends
        if is_escaped:
            self.add_unescaped(start + 1, at)
        else:
            self.add_span(start + 1, at)
        return after

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add(self, key: i64, kind: cython.int) -> cython.void:
        self.keys[self.field_count] = key
        self.kinds[self.field_count] = kind
        self.field_count += 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add_span(self, start: i64, end: i64) -> cython.void:
        key: i64 = 0
        start += self.is_guard(start, end)
        kind: cython.int = classify(self.text, start, end, cython.address(key))
        self.add(key, kind)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_unescaped(self, at: i64, end: i64) -> cython.void:
        start: i64 = self.unescaped_size
        at += self.is_guard(at, end)
        while at < end:
            self.unescaped[self.unescaped_size] = self.text[at]
            self.unescaped_size += 1
            at += 2 if self.text[at] == 34 else 1
        length: i64 = (self.unescaped_size - start) & LENGTH_MASK
        self.add((self.size + 1 + start) << LENGTH_BITS | length, TEXT)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def are_empty(self, field: i64) -> cython.bint:
        """Whether the fields from `field` on are all empty."""
        while field < self.field_count:
            if self.kinds[field] == INTEGER or self.keys[field] & LENGTH_MASK:
                return False
            field += 1
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_guard(self, at: i64, end: i64) -> cython.bint:
        return self.text[at] == 39 and not self.keeps_guards and is_formula(self.text, at, end)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def scan_comment(self, at: i64) -> i64:
        fields: i64 = 1
        while self.roles[self.text[at]] != LINE_END:
            fields += self.roles[self.text[at]] == DELIMITER
            at += 1
        if fields == self.usual_fields and not self.full_comment and (at < self.size or self.final):
            self.full_comment = self.line
        return at

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_comment(self, mark: i64) -> cython.bint:
        if not self.marked_labels or self.roles[self.text[mark + 1]] in (MARK, BLANK):
            return True
        return self.roles[self.text[self.find(mark, DELIMITER)]] == LINE_END

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def skip_blanks(self, at: i64) -> i64:
        while self.roles[self.text[at]] == BLANK:
            at += 1
        return at

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def find(self, at: i64, least_role: cython.int) -> i64:
        while self.roles[self.text[at]] < least_role:
            at += 1
        return at


def _untouched(count: int) -> Any:
    try:
        # NumPy would ask for huge pages, which cost megabytes at the first write.
        return np.frombuffer(mmap.mmap(-1, 8 * count + 8), np.int64)[:count]
    except OSError:
        raise MemoryError from None


def _histogram(text: const_u8s) -> Any:
    result = np.zeros(256, np.int64)
    counts: i64s = result
    at: i64
    for at in range(text.shape[0]):
        counts[text[at]] += 1
    return result


def _most_fields(histogram: Any, roles: Any) -> int:
    """Every field is ended by a blank, a delimiter or a line end of its own."""
    return int(histogram[roles >= BLANK].sum())


def _copy(view: Any, count: int) -> Any:
    return np.asarray(view)[:count].copy()
