"""`--checkpoint` and `--continue`."""

import itertools
import os
import random
import signal
import sys
import time
from functools import partial
from pathlib import Path

import pytest
from filelock import FileLock
from support.graph_files import colored, refusal, saved, star_text, start

import edgehue
from edgehue.algorithms.catalog import CATALOG
from edgehue.run.checkpoint import Checkpoint

HERE = Path()
ONLINE = [name for name, entry in CATALOG.items() if entry.arrival in ("edges", "vertices")]
SAVING = "--checkpoint", "state", "--checkpoint-every", 0
RUN = "graph.txt", "-o", "out.txt", *SAVING


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_real_kills_do_not_change_the_output():
    saved(HERE, "from to\n" + star_text(1000, degree=50) * 12)
    colored("graph.txt", "-o", "whole.txt", "--memory", "100kB")
    command = *RUN, "--memory", "100kB", "--report", "report.json"
    draft, size = Path("out.txt.partial"), Path("whole.txt").stat().st_size
    chance = random.Random(0)

    def is_killed(share):
        with start("color", *command) as process:
            while process.poll() is None and not has_grown(draft, share * size):
                time.sleep(0.0005)
            time.sleep(chance.uniform(0, 0.005))
            process.kill()
            return process.wait() == -signal.SIGKILL

    # On a busy machine, the run can end before the first kill.
    while not sum(map(is_killed, (0, 0.2, 0.6))):
        Path("state").unlink()
    assert "checkpoint" in colored(*command).stderr
    assert Path("out.txt").read_bytes() == Path("whole.txt").read_bytes()
    assert sorted(os.listdir()) == ["graph.txt", "out.txt", "report.json", "state", "whole.txt"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_run_that_finds_the_disk_full_can_be_resumed():
    import resource

    expected = colored(saved(HERE, star_text(1000, degree=50))).stdout
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (len(expected) - 9,) * 2)
    with start("color", *RUN, preexec_fn=limit) as process:
        assert b"out.txt: File too large" in process.stderr.read()
        assert process.wait() == 2
    assert "Resumed" in colored(*RUN).stderr
    assert Path("out.txt").read_text() == expected


def has_grown(path, size):
    try:
        return path.stat().st_size >= size
    except FileNotFoundError:
        return False


@pytest.mark.parametrize("output", ["out.txt", "out.csv.gz", "out.npy", "out.parquet"])
def test_death_at_every_step(dies, output):
    saved(HERE, "from to\n" + star_text(40))
    colored("graph.txt", "-o", output)
    expected = Path(output).read_bytes()
    command = "graph.txt", "-o", output, *SAVING
    for chance in itertools.count():
        Path(output).unlink()
        if not dies(chance, *command):
            break
        colored(*command)
        assert Path(output).read_bytes() == expected
        assert sorted(os.listdir()) == ["graph.txt", output, "state"]
        os.remove("state")
    assert chance >= 10


@pytest.mark.parametrize("output", ["out.txt", "out.csv", "out.parquet"])
def test_a_hypergraph_resumes(dies, output):
    nets = "".join(f"{1 + n % 7} {1 + n % 50} {1 + n % 31}{' 9' * (n % 2)}\n" for n in range(900))
    colored(saved(HERE, "900 50\n" + nets, "nets.hgr"), "-o", "whole-" + output)
    command = "nets.hgr", "-o", output, *SAVING
    assert dies(5, *command)
    assert "Resumed" in colored(*command).stderr
    assert Path(output).read_bytes() == Path("whole-" + output).read_bytes()


@pytest.mark.parametrize("algorithm", ONLINE)
def test_every_online_algorithm_resumes(dies, algorithm):
    flags = "-a", algorithm, "--max-degree", "scan", "--bipartite"
    expected = colored(saved(HERE, star_text(100)), *flags).stdout
    assert dies(5, *RUN, *flags)
    assert dies(3, *RUN, *flags)
    assert "Resumed" in colored(*RUN, *flags).stderr
    assert Path("out.txt").read_text() == expected


def test_tomorrows_file_never_replaces_todays_rows():
    saved(HERE, star_text(30))
    colored(*RUN)
    before = Path("out.txt").read_bytes(), Path("state").read_bytes()
    saved(HERE, star_text(30, first=30), "tomorrow.txt")
    assert "name a new output" in refusal("tomorrow.txt", "-o", "out.txt", *SAVING, "--continue")
    assert (Path("out.txt").read_bytes(), Path("state").read_bytes()) == before


def test_tomorrows_file_continues_the_graph_whenever_it_dies(dies):
    output = "tomorrow.out"
    today, tomorrow = star_text(30), star_text(30, first=30)
    whole = colored("-", input=today + tomorrow).stdout
    saved(HERE, today)
    saved(HERE, tomorrow, "tomorrow.txt")
    command = "tomorrow.txt", "-o", output, *SAVING, "--continue"
    for chance in itertools.count():
        colored(*RUN)
        first = Path("out.txt").read_text()
        died = dies(chance, *command)
        assert "Colored 480 edges" in colored(*command).stderr
        assert first + Path(output).read_text() == whole
        os.remove("state")
        os.remove(output)
        if not died:
            break


def test_a_bad_file_does_not_spoil_the_graph_that_it_continues(dies):
    saved(HERE, star_text(30))
    colored(*RUN)
    before = Path("state").read_bytes()
    saved(HERE, star_text(90, first=30) + "oops\n", "tomorrow.txt")
    assert "line 721" in refusal("tomorrow.txt", "-o", "next.txt", *SAVING, "--continue")
    assert Path("state").read_bytes() == before
    assert sorted(os.listdir()) == ["graph.txt", "out.txt", "state", "tomorrow.txt"]


def test_the_library_and_the_command_share_checkpoints():
    colorer = edgehue.Colorer()
    colorer.color("a", 1)
    colorer.save("state")
    saved(HERE, "a 2\n")
    colored(*RUN, "--continue")
    assert Path("out.txt").read_text() == "a 2 1\n"
    assert edgehue.Colorer.load("state").color(2, 1) == 2


def test_a_secret_seed_is_kept_and_never_shown(dies):
    saved(HERE, star_text(100))
    assert dies(5, *RUN, "--seed", "random")
    seed = Checkpoint.read("state").header["options"]["seed"]
    assert str(seed) not in refusal(*RUN, "--seed", 1) + colored(*RUN, "--seed", "random").stderr
    assert Checkpoint.read("state").header["options"]["seed"] == seed
    assert sys.platform == "win32" or Path("state").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-a greedy", "the algorithm was auto, not greedy"),
        ("--seed 3", "seed was 0, not 3"),
        ("--max-degree scan", "max_degree was unset, not scan"),
        ("--columns 2,1", "other options for reading"),
        ("-o other.txt", "whose output is out.txt"),
        ("-o other.txt --continue", "an unfinished run"),
    ],
)
def test_other_options_are_refused_and_harm_nothing(dies, flags, message):
    saved(HERE, star_text(100))
    assert dies(5, *RUN)
    assert message in refusal(*RUN, *flags.split())
    assert "Resumed" in colored(*RUN).stderr


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("graph.txt", "the input has changed"),
        ("out.txt.partial", "missing or has changed"),
        ("state", "damaged"),
    ],
)
def test_a_changed_file_is_refused(dies, file, message):
    saved(HERE, star_text(100))
    assert dies(5, *RUN)
    content = bytearray(Path(file).read_bytes())
    content[content.index(b"1", 30)] += 1
    Path(file).write_bytes(content)
    assert message in refusal(*RUN)


def test_a_finished_run_is_not_repeated_or_extended_by_accident():
    saved(HERE, "1 2\n")
    colored(*RUN)
    assert "already finished" in colored(*RUN).stderr
    saved(HERE, "1 3\n")
    assert "pass --continue" in refusal(*RUN)
    assert Path("out.txt").read_text() == "1 2 0\n"


@pytest.mark.parametrize("lock", ["state.lock", "out.txt.partial.lock"])
def test_a_second_run_is_refused(lock):
    saved(HERE, "1 2\n")
    with FileLock(lock):
        assert "in use by another run" in refusal(*RUN)
    colored(*RUN)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("graph.txt --checkpoint state", "needs -o FILE"),
        ("- -o out --checkpoint state", "not a pipe"),
        ("graph.txt -o out --checkpoint state -a offline", "online algorithm"),
        ("graph.txt -o out --checkpoint state --continue", "does not exist"),
        ("graph.txt -o out --checkpoint graph.txt", "would overwrite the input"),
        ("graph.txt -o out --checkpoint notes.txt", "not an edgehue checkpoint"),
        ("graph.txt -o out --checkpoint nowhere/state", "nowhere/state: No such file"),
    ],
)
def test_impossible_checkpoints(arguments, message):
    saved(HERE, "1 2\n")
    saved(HERE, "precious", "notes.txt")
    assert message in refusal(*arguments.split())
    assert sorted(os.listdir()) == ["graph.txt", "notes.txt"]
    assert Path("notes.txt").read_text() == "precious"


def test_a_read_only_output_is_refused_before_any_work(dies):
    expected = colored(saved(HERE, star_text(300))).stdout
    output = saved(HERE, "old", "out.txt")
    assert dies(5, *RUN)
    draft, before = Path("out.txt.partial"), Path("state").read_bytes()
    for path in output, draft:  # Version 1 went on, and gave the draft the same permissions.
        path.chmod(0o444)
    assert "out.txt is read-only" in refusal(*RUN)
    assert (Path("state").read_bytes(), output.read_text()) == (before, "old")
    output.unlink()
    assert "Resumed" in colored(*RUN).stderr
    assert (output.read_text(), bool(output.stat().st_mode & 0o200)) == (expected, True)


def test_a_workbook_resumes_to_the_same_bytes(dies):
    pytest.importorskip("xlsxwriter")
    colored(saved(HERE, star_text(300)), "-o", "whole.xlsx")
    assert dies(5, "graph.txt", "-o", "out.xlsx", *SAVING)
    assert "Resumed" in colored("graph.txt", "-o", "out.xlsx", *SAVING).stderr
    assert Path("out.xlsx").read_bytes() == Path("whole.xlsx").read_bytes()


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="lists the open files")
@pytest.mark.parametrize("output", ["out.txt", "out.txt.gz", "out.npy"])
def test_no_file_is_removed_or_replaced_while_open_as_windows_demands(output, monkeypatch):
    def as_on_windows(function):
        def refusing(*paths, **named):
            held = {os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()}
            if held & set(map(os.path.realpath, paths)):
                raise PermissionError(13, "The file is being used by another process")
            return function(*paths, **named)

        return refusing

    for name in "unlink", "replace", "rename":
        monkeypatch.setattr(os, name, as_on_windows(getattr(os, name)))
    saved(HERE, "1 2\n2 3\n")
    colored("graph.txt", "-o", output, *SAVING)
    saved(HERE, "1 3\n")
    colored("graph.txt", "-o", f"p{output}", *SAVING, "--continue")
    saved(HERE, "1 4\n" * 200 + "5\n")
    assert "line 201" in refusal("graph.txt", "-o", f"q{output}", *SAVING, "--continue")
    left = [name for name in os.listdir() if ".lock" not in name]  # filelock removes its own there.
    assert sorted(left) == ["graph.txt", output, f"p{output}", "state"]
