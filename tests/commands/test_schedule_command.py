import itertools
import json
import os
from pathlib import Path

import pytest
from click.testing import CliRunner

from edgehue.cli import main

CONDITIONS = [
    "--capacity 2 --forbidden away.csv --pinned week --balance",
    "--max-rounds 2 --weights worth --ports ports.txt",
    "--counts times --exempt cy",
    "--counts times --max-rounds 3",
    "--distance 2",
]


def run(line, **options):
    """These files have columns of numbers that only some of the tests use."""
    if any(name in line for name in (".csv", ".txt", "out.")) and "--columns" not in line:
        line += " --columns 1,2"
    return CliRunner().invoke(main, line.split(), catch_exceptions=False, **options)


@pytest.fixture(autouse=True)
def files(in_a_scratch_folder):
    pairs = [*itertools.combinations(["ann", "bo", "cy", "di", "ed", "flo"], 2), ("ann", "bo")]
    rows = [
        f"{u},{v},{0 if row == 3 else ''},{row % 15 % 4},{row % 15}.5"
        for row, (u, v) in enumerate(pairs)
    ]
    Path("jobs.csv").write_text("\n".join(["home,away,week,times,worth", *rows, ""]))
    Path("away.csv").write_text("team,round\nbo,0\nbo,1\n")
    Path("ports.txt").write_text("cy 2\n")
    Path("bare.txt").write_text("1 2 5\n2 3 1\n3 1 9\n3 4 2\n1 2 5\n")


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
@pytest.mark.parametrize(
    ("source", "flags"),
    [
        *(("jobs.csv", flags) for flags in CONDITIONS),
        ("bare.txt", "--max-rounds 1 --weights 3"),
        ("bare.txt", "--counts 3 --bipartite --ports 2 --exempt source:3"),
    ],
)
def test_verify_accepts_what_schedule_writes(source, flags, suffix):
    pytest.importorskip({"csv": "csv", "parquet": "pyarrow", "xlsx": "xlsxwriter"}[suffix])
    assert run(f"schedule {source} -o out.{suffix} {flags}").exit_code == 0
    for original in f"--input {source}", "":
        result = run(f"verify out.{suffix} {original} {flags}")
        assert result.exit_code == 0, result.output


def test_a_pipe_is_read_once_and_a_job_left_out_has_no_color():
    result = run("schedule - --max-rounds 1 --weights 3", input="1,2,5\n2,3,9\n")
    assert result.stdout == "1,2,5,\n2,3,9,0\n"
    assert "left out  1 job" in result.stderr


def test_a_counted_row_has_its_durations():
    result = run("schedule - --counts n", input="source,target,n\na,b,7\nb,c,0\nb,d,2\n")
    assert result.stdout == "source,target,n,duration,color\na,b,7,7,0\nb,c,0,0,\nb,d,2,2,1\n"


def test_report_plot_and_array():
    pytest.importorskip("matplotlib")
    assert (
        run("schedule jobs.csv -o out.npy --capacity 2 --report r.json --plot p.svg").exit_code == 0
    )
    report = json.loads(Path("r.json").read_text())
    assert (report["rounds"], report["lower_bound"], report["optimal"]) == (8, 8, True)
    assert "<svg" in Path("p.svg").read_text()
    assert run("verify out.npy --input jobs.csv --capacity 2").exit_code == 0
    assert run("verify out.npy --input jobs.csv --capacity 1").exit_code == 1


@pytest.mark.parametrize(
    ("rows", "flags", "problem"),
    [
        (
            "1 2 5 0\n2 3 1 0\n",
            "--ports 1",
            "out.txt, line 1 and out.txt, line 2 both have color 0",
        ),
        ("1 2 5 0\n3 4 2 0\n", "--capacity 1", "round 0 has 2 jobs"),
        ("1 2 5 0\n", "--ports 1 --input bare.txt", "not complete: bare.txt, line"),
        ("1 2 6 0\n", "--max-rounds 1 --input bare.txt", "out.txt, line 1 is not in the input"),
        ('1 2 5 ""\n2 3 1 1\n', "--max-rounds 1", "line 2 is in round 1"),
        ("1 2 5 4 0\n", "--counts 3", "should run 5 times, but runs 4"),
        ("1 2 5 5 0\n3 4 2 2 0\n", "--counts 3", "differ in duration"),
        ("1 2 5 0\n", "--pinned 3", "pinned to round 5"),
    ],
)
def test_verify_finds_faults(rows, flags, problem):
    Path("out.txt").write_text(rows)
    result = run(f"verify out.txt {flags}")
    assert result.exit_code == 1
    assert problem in result.stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--capacity 0", "--capacity must be at least 1"),
        ("--counts worth --max-rounds 3", "--counts has decimals"),
        ("--counts home", "was read as vertices"),
        ("--counts nothing", "no column 'nothing'"),
        ("--pinned times", "line 6: the job is pinned to round 0, but so is jobs.csv, line 2"),
        (
            "--pinned week --forbidden rules.txt",
            "line 5: the job is pinned to round 0, but vertex 'ed'",
        ),
        ("--forbidden typo.txt", "typo.txt, line 2: no job has the vertex 'zed'"),
        ("--forbidden wide.txt", "wide.txt, line 2: expected just a vertex and a round"),
        ("--ports rules.txt", "rules.txt, line 1: expected its ports"),
        ("--ports 1.5", "a whole number or a file"),
        ("--exempt zed", "--exempt: no job has"),
        ("--weights worth", "--max-rounds"),
        ("--plot p.bmp", "cannot draw"),
    ],
)
def test_an_error_names_its_place_and_writes_nothing(flags, message):
    for name, text in {
        "rules": "ed 0\n",
        "typo": "ed 1\nzed 1\n",
        "wide": "ed 1\ned 2 3\n",
    }.items():
        Path(f"{name}.txt").write_text(text)
    before = sorted(os.listdir())
    result = run(f"schedule jobs.csv -o out.csv --report r.json {flags}")
    assert result.exit_code == 2
    assert message in result.stderr
    assert sorted(os.listdir()) == before
