"""The files beside the jobs, and the numbers in conditions."""

import json
from pathlib import Path

import pytest
from support.graph_files import invoke
from support.samples import workbook

JOBS = "home,away\nOwls,Bats\nBats,7\n"


def scheduled(*flags, jobs=JOBS, source="jobs.csv"):
    """The report, once `verify` has agreed."""
    Path("jobs.csv").write_text(jobs, "utf-8")
    result = invoke("schedule", source, "-o", "out.csv", "--report", "r.json", *flags)
    assert result.exit_code == 0, result.stderr
    assert invoke("verify", "out.csv", "--input", source, *flags).exit_code == 0
    return json.loads(Path("r.json").read_text())


def refused(*flags, jobs=JOBS, source="jobs.csv"):
    Path("jobs.csv").write_text(jobs, "utf-8")
    result = invoke("schedule", source, *flags)
    assert result.exit_code == 2
    return result.stderr


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Bats 0\nBats 1\n", ""),
        ("0,Bats\n1,Bats\n", ""),
        ("Bats,0,ill\nBats,1\n", "not used: 3"),
        ("Away\n\nround,team,why\n0.0,Bats,ill\n1.0,Bats,\n", "title 'Away'"),
        ("Season,2031\nteam,round\nBats,0\nBats,1\n", "title 'Season,2031'"),
        ("id;why;Team;Week\n5;;Bats;0,0\n6;ill;Bats;1,0\n", "not used: 'id', 'why'"),
        (",club,when\n0,Bats,0\n1,Bats,1\n", ""),
        ("team,round\nBats,0\nOwls,NA\nteam,round\nBats,1\n", "lack of a round: 1 row"),
        ("round,x\n0.0,7.0\n1.0,7.0\n2.0,7.0\n", ""),
        ('[{"round": 0, "team": "Bats"}, {"round": 1, "team": "Bats"}]', ""),
        ("équipe,round\nBats,0\nBats,1\n", ""),
    ],
)
def test_absences_as_people_save_them(text, note):
    Path("away").write_text(text, "utf-8")
    report = scheduled("--forbidden", "away")
    assert report["rounds"] == 4
    assert note in " ".join(report["notes"]) if note else not report["notes"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("team,round,round 2\nBats,0,2\n", "which of the columns"),
        ("team,round\nBats,0,1\n", "line 2: expected just a vertex and a round"),
        ("Bats,Monday\nOwls,1\n", "line 1: expected a round (a whole number from 0 up)"),
        ("Bats,0.5\n", "line 1: expected a round (a whole"),
        ("99,7\n", "no job has the vertex 99"),
        ("Bats\nOwls\n", "line 1: expected a vertex and a round"),
    ],
)
def test_absences_that_could_be_misread_are_refused(text, message):
    Path("away").write_text(text)
    assert message in refused("--forbidden", "away")


@pytest.mark.parametrize("text", ["", "team,round\n"])
def test_a_failed_export_is_noted(text):
    Path("away").write_text(text)
    assert "There is no row" in scheduled("--forbidden", "away")["notes"][-1]


def test_an_accent_may_be_a_character_of_its_own():
    Path("away").write_text("E\u0301mus,0\n", "utf-8")
    assert scheduled("--forbidden", "away", jobs="home,away\n\xc9mus,Bats\n")["rounds"] == 2


def test_one_file_may_hold_everything():
    teams = [["team", "ports", "round"], ["Bats", 2, 0], ["Owls", "", 1]]
    jobs = [["home", "away"], ["Owls", "Bats"], ["Bats", 7]]
    Path("all.xlsx").write_bytes(workbook({"Teams": teams, "Games": jobs}))
    flags = ["--forbidden", "all.xlsx:Teams", "--ports", "all.xlsx:teams"]
    assert scheduled(*flags, source="all.xlsx:Games")["rounds"] == 3
    assert "sheet 'Games' has no 3rd column" in refused(
        *flags, "--columns", "1,3", source="all.xlsx"
    )
    assert "would overwrite" in refused(*flags, "-o", "all.xlsx")


def counts(*cells, delimiter=";"):
    rows = (f'a{row}{delimiter}b{delimiter}"{cell}"\n' for row, cell in enumerate(cells))
    return delimiter.join(["home", "away", "n\n"]) + "".join(rows)


@pytest.mark.parametrize(
    ("jobs", "length"),
    [
        (counts("1.000", "2,0"), 1002),
        (counts("1.000", "1.000.000"), 1_001_000),
        (counts("1.000", "2.0"), 3),
        (counts("1 000", "2'000"), 3000),
        (counts("1.000", "2.000", delimiter=","), 3),
        (counts("1,000", "2,000.0", delimiter=","), 3000),
    ],
)
def test_a_column_shows_its_decimal_mark(jobs, length):
    assert scheduled("--counts", "n", jobs=jobs)["length"] == length


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        (counts("1.000"), "line 2: --counts has '1.000', which may be 1 or 1000"),
        (counts("1,000", delimiter=","), "may be 1 or 1000"),
        (counts(250, "1.000", delimiter="\t"), "may be 1 or 1000"),
        (counts("1,2345678"), "1.2345678. Round it"),
        (counts("NA"), "this one is missing"),
    ],
)
def test_a_count_that_is_in_doubt_is_refused(jobs, message):
    assert message in refused("--counts", "n", jobs=jobs)


def test_weights_with_a_decimal_comma_and_pins_that_are_missing():
    flags = ["--weights", "n", "--max-rounds", "1"]
    assert scheduled(*flags, jobs=counts("2,5", "1,125"))["weight"] == 2.5
    free = ["NA", "n/a", "NULL", "None", "<NA>", "\\N", "-", ".", "nan"]
    assert scheduled("--pinned", "n", jobs=counts(11, *free))["rounds"] == 12
    for cell in "#N/A", "Monday":
        assert f"needs a number, not '{cell}'" in refused("--pinned", "n", jobs=counts(cell))
