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
from edgehue.formats import workbook_writer


def test_a_sheet_with_a_title_and_empty_rows(tmp_path):
    rows = [[], ["", "Season 3"], [], ["", "home", "away"], ["", 7, " ann "], [], ["", "7", 2.5]]
    path = saved(tmp_path, workbook({"Read me": [["Hello"]], "Games": rows, "Old": [[1, 2]]}))
    with pytest.raises(InputError, match=r"pass --sheet Games.*pass --sheet Old"):
        read(path)
    edges, graph = read(path, sheet="Games")
    assert edges == [(7, "ann"), (7, "2.5")]
    assert "title 'Season 3" in graph.notes[0]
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
    monkeypatch.setattr(workbook_writer, "MOST_ROWS", 3)
    output = tmp_path / "out.xlsx"
    assert "2 edges at most" in refusal(saved(tmp_path, "1 2\n" * 3), "-o", output)
    assert "32,767 characters" in refusal(saved(tmp_path, "1 " + "x" * 40_000), "-o", output)
    assert not output.exists()


def drawn(folder, rows, merged=(), **formulas):
    """A workbook with these rows, merged ranges, and formulas with their stored values."""
    with xlsxwriter.Workbook(path := folder / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for cells in merged:
            sheet.merge_range(cells, "")
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                code = DISPLAYS.get(type(value))
                sheet.write(number, column, value, code and book.add_format({"num_format": code}))
        for cell, value in formulas.items():
            sheet.write_formula(cell, "=Z9", None, value)
    return path


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


GAMES = [["home", "away", "slot"], ["a", "b", 1], [], ["b", "c"]]
DISPLAYS = {
    datetime.date: "d.m.yy",
    datetime.datetime: "d.m.yy h:mm",
    datetime.time: "h:mm",
    datetime.timedelta: "[h]:mm",
}


@pytest.mark.parametrize(
    ("stored", "fault"),
    [("#REF!", "the error '#REF!'"), ("", "a formula with no"), (0, "a formula with no")],
)
def test_a_cell_without_a_value_neither_drops_a_job_nor_frees_a_pin(tmp_path, stored, fault):
    assert f"cell A3 holds {fault}" in refusal(drawn(tmp_path, GAMES, A3=stored, B3=stored))
    assert f"cell B9 holds {fault}" in refusal(drawn(tmp_path, GAMES, B9=stored))
    result = invoke("schedule", drawn(tmp_path, GAMES, C4=stored), "--pinned", "slot")
    assert result.exit_code == 2
    assert f"cell C4 holds {fault}" in result.stderr


def test_an_error_in_another_column_is_carried(tmp_path):
    result = colored(drawn(tmp_path, GAMES, C4="#DIV/0!"))
    assert 'b,c,"#DIV/0!",1' in result.stdout


def test_a_formula_is_its_stored_value(tmp_path):
    assert read(drawn(tmp_path, GAMES, A3="x", B3=7))[0] == [("a", "b"), ("x", 7), ("b", "c")]


def test_a_merged_cell_counts_in_each_row_that_has_another_value(tmp_path):
    rows = [["Cup"], ["home", "away", "score"], ["", "", "for", "against"]]
    rows += [["a", "b"], ["", "c"], ["d", "e"], []]
    merged = ["A1:D1", "A2:A3", "B2:B3", "C2:D2", "A4:A5", "A6:A7", "B6:B7"]
    edges, _graph = read(drawn(tmp_path, rows, merged))
    assert edges == [("a", "b"), ("a", "c"), ("d", "e")]


def test_errors_and_merged_cells_in_an_opendocument_sheet(tmp_path):
    def book(*rows):
        spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "x"))
        body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        table = f'<table:table table:name="M">{body}</table:table>'
        members = {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:body {spaces}>{table}</office:body>",
        }
        return saved(tmp_path, zipped(members))

    def cell(text, more=""):
        start = f'<table:table-cell office:value-type="string" {more}>'
        return f"{start}<text:p>{text}</text:p></table:table-cell>"

    first = cell("a", 'table:number-rows-spanned="2"') + cell("b")
    second = "<table:covered-table-cell/>" + cell("c")
    assert read(book(first, second))[0] == [("a", "b"), ("a", "c")]
    error = cell("#N/A", 'office:string-value="" x:value-type="error"')
    assert "cell A3 holds the error '#N/A'" in refusal(book(first, second, error * 2))


@pytest.mark.parametrize("command", [["color"], ["schedule", "--counts", "n"]])
def test_values_keep_their_types_from_workbook_to_workbook(tmp_path, command):
    values = [datetime.date(2031, 5, 4), datetime.datetime(2031, 5, 4, 9, 30), datetime.time(9, 5)]
    values += [datetime.timedelta(hours=26), 1 / 3, 1e-7, True, "2031-05-04", "09:05:00"]
    header = ["home", "away", "n", *(f"note {letter}" for letter in "abcdefghi")]
    source = drawn(tmp_path, [header, ["a", "b", 1, *values]])
    output = tmp_path / "out.xlsx"
    assert invoke(*command, source, "-o", output).exit_code == 0
    row = CalamineWorkbook.from_path(str(output)).get_sheet_by_index(0).to_python()[1]
    assert list(map(repr, row[3:12])) == list(map(repr, values))
    assert invoke("verify", output, "--input", source, *command[1:]).exit_code == 0


@pytest.mark.parametrize("folder", ["xl", "parts"])
def test_the_main_part_may_have_any_name(tmp_path, folder):
    def renamed(text):
        return text.replace("workbook.xml", "main2.xml").replace("xl/", f"{folder}/")

    members = members_of(drawn(tmp_path, [*GAMES, ["", "d"]], ["A4:A5"], C2="#REF!"))
    moved = {renamed(name): renamed(content.decode()) for name, content in members.items()}
    edges, _graph = read(saved(tmp_path, zipped(moved)))
    assert edges == [("a", "b"), ("b", "c"), ("b", "d")]


@pytest.mark.parametrize(
    "content",
    [
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600) + "EncryptedPackage".encode("utf-16-le"),
        zipped({"mimetype": "", "META-INF/manifest.xml": "<manifest:encryption-data/>"}),
    ],
    ids=["xlsx", "ods"],
)
def test_a_password_is_named(tmp_path, content):
    assert "protected by a password" in refusal(saved(tmp_path, content))
