"""What calamine leaves out of a zipped workbook: error cells, and in some formats merged cells.

calamine gives an error, and a formula that was never calculated, as an empty cell. Rows and
columns count from 0 here. Only the sheet's worker imports this, under its cap on memory.
"""

import contextlib
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree

UNCALCULATED = ""  # in place of an error's text
_MAIN_PART = "xl/workbook.xml"
_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[\s/>]|["']e["']""")
_MERGE = re.compile(rb"""mergeCell\s+ref\s*=\s*["']([A-Z]+\d+):([A-Z]+\d+)["']""")
_PIECE_BYTES = 2**20

Cell = tuple[int, int]


@dataclass
class Overlooked:
    errors: dict[Cell, str] = field(default_factory=dict)
    merges: list[tuple[Cell, Cell]] = field(default_factory=list)  # top left, bottom right


def overlooked(archive: zipfile.ZipFile, sheet: str) -> Overlooked | None:
    """None for .xlsb, whose sheets are not XML."""
    if "content.xml" in archive.namelist():
        return _in_opendocument(archive, sheet)
    return _in_excel(archive, sheet) if _MAIN_PART in archive.namelist() else None


def with_usual_names(archive: zipfile.ZipFile) -> bytes | None:
    """A copy that calamine can open, if the main part has another name than Excel gives it."""
    if _MAIN_PART in archive.namelist() or "_rels/.rels" not in archive.namelist():
        return None
    main = next((part for kind, part in _related(archive, "") if kind == "officeDocument"), "")
    if not main.endswith(".xml"):
        return None
    moved = {_MAIN_PART: main}
    links = ElementTree.fromstring(archive.read(_links_of(main)))
    for number, (link, (kind, part)) in enumerate(zip(links, _related(archive, main), strict=True)):
        name = f"{kind}s/{number}" if kind.endswith("sheet") else kind
        link.set("Target", f"{name}.xml")
        moved[f"xl/{name}.xml"] = part
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for new, old in moved.items():
            with contextlib.suppress(KeyError):  # A link may lead out of the file.
                target.writestr(new, archive.read(old))
        for element in links.iter():
            element.tag = _local(element.tag)
        target.writestr(_links_of(_MAIN_PART), ElementTree.tostring(links))
        own = archive.read("_rels/.rels").replace(main.encode(), _MAIN_PART.encode())
        target.writestr("_rels/.rels", own)
    return copy.getvalue()


def _links_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _related(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[str, str]]:
    """The kind and the name of each part that `part` links to."""
    for link in ElementTree.fromstring(archive.read(_links_of(part))):
        yield posixpath.basename(link.get("Type", "")), _target(part, link)


def _target(part: str, link: ElementTree.Element) -> str:
    path = posixpath.join(posixpath.dirname(part), link.get("Target", ""))
    return posixpath.normpath(path).lstrip("/")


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
    links = ElementTree.fromstring(archive.read(_links_of(_MAIN_PART)))
    link = next(link for link in links if link.get("Id") == _attributes(entry)["id"])
    names = {name.lower(): name for name in archive.namelist()}
    part = names[_target(_MAIN_PART, link).lower()]
    # Parsing takes several times as long as calamine does, and most sheets can do without.
    merges: dict[tuple[Cell, Cell], None] = {}
    needs_parsing = False
    with archive.open(part) as file:
        piece = b""
        while more := file.read(_PIECE_BYTES):
            piece = piece[-100:] + more
            needs_parsing = needs_parsing or bool(_FORMULA_OR_ERROR.search(piece))
            for first, last in _MERGE.findall(piece):
                merges[_cell(first.decode()), _cell(last.decode())] = None
    # Libraries that cannot calculate store 0 for each formula, and ask Excel to do it on loading.
    is_stale = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.iterfind("{*}calcPr"))
    with archive.open(part) as file:
        return Overlooked(dict(_errors(file, is_stale) if needs_parsing else ()), list(merges))


def _errors(sheet: IO[bytes], is_stale: bool) -> Iterator[tuple[Cell, str]]:
    row = -1
    for _, element in ElementTree.iterparse(sheet):
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        space = element.tag.removesuffix("row")
        for cell in element:
            column = _cell(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            kind, value = cell.get("t", "n"), cell.findtext(f"{space}v")
            if kind == "e":
                yield (row, column), value or UNCALCULATED
            elif cell.find(f"{space}f") is not None and kind != "inlineStr":
                is_missing = value is None or (not value and kind != "str")
                if is_missing or (is_stale and kind == "n" and value == "0"):
                    yield (row, column), UNCALCULATED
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
