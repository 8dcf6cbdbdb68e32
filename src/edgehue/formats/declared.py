"""What the formats share that declare their sizes in a header line.

The sizes are only ever compared with, so a header that claims too much allocates nothing.
"""

import itertools
from collections.abc import Iterator

from edgehue.errors import InputError
from edgehue.formats.batch import Batch, Reader
from edgehue.formats.numbers import as_integers
from edgehue.formats.rows import Dialect, Rows, are_within, count_leading
from edgehue.formats.text import Text

_MOST_DIGITS = 18


class DeclaredReader(Reader):
    """Splits the text into `header`, a single row, and `body`."""

    def __init__(self, text: Text, dialect: Dialect, header_form: str) -> None:
        self.text = text
        self.notes = text.notes
        self._header_form = header_form
        self.listed = 0
        pieces = text.rows(dialect)
        for rows in pieces:
            blank = count_leading(rows.counts == 0)
            if blank < len(rows):
                self.header = rows[blank : blank + 1]
                self.body: Iterator[Rows] = itertools.chain([rows[blank + 1 :]], pieces)
                return
        raise InputError(f"{text.name}: expected {header_form}, found the end of the file")

    def sizes(self, words: list[str], counts: tuple[int, ...]) -> list[int]:
        """The numbers in `words`, of which there must be one of `counts`."""
        if len(words) not in counts or not all(word.isascii() and word.isdigit() for word in words):
            raise self.bad_header()
        if any(len(word.lstrip("0")) > _MOST_DIGITS for word in words):
            raise self.text.unexpected(self.header, 0, f"sizes below 10^{_MOST_DIGITS}")
        return [int(word[-_MOST_DIGITS:]) for word in words]

    def bad_header(self) -> InputError:
        return self.text.unexpected(self.header, 0, self._header_form)

    def pairs(
        self, rows: Rows, position: int, bounds: tuple[int, int], width: int, form: str
    ) -> Iterator[Batch]:
        """The two vertices from `position` on in rows of at least `width` fields, counted."""
        sources, targets = (as_integers(rows.column(position + end)) for end in (0, 1))
        is_good = are_within(sources, 1, bounds[0]) & are_within(targets, 1, bounds[1])
        good = count_leading(is_good & (rows.counts >= width))
        self.listed += good
        yield Batch.of_pairs(sources, targets, rows.lines)[:good]
        if good < len(rows):
            raise self.text.unexpected(rows, good, form)

    def check_count(self, what: str, declared: int, found: int | None = None) -> None:
        found = self.listed if found is None else found
        if found != declared:
            cause = "the file is truncated, or " if found < declared else ""
            raise InputError(
                f"{self.text.name}, line {self.header.lines[0]}: the header declares "
                f"{declared:,} {what}, but there are {found:,}; {cause}the header needs correcting"
            )
