import gzip
import os
import subprocess
import sys
import tracemalloc
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from edgehue.cli import main
from edgehue.commands.color import read_ahead
from edgehue.commands.schedule.flags import ConditionFlags
from edgehue.commands.verify import rows
from edgehue.commands.verify.files import verify_files
from edgehue.primitives import tally
from edgehue.tables.options import ReadOptions
from edgehue.verification import clashes

INPUT = "# u v time\na b 10\nb c 20\na b 10\nc d 30\n"
GOOD = ["a b 10 0", "b c 20 1", "a b 10 2", "c d 30 0"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.txt").write_text(INPUT)


def run(*arguments, input=None):
    result = CliRunner().invoke(main, ["verify", *arguments], input, catch_exceptions=False)
    return result.exit_code, result.output


@pytest.fixture(params=["file", "pipe"])
def check(request):
    def check(lines, *arguments):
        text = "".join(line + "\n" for line in lines)
        Path("out.txt").write_text(text)
        status, output = run("out.txt" if request.param == "file" else "-", *arguments, input=text)
        return status, output.replace("standard input", "out.txt")

    return check


def assert_says(result, status, *phrases):
    assert result[0] == status, result[1]
    for phrase in phrases:
        assert phrase in result[1]


def test_a_proper_coloring(check):
    assert_says(check(GOOD), 0, "proper: 4 edges in 3 colors", "its --input")
    assert_says(check(GOOD, "--input", "in.txt"), 0, "proper and complete")
    assert_says(check(GOOD[::-1], "--input", "in.txt"), 0, "proper and complete")
    assert_says(check([]), 0, "0 edges")


def test_a_clash_names_both_lines(check):
    result = check(["# note", "1 2 0", "3 4 0", "", "5 1 0"])
    assert_says(result, 1, "out.txt, lines 2 and 5 both have color 0 at vertex 1", "--bipartite")
    assert_says(check(["1 2 0", "5 1 0"], "--bipartite"), 0)
    assert_says(check(["7 1 0", "007 2 0"]), 1)
    assert_says(check(["7 1 0", "007 2 0"], "--exact-labels"), 0)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (GOOD[1:], "1 row is missing, first in.txt, line 2 ('a', 'b')"),
        (GOOD[:2] + GOOD[3:], "1 row is missing, first in.txt, line 4"),
        (GOOD[:1], "3 rows are missing, first in.txt, line 3"),
        ([], "4 rows are missing"),
        ([*GOOD, "a b 10 7"], "1 row is not in the input, first out.txt, line 5"),
        ([*GOOD[:3], "c e 30 0"], "altered, first out.txt, line 4 ('c', 'e'), which differs"),
        ([*GOOD[:3], "c d 31 0"], "1 row is altered, first out.txt, line 4"),
        ([*GOOD[:3], "d c 30 0"], "1 row is altered"),
        (["a b 20 0", "b c 10 1", *GOOD[2:]], "2 rows are altered, first out.txt, line 1"),
        ([*GOOD[1:], "x y 1 0"], "line 2 ('a', 'b'); 1 row is not in the input"),
    ],
)
def test_rows_that_differ_from_the_input(check, lines, message):
    assert_says(check(lines, "--input", "in.txt"), 1, message)


def test_deferred_output_has_endpoints_alone_in_any_order(check):
    lines = ["c d 0", "a b 2", "b c 1", "a b 0"]
    assert_says(check(lines, "--input", "in.txt"), 0, "only the ends were compared")
    assert_says(check([*lines[:3], "c d 5"], "--input", "in.txt"), 1, "1 row is")


def test_the_input_may_be_the_pipe():
    Path("out.txt").write_text("\n".join(GOOD[:3]))
    result = run("out.txt", "--input", "-", input=gzip.compress(INPUT.encode()))
    assert_says(result, 1, "standard input, line 5")
    assert_says(run("-", "--input", "-"), 2, "only one")


def test_mirrored_input(check):
    Path("both.txt").write_text("1 2\n2 1\n3 3\n")
    assert_says(check(["1 2 0", "3 3 0"], "--input", "both.txt", "--mirrored"), 0)
    assert_says(check(["1 2 0", "3 3 0"], "--input", "both.txt"), 1, "--mirrored")


@pytest.mark.parametrize(
    ("colors", "status", "message"),
    [
        ([0, 1, 2, 0], 0, "proper and complete: 4 edges in 3 colors"),
        ([0, 1, 2, 1], 1, "in.txt, lines 3 and 5 both have color 1 at vertex 'c'"),
        ([0, 1, 2], 1, "4 edges, but 3 colors"),
        ([0, 1, 2, 0, 0], 1, "4 edges, but 5 colors"),
        ([0, -1, 2, 0], 1, "line 3 has a negative color"),
        ([0.5] * 4, 2, "one integer color per edge"),
    ],
)
def test_an_array_of_colors(colors, status, message):
    np.save("colors.npy", colors)
    assert_says(run("colors.npy", "--input", "in.txt"), status, message)


def test_unreadable_files_give_status_2(check):
    assert_says(check(["1 2 0", "2 3 red"]), 2, "line 2", "a color")
    assert_says(run("absent.txt"), 2, "absent.txt")
    np.save("colors.npy", np.arange(4))
    assert_says(run("colors.npy"), 2, "--input")
    os.truncate("colors.npy", 140)
    assert_says(run("colors.npy", "--input", "in.txt"), 2, "truncated")


def test_a_closed_pipe_does_not_hide_a_clash():
    Path("out.txt").write_text("1 2 0\n2 3 0\n")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "edgehue", "verify", "out.txt"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


def test_a_long_truncation_is_named_at_its_first_row(monkeypatch):
    monkeypatch.setattr(tally, "CAPACITY", 4096)
    monkeypatch.setattr(rows, "MOST_SUSPECTS", 10)
    Path("in.txt").write_text("".join(f"0 {k}\n" for k in range(50_000)))
    Path("out.txt").write_text("".join(f"0 {k} {k}\n" for k in range(20_000)))
    result = run("out.txt", "--input", "in.txt")
    assert_says(result, 1, "30,000 rows are missing, first in.txt, line 20001")


@pytest.mark.parametrize(
    ("row", "is_proper"), [("0 {0} {0}", True), ("{0} -{0} 0", True), ("1 2 3", False)]
)
def test_memory_does_not_grow_with_a_hub_the_vertices_or_the_clashes(monkeypatch, row, is_proper):
    monkeypatch.setattr(tally, "CAPACITY", 1 << 15)
    monkeypatch.setattr(clashes, "MOST_SUSPECTS", 100)
    # How far a second thread gets ahead is chance, and would move the peak by megabytes.
    monkeypatch.setattr(read_ahead, "read_ahead", lambda file, *_: nullcontext(file))
    peaks = []
    for count in (100_000, 400_000):
        Path("out.txt").write_text("\n".join(map(row.format, range(10**6, 10**6 + count))))
        tracemalloc.start()
        verdict, _ = verify_files("out.txt", None, ReadOptions(), ConditionFlags())
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert (bool(verdict), verdict.edges) == (is_proper, count)
    assert peaks[1] < peaks[0] + 500_000


def test_a_folder_is_one_coloring():
    Path("out/day").mkdir(parents=True)
    assert_says(run("out"), 2, "has no files")
    Path("out/.draft").mkdir()
    for name in ("a.csv", "_SUCCESS", ".draft/a.csv"):
        Path("out", name).write_text("from,to,color\na,b,0\nb,c,1\n")
    Path("out/empty.csv").write_text("")
    second = Path("out/day/b.csv")
    second.write_text("from,to,color\nc,d,0\n")
    assert_says(run("out"), 0, "proper: 3 edges in 2 colors", "Read 3 files")
    assert_says(run("out", "--input", "in.txt"), 2, "verify each of its files")
    second.write_text("from,to,color\nc,d,1\n")
    clash = f"{Path('out/a.csv')}, line 3 and {second}, line 2 both have color 1 at vertex 'c'"
    assert_says(run("out"), 1, clash, "--bipartite")
    assert_says(run("out", "--bipartite"), 0, "proper: 3 edges")
    np.save("out/c.npy", [0])
    assert_says(run("out"), 2, "c.npy holds the colors alone")
