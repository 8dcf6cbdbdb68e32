"""`edgehue schedule` with slots, places and windows, and planning again."""

import csv
import datetime as dt
import json
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook
from support.graph_files import invoke

from edgehue.commands.schedule.names import listed_names, names_in_file
from edgehue.errors import EdgehueError

JOBS = "family,teacher\nAnn,Maths\nAnn,Art\nBo,Maths\nCy,Maths\nCy,Art\n"
HOUR = "--slots=16:00-17:00/10min"


def saved(name, text):
    Path(name).write_text(text, "utf-8")
    return name


def scheduled(source, *flags, output="out.csv"):
    """The report, once `verify` has agreed with and without the input."""
    result = invoke("schedule", source, "-o", output, "--report", "r.json", *flags)
    assert result.exit_code == 0, result.stderr
    for more in ("--input", source), ():
        verdict = invoke("verify", output, *more, *flags)
        assert verdict.exit_code == 0, verdict.output
    return json.loads(Path("r.json").read_text())


def refused(source, *flags):
    result = invoke("schedule", source, *flags)
    assert result.exit_code == 2
    return result.stderr


def rows_of(path="out.csv"):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ('Mon, Tue,"Wed, late"', ["Mon", "Tue", "Wed, late"]),
        ("9:00-10:10/30min,1-3pm/1h", ["09:00", "09:30", "13:00", "14:00"]),
        ("Mon 9-12/1h30,Tue 9:00–9:20/20", ["Mon 09:00", "Mon 10:30", "Tue 09:00"]),
        ("2031-03-05 4:30 PM - 5:30 PM / 30 minutes", ["2031-03-05 16:30", "2031-03-05 17:00"]),
        ("23:00-01:00/1h", ["23:00", "00:00"]),
        ("9:00-9:45,10:00-10:45", ["9:00-9:45", "10:00-10:45"]),
    ],
)
def test_lists_and_ranges(typed, names):
    assert listed_names("slots", typed) == names


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("11:00-1:00/5min", "no slot fits"),
        ("16:00-20:00/0min", "write a range like"),
        ("16:00-20:00", "length of a slot"),
        ("16:00-26:00/5min", "write a range like"),
        ("a,b,a", "listed twice"),
        ("12", "--max-rounds 12"),
    ],
)
def test_wrong_lists(typed, message):
    with pytest.raises(EdgehueError, match=message):
        listed_names("slots", typed)


@pytest.mark.parametrize(
    ("name", "text", "names"),
    [
        ("places", "Room 1\nMain hall\n", ["Room 1", "Main hall"]),
        ("places", "Our rooms\n\nseats;Room\n40;A\n12;B\n", ["A", "B"]),
        ("places", "A,B,C\n", ["A", "B", "C"]),
        ("slots", "Beginn\n4:30 PM\n4:35 PM\n", ["4:30 PM", "4:35 PM"]),
        ("slots", "start,end\n9:00,9:45\n10:00,10:45\n", ["9:00", "10:00"]),
        ("slots", "day,period\nMon,1\nMon,2\n", ["Mon 1", "Mon 2"]),
        ("slots", "date,time\n5.3.2031,9:00\n6.3.2031,9:00\n", ["5.3.2031 9:00", "6.3.2031 9:00"]),
    ],
)
def test_files_of_names(name, text, names):
    assert names_in_file(name, saved("names.csv", text), []) == names


@pytest.mark.parametrize(
    ("slots", "windows", "taken"),
    [
        (HOUR, "Ann,16:10,16:30", ["16:10", "16:20"]),
        (HOUR, "until,family,from\n4:25 PM,Ann,4:05 PM", ["16:10"]),
        (HOUR, "Ann,16:40,17:00", ["16:40", "16:50"]),
        (HOUR, "family,from,to\nAnn,,16:10\nAnn,16:50,\nMaths,,", ["16:00", "16:50"]),
        (HOUR, "Ann,16:40,", ["16:40", "16:50"]),
        (HOUR, "Ann,,16:10", ["16:00"]),
        ("--slots=22:00-02:00/1h", "Ann,23:00,1:00", ["23:00", "00:00"]),
        ("--slots=21:00-24:00/1h", "Ann,10 PM,12 AM", ["22:00", "23:00"]),
        ("--slots=Mon 9-11/1h,Tue 9-11/1h", "Ann,10:00,11:00", ["Mon 10:00", "Tue 10:00"]),
        ("--slots=Mon 9-11/1h,Tue 9-11/1h", "Ann,Tue 8:00,10:00", ["Tue 09:00"]),
        ("--slots=Mon 9-11/1h,Tue 9-11/1h", "who,day,from,to\nAnn,Tuesday,10:00,", ["Tue 10:00"]),
        ("--slots=Mon,Tue,Wed", "Ann,Tuesday,Wed", ["Tue", "Wed"]),
        ("--slots=A,B,C", "Ann,b,C", ["B"]),
        ("--slots=1,2,3", "Ann,2,4", ["2", "3"]),
    ],
)
def test_windows(slots, windows, taken):
    jobs = saved("jobs.csv", "family,teacher\n" + "Ann,Maths\n" * 6)
    scheduled(jobs, slots, "--available", saved("windows.csv", windows + "\n"))
    rows = sorted((row for row in rows_of() if row["color"]), key=lambda row: row["color"])
    assert [row["slot"] for row in rows] == taken


def test_one_error_lists_the_faults_of_all_files():
    jobs = saved("jobs.csv", "family,teacher,first\nAnn,Maths,16:07\nBo,Art,4:10 PM\n")
    saved("in.csv", "family,from,until\nAnn,16:30,16:10\nBo,4:10,4:30\nAn,16:00,17:00\nBo,soon,\n")
    saved("away.csv", "Maths,16:00\nArt,18:00\n,16:10\n")
    message = refused(jobs, HOUR, "--earliest=first", "--available=in.csv", "--forbidden=away.csv")
    for fault in [
        "jobs.csv, line 2, --earliest: '16:07' is none of the slots",
        "in.csv, line 2: the window ends at 16:10, before it starts at 16:30",
        "in.csv, line 3: no slot is as early as 4:10; write it with AM or PM",
        "in.csv, line 4: no job has the vertex 'An'",
        "in.csv, line 5: 'soon' is none of the slots",
        "away.csv, line 3: expected a vertex and a round",
    ]:
        assert fault in message


def test_a_date_with_two_readings_is_refused():
    saved("in.csv", "Ann,01/02/2031,\n")
    slots = "--slots=2031-01-02,2031-02-01"
    assert "may be on 2031-02-01 or" in refused(saved("j.csv", JOBS), slots, "--available=in.csv")


def test_windows_on_several_days_need_slots_with_days():
    saved("in.csv", "Ann,Mon 16:00,Mon 16:30\nBo,Tue 16:00,Tue 16:30\n")
    assert "the slots have no day" in refused(saved("j.csv", JOBS), HOUR, "--available=in.csv")


def test_an_empty_input():
    assert scheduled(saved("j.csv", "family,teacher\n"), HOUR, "--header")["jobs"] == 0
    flags = [HOUR, "--columns=family,teacher"]
    assert invoke("schedule", saved("j.csv", ""), *flags, "-oout.csv").exit_code == 0
    assert invoke("verify", "out.csv", "--input=j.csv", *flags).exit_code == 0


def test_from_one_workbook_to_the_handout():
    times = [dt.time(16, minute) for minute in range(0, 60, 10)]
    with xlsxwriter.Workbook("evening.xlsx", {"default_date_format": "h:mm"}) as book:
        for name, rows in {
            "Wishes": [line.split(",") for line in JOBS.split()],
            "Families": [["Family", "From", "Until"], ["Ann", times[4], dt.time(17)]],
            "Slots": [["Time"], *([time] for time in times)],
            "Rooms": [["Hall A"], ["Hall B"]],
        }.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    flags = [
        f"--{flag}=evening.xlsx:{sheet}"
        for flag, sheet in [("slots", "Slots"), ("places", "Rooms"), ("available", "Families")]
    ]
    assert (
        scheduled("evening.xlsx:Wishes", *flags, "--compact=family", output="o.xlsx")["idle"] == 0
    )
    header, *rows = CalamineWorkbook.from_path("o.xlsx").get_sheet_by_index(0).to_python()
    assert header == ["family", "teacher", "slot", "place", "color"]
    assert {row[2] for row in rows[:2]} == set(times[4:])
    again = invoke(
        "schedule", "o.xlsx", *flags, "--previous=slot", "--handout=h.html", "--title=Hi"
    )
    assert again.stdout.splitlines()[0] == ",".join(header)
    assert "Nothing has moved" in Path("h.html").read_text("utf-8")


@pytest.mark.parametrize("column", ["color", "slot"])
@pytest.mark.parametrize("slots", [HOUR, "--slots=1,2,3,4,5,6"])
@pytest.mark.parametrize("reading", [(), ("--columns=all",), ("--bipartite",)])
def test_planning_again_writes_over_the_last_plan(column, slots, reading):
    flags = [slots, "--places=A,B,C", *reading]
    scheduled(saved("jobs.csv", JOBS + "Cy,Art\n"), *flags, output="first.csv")
    lines = Path("first.csv").read_text().replace(",A,", ",C,").splitlines()
    saved("last.csv", "\n".join([*(line for line in lines if "Bo" not in line), "Di,Art\n"]))
    before = rows_of("last.csv")
    saved("away.csv", f"Bo,{before[0]['slot']}\n")
    report = scheduled("last.csv", *flags, "--previous", column, "--forbidden=away.csv")
    assert report["moved"] == 0
    assert "not used" not in str(report["notes"])
    assert "no job has them any longer: 'Bo'" in " ".join(report["notes"])
    assert rows_of()[:-1] == before[:-1]
    assert all(rows_of()[-1].values())


def test_slots_that_have_changed_since_the_last_plan():
    last = saved("last.csv", "a,b,slot,color\nx,y,15:50,0\nx,z,16:00,1\n")
    assert scheduled(last, HOUR, "--previous=slot")["moved"] == 1
    assert rows_of()[1]["slot"] == "16:00"
    assert scheduled(last, HOUR, "--previous=color")["moved"] == 1
    assert rows_of()[1]["slot"] == "16:00"


def test_the_users_own_columns_are_not_written_over():
    jobs = saved("jobs.csv", "home,away,place,slot\nx,y,Oslo,16:20\nx,z,Rome,\n")
    scheduled(jobs, HOUR, "--pinned=slot", output="first.csv")
    scheduled("first.csv", HOUR, "--pinned=slot", "--previous=color")
    assert rows_of() == rows_of("first.csv")
    assert list(rows_of()[0].values()) == ["x", "y", "Oslo", "16:20", "16:20", "2"]


@pytest.mark.parametrize("output", ["out.txt", "out.csv", "out.xlsx", "out.parquet"])
@pytest.mark.parametrize(
    ("name", "text", "flags"),
    [
        ("bare.txt", "1 2\n2 3\n3 1\n", ()),
        ("graph.col", "p edge 3 3\ne 1 2\ne 2 3\ne 3 1\n", ("--compact=1",)),
        ("ragged.txt", "a b c\nc d\nd a e f\n", ("--columns=all",)),
        ("counts.csv", "u,v,n\na,b,2\nb,c,1\n", ("--counts=n",)),
        ("exams.csv", "student,exam\ns,A\nt,A\nt,B\ns,C\nt,C\n", ("--job=exam",)),
        (
            "named.csv",
            "a,b,c,about\np,q,r,x\nr,s,t,y\n",
            ("--columns=all", "--label=about"),
        ),
    ],
)
def test_any_input_gains_slots_and_places(name, text, flags, output):
    flags = ["--slots=Mon am,Mon pm", "--places=2", *flags]
    assert scheduled(saved(name, text), *flags, output=output)["rounds"] == 2
    if not flags[-1].startswith("--counts"):
        more = [flag for flag in flags if flag != "--compact=1"]
        again = scheduled(output, *more, "--previous=color", output="2" + output)
        assert again["moved"] == 0


def test_parquet_columns_keep_their_types():
    stamps = pa.array([dt.datetime(2031, 3, 5)] * 2, pa.timestamp("ms"))
    pq.write_table(pa.table({"u": [1, 2], "v": [2, 3], "asked": stamps}), "jobs.parquet")
    scheduled("jobs.parquet", "--slots=A,", output="out.parquet")
    table = pq.read_table("out.parquet")
    assert table["asked"].type == stamps.type
    assert set(table["slot"].to_pylist()) == {"A", None}


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("a,b,16:10,A,0", (), "wrong slot: out.csv, line 2"),
        ("a,b,16:00,C,0", (), "which is no place"),
        ("a,b,16:00,A,0\nc,d,4 PM,A,0", (), "both have 'A'"),
        ("a,b,16:00,,", (), "but no color"),
        ("a,b,16:00,A,0\nc,b,16:00,B,0", ("--job=v",), "are one job, but differ in place"),
    ],
)
def test_verify_checks_the_slots_and_places(rows, flags, message):
    saved("out.csv", f"u,v,slot,place,color\n{rows}\n")
    result = invoke("verify", "out.csv", HOUR, "--places=A,B", *flags)
    assert (result.exit_code, message in result.stdout) == (1, True), result.output


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--handout=plan.docx"], "name it .html or .xlsx"),
        (["--handout=o.xlsx", "-oo.xlsx"], "the handout would overwrite the output"),
        (["--slots=times.csv"], "times.csv: No such file"),
        (["--compact=parent"], "has no column 'parent'"),
        (["--title=Hi"], "pass --handout"),
    ],
)
def test_wrong_flags(flags, message):
    assert message in refused(saved("jobs.csv", JOBS), *flags)


def test_the_summary_says_why_a_job_is_left_out():
    report = scheduled(saved("jobs.csv", JOBS), "--slots=A,B")
    assert report["left_out"] == len(report["why"]) == 1
    assert "jobs.csv, line" in report["why"][0]
