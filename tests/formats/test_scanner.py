"""The scanner and the row writer, against Python's csv module."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edgehue.formats.writers import format_rows
from edgehue.labels import Labels
from edgehue.tables.fingerprints import are_forward, hash_labels
from edgehue.tables.rows import Dialect
from edgehue.tables.scanner import Scanner
from edgehue.tables.spans import labels_of_spans, write_rows
from edgehue.tables.text import Text

pytestmark = pytest.mark.kernels

FIELDS = st.one_of(st.text('ab7-0 ,;\t"\r\n#ç€', max_size=6), st.integers(-(2**64), 2**64).map(str))
TABLES = st.lists(st.lists(FIELDS, min_size=1, max_size=4), max_size=5)


class Pieces:
    """A source that never has more ready than its next piece, like a slow pipe."""

    name, head = "pieces", b""

    def __init__(self, *pieces):
        self.pieces = [piece for piece in pieces if piece]

    def read(self, size):
        return self.pieces.pop(0) if self.pieces else b""

    def is_ready(self, patience):
        return False


def scanned(dialect, *pieces, encoding=None):
    batches = Text(Pieces(*pieces), encoding).rows(dialect)
    return [(rows.lines[row], rows.words(row)) for rows in batches for row in range(len(rows))]


def by_csv(text, delimiter):
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    rows, line = [], 1
    for row in reader:
        if any(row):
            rows.append((line, row))
        line = reader.line_num + 1
    return rows


@given(TABLES, st.sampled_from(",;\t"), st.sampled_from(["\n", "\r\n", "\r"]), st.data())
def test_agrees_with_csv_wherever_the_text_is_cut(table, delimiter, newline, data):
    def written(field):
        must = field != field.strip() or any(mark in field for mark in delimiter + '"\r\n')
        return '"' + field.replace('"', '""') + '"' if must or data.draw(st.booleans()) else field

    lines = ["p,q", *(delimiter.join(map(written, row)) for row in table)]
    text = newline.join(lines) + data.draw(st.sampled_from(["", newline]))
    expected, raw = by_csv(text, delimiter), text.encode()
    dialect = Dialect(delimiter.encode(), comment_marks=b"")
    for cut in range(len(raw)):
        assert scanned(dialect, raw[:cut], raw[cut:]) == expected
    assert scanned(dialect, *(bytes([byte]) for byte in raw)) == expected
    wide = text.encode("utf-16")
    assert scanned(dialect, *(bytes([byte]) for byte in wide), encoding="utf-16") == expected


@given(
    st.lists(st.lists(st.sampled_from(["0", "7", "42", "07", "9" * 19, ""]), max_size=3)), st.data()
)
def test_rows_of_numbers_agree_with_csv_wherever_the_text_is_cut(table, data):
    newlines = st.sampled_from(["\n", "\r\n", "\r"])
    text = "".join(",".join(row) + data.draw(newlines) for row in [["1", "2"], *table])
    raw = text.encode()
    for cut in range(len(raw)):
        assert scanned(Dialect(b","), raw[:cut], raw[cut:]) == by_csv(text, ",")


@given(st.text("ab10- \t\r\n", max_size=30))
def test_blanks_split_as_str_split_does(text):
    lines = enumerate(text.splitlines(), 1)
    expected = [(number, line.split()) for number, line in lines if line.strip()]
    raw = text.encode()
    for cut in range(len(raw) + 1):
        assert scanned(Dialect(), raw[:cut], raw[cut:]) == expected


@given(st.lists(st.tuples(FIELDS.filter(bool), FIELDS), max_size=6), st.sampled_from(",;\t "))
def test_written_rows_read_back(pairs, delimiter):
    if delimiter == " ":  # Only a delimiter lets a field span lines.
        pairs = [pair for pair in pairs if not set("\r\n") & set("".join(pair))]
    columns = [Labels.of([pair[side] for pair in pairs]) for side in (0, 1)]
    text = format_rows(columns, delimiter.encode())
    dialect = Dialect(delimiter.strip(" ").encode())
    assert [tuple(words) for _, words in scanned(dialect, text)] == pairs


@pytest.mark.parametrize(
    ("field", "label"),
    [
        *((str(number), number) for number in (0, 7, -7, 10**18, 2**63 - 1, -(2**63))),
        *((text, text) for text in ("007", "-0", "+7", "7.0", "-", "NAN", "NUL", "Curaçao", "1e3")),
        *((str(number), str(number)) for number in (2**63, -(2**63) - 1, 2**64 + 1, 10**19)),
        ('"7"', 7),
        ('"Weird Al"Yankovic', '"Weird Al"Yankovic'),
    ],
)
def test_a_field_is_an_integer_only_if_it_prints_back(field, label):
    for dialect in (Dialect(), Dialect(b",")):
        rows, _ = Scanner(dialect).scan(field.encode(), True)
        assert rows.fields.tolist() == [label]
        assert scanned(dialect, format_rows([rows.fields], b",")) == [(1, [str(label)])]


@pytest.mark.parametrize("text", [b'a,b\nc,"d\ne,f\n', b'a,b\nc,"d\ne"x,f\n'])
def test_a_stray_quote_is_an_error_and_swallows_no_rows(text):
    with pytest.raises(ValueError, match=r"line 2: expected a closing quote.*c,\"d"):
        scanned(Dialect(b","), text)


def test_an_empty_row_has_no_text_from_an_earlier_piece():
    scanner = Scanner(Dialect(keeps_empty=True))
    scanner.scan(b"a b c\n", False)
    assert scanner.scan(b"\nd\n", True)[0].text(0) == b""


def test_kernels_refuse_spans_outside_their_text():
    outside = Labels(np.array([5 << 24 | 9]), np.array([1], np.uint8), b"short")
    rows, _ = Scanner(Dialect()).scan(b"1 2\n", True)
    for call in (
        lambda: hash_labels(outside),
        lambda: are_forward(outside, outside),
        lambda: format_rows([outside], b" "),
        lambda: labels_of_spans(b"short", np.array([0, 9])),
        lambda: write_rows(
            replace(rows, ends=rows.ends + 99), Labels.of([0]), b" ", 0, True, False
        ),
    ):
        with pytest.raises(ValueError, match="text"):
            call()


def test_a_scanner_that_was_never_set_up_raises():
    with pytest.raises(ValueError, match="never initialized"):
        Scanner.__new__(Scanner).scan(b"1 2\n", True)
