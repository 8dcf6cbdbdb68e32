"""Organizers' jobs, from the files that they have: wishes, lengths, pools and days."""

import csv
import itertools
import random
from collections import Counter
from pathlib import Path

import pytest
from support.graph_files import invoke

import edgehue


def planned(text, *flags, **tables):
    """The rows, once `verify` has agreed."""
    for name, table in {"jobs": text, **tables}.items():
        Path(f"{name}.csv").write_text(table.replace(" / ", "\n") + "\n")
    flags = [*flags, *(f"--{name}={name}.csv" for name in tables)]
    result = invoke("schedule", "jobs.csv", "-o", "out.csv", *flags)
    assert result.exit_code == 0, result.stderr
    verdict = invoke("verify", "out.csv", "--input", "jobs.csv", *flags)
    assert verdict.exit_code == 0, verdict.output
    return list(csv.DictReader(Path("out.csv").read_text().splitlines()))


@pytest.mark.parametrize(
    ("text", "each"),
    [
        ('family,teacher / Lee,"Maths, Art" / Roy,Art / Sy,', "teacher"),
        ("family,teacher / Lee,Maths; Art / Roy,Art", "teacher"),
        ("Family,Choice 1,Choice 2 / Lee,Maths,Art / Roy,Art, / Sy,,", "Choice 1..Choice 2"),
    ],
)
def test_each_wish_is_a_row_and_first_choices_come_first(text, each):
    rows = planned(text, "--each", each, "--max-rounds=1")
    assert [(*list(row.values())[:2], row["color"]) for row in rows] == [
        ("Lee", "Maths", "0"),
        ("Lee", "Art", ""),
        ("Roy", "Art", "0"),
    ]


@pytest.mark.parametrize(("name", "half"), [("Minutes", "30"), ("Length", "30 min")])
def test_a_long_meeting_never_crosses_a_break(name, half):
    slots = "--slots=9:00-9:15/15min,9:30-10:00/15min"
    rows = planned(
        f"buyer,seller,{name} / A,X,{half} / A,Y,{half.replace('30', '15')}",
        slots,
        "--lengths",
        name,
    )
    assert [row["slot"] for row in rows] == ["09:30", "09:00"]


def test_a_job_gets_a_member_and_a_place_that_are_free():
    games = "home,away,referee / A,B,a referee / C,D,a referee"
    flags = ["--columns=all", "--slots=9:00-10:00/1h", "--places=P,Q,R"]
    pools = "pool,member / a referee,Kim / a referee,Lee / a referee,Max"
    rows = planned(games, *flags, pools=pools, forbidden="who,slot / Kim,9:00 / P,9:00")
    assert {row["chosen"] for row in rows} == {"Lee", "Max"}
    assert {row["place"] for row in rows} == {"Q", "R"}
    out = Path("out.csv")
    out.write_text(out.read_text().replace("Max", "Lee"))
    assert invoke("verify", "out.csv", *flags, "--pools=pools.csv").exit_code == 1


@pytest.mark.parametrize("afternoon", ["13:00-14:00/1h", "Mon-Wed 13:00-14:00/1h"])
def test_lessons_spread_over_the_days_that_a_teacher_is_in(afternoon):
    rows = planned(
        "class,teacher,lessons / 7a,Hazel,2 / 7a,Oak,3",
        f"--slots=Mon-Wed 9:00-11:00/1h,{afternoon}",
        "--counts=lessons",
        "--spread",
        "--per-day=2",
        available="teacher,day / Hazel,Mon / Hazel,Wed",
    )
    days = Counter((row["teacher"], row["slot"][:3]) for row in rows)
    assert sorted(days) == [("Hazel", "Mon"), ("Hazel", "Wed")] + [
        ("Oak", day) for day in ("Mon", "Tue", "Wed")
    ]
    assert all(int(row["color"]) // 3 == "MTW".index(row["slot"][0]) for row in rows)


def test_readers_share_a_round_and_wait_only_for_writers():
    rows = planned(
        "n,writes,reads / 1,a,b / 2,c,b / 3,b,a / 4,d,",
        "--columns=writes",
        "--shared=reads",
        "--order=n",
    )
    assert [row["color"] for row in rows] == ["0", "0", "1", "0"]


@pytest.mark.parametrize("pools", ["", "pool,member\n", "pool\nany\n"])
def test_a_file_of_pools_without_members_is_refused(pools):
    Path("jobs.csv").write_text("class,room\n7a,any\n7b,any\n")
    Path("pools.csv").write_text(pools)
    result = invoke("schedule", "jobs.csv", "--pools", "pools.csv")
    assert result.exit_code == 2
    assert "a pool and a member" in result.stderr


def test_planning_again_still_puts_first_choices_first():
    text = "family,teacher,preference,color / Lee,Art,2,0 / Roy,Art,1,1"
    assert [row["color"] for row in planned(text, "--previous=color", "--max-rounds=1")] == [
        "",
        "0",
    ]


def stopped(text, *flags, **tables):
    for name, table in {"jobs": text, **tables}.items():
        Path(f"{name}.csv").write_text(table.replace(" / ", "\n") + "\n")
    result = invoke("schedule", "jobs.csv", *flags, *(f"--{n}={n}.csv" for n in tables))
    assert result.exit_code == 2, result.output
    return result.stderr


HOURS, DATES = "9:00-12:00/1h", "2031-03-05..2031-03-07/1d"


@pytest.mark.parametrize(
    ("slots", "window", "inside"),
    [
        (HOURS, "name,time / Ann,9:00-11:00", {0, 1}),
        (HOURS, "Ann,10:00 - 12:00", {1, 2}),
        (HOURS, "name,until / Ann,11:00", {0, 1}),
        (HOURS, "name,from / Ann,10:00", {1, 2}),
        (HOURS, "Timestamp,name,Earliest time,Latest time / 2031-01-02 9:10,Ann,10:00,11:00", {1}),
        (DATES, "name,from,until / Ann,2031-03-05,2031-03-05", {0}),
        (DATES, "name,from,until / Ann,2031-03-05,2031-03-06", {0, 1}),
        ("Mon-Wed 9:00", "name,from,until / Ann,Mon,Tue", {0, 1}),
        ("Mon-Wed 9:00", 'name,day / Ann,"Mon, Wed"', {0, 2}),
        ("Mon-Wed 9:00-10:00/1h", "name,day / Ann,Tue-Wed", {1, 2}),
        ("Mon-Wed 9:00-10:00/1h", "name,day,from,until / Ann,Tue-Wed,9:00,12:00", {1, 2}),
        (f"{DATES} 15:00", "name,date / Ann,2031-03-06", {1}),
    ],
)
def test_a_window_covers_all_that_it_names(slots, window, inside):
    jobs = "home,away / Ann,X / Ann,Y / Ann,Z"
    for table, expected in ("available", inside), ("forbidden", {0, 1, 2} - inside):
        rows = planned(jobs, f"--slots={slots}", **{table: window})
        assert {int(row["color"]) for row in rows if row["color"]} == expected


@pytest.mark.parametrize(("flag", "end"), [(f"--slots={HOURS}", "9:00"), ("--max-rounds=3", "0")])
def test_an_empty_window_is_refused(flag, end):
    assert "is empty" in stopped(
        "home,away / A,B", flag, forbidden=f"name,from,until / A,{end},{end}"
    )


def test_a_program_may_give_ranges_and_windows():
    for slots in HOURS, [HOURS]:
        plan = edgehue.schedule([("A", "B")], slots=slots, forbidden={"A": ["9:00-10:30"]})
        assert plan.slots == ["11:00"]
    assert edgehue.schedule([("A", "B")], slots=["A-B/1"]).slots == ["A-B/1"]


def test_days_may_have_numbered_periods():
    rows = planned("home,away / A,X / A,Y / A,Z", "--slots=Mon-Tue 1..2", "--per-day=1")
    assert sorted(row["slot"][:3] for row in rows) == ["", "Mon", "Tue"]


FORM = (
    'Email,Child,Teachers,Comment / a@x,Sam,"Oak (Maths, Art), Elm",hi / b@x,Jo,"Oak (Maths, Art)",'
)
FORM_FLAGS = "--columns=Child", "--each=Teachers"


def test_a_comma_in_brackets_divides_no_wish():
    rows = planned(FORM, *FORM_FLAGS)
    assert [row["Teachers"] for row in rows] == ["Oak (Maths, Art)", "Elm", "Oak (Maths, Art)"]


@pytest.mark.parametrize("flags", [(), FORM_FLAGS, FORM_FLAGS[1:]])
def test_a_plan_of_wishes_is_read_back_with_the_same_flags_or_none(flags):
    rows = planned(FORM, *FORM_FLAGS)
    plan = Path("out.csv").read_text()
    assert planned(plan.strip(), "--previous=color", *flags) == rows
    Path("bad.csv").write_text(plan[:-2] + rows[0]["color"] + "\n")
    assert "at vertex 'oak (maths, art)'" in invoke("verify", "bad.csv", *flags).stdout.lower()


def test_positions_count_in_the_file_that_has_the_wishes():
    rows = planned('who,with,a,b / Lee,"X, Y",1,7', "--columns=1", "--each=2", "--earliest=3")
    assert {row["color"] for row in rows} == {"1", "2"}


def test_a_row_without_wishes_is_noted_and_may_have_a_window():
    planned("family,teacher / Lee,Art / Sy,", "--each=teacher", forbidden="Sy,0")
    assert "no job: 'Sy'" in invoke("schedule", "jobs.csv", "--each=teacher").stderr


def test_two_people_of_one_name_never_share_a_page():
    assert "another 'Email" in stopped(FORM.replace("Jo", "Sam"), *FORM_FLAGS)
    jobs = "family,teacher / Wood,Hall / Hall,Art / Roy,Hall"
    assert "pass --bipartite" in stopped(jobs, "--handout=pages/")
    for flag, pages in ("--bipartite", 5), ("--no-bipartite", 4):
        assert invoke("schedule", "jobs.csv", flag, "--handout=pages/").exit_code == 0
        assert len(list(Path("pages").glob("*.html"))) == pages


def test_a_pool_may_list_its_members_in_one_cell_and_they_take_turns():
    jobs = "home,away,referee / " + " / ".join(f"A,B{n},Refs" for n in range(6))
    rows = planned(jobs, "--columns=all", pools='pool,members / Refs,"Kim, Lou, Pat"')
    assert Counter(row["chosen"] for row in rows) == {"Kim": 2, "Lou": 2, "Pat": 2}


def test_planning_again_changes_no_member_and_no_place():
    games = " / ".join(f"{a},{b},Refs" for a, b in itertools.combinations("ABCD", 2))
    flags = "--columns=all", "--places=N,S", "--slots=9:00-10:00/30min", "--rest=1"
    pools = "Refs,Kim / Refs,Lee"
    rows = planned(f"home,away,referee / {games}", *flags, pools=pools)
    assert (
        planned(Path("out.csv").read_text().strip(), *flags, "--previous=slot", pools=pools) == rows
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_with_overlapping_pools_can_be_kept_and_pinned(seed):
    draw = random.Random(seed)
    jobs = [(draw.choice("abcdef"), pool) for pool in "PQPQPQPQ"]
    given = {
        "pools": {"P": ["y", "z"], "Q": ["x", "z"]},
        "lengths": [draw.randint(1, 3) for _ in jobs],
    }
    plan = edgehue.schedule(jobs, **given)
    again = edgehue.schedule(jobs, previous=plan, **given)
    assert (again.colors.tolist(), again.chosen) == (plan.colors.tolist(), plan.chosen)
    assert edgehue.schedule(jobs, pinned=plan.colors, **given).length == plan.length


def test_a_count_that_is_cut_short_gets_an_empty_row():
    rows = planned("class,teacher,n / 7a,Roy,3", "--counts=n", "--max-rounds=2")
    assert [row["color"] for row in rows] == ["0", "1", ""]


def test_lengths_that_may_be_minutes_are_not_taken_for_slots():
    jobs, slots = "buyer,seller,{} / A,X,30 / A,Y,15", "--slots=6:00-22:00/15min"
    assert "minutes or slots" in stopped(jobs.format("Duration"), slots, "--lengths=Duration")
    assert all(row["color"] for row in planned(jobs.format("Slots"), slots, "--lengths=Slots"))


def test_a_league_skips_a_title_and_a_date_that_it_cannot_use():
    Path("teams.txt").write_text("Division One\n\nAsh\nBirch\nCedar\nElm\n")
    Path("shut.csv").write_text("team,date\nAsh,2031-09-13\n")
    flags = "--same-ground=Ash,Birch", "--closed=shut.csv", "--slots=2031-09-06..2031-10-18/1w"
    rows = list(csv.DictReader(invoke("league", "teams.txt", *flags).stdout.splitlines()))
    assert len(rows) == 12
    assert {row["color"] for row in rows} == set("023456")


def test_a_clock_and_shared_reads_are_verified_together():
    Path("jobs.csv").write_text("at,w,r\n0,a,x\n0,b,x\n0,x,\n5,c,x\n")
    flags = "--columns=w", "--shared=r", "--time=at"
    plan = invoke("color", "jobs.csv", *flags).stdout
    for old, new, verdict in (
        ("", "", "proper and"),
        (",,1", ",,0", "not proper"),
        ("x,5", "x,4", "too early"),
    ):
        Path("out.csv").write_text(plan.replace(old, new))
        assert invoke("verify", "out.csv", "--input=jobs.csv", *flags).stdout.startswith(verdict)


def test_decimal_counts_may_be_split_finer_than_they_are_written():
    jobs = [("a", "b"), ("c", "d"), ("e", "f")]
    plan = edgehue.schedule(jobs, counts=[0.1] * 3, capacity=2)
    assert (plan.total, plan.lower_bound, plan.optimal) == (0.15, 0.15, True)
    assert edgehue.verify(jobs, plan, counts=[0.1] * 3, capacity=2)
    ring = [(n, (n + 1) % 5) for n in range(5)]
    assert edgehue.schedule(ring, counts=[0.1] * 5, exact=True).lower_bound == 0.25
    for longer, count in (0.19, 0.1), (1.9, 1):
        assert not edgehue.verify(
            jobs[:1], edgehue.schedule(jobs[:1], counts=[longer]), counts=[count]
        )


@pytest.mark.parametrize(
    ("slots", "window", "inside"),
    [
        (f"Mon {HOURS}", "Name,Day,Time / Ann,Mon,10:00-12:00", {1, 2}),
        (f"Mon {HOURS}", "Ann,Mon,10 AM - 12 PM", {1, 2}),
        (f"Mon {HOURS}", "Hours,Name,Day / 10:00-11:00,Ann,Mon", {1}),
        (f"Mon {HOURS}", "Name,Day,Slot / Ann,Mon,10:00", {1}),
        ("Mon 1..3", "Name,Day,Period / Ann,Mon,3", {2}),
        ("Mon 1,Tue 1,Wed 1", "Name,Day,Room / Ann,Tue,3", {1}),
        (DATES, "Name,Date,Reason / Ann,2031-03-06,conference", {1}),
        (DATES, "Name,Reason,Date / Ann,ill,2031-03-06 00:00:00", {1}),
        (DATES, "Name,First day,Last day / Ann,2031-03-05,2031-03-06", {0, 1}),
        (DATES, "Name,From,To,Days,Date requested / Ann,5.3.2031,6.3.2031,2,1.2.2031", {0, 1}),
        (DATES, "Name;Urlaub von;Urlaub bis / Ann;05.03.2031;06.03.2031", {0, 1}),
        (DATES, "Name,Date / Ann,06/03/2031 / Ann,26/03/2031", {1}),
        (DATES, "Name,Date / Ann,05/03/2031 / Ann,03/26/2031 / Ann,03/07/2031", {2}),
        (
            DATES,
            "Start time,Completion time,Name,Day / 2031-02-01 9:10,2031-02-01 9:12,Ann,Weds",
            {0},
        ),
        ("Mon 1..3", "Name,Day,From period,To period / Ann,Mon,1,2", {0, 1}),
        (DATES, "Name,Only from / Ann,2031-03-06", {1, 2}),
        (
            f"{DATES} 9:00-10:00/1h",
            "Name,Start date,Start time,End date,End time / Ann,2031-03-05,13:00,2031-03-07,8:00",
            {1},
        ),
    ],
)
def test_each_column_of_days_or_times_counts(slots, window, inside):
    test_a_window_covers_all_that_it_names(slots, window, inside)


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("forbidden", "Name,Time,Minutes / A,9:00,120", "'Minutes'"),
        ("forbidden", "Name,Away from,Back at / A,9:00,11:00", "'Back at'"),
        ("available", "Name,Time 1,Time 2 / A,9:00,11:00", "which of the columns"),
        ("available", "Name,Unavailable / A,9:00-10:00", "--forbidden"),
        ("forbidden", "Name,Available / A,9:00-10:00", "--available"),
        ("available", "Name,Day,Time / A,Mon,after 1pm", "after 1pm"),
        ("available", "Name,Time,Available / A,9:00-10:00,no", "keep only the rows"),
        ("rest", "Name,Break (minutes) / A,15", "count slots"),
    ],
)
def test_a_side_table_that_says_something_else_is_refused(table, text, words):
    assert words in stopped("home,away / A,B", f"--slots={HOURS}", **{table: text})


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("Candidate,Examiner,Assessor / Ada,Kim,Max / Ben,Lee,Max", [], "Assessor"),
        ("Pupil,Teacher,Accompanist / Ada,Kim,Max / Ben,Lee,Max", [], "Accompanist"),
        ("Pupil,Teacher,Lesson / Ada,Kim,45 min / Ben,Kim,30 min", [], "--lengths Lesson"),
        ("Pupil,Teacher,Earliest / Ada,Kim,11:00", [], "--earliest Earliest"),
        ("First name,Last name,Teacher / Ada,Wu,Kim / Ada,Li,Lee", [], "join the two"),
        ("i,j,k / 0,1,2 / 2,3,4", [], "--columns i,j,k"),
        (
            "Pupil,Class,Wishes / Max,7a,Fox / Max,8b,Orr",
            ["--each=Wishes", "--columns=Pupil"],
            "another 'Class'",
        ),
        (
            "family,teacher" + ' / A,"Fox, Al" / B,"Day, Tom" / C,"Orr, Jo"' * 2,
            ["--each=teacher"],
            "may be one name",
        ),
        ("home,away / A,B", ["--slots=9:00-10:00/30min,9:45-10:45/30min"], "overlap"),
        ("home,away / A,B", ["--slots=9:00,9:30,9:00 AM"], "overlap"),
        ("home,away / A,B", ["--slots=11:30,12:30,1:30"], "add PM"),
        ("home,away / A,B", ["--slots=05/03/2031 16:00", "--handout=pages/"], "2031-05-03"),
        ("home,away,Period / A,B,3", ["--slots=Mon-Fri 1..6", "--pinned=Period"], "none of the"),
    ],
)
def test_what_would_book_someone_twice_is_refused(text, flags, words):
    assert words in stopped(text, *flags)


def test_a_slot_ends_where_its_file_says():
    slots = "Date,Start,End / 2031-07-14,9:00,9:45 / 2031-07-14,11:00,11:45"
    rows = planned("a,b,Minutes / A,X,90 / B,X,45", "--lengths=Minutes", slots=slots)
    assert [row["slot"][:10] for row in rows] == ["", "2031-07-14"]


@pytest.mark.parametrize(
    ("slots", "second"),
    [
        ("July 14, 2031 9:00-10:00/30min", "July 14 2031 09:30"),
        ("2031-07-14..2031-07-28/1w 9:00-10:00/1h", "2031-07-21 09:00"),
    ],
)
def test_a_range_of_times_goes_with_any_days(slots, second):
    rows = planned("home,away / A,B / A,C", f"--slots={slots}")
    assert second in [row["slot"] for row in rows]


def test_a_bell_schedule_keeps_its_times_and_its_breaks():
    slots = "Day,Period,Start,End / Mon,1,9:00,9:45 / ,Break,9:45,10:30 / ,2,10:30,11:15"
    rows = planned("a,b,n / A,X,2", "--lengths=n", slots=slots + " / ,3,11:15,12:00")
    assert rows[0]["slot"] == "Mon 10:30"


def test_lessons_stay_spread_when_they_are_planned_again():
    flags = "--slots=Mon-Thu 1..2", "--spread", "--columns=class,teacher"
    rows = planned("class,teacher,n / 7a,Oak,3 / 7a,Elm,2", "--counts=n", *flags)
    lost = rows[0]["slot"][:3]
    earlier, flags = Path("out.csv").read_text(), (*flags, "--previous=slot")
    again = planned(earlier, *flags, forbidden=f"name,day / Oak,{lost}")
    days = {row["slot"][:3] for row in again if row["teacher"] == "Oak"}
    assert days == {"Mon", "Tue", "Wed", "Thu"} - {lost}
    assert [row["slot"] for row in again[1:3]] == [row["slot"] for row in rows[1:3]]
    conditions = {"slots": ["Mon 1", "Mon 2", "Tue 1"], "spread": True, "previous": [0, 1]}
    assert "not spread" in str(edgehue.verify([("a", "b")] * 2, [0, 1], **conditions))
    assert len(edgehue.schedule([("a", "b")] * 2, **conditions).moved) == 1


def test_places_are_found_under_a_german_heading():
    rows = planned("home,away / A,B / C,D", places="Raum / Aula / Labor")
    assert {row["place"] for row in rows} == {"Aula", "Labor"}
