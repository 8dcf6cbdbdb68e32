"""A command that reads a file twice fails if the file changes, at whatever moment."""

import itertools
import os
import sys
import time
from pathlib import Path

import pytest
from support.graph_files import colored, invoke, refusal, saved

from edgehue.files.source import Stream
from edgehue.tables import text

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be replaced")

HERE = Path()
# Sorted and complete, so that a scan goes on to try lanes.
GRAPH = "".join(f"{u} {v}\n" for u, v in itertools.combinations(range(100, 230), 2))


def rewritten(path):
    """In place, to the same size, and with its old time of modification."""
    before, content = path.stat(), path.read_bytes()
    while path.stat().st_ctime_ns == before.st_ctime_ns:  # The system's clock ticks slowly.
        time.sleep(0.001)
        with path.open("r+b") as file:
            file.write(content.replace(b"101", b"102"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def replaced(path):
    saved(HERE, path.read_bytes().replace(b"101", b"102"), "new").replace(path)


def cut_short(path):
    os.truncate(path, path.stat().st_size // 2 + 2)


@pytest.fixture
def changing(monkeypatch):
    """Runs a command, and makes a change before its n-th read. None if it reads less often."""
    monkeypatch.setattr(text, "SAMPLE_BYTES", 20_000)
    monkeypatch.setattr(text, "CHUNK_BYTES", 60_000)
    monkeypatch.setattr("edgehue.commands.color.hints.MOST_TRIED_EDGES", 0)
    read = Stream.read

    def changing(moment, change, *command):
        reads = itertools.count()

        def reading(*arguments):
            if next(reads) == moment:
                change()
            return read(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(Stream, "read", reading)
            result = invoke(*command)
        return result if next(reads) > moment else None

    return changing


@pytest.mark.parametrize("change", [rewritten, replaced, cut_short, Path.unlink])
@pytest.mark.parametrize(
    "command",
    [
        "color graph.txt -o out.txt --report out.json -a offline",
        "color graph.txt -o out.txt --max-degree scan",
        "color graph.txt -o out.npy --max-degree scan -a blocks",
        "color graph.txt -o out.txt --checkpoint state",
        "color graph.txt -o out.txt.gz --checkpoint state",
        "inspect graph.txt",
    ],
)
def test_no_result_comes_of_a_changed_input(changing, command, change):
    for moment in itertools.count():
        for path in HERE.iterdir():
            path.unlink()
        path = saved(HERE, GRAPH)
        if not (result := changing(moment, lambda path=path: change(path), *command.split())):
            break
        assert (result.exit_code, "graph.txt changed during the run" in result.stderr) == (2, True)
        assert all(path.suffix == ".partial" for path in HERE.glob("*out*"))
    assert moment > 2


@pytest.mark.parametrize("target", ["graph.txt", "out.txt", "out.npy", "folder/out.txt"])
def test_verify_gives_no_verdict_on_a_changed_file(changing, target):
    Path("folder").mkdir()
    output = "out.txt" if target == "graph.txt" else target
    colored(saved(HERE, GRAPH), "-o", output)
    command = ["folder"] if "/" in target else [output, "--input", "graph.txt"]
    result = changing(2, lambda: replaced(Path(target)), "verify", *command)
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"{target} changed during the run" in result.stderr


def test_a_pipe_gets_no_row_of_the_changed_file(changing):
    path = saved(HERE, GRAPH)
    sound = colored(path, "-a", "offline").stdout
    for moment in itertools.count():
        saved(HERE, GRAPH)
        if not (
            result := changing(moment, lambda: rewritten(path), "color", path, "-a", "offline")
        ):
            break
        assert sound.startswith(result.stdout)


def test_a_run_resumes_once_its_input_is_restored(changing):
    path = saved(HERE, GRAPH)
    command = path, "-o", "out.txt", "--checkpoint", "state", "--checkpoint-every", 0
    assert changing(2, lambda: rewritten(path), "color", *command).exit_code == 2
    assert "the input has changed" in refusal(*command)
    saved(HERE, GRAPH)
    assert "Resumed" in colored(*command).stderr
    assert Path("out.txt").read_text() == colored(path).stdout


def test_a_single_pass_may_read_a_file_that_grows(changing):
    def grow():
        with open("graph.txt", "a") as file:
            file.write("1 2\n")

    assert "\n1 2 " in changing(1, grow, "color", saved(HERE, GRAPH)).stdout[-12:]
