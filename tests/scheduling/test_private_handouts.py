"""A handout to a folder: each vertex's own page and calendar."""

import csv
import datetime
import re
from pathlib import Path

import icalendar
import pandas as pd
import pytest

import edgehue

WISHES = [("Lee", "Maths"), ("Lee", "Art"), ("Roy", "Counsellor"), ("Sy", "Maths"), ("Wu", "Maths")]
SLOTS = ["2031-03-05 16:00", "2031-03-05 16:10"]


def files(folder):
    """The page and the calendar of each name, by the index."""
    rows = csv.DictReader((folder / "index.csv").read_text("utf-8-sig").splitlines())
    return {row["name"]: (folder / row["page"], folder / row["calendar"]) for row in rows}


def events(path):
    return icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def test_a_page_names_nobody_but_those_it_meets(tmp_path):
    edgehue.schedule(WISHES, slots=SLOTS, weights=[2, 2, 2, 2, 1]).handout(tmp_path)
    for name, own in files(tmp_path).items():
        known = {other for job in WISHES if name in job for other in job}
        text = "".join(path.read_text("utf-8") for path in own)
        assert {other for job in WISHES for other in job if other in text} <= known
    assert "Left out" in files(tmp_path)["Wu"][0].read_text("utf-8")


def test_an_event_keeps_its_id_when_it_moves(tmp_path):
    found = []
    for jobs, pins in (WISHES[:2], [0, 1]), (WISHES[2::-1], [0, 0, 1]):
        edgehue.schedule(jobs, slots=SLOTS, pinned=pins).handout(tmp_path)
        found.append({str(e["summary"]): e for e in events(files(tmp_path)["Lee"][1])})
    before, after = (own["Maths"] for own in found)
    assert before["uid"] == after["uid"] != found[1]["Art"]["uid"]
    assert after["dtstart"].dt == before["dtend"].dt == datetime.datetime(2031, 3, 5, 16, 10)


def test_any_label_gets_a_safe_file_of_its_own_and_stays_text(tmp_path):
    names = ["../up", "CON", "ann", "Ann", "李", "=1+1", "<b>x", "a;b\nEND:VEVENT", "x" * 500]
    edgehue.schedule(
        [(name, "all") for name in names[:2]] + [names[2:]], columns="all", slots=SLOTS
    ).handout(folder := tmp_path / "pages")
    pages = list(folder.glob("*.html"))
    assert len({page.name.lower() for page in pages}) == len(names) + 1
    assert list(tmp_path.iterdir()) == [folder]
    assert not any("<b>x" in page.read_text("utf-8") for page in pages)
    assert "'=1+1" in files(folder)
    assert len(events(files(folder)["ann"][1])) == 1


def test_a_second_run_leaves_no_stale_page_and_spares_other_files(tmp_path):
    (mine := tmp_path / "notes.html").write_text("mine")
    edgehue.schedule(WISHES).handout(tmp_path)
    edgehue.schedule(WISHES[:1]).handout(tmp_path)
    assert sorted(page.name[:3] for page in tmp_path.glob("*.html")) == ["Lee", "Mat", "not"]
    (edited := files(tmp_path)["Lee"][0]).write_text("edited")
    with pytest.raises(edgehue.OptionError, match="would be lost"):
        edgehue.schedule(WISHES).handout(tmp_path)
    assert (mine.read_text(), edited.read_text()) == ("mine", "edited")


def test_a_game_shows_its_side_its_referee_and_its_end(tmp_path):
    games = pd.DataFrame({"Home": ["Ash"], "Away": ["Elm"], "Referee": ["any"]})
    plan = edgehue.schedule(games, columns="all", pools={"any": ["Kim"]}, slots=SLOTS, lengths=[2])
    plan.handout(tmp_path)
    page = Path(files(tmp_path)["Elm"][0]).read_text("utf-8")
    assert "Away at Ash · Kim" in page
    assert "16:00–16:20" in page


def test_a_full_week_is_a_grid_of_days_against_times(tmp_path):
    lessons = [("7a", subject) for subject in ("Art", "Gym", "Lab", "Law")]
    plan = edgehue.schedule(lessons, slots="Mon-Tue 9:00-11:00/1h", pinned=[0, 1, 2, 3])
    plan.handout(tmp_path / "week")
    (page,) = (tmp_path / "week").glob("7a-*.html")
    words = re.findall("Mon|Tue|09:00|10:00|Art|Gym|Lab|Law", page.read_text("utf-8"))
    assert words[:8] == ["Mon", "Tue", "09:00", "Art", "Lab", "10:00", "Gym", "Law"]
