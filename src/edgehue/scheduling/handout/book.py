"""The handout as a workbook, with a sheet for each part. Every cell is text, and none a formula."""

import datetime
import io
import re
import unicodedata
from collections.abc import Sequence
from typing import IO, Any

from edgehue.errors import OptionError
from edgehue.scheduling.handout.contents import ORGANIZERS_COPY, Contents

_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 2**20, 2**14, 2**15 - 1
_WIDEST = 60  # in characters; longer text wraps
_LINE_POINTS, _MOST_POINTS = 15, 409
_A4 = 9
_LONGEST_HEADER = 240
_BODY = {"valign": "top", "text_wrap": True, "border": 1, "border_color": "#D5DCE4"}
_HEADER = _BODY | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1D4F7C"}
_FIRST = _BODY | {"bold": True, "bg_color": "#EEF3F8"}

Lines = Sequence[Sequence[str]]


def write_book(stream: IO[bytes], contents: Contents) -> None:
    import xlsxwriter

    sheets = {"Overview": _overview(contents), "Agendas": _agendas(contents)}
    sheets["Left out"] = [["What", "Why"], *contents.left_out]
    if contents.changes is not None:
        changes = [
            [change.job, change.before or "New", change.now or "Left out", change.place]
            for change in contents.changes
        ]
        sheets["Changes"] = _without_blank_columns([["What", "Before", "Now", "Where"], *changes])
    for name, rows in sheets.items():
        if len(rows) > _MOST_ROWS or len(rows[0]) > _MOST_COLUMNS:
            raise OptionError(f"the handout's sheet {name!r} is too large; name the handout .html")
    packed = io.BytesIO()  # XlsxWriter would wrap a failure to write in an error of its own.
    book = xlsxwriter.Workbook(packed, {"in_memory": True, "use_zip64": True})
    # The fixed date makes equal plans equal bytes.
    book.set_properties({"created": datetime.datetime(2000, 1, 1)})
    for name, rows in sheets.items():
        _fill(book, book.add_worksheet(name), rows, contents.title)
    book.close()
    stream.write(packed.getbuffer())


def _overview(contents: Contents) -> Lines:
    """Jobs that share a cell of the grid get a row each, since a row's height is limited."""
    rows = [[f"When ({ORGANIZERS_COPY})", *contents.grid.columns]]
    for when, cells in contents.grid.rows:
        for depth in range(max([1, *map(len, cells)])):
            rows.append([when, *(jobs[depth] if depth < len(jobs) else "" for jobs in cells)])
    return rows


def _agendas(contents: Contents) -> Lines:
    rows = [["Name", "When", "What", "Where", "Change", "Group"]]
    for heading, agendas in contents.groups:
        for name, lines, missed, _ in agendas:
            rows += [[name, *line[:4], heading] for line in lines]
            rows += [[name, "Left out", what, "", "", heading] for what in missed]
    return _without_blank_columns(rows)


def _without_blank_columns(rows: Lines) -> Lines:
    """The first three always stay."""
    kept = [at for at in range(len(rows[0])) if at < 3 or any(row[at] for row in rows[1:])]
    return [[row[at] for at in kept] for row in rows]


def _fill(book: Any, sheet: Any, rows: Lines, title: str) -> None:
    header, first, body = (
        book.add_format(f | {"num_format": "@"}) for f in (_HEADER, _FIRST, _BODY)
    )
    widths = [min(_WIDEST, max(map(_width, column))) for column in zip(*rows, strict=True)]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, 1.1 * width + 4)  # with room for bold type and a filter
    for number, row in enumerate(rows):
        for column, text in enumerate(row):
            style = header if number == 0 else first if column == 0 else body
            text = text.encode(errors="replace").decode()
            text = text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"
            if text.startswith("<r>") and text.endswith("</r>"):  # It would pass for markup.
                sheet.write_rich_string(number, column, text[:1], body, text[1:], style)
            elif text:
                sheet.write_string(number, column, text, style)
            else:
                sheet.write_blank(number, column, None, style)
        if (lines := max(text.count("\n") - (-_width(text) // _WIDEST) for text in row)) > 1:
            sheet.set_row(number, min(_MOST_POINTS, _LINE_POINTS * lines))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows) - 1, len(widths) - 1)
    sheet.hide_gridlines(2)
    sheet.set_paper(_A4)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    if sum(widths) <= 2 * _WIDEST:
        sheet.fit_to_pages(1, 0)
    else:
        sheet.set_landscape()
    sheet.set_header(f"&L{_as_page_header(title)}&R&A")


def _as_page_header(title: str) -> str:
    """`&` starts a code, and XlsxWriter sees that of a picture even in `&&G`. `&B&B` is idle."""
    title = "".join(filter(str.isprintable, title))[:100]
    while len(coded := re.sub(r"&&(?=[G[])", "&&&B&B", title.replace("&", "&&"))) > _LONGEST_HEADER:
        title = title[:-1]
    return coded


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)
