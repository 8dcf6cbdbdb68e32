"""Workbooks, in and out."""

import datetime
import io
import zipfile

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook
from support.graph_files import colored, invoke, read, refusal, saved
from support.samples import workbook, zipped

from edgehue.errors import InputError, OptionError
from edgehue.formats import workbook as workbooks


def test_a_sheet_with_a_title_and_empty_rows(tmp_path):
    rows = [[], ["", "Season 3"], [], ["", "home", "away"], ["", 7, " ann "], [], ["", "7", 2.5]]
    path = saved(tmp_path, workbook({"Read me": [["Hello"]], "Games": rows, "Old": [[1, 2]]}))
    edges, graph = read(path)
    assert edges == [(7, "ann"), (7, "2.5")]
    assert "For 'Old', pass --sheet" in graph.notes[0]
    assert "title above row 4" in graph.notes[1]
    for sheet in ("old", "3"):
        edges, graph = read(path, sheet=sheet)
        assert (edges, graph.notes) == ([(1, 2)], [])
    with pytest.raises(OptionError, match="no sheet 'New'; it has 'Read me', 'Games', 'Old'"):
        read(path, sheet="New")


def test_a_matrix_in_an_opendocument_sheet(tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>"
        for row in (["", "a", "b"], ["a", 0, 1], ["b", 1, 0])
    )
    table = f'<table:table table:name="M">{rows}</table:table>'
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:body>{table}</office:body>",
    }
    assert read(saved(tmp_path, zipped(members)))[0] == [("a", "b")]


def test_cells_in_far_corners_are_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(2**20 - 1, 2**14 - 1, datetime.date(2000, 1, 1))
    with pytest.raises(InputError, match="too large: a sheet may span 33,554,432 cells"):
        read(tmp_path / "far.xlsx")


def test_labels_come_back_as_they_were_and_none_is_a_formula(tmp_path):
    labels = ["=1+1", "{=A1}", "007", "1.50", "12345678901234567", " a", "<r>b</r>", "http://c"]
    source = saved(tmp_path, "from,to,w\n" + "".join(f'"{label}",5,0.25\n' for label in labels))
    colored(source, "-o", output := tmp_path / "out.xlsx")
    rows = CalamineWorkbook.from_path(str(output)).get_sheet_by_index(0).to_python()
    assert rows[1:] == [[label, 5, 0.25, color] for color, label in enumerate(labels)]
    with zipfile.ZipFile(io.BytesIO(output.read_bytes())) as archive:
        assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")
    assert invoke("verify", output, "--input", source).exit_code == 0


def test_what_a_sheet_cannot_hold_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_ROWS", 3)
    output = tmp_path / "out.xlsx"
    assert "2 edges at most" in refusal(saved(tmp_path, "1 2\n" * 3), "-o", output)
    assert "32,767 characters" in refusal(saved(tmp_path, "1 " + "x" * 40_000), "-o", output)
    assert not output.exists()
