"""What a handout says. tests/check_handout.py looks at it in a browser."""

import datetime
import importlib.util
import pickle
import re
import zipfile
from html.parser import HTMLParser

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import edgehue

WISHES = pd.DataFrame({"family": ["F10", "F9", "F9", "F2"], "teacher": ["Maths"] * 2 + ["Art"] * 2})
SLOTS = ["16:00", "16:10", "16:20"]


class Page(HTMLParser):
    """`rows` has the cells of each table's rows, under the nearest heading."""

    def __init__(self, text):
        super().__init__()
        self.tags, self.ids, self.links, self.rows, self.names = set(), set(), set(), {}, []
        self._heading, self._text = "", ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        self.tags.add(tag)
        self.ids.add(named.get("id"))
        self.links.update(named[key] for key in ("href", "src") if key in named)
        if tag == "tr":
            self.rows.setdefault(self._heading, []).append([])
        if tag in ("td", "th", "h2", "h3", "a"):
            self._text, self._is_name = "", named.get("href", "").startswith("#agenda")
        if tag == "small":
            self._heading = self._text.strip()

    def handle_data(self, data):
        self._text += data

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.rows[self._heading][-1].append(self._text)
        elif tag == "h2":
            self._heading = self._text
        elif tag == "a" and self._is_name:
            self.names.append(self._text)


@pytest.fixture
def both(tmp_path):
    def write(plan, **options):
        for name in "plan.html", "plan.xlsx":
            plan.handout(tmp_path / name, **options)
        book = CalamineWorkbook.from_path(str(tmp_path / "plan.xlsx"))
        sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
        return Page((tmp_path / "plan.html").read_text("utf-8")), sheets

    return write


def test_without_places_the_smaller_side_heads_the_grid(both):
    page, sheets = both(edgehue.schedule(WISHES, slots=SLOTS, pinned=[0, 2, 0, 2]))
    grid = [
        ["When", "Art", "Maths"],
        ["16:00", "F9", "F10"],
        ["16:10", "", ""],
        ["16:20", "F2", "F9"],
    ]
    assert page.rows["Overview"] == grid
    assert sheets["Overview"][1:] == grid[1:]
    assert "organizer's copy" in sheets["Overview"][0][0]
    assert page.names == ["F2", "F9", "F10", "Art", "Maths"]
    assert page.rows["F9"] == [["16:00–16:10", "Art"], ["16:20–16:30", "Maths"]]
    assert ["F9", "16:20–16:30", "Maths", "Family"] in sheets["Agendas"]
    assert {link[1:] for link in page.links} <= page.ids
    assert "Changes" not in sheets


def test_places_changes_and_jobs_left_out(both):
    plan = edgehue.schedule(
        WISHES,
        slots=SLOTS[:2],
        places=["Hall", "Lab"],
        previous=["16:00", None, "16:10", "16:00"],
        available={"F10": ["16:10"], "F2": []},
    )
    page, sheets = both(pickle.loads(pickle.dumps(plan)))
    assert page.rows["Overview"][0] == ["When", "Hall", "Lab"]
    for job, text in enumerate(["F10 · Maths", "F9 · Maths", "F9 · Art"]):
        row = sheets["Overview"][1 + plan.colors[job]]
        assert row[sheets["Overview"][0].index(plan.places[job])] == text
    assert page.rows["Left out"][1:] == sheets["Left out"][1:] == [["F2 · Art", plan.why(3)]]
    assert page.rows["F2"] == [["Left out", "Art"]]
    assert page.rows["F10"] == [["16:10–16:20", "Maths Moved from 16:00", plan.places[0]]]
    assert [row[:3] for row in sheets["Changes"][1:]] == [
        ["F9 · Maths", "New", "16:00"],
        ["F10 · Maths", "16:00", "16:10"],
        ["F2 · Art", "16:00", "Left out"],
    ]
    assert len(page.rows["Changes"]) == 4


def test_rounds_have_the_numbers_of_the_plan(both):
    page, _ = both(
        edgehue.schedule([(1, 2), (2, 3), (3, 1)], places=1, max_rounds=1, weights=[3, 1, 1])
    )
    assert page.rows["Overview"] == [["When", "Place 1"], ["Round 0", "1 · 2"]]
    assert "ound 0" in page.rows["Left out"][1][1]


def test_a_large_job_goes_by_its_name(both):
    rows = [{"student": f"S{n}", "exam": "Algebra"} for n in range(30)]
    day = datetime.datetime(2031, 6, 9, 9)
    page, _ = both(edgehue.schedule(rows, job="exam", slots=[day]))
    assert page.rows["S7"] == page.rows["Overview"][1:] == [["Mon 2031-06-09 09:00", "Algebra"]]
    page, _ = both(edgehue.schedule([list(range(30))], columns="all"))
    assert page.rows["Overview"][1][1] == "0 · 1 · 2 · 3 · 4 · 5 · 24 more"


def test_one_label_on_two_sides_and_long_rounds(both):
    page, sheets = both(edgehue.schedule([(1, 1)], bipartite=True, counts=[5]), labels=["mail"])
    assert page.names == ["1", "1"]
    assert sheets["Agendas"][1:] == [["1", "Round 0 (lasts 5)", "mail: 1"]] * 2


@pytest.mark.parametrize(
    "text", ["<script>alert(1)</script>", '"><img src=x>', "=1+1", "<r>x</r>", "{{ 7*7 }}", "007"]
)
def test_text_stays_text(both, tmp_path, text):
    plan = edgehue.schedule([(text, "b"), (text, "c")], slots=[text], places=[text])
    page, sheets = both(plan, title=text)
    assert not page.tags & {"script", "img", "link", "r"}
    assert all(link.startswith("#") for link in page.links)
    assert page.rows[text][0][::2] == [text, text]
    assert [text] * 3 in [[row[0], row[1], row[3]] for row in sheets["Agendas"]]
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())


def test_sheets_have_frozen_headers_and_fitted_columns(both, tmp_path):
    both(edgehue.schedule([("a" * 40, "b")]))
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        sheets = [book.read(f"xl/worksheets/sheet{n}.xml").decode() for n in (1, 2, 3)]
    assert all('state="frozen"' in sheet for sheet in sheets)
    name, when = map(float, re.findall(r'<col [^>]*width="([\d.]+)', sheets[1])[:2])
    assert 40 < name < 55
    assert 7 < when < 15


def test_an_empty_plan(both):
    page, sheets = both(edgehue.schedule([], slots=SLOTS))
    assert page.names == sheets["Agendas"][1:] == []


def test_refusals_leave_no_file(tmp_path, monkeypatch):
    plan = edgehue.schedule(WISHES)
    with pytest.raises(edgehue.OptionError, match="print the page from a browser"):
        plan.handout(tmp_path / "plan.pdf")
    with pytest.raises(edgehue.InputError, match="1 values, but there are 4 jobs"):
        plan.handout(tmp_path / "plan.html", labels=["one"])
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(edgehue.OptionError, match=r"pip install 'edgehue\[excel"):
        plan.handout(tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())
