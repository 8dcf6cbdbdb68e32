"""Organizers' jobs, from the files that they have: wishes, lengths, pools and days."""

import csv
from collections import Counter
from pathlib import Path

import pytest
from support.graph_files import invoke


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
