import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from edgehue import color_edges
from edgehue.algorithms.catalog import CATALOG
from edgehue.cli import main
from edgehue.generators import workload
from edgehue.run.base import Answers
from edgehue.run.online import OnlineRun

EDGES = workload("dense-sorted", vertices=300)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("$in_$.npy", EDGES)
    Path("path.txt").write_text("a b\nb c\na d\n")


def run(*arguments, input=None):
    result = CliRunner().invoke(main, ["compare", *arguments], input, catch_exceptions=False)
    return result.exit_code, result.output


def rows(output):
    return [line.split() for line in output.splitlines() if line.split(" ")[0] in CATALOG]


def test_every_algorithm_runs_and_a_row_can_be_repeated():
    status, output = run("$in_$.npy", "--plot", "plot.svg")
    finished = [row for row in rows(output) if "skipped:" not in row]
    assert status == 0
    assert {row[0] for row in finished} == set(CATALOG)
    assert f"{len(finished)} results verified" in output
    budgeted = [row for row in finished if row[1].endswith("B")]
    assert budgeted
    sizes = {"max_degree": int(np.bincount(EDGES.ravel()).max()), "vertices": 300}
    for name, memory, colors, *_ in budgeted:
        repeated = color_edges(EDGES, name, memory=memory, **sizes)
        assert f"{repeated.max() + 1:,}" == colors
    picture = Path("plot.svg").read_text("utf-8")
    assert all(text in picture for text in ("$in_$.npy", "2Δ−1", "auto", "offline"))


def test_vertex_arrivals_are_skipped_on_other_orders():
    status, output = run("-", input=Path("path.txt").read_text())
    skipped = {row[0] for row in rows(output) if "grouped" in row}
    assert status == 0
    assert skipped == {name for name, entry in CATALOG.items() if entry.arrival == "vertices"}


def test_a_wrong_coloring_is_reported(monkeypatch):
    def careless(run, jobs, push=OnlineRun.push):
        return Answers(push(run, jobs).colors * (run.entry.name != "ordered"))

    monkeypatch.setattr(OnlineRun, "push", careless)
    status, output = run("path.txt")
    assert status == 1
    assert [row[0] for row in rows(output) if "FAILED:" in row] == ["ordered"]
    assert "1 result failed verification" in output


def test_slow_runs_are_given_up():
    status, output = run("$in_$.npy", "--time-limit", "1e-12")
    assert (status, output.count("raise --time-limit")) == (0, len(CATALOG))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["path.txt", "--plot", "plot.gif"], "end its name in .png"),
        (["path.txt", "--plot", "nowhere/plot.png"], "nowhere/plot.png: No such file"),
        (["old.png", "--plot", "old.png"], "would overwrite the input"),
        (["-", "--plot", "old.png"], "no edges"),
    ],
)
def test_refusals_come_first_and_leave_an_old_picture(arguments, message):
    Path("old.png").write_text("1 2\n")
    status, output = run(*arguments, input="")
    assert (status, rows(output), Path("old.png").read_text()) == (2, [], "1 2\n")
    assert message in output


def test_a_plot_without_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "edgehue[plot]" in run("path.txt", "--plot", "plot.png")[1]
