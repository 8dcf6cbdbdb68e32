"""What calamine leaves out of a zipped workbook: uncalculated formulas, and merged cells in .ods.

calamine gives a formula that was never calculated as an empty cell. Rows and
columns count from 0 here. Only the sheet's worker imports this, under its cap on memory.
"""

import contextlib
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree

UNCALCULATED = ""  # in place of an error's text
_MAIN_PART = "xl/workbook.xml"
_FORMULA = re.compile(rb"[<:]f[\s/>]")
_PIECE_BYTES = 2**20

Cell = tuple[int, int]


@dataclass
class Overlooked:
    errors: dict[Cell, str] = field(default_factory=dict)
    merges: list[tuple[Cell, Cell]] = field(default_factory=list)  # top left, bottom right


def overlooked(archive: zipfile.ZipFile, sheet: str) -> Overlooked:
    """Nothing for .xlsb, whose sheets are not XML."""
    if "content.xml" in archive.namelist():
        return _in_opendocument(archive, sheet)
    return _in_excel(archive, sheet) if _MAIN_PART in archive.namelist() else Overlooked()


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _cell(reference: str) -> Cell:
    letters = reference.rstrip("0123456789")
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("@")
    return int(reference[len(letters) :]) - 1, column - 1


def _in_excel(archive: zipfile.ZipFile, sheet: str) -> Overlooked:
    book = ElementTree.fromstring(archive.read(_MAIN_PART))
    entry = next(entry for entry in book.iterfind(".//{*}sheet") if entry.get("name") == sheet)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    link = next(link for link in links if link.get("Id") == _attributes(entry)["id"])
    path = posixpath.normpath(posixpath.join("xl", link.get("Target", ""))).lstrip("/")
    part = {name.lower(): name for name in archive.namelist()}[path.lower()]
    # Parsing takes several times as long as calamine does, and most sheets can do without.
    with archive.open(part) as file:
        piece = b""
        while not _FORMULA.search(piece):
            if not (more := file.read(_PIECE_BYTES)):
                return Overlooked()
            piece = piece[-100:] + more
    # Libraries that cannot calculate store 0 for each formula, and ask Excel to do it on loading.
    is_stale = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.iterfind("{*}calcPr"))
    with archive.open(part) as file:
        return Overlooked(dict.fromkeys(_uncalculated(file, is_stale), UNCALCULATED))


def _uncalculated(sheet: IO[bytes], is_stale: bool) -> Iterator[Cell]:
    row = -1
    for _, element in ElementTree.iterparse(sheet):
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        space = element.tag.removesuffix("row")
        for cell in element:
            column = _cell(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            kind, value = cell.get("t", "n"), cell.findtext(f"{space}v")
            if cell.find(f"{space}f") is not None and kind != "inlineStr":
                is_missing = value is None or (not value and kind != "str")
                if is_missing or (is_stale and kind == "n" and value == "0"):
                    yield row, column
        element.clear()


def _in_opendocument(archive: zipfile.ZipFile, sheet: str) -> Overlooked:
    found = Overlooked()
    with archive.open("content.xml") as file, contextlib.suppress(ElementTree.ParseError):
        row, is_inside = 0, False
        for event, element in ElementTree.iterparse(file, ("start", "end")):
            if (tag := _local(element.tag)) == "table" and event == "start":
                is_inside = _attributes(element).get("name") == sheet
            elif tag == "table-row" and event == "end":
                if is_inside:
                    rows = range(
                        row, row + int(_attributes(element).get("number-rows-repeated", 1))
                    )
                    _add_row(found, element, rows)
                    row = rows.stop
                element.clear()
    return found


def _add_row(found: Overlooked, element: ElementTree.Element, rows: range) -> None:
    column = 0
    for cell in element:
        given = _attributes(cell)
        columns = range(column, column + int(given.get("number-columns-repeated", 1)))
        column = columns.stop
        down, across = (int(given.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down > 1 or across > 1:
            found.merges += [
                ((top, left), (top + down - 1, left + across - 1))
                for top in rows
                for left in columns
            ]
        # LibreOffice gives a second type, in a name space of its own.
        types = [value for name, value in cell.items() if _local(name) == "value-type"]
        text = "".join(cell.itertext()).strip()
        if "error" in types or ("formula" in given and not types and not len(cell)):
            found.errors |= {(top, left): text for top in rows for left in columns}
