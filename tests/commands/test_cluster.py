"""`edgehue color --cluster`, and frames, on real worker processes on the loopback interface."""

import json
import os
import signal
import socket

import dask
import dask.dataframe as dd
import distributed
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import edgehue
from edgehue.cli import main
from edgehue.commands.cluster import connection, many_files
from edgehue.commands.cluster.input_file import InputFile
from edgehue.dask import color_edges
from edgehue.generators import workload
from edgehue.sharding import tasks
from edgehue.tables.options import ReadOptions

EDGES = workload("traffic-bursty", vertices=20, edges=30_000)
TABLE = pd.DataFrame(EDGES.astype(np.int64), columns=["src", "dst"]).assign(row=range(len(EDGES)))


@pytest.fixture(scope="module")
def cluster():
    with connection.local_cluster(workers=2) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def expected():
    """The colors of four shards, computed without any cluster."""
    with dask.config.set(scheduler="synchronous"):
        return color_edges(dd.from_pandas(TABLE), shards=4).compute()["color"].to_numpy()


@pytest.fixture
def color(cluster, tmp_path, monkeypatch):
    """Runs the command in a fresh folder, which is not the workers' own."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, address=cluster.scheduler_address):
        return CliRunner().invoke(main, ["color", *arguments, "--cluster", address])

    return invoke


def write_parts(count):
    os.mkdir("parts")
    for number, rows in enumerate(np.array_split(TABLE.index, count)):
        TABLE.loc[rows].to_parquet(f"parts/p{number}.parquet", index=False)


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_text(text)


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths}


def test_files_of_larger_jobs_are_one_graph(color, tmp_path):
    write_files(tmp_path, {"in/a.txt": "1 2 3\n4\n", "in/b.txt": "5 6 3 4\n", "in/c.txt": ""})
    result = color("in", "-o", "out", "--columns", "all")
    assert result.exit_code == 0, result.output
    verdict = CliRunner().invoke(main, ["verify", "out", "--columns", "all"])
    assert "proper: 3 edges" in verdict.stdout
    assert "are no pairs" in color("in", "-o", "other", "--columns", "all", "--mirrored").output


def test_files_on_two_workers_are_proper_and_complete(color, expected, tmp_path):
    write_parts(11)
    result = color("parts/*.parquet", "-o", "out/", "--shards", "4", "--report", "report.json")
    assert result.exit_code == 0, result.output
    colored = pd.concat(pd.read_parquet(f"out/p{number}.parquet") for number in range(11))
    assert len(os.listdir("out")) == 11
    assert np.array_equal(colored, TABLE.assign(color=expected))
    assert edgehue.verify(EDGES, expected)
    report = json.loads((tmp_path / "report.json").read_text())
    figures = [report[name] for name in ("edges", "vertices", "max_degree", "colors")]
    assert figures == [len(EDGES), 20, np.bincount(EDGES.ravel()).max(), expected.max() + 1]


def test_a_local_cluster_of_one_worker_gives_the_same_from_one_large_file(
    color, expected, monkeypatch
):
    start_cluster = connection.local_cluster
    monkeypatch.setattr(connection, "local_cluster", lambda: start_cluster(workers=1))
    monkeypatch.setattr(many_files, "PART_EDGES", 7000)
    write_parts(1)
    result = color("parts", "-o", "out", "--shards", "4", address="local")
    assert result.exit_code == 0, result.output
    assert np.array_equal(pd.read_parquet("out")["color"], expected)


def test_the_local_cluster_listens_on_loopback_only(cluster):
    assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
    assert cluster.scheduler.http_server.address == "127.0.0.1"
    assert {worker.host for worker in cluster.scheduler.workers.values()} == {"127.0.0.1"}


def test_local_workers_keep_freed_memory_and_run_no_profiler(cluster):
    def settings():
        names = "MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"
        return *map(os.getenv, names), dask.config.get("distributed.worker.profile.enabled")

    with distributed.Client(cluster) as client:
        assert set(client.run(settings).values()) == {("33554432", "33554432", False)}
    assert dask.config.get("distributed.worker.profile.enabled")


def test_text_files_keep_their_rows_and_their_folders(color, tmp_path):
    files = {"in/a/x.csv": "from,to,n\nann,bo,1\n", "in/b/x.csv": "to,from\n7,bo\nbo,ann\n"}
    write_files(tmp_path, files | {"in/b/empty.csv": ""})
    for _ in range(2):
        result = color("in/**/*.csv", "-o", "out")
        assert "Δ = 3 is too small for sharding to pay" in result.stderr
        assert files_in(tmp_path / "out") == {
            "a/x.csv": "from,to,n,color\nann,bo,1,0\n",
            "b/empty.csv": "",
            "b/x.csv": "to,from,color\n7,bo,1\nbo,ann,2\n",
        }


def test_a_row_may_have_its_mirror_in_another_file(color, tmp_path):
    write_files(tmp_path, {"in/a": "1 2\n3 2\n", "in/b": "2 1\n2 3\n", "in/_SUCCESS": "done"})
    assert "not two like a home" in " ".join(color("in", "-o", "twice").stderr.split())
    assert "Colored 2 edges" in color("in", "-o", "out", "--mirrored").stderr
    assert files_in(tmp_path / "out") == {"a": "1 2 0\n", "b": "2 3 1\n"}


@pytest.mark.parametrize(
    ("files", "arguments", "complaint"),
    [
        ({}, "none/* -o out", "no file matches"),
        ({}, "- -o out", "cannot read a pipe"),
        ({}, "in", "give -o FOLDER"),
        ({}, "in -o in", "is inside"),
        ({}, "in -o out/a", "is a file"),
        ({}, "in -o out --report in/a", "would overwrite"),
        ({}, "in -o out --report out/report.json", "elsewhere"),
        ({}, "in -o out --checkpoint state", "no checkpoints"),
        ({}, "in -o out -a offline", "in shards"),
        ({}, "in -o out --mirrored", "not symmetric"),
        ({}, "in -o out --memory 10", "too small"),
        ({}, "in -o new --memory 10", "too small"),
        ({"in/more/b": "1 2\n"}, "in -o out", "a folder within"),
        ({"in/b": "1 2\n3\n"}, "in -o out", "b, line 2"),
        ({"in/b": "source target\n1 2\n"}, "in -o out", "must agree"),
        ({"out/b": "1 2 0\n"}, "in -o out", "would not replace"),
    ],
)
def test_a_refusal_says_why_and_changes_nothing(color, tmp_path, files, arguments, complaint):
    files = {"in/a": "1 2\n2 3\n", "out/a": "an earlier result"} | files
    write_files(tmp_path, files)
    result = color(*arguments.split())
    assert result.exit_code == 2
    assert complaint in result.stderr
    assert files_in(tmp_path) == files
    assert sorted(os.listdir()) == ["in", "out"]


def test_a_cluster_that_is_not_there_is_reported(color, tmp_path):
    write_files(tmp_path, {"a": "1 2\n"})
    assert "has no port" in color("a", "-o", "out", address="locl").stderr
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "50ms"}):
        deaf.bind(("127.0.0.1", 0))
        result = color("a", "-o", "out", address=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert result.exit_code == 2
    assert "cannot join" in result.stderr


def test_a_file_that_changes_after_it_was_counted_is_refused(tmp_path):
    write_files(tmp_path, {"a": "1 2\n"})
    file = InputFile(tmp_path / "a", ReadOptions())
    _, contents = file.survey()
    write_files(tmp_path, {"a": "1 2\n2 3\n"})
    with pytest.raises(edgehue.InputError, match="changed during the run"):
        file.read(contents, range(1))


class Killer(distributed.SchedulerPlugin):
    """Kills the worker that finishes the sixth step, with the only copy of that checkpoint."""

    name = "killer"

    def __init__(self, processes):
        self.processes = processes
        self.steps = []

    def transition(self, key, start, finish, *arguments, worker=None, **details):
        if finish == "memory" and key[0].startswith("step-"):
            self.steps.append(key)
            if len(self.steps) == 6:
                os.kill(self.processes[worker], signal.SIGKILL)


def test_a_frame_gets_the_same_colors_when_a_worker_is_killed(cluster, expected, monkeypatch):
    monkeypatch.setattr(tasks, "STEP_EDGES", 1000)
    with distributed.Client(cluster) as client:
        killer = Killer(client.run(os.getpid))
        cluster.scheduler.add_plugin(killer)
        result = color_edges(dd.from_pandas(TABLE, npartitions=5), shards=4).compute()
        cluster.scheduler.remove_plugin(killer.name)
    assert len(killer.steps) > len(set(killer.steps)) == 20
    assert np.array_equal(result, TABLE.assign(color=expected))
