"""Writes colored rows as an .xlsx workbook."""

import contextlib
import datetime
import math
import re
import tempfile
import weakref
from collections.abc import Callable, Sequence
from functools import partial
from typing import IO, TYPE_CHECKING, Any

from edgehue.errors import InputError, OptionError
from edgehue.formats import sheet_worker
from edgehue.labels import Labels
from edgehue.primitives.wording import excerpt
from edgehue.tables.rows import Columns

if TYPE_CHECKING:
    from edgehue.formats.writers import Layout

MOST_ROWS = 2**20
_MOST_COLUMNS = 2**14
_MOST_CHARACTERS = 2**15 - 1
_MOST_EXACT = 10**15  # Excel keeps 15 digits.
_FIRST_SURE_DAY = "1900-03-01"  # Excel has no earlier years, and takes 1900 for a leap year.
_DURATION = re.compile(r"(?:(\d{1,6}) days?, )?(\d\d?):(\d\d):([\d.]+)")
_DISPLAYS = {
    datetime.date: "yyyy-mm-dd",
    datetime.datetime: "yyyy-mm-dd hh:mm:ss",
    datetime.time: "hh:mm:ss",
    datetime.timedelta: "[h]:mm:ss",
}


class WorkbookSink:
    """One sheet with a header. No cell is a formula, and a value has a type only if it reads back.

    A column that came from a sheet may have the types that it held there, and a slot may be a time.
    """

    def __init__(self, stream: IO[bytes], layout: "Layout") -> None:
        import xlsxwriter

        if len(layout.names) > _MOST_COLUMNS:
            raise OptionError(f"a sheet holds {_MOST_COLUMNS:,} columns; name the output .csv")
        # The rows wait in a file there. The folder goes with this object, also after a failure.
        scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        options = {"constant_memory": True, "tmpdir": scratch.name, "use_zip64": True}
        self._book = xlsxwriter.Workbook(stream, options)
        self._book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # for equal bytes
        self._sheet = self._book.add_worksheet("edges")
        self._clean_up = weakref.finalize(self, _clean_up, self._sheet, scratch)
        self._plain = self._book.add_format()
        self._displays = {
            kind: self._book.add_format({"num_format": code}) for kind, code in _DISPLAYS.items()
        }
        held_before = layout.table.types if isinstance(layout.table.types, list) else []
        self._types = {
            column: [name for name in held_before[place] if name in _PARSERS]
            for column, place in enumerate(layout.kept)
            if place < len(held_before)
        }
        self._texts = {
            column for column in self._types if held_before[layout.kept[column]] == ["str"]
        }
        kinds = getattr(layout.table.types, "types", ())  # of Parquet's columns
        are_texts = [str(kind).endswith(("string", "string_view")) for kind in kinds]
        self._texts |= {at for at, place in enumerate(layout.kept) if kinds and are_texts[place]}
        self._slot = len(layout.kept) + layout.added.index("slot") if "slot" in layout.added else -1
        self._types |= {self._slot: ["time", "date", "datetime"]} if self._slot >= 0 else {}
        for column, held in self._types.items():
            if "date" in held or "datetime" in held:  # A date that does not fit shows as ####.
                self._sheet.set_column(column, column, 19 if "datetime" in held else 11)
        self._sheet.freeze_panes(1, 0)
        self._row = 0
        for column, name in enumerate(layout.names):
            self._put_text(column, name)

    def write(self, rows: Columns, added: Sequence[Labels]) -> None:
        cells = [c.tolist() for c in [*map(rows.column, range(len(rows.columns))), *added]]
        if self._row + len(cells[0]) >= MOST_ROWS:
            raise OptionError(
                f"a sheet holds {MOST_ROWS - 1:,} edges at most; name the output .csv or .parquet"
            )
        for values in zip(*cells, strict=True):
            self._row += 1
            for column, value in enumerate(values):
                if column not in self._texts and (number := _as_number(value)) is not None:
                    self._sheet.write_number(self._row, column, number)
                elif value != "":
                    self._put(column, str(value))

    def finish(self) -> None:
        from xlsxwriter.exceptions import FileCreateError

        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            self._clean_up()

    def _put(self, column: int, text: str) -> None:
        if column == self._slot:  # A sheet's times have seconds.
            text = re.sub(r"^((\d{4}-\d\d-\d\d )?\d\d:\d\d)$", r"\1:00", text)
        for name in self._types.get(column, ()):
            try:
                value = _PARSERS[name](text)
            except (ValueError, OverflowError):
                continue
            if sheet_worker.spelled(value) == text:
                self._sheet.write(self._row, column, value, self._displays.get(type(value)))
                return
        self._put_text(column, text)

    def _put_text(self, column: int, text: str) -> None:
        if len(text) > _MOST_CHARACTERS:
            raise OptionError(
                f"a cell holds {_MOST_CHARACTERS:,} characters, too few for {excerpt(text)}; "
                "name the output .csv or .parquet"
            )
        if "\0" in text:
            raise InputError(f"{excerpt(text)} has a NUL character; write .parquet or .npy")
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup.
            self._sheet.write_rich_string(self._row, column, text[:1], self._plain, text[1:])
        else:
            self._sheet.write_string(self._row, column, text)


def _clean_up(sheet: Any, scratch: tempfile.TemporaryDirectory[str]) -> None:
    with contextlib.suppress(AttributeError, OSError):
        sheet.row_data_fh.close()
    scratch.cleanup()


def _moment(kind: Any, text: str) -> Any:
    value = kind.fromisoformat(text)
    if getattr(value, "tzinfo", None) or (kind is not datetime.time and text < _FIRST_SURE_DAY):
        raise ValueError(text)
    return value


def _duration(text: str) -> datetime.timedelta:
    if not (found := _DURATION.fullmatch(text)):
        raise ValueError(text)
    days, hours, minutes, seconds = map(float, found.groups("0"))
    return datetime.timedelta(days, seconds, minutes=minutes, hours=hours)


def _fraction(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


_PARSERS: dict[str, Callable[[str], Any]] = {
    "bool": lambda text: text == "TRUE",
    "float": _fraction,
    "date": partial(_moment, datetime.date),
    "datetime": partial(_moment, datetime.datetime),
    "time": partial(_moment, datetime.time),
    "timedelta": _duration,
}


def _as_number(value: object) -> float | None:
    if isinstance(value, int):
        return value if abs(value) < _MOST_EXACT else None
    if isinstance(value, str) and "." in value and len(value) <= 16:
        with contextlib.suppress(ValueError):
            if sheet_worker.spelled(number := float(value)) == value:
                return number
    return None
