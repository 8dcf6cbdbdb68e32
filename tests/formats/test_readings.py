"""A file is read rightly or not at all, and the same by every path."""

import csv
import io
import random
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.graph_files import colored, invoke, read, said
from support.samples import workbook

import edgehue
from edgehue.errors import InputError
from edgehue.tables import label_checks, spellings
from edgehue.tables.rows import labels_of_words

pytestmark = pytest.mark.kernels


def saved(text, name="jobs.csv"):
    """In a text, " / " ends a line."""
    Path(name).write_bytes(text if isinstance(text, bytes) else text.replace(" / ", "\n").encode())
    return name


def planned(name, *flags):
    """The jobs and the rounds, once `verify` has agreed."""
    result = invoke("schedule", name, "-o", "out.csv", *flags)
    assert result.exit_code == 0, result.stderr
    checked = invoke("verify", "out.csv", "--input", name, *flags)
    assert checked.exit_code == 0, checked.output
    return tuple(map(int, re.search(r"(\d+) jobs? on .* in (\d+) round", result.stderr).groups()))


def offered(message):
    """The flags that a message says to pass, where it gives their values."""
    found = re.findall(r"pass (--.*?)\.(?= [A-Z]|$)", message.strip())
    return [flags for flags in found if flags != "--encoding"]


MARKET = "%%MatrixMarket matrix coordinate integer general / 2 3 2 / 1 1 2 / 2 2 2"
# For each flag that the message offers, the jobs and the rounds that it must give.
STOPS = {
    "home,away, / Ann,Bob,Kim / Cy,Di,Kim": {
        "--columns home,away,3": (2, 2),
        "--columns home,away": (2, 1),
    },
    "1,101,102 / 2,102,103 / 3,103,101": {
        "--columns 1,2,3": (3, 3),
        "--columns 1,2": (3, 1),
        "--columns 2,3": (3, 3),
        "--columns all": (3, 3),
        "--format adjlist": None,
    },
    "Name,From,To / Ann,9:00,10:00 / Ann,11:00,12:00": {
        "--columns From,To": (2, 1),
        "--columns Name": (2, 2),
    },
    "Spieltag;Heim;Gast / 1;Ann;Bob / 2;Cy;Bob": {
        "--columns Spieltag,Heim,Gast": (2, 2),
        "--columns Heim,Gast": (2, 2),
    },
    'family,teacher / Lee,"Maths, Art" / Roy,"Art, Music" / Sy,"Maths, Music"': {
        "--each teacher": (6, 2),
        "--exact-labels": (3, 1),
    },
    "family,teacher / Lee,Maths/Art / Roy,Art": {"--exact-labels": (2, 1)},
    "Ann vs Bob late / Bob vs Cy": {"--separator vs": (2, 1)},
    "home,away / Ann,Bob / Bob,Cy / Total,2 / Printed,1 May": {"--exact-labels": (4, 2)},
    "Heim;Gast / Ann;Bob / Cy;Di": {"--header": (2, 1), "--no-header": (3, 1)},
    "Ann,Bob / home,away / Cy,Di": {"--header": (1, 1), "--no-header": (3, 1)},
    "0,1 / 0,1 / 0,2": {"--header": (2, 2), "--no-header": (3, 3)},
    "from,to / id,code / 1,2 / 2,3 / 3,4": {"--header": (4, 2)},
    "4 4 / 1 2 / 2 3 / 3 4 / 4 1": {"--header": (4, 2), "--no-header": (5, 3)},
    "day,from,to / 1,2,3 / Total,2,3": {"--exact-labels": (2, 2)},
    "class,teacher,room / 7a,Kim,lab / 7b,Lee,lab": {
        "--columns class,teacher,room": (2, 2),
        "--columns teacher,class": (2, 1),
    },
    "from,to,cc / Ann,Bob,Cy / Cy,Di,": {
        "--columns from,to,cc": (2, 2),
        "--columns from,to": (2, 1),
    },
    "n1,n2,n3 / 1,2,3 / 4,5,3": {"--columns n1,n2,n3": (2, 2), "--columns n1,n2": (2, 1)},
    "who,whom,from,to / Kim,7a,9:00,10:00 / Kim,7b,11:00,12:00": {
        "--columns from,to": (2, 1),
        "--columns who,whom": (2, 2),
    },
    "Ann,Bob,X / Cy,Ann,X / Di,Ed,X": {
        "--columns 1,2,3": (3, 3),
        "--columns 1,2": (3, 2),
        "--columns all": (3, 3),
        "--format adjlist": (6, 3),
    },
    "a b at c d / e f at g h": {
        "--columns 1,2,3": (2, 2),
        "--columns 1,2": (2, 1),
        "--columns all": (2, 2),
        "--format adjlist": (8, 4),
        "--separator at": (2, 1),
    },
    "5 0 0 2 / 0 0 3 1": {"--format matrix": None, "--columns 1,2": (2, 2)},
    "ann - Room 1 / bob - Room 2": {"--separator -": (2, 1)},
    "from,to / Ann,Kim+Lee / Bob,Kim": {"--each to": (3, 2), "--exact-labels": (2, 1)},
    "from,to / Ann,Kim & Lee / Bob,Lee & Max": {"--exact-labels": (2, 1)},
    'from,to / Ann,"Kim, Lee" / Bob,Lee': {"--each to": (3, 2), "--exact-labels": (2, 1)},
    "from,to / Ann,Kim und Lee / Bob,Kim / Cy,Lee": {"--exact-labels": (3, 1)},
    "from,to / #Ann,Bob / Ann,Cy": {"--exact-labels": (2, 1)},
    "from,to / NA,ZA / NA,BW": {"--exact-labels": (2, 2)},
    "from,to / 1.23457E+11,1": {"--exact-labels": (1, 1)},
    "home,away / Ann,BYE / Bob,bye": {"--exempt=BYE": (2, 1), "--exact-labels": (2, 1)},
    "from,to / 1,-1 / 2,-1": {"--exempt=-1": (2, 1), "--exact-labels": (2, 2)},
    "from,to,packets / a,b,3 / b,c,1": {"--counts packets": (2, 2), "--columns from,to": (2, 2)},
    "from,to,Anzahl / a,b,3": {"--counts Anzahl": (1, 1), "--columns from,to": (1, 1)},
    "from,to,Round No / a,b,3 / c,d,": {"--pinned 'Round No'": (2, 4), "--columns from,to": (2, 1)},
    ",Kim,Lee / 7a,2,0 / 7b,0,2": {"--counts data": (2, 1), "--format matrix": (2, 1)},
    MARKET: {"--counts data": (2, 1), "--format mtx": (2, 1)},
    '{"a": [[0, 1], [1, 2]], "b": [[5, 6]]}': {"--columns a": (2, 2), "--columns b": (1, 1)},
    "home,away\nZoë,Bob".encode("cp1252"): {"--encoding cp1252": (1, 1)},
    workbook({day: [["home", "away"], [day, "Bob"]] for day in ("Mon", "Tue")}): {
        "--sheet Mon": (1, 1),
        "--sheet Tue": (1, 1),
    },
}


@pytest.mark.parametrize(("text", "ways"), STOPS.items(), ids=range(len(STOPS)))
def test_a_file_with_two_readings_stops_and_each_flag_gives_its_own(text, ways):
    result = invoke("schedule", saved(text))
    assert (result.exit_code, offered(result.stderr)) == (2, list(ways))
    for flags, expected in ways.items():
        assert expected in (None, planned("jobs.csv", *shlex.split(flags)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Family,Teacher / Ann,Kim / Bob,Lee", (2, 1)),
        ("family,teacher,Remarks / Lee,Maths,late / Roy,Art,", (2, 1)),
        ("student,exam / s1,0170 / s2,0170", (2, 2)),
        ("League,2031 / home,away / Ann,Bob / Cy,Di / Total,2", (2, 1)),
        ("Dan,Eve / Ann,Bob / Cy,dan", (3, 2)),
        ("v1,v2 / v3,v4", (2, 1)),
        (
            "home,away,winner,city,year / Owls,Bats,Owls,York,2001 / Bats,Eels,Eels,York,2002",
            (2, 2),
        ),
        ("home,away,home_shots,away_shots / Owls,Bats,3,4 / Bats,Eels,2,9", (2, 2)),
        ("team,team_id,opponent / Owls,1,Bats / Eels,2,Rams", (2, 1)),
        ("from,to,weight / 1,2,3 / 4,5,3 / 3,6,7 / 2,7,5", (4, 2)),
        ("u,v,w / 1,2,3 / 4,5,3", (2, 1)),
        ("userId,movieId,rating / 1,2,5 / 2,3,4", (2, 1)),
        ("from,to / NAN,NUL / São Tomé and Príncipe,Trinidad and Tobago", (2, 1)),
        ('from,to / "Lee, Ann","Lee, Bob" / src/a.py,src/b.py / 1e+05,1e+06', (3, 1)),
        ("from,to / a,x / A,y / 1.1,z / 1.10,w", (4, 1)),
        (",Acme,Birch / Kim,✓,✓ / Lee,✓,✗", (3, 2)),
        (
            workbook(
                {
                    "Teams": [["team", "city"], ["Owls", "York"]],
                    "Games": [["home", "away"], ["Owls", "Bats"]],
                }
            ),
            (1, 1),
        ),
    ],
    ids=range(17),
)
def test_ordinary_files_need_no_flag(text, expected):
    assert planned(saved(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("home,away / Smith, John,Bob", "line 2: expected 2 fields as in the header"),
        ("home,away / Ann,Bob / # 1 Seed,Ann", "line 3 starts like a comment"),
        ("1 2 / 2 3 / 3 4 5", "line 3: expected 2 fields as in other rows"),
        ("game,place / a vs b,1 / c vs d,2", "do not look like one name"),
        ("<1, 2> / <2, 3>", "do not look like one name"),
    ],
)
def test_rows_that_could_be_misread_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(saved(text))


@pytest.mark.parametrize("rows", [8, 20, 60])
def test_an_unknown_header_is_never_misread(rows):
    rng, refused = random.Random(rows), 0
    names = [a + b + c for a in "BCDFG" for b in "aeiou" for c in ("bb", "ck", "ff")]
    for trial in range(300):
        some = rng.sample(names, rng.randint(6, 30))
        left, right = (some, some) if trial % 4 < 2 else (some[::2], some[1::2])
        jobs = [(rng.choice(left), rng.choice(right)) for _ in range(rows)]
        text = " / ".join(map(",".join, [("Heim", "Gast")] * (trial % 2) + jobs))
        try:
            assert read(saved(text))[0] == jobs
        except InputError:
            refused += 1
    assert rows < 60 or refused <= 15


def test_a_first_row_is_a_job_however_late_its_label_comes_again():
    filler = " / ".join(f"{'xy'[row % 2] * 9},{'zw'[row % 2] * 9}" for row in range(9000))
    assert read(saved(f"Dan,Eve / {filler} / eve,Ann"))[0][0] == ("Dan", "Eve")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        *(("7", "7.0"), ("1e+05", "100000"), ("007", "+7"), ("Ann", "ANN"), ("Dr Oak.", "dr oak")),
        *(("Zoë", "Zoe\u0308"), ("ann\u200b", "ann"), ("New  York", "New\xa0York")),
    ],
)
def test_two_spellings_are_one_vertex_however_far_apart(first, second, monkeypatch):
    filler = "".join(f"vertex {row},other {row} / " for row in range(6000))
    name = saved(f"from,to / {first},x / {filler}y,{second}")
    assert "1 spelling" in said(name)
    assert colored(name).stdout.endswith(f"y,{second},1\n")
    assert colored(name, "--exact-labels").stdout.endswith(f"y,{second},0\n")
    for module in label_checks, spellings:
        monkeypatch.setattr(module, "MOST_REMEMBERED", 10)
    with warnings.catch_warnings(action="ignore"):
        jobs = list(edgehue.read_edges(name))
    assert str(jobs[0][0]) == str(jobs[-1][1]) == first


@given(st.lists(st.text("aAeE07.+- é", min_size=1, max_size=6) | st.integers().map(str)))
def test_the_compiled_normal_form_is_the_plain_one(words):
    normal = spellings.Spellings().normal(labels_of_words(words))
    assert normal.tolist() == labels_of_words(map(spellings.normal_form, words)).tolist()


def test_a_colorer_goes_on_joining_the_spellings_of_the_command():
    colored(saved("from,to / Ann,Bob"), "-o", "out.csv", "--checkpoint", "state")
    colorer = edgehue.Colorer.load("state")
    assert [colorer.color("ANN", 1), *colorer.color_many(["Ann"], [2])] == [1, 2]
    assert colorer.color_job(["ann", 3, 4]) == 3


HEADERS = [("home", "away"), ("u", "v"), ("family", "teacher"), ("user", "item")]
EXTRAS = {"w": [3, 50], "city": ["York", "Bath"], "room": ["lab", "hall"], "count": [2, 3]}


@given(
    st.sampled_from(HEADERS),
    st.lists(st.sampled_from(list(EXTRAS)), unique=True, max_size=2),
    st.sampled_from([range(5), ["Ann", "Bob", "Cy Young", "Zoë", "=1+1"]]),
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=2, max_size=8),
)
def test_a_table_gives_the_same_jobs_by_every_path(header, extras, labels, pairs):
    frame = pd.DataFrame([[labels[u], labels[v]] for u, v in pairs], columns=header)
    for name in extras:
        frame[name] = [EXTRAS[name][row % 2] for row in range(len(pairs))]
    frame.to_csv("jobs.csv", index=False)
    frame.to_parquet("jobs.parquet")
    frame.to_json("jobs.jsonl", orient="records", lines=True)

    def by_command(command, name):
        result = invoke(command, name, "-o", "out.csv")
        if result.exit_code:
            return None
        assert invoke("verify", "out.csv", "--input", name).exit_code == 0
        return [
            int(row[-1])
            for row in [*csv.reader(io.StringIO(Path("out.csv").read_text("utf-8")))][1:]
        ]

    def by_library(call, make):
        try:
            with warnings.catch_warnings(action="ignore"):
                colors = call(jobs := make())
        except InputError:
            return None
        assert edgehue.verify(jobs, colors)
        return np.asarray(getattr(colors, "colors", colors)).tolist()

    files = ["jobs.csv", "jobs.parquet", "jobs.jsonl"]
    objects = [frame.copy, lambda: pl.from_pandas(frame), lambda: edgehue.read_edges("jobs.csv")]
    for command, call in ("color", edgehue.color_edges), ("schedule", edgehue.schedule):
        found = [by_command(command, name) for name in files]
        found += [by_library(call, make) for make in objects]
        assert found == [found[0]] * len(found)
        assert (found[0] is None) == (
            "room" in extras or ("count" in extras and command != "color")
        )


def test_an_exempt_label_holds_in_every_name_space():
    assert planned(saved("from,to / 7,1 / 7,2 / 3,7 / 4,7"), "--bipartite", "--exempt", "7") == (
        4,
        1,
    )


def test_a_column_of_a_file_keeps_its_meaning():
    edges = edgehue.read_edges(
        saved('u,v,exam,n,w / a,b,1.1,"1,000",0.5 / c,d,1.10,2,'), columns=("u", "v")
    )
    assert [edges.column(name) for name in ("exam", "n", "w")] == [
        ["1.1", "1.10"],
        ["1,000", 2],
        [0.5, None],
    ]
    assert edgehue.schedule(edges, job="exam", capacity=1).length == 2


def test_optimal_names_the_reading_that_it_holds_for():
    name = saved("1,2 / 2,1")
    for command in "color", "schedule":
        assert "if both directions are jobs" in invoke(command, name).stderr
        assert "if both" not in invoke(command, name, "--mirrored").stderr


def test_nested_lists_are_all_resources():
    pl.DataFrame({"needs": [[[1, 2], [3]], [[3, 4]]]}).write_parquet("jobs.parquet")
    saved('{"needs": [[1, 2], [3]]} / {"needs": [[3, 4]]}', "jobs.jsonl")
    assert (
        planned("jobs.parquet", "--columns", "needs")
        == planned("jobs.jsonl", "--columns", "needs")
        == (2, 2)
    )


@pytest.mark.parametrize(
    "text",
    [
        "Ann vs Bob 2-1 / Bob vs Cy",
        "Ann vs Bob / Cy vs Bob 10:00",
        "Ann vs Bob (court 1) / Bob vs Cy",
        "Ann vs Bob 10am / Bob vs Cy 11am",
        "Match 1 - Ann vs Bob / Match 2 - Bob vs Cy",
        "Sat Ann vs Bob / Sun Bob vs Cy",
        "Ann @ Bob / Bob @ Cy",
        "Home vs Away / Ann Lee vs Bob / Bob vs Cy",
        "home;away / Ann;Bob / Bob;Cy / Total games:;2",
        "home,away / Ann,Bob / Home,Away / Bob,Cy",
        "teacher,student / student,parent",
        "#\thome\taway / 1\tAnn\tBob / 2\tBob\tCy",
        "Ann,Bob,NA / Bob,Cy,3",
    ],
)
def test_nothing_around_two_jobs_becomes_a_job_or_a_part_of_a_name(text):
    assert planned(saved(text)) == (2, 2)
    assert "on 3 vertices" in invoke("color", "jobs.csv").stderr


def test_a_late_list_is_split_in_the_column_that_the_message_names():
    rows = " / ".join(f"t{n % 300},u{n % 299}" for n in range(20_000))
    name = saved(f"home,away / {rows} / t1+t2,u1")
    assert offered(invoke("color", name).stderr)[0] == "--each home"
    assert len(edgehue.read_edges(name, each="home")) == 20_002


def test_a_cross_table_of_numbers_is_no_list_of_edges():
    name = saved("user,10,20,30 / 1,1,1,0 / 2,0,1,0 / 3,0,0,1")
    assert "--format matrix" in invoke("schedule", name).stderr
    assert list(edgehue.read_edges(name, format="matrix")) == [(1, 10), (1, 20), (2, 20), (3, 30)]
    name = saved("0,1,2,3 / 0,5,2,9 / 3,0,4,1 / 1,6,0,7 / 2,3,8,0")
    assert "--format matrix" in invoke("color", name).stderr


def test_a_frame_of_numbers_saved_with_tabs_and_its_index():
    pd.DataFrame([[38, 6], [15, 36], [6, 15]]).to_csv("jobs.tsv", sep="\t")
    assert list(edgehue.read_edges("jobs.tsv")) == [(38, 6), (15, 36), (6, 15)]


def test_a_graphs_attributes_are_not_its_edges():
    document = '{"graph": [["name", "club"]], "nodes": [{"id": 0}], "adjacency": [[]]}'
    assert "without a list of edges" in invoke("color", saved(document, "g.json")).stderr


def test_a_feather_file_is_named():
    pd.DataFrame({"source": [1], "target": [2]}).to_feather("jobs.feather")
    assert "save it as Parquet" in invoke("color", "jobs.feather").stderr


def test_parquets_strings_stay_text_in_a_workbook():
    pd.DataFrame({"source": [1], "target": [2], "zip": ["10001"]}).to_parquet("jobs.parquet")
    assert invoke("color", "jobs.parquet", "-o", "out.xlsx").exit_code == 0
    assert pd.read_excel("out.xlsx", engine="calamine", dtype=object)["zip"].tolist() == ["10001"]


@pytest.mark.parametrize("output", ["out.csv", "out.parquet"])
def test_ids_that_pandas_stored_as_a_range_are_a_column(output):
    index = pd.RangeIndex(101, 105, 2, name="job_id")
    pd.DataFrame({"source": [1, 2], "target": [2, 3]}, index).to_parquet("jobs.parquet")
    assert invoke("color", "jobs.parquet", "-o", output).exit_code == 0
    assert edgehue.read_edges(output).column("job_id") == [101, 103]
    assert invoke("verify", output, "--input", "jobs.parquet").exit_code == 0
    if output.endswith("parquet"):
        assert pd.read_parquet(output).reset_index()["job_id"].tolist() == [101, 103]
