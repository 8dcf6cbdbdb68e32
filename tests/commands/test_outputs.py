"""Outputs that are not plain files: descriptors, pipes, devices, links, and closed streams."""

import errno
import io
import os
import stat
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support.graph_files import EDGEHUE, colored, invoke, refusal, saved

import edgehue
from edgehue.files.output import atomic_output

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX descriptors and links")

HERE = Path()
ROWS = "1 2 0\n2 3 1\n"
ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


@pytest.fixture(autouse=True)
def graph(in_a_scratch_folder):
    saved(HERE, "1 2\n2 3\n")


def shell(line):
    command = ["sh", "-c", line.replace("edgehue", '"$@"'), "sh", *EDGEHUE]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize(
    "line",
    [
        "echo old > log; edgehue color graph.txt -o /dev/stdout >> log; echo new >> log",
        "{ echo old; edgehue color graph.txt -o /dev/stdout; echo new; } > log",
        "echo old > log; edgehue schedule graph.txt -o /dev/fd/7 7>> log; echo new >> log",
    ],
)
def test_a_redirection_keeps_what_it_holds(line):
    shell(line)
    assert Path("log").read_text() == f"old\n{ROWS}new\n"


@pytest.mark.parametrize(
    "name", ["/dev/fd/{}", "/dev/../dev//fd/{}", pytest.param("/proc/self/fd/{}", marks=ON_LINUX)]
)
@pytest.mark.parametrize(
    "command", ["color graph.txt -o", "color graph.txt -o out --report", "generate complete -o"]
)
def test_every_name_of_a_descriptor_and_every_writer(name, command):
    with open("log", "wb", 0) as log:
        os.symlink(name.format(log.fileno()), "link")
        log.write(b"old\n")
        assert invoke(*command.split(), "link").exit_code == 0
        log.write(b"new\n")
    lines = Path("log").read_text().splitlines()
    assert (lines[0], lines[-1], len(lines) > 3) == ("old", "new", True)


@ON_LINUX
def test_the_descriptor_of_another_process_is_appended_to():
    with saved(HERE, "old\n", "log").open("a") as log:
        shell(f"edgehue color graph.txt -o /proc/{os.getpid()}/fd/{log.fileno()}")
    assert Path("log").read_text() == f"old\n{ROWS}"


def test_an_archive_is_whole_in_a_file_that_is_open_to_append():
    with open("log", "ab") as log:
        os.symlink(f"/dev/fd/{log.fileno()}", "out.txt.zip")
        colored("graph.txt", "-o", "out.txt.zip")
    assert zipfile.ZipFile(io.BytesIO(Path("log").read_bytes())).read("out.txt") == ROWS.encode()


def test_a_descriptor_that_cannot_take_the_output_is_refused():
    with saved(HERE, "old\n", "log").open() as log:
        name = f"/dev/fd/{log.fileno()}"
        assert "not open for writing" in refusal("graph.txt", "-o", name)
        with pytest.raises(edgehue.CheckpointError, match="not a regular file"):
            edgehue.Colorer().save(name)
    # Its number is free again, and is the next that the command would open.
    assert "not open for writing" in refusal("graph.txt", "-o", name)
    with open("graph.txt", "a") as same:
        assert "overwrite the input" in refusal("graph.txt", "-o", f"/dev/fd/{same.fileno()}")
    assert Path("log").read_text() == "old\n"


def test_a_named_pipe_stays_one():
    os.mkfifo("pipe")
    with ThreadPoolExecutor() as pool:
        rows = pool.submit(Path("pipe").read_text)
        colored("graph.txt", "-o", "pipe")
    assert (rows.result(), stat.S_ISFIFO(os.stat("pipe").st_mode)) == (ROWS, True)


def test_a_terminal_gets_the_rows():
    ours, theirs = os.openpty()
    with open(ours, "rb") as screen, open(theirs, "rb"):
        colored("graph.txt", "-o", os.ttyname(theirs))
        assert screen.readline().split() == [b"1", b"2", b"0"]


@pytest.mark.parametrize("flags", [[], ["--checkpoint", "state"]], ids=["plain", "saving"])
@pytest.mark.parametrize("exists", [True, False])
def test_a_symbolic_link_is_followed(exists, flags):
    Path("far").mkdir()
    if exists:
        saved(HERE, "old\n", "far/out.txt")
    os.symlink("out.txt", "far/link")
    os.symlink("far/link", "link")
    colored("graph.txt", "-o", "link", *flags)
    assert (Path("link").is_symlink(), Path("far/out.txt").read_text()) == (True, ROWS)


def test_a_loop_of_links_is_left_alone():
    os.symlink("loop", "loop")
    assert os.strerror(errno.ELOOP) in refusal("graph.txt", "-o", "loop")
    assert Path("loop").is_symlink()


def test_a_read_only_file_is_not_replaced():
    saved(HERE, "old\n", "out.txt").chmod(0o444)
    assert "out.txt is read-only" in refusal("graph.txt", "-o", "out.txt")
    with pytest.raises(edgehue.OptionError, match="read-only"), atomic_output("out.txt"):
        pass
    assert Path("out.txt").read_text() == "old\n"


@pytest.mark.parametrize(
    "command",
    [
        *("color graph.txt", "color graph.txt -o out --report -", "schedule graph.txt"),
        *("inspect graph.txt", "generate complete", "algorithms"),
    ],
)
def test_a_closed_standard_output_is_refused(command):
    result = shell(f"edgehue {command} >&-")
    assert (result.returncode, os.listdir()) == (2, ["graph.txt"])
    assert result.stderr.startswith("edgehue: standard output is closed")


def test_streams_that_are_not_needed_may_be_closed():
    line = "edgehue color graph.txt -o out <&- >&- 2>&- && edgehue verify out <&- >&- 2>&-"
    assert shell(line).returncode == 0
    assert Path("out").read_text() == ROWS


@pytest.mark.parametrize("command", ["color", "schedule"])
def test_both_commands_keep_formulas_as_text(command):
    def written(cell, *flags):
        Path("in.csv").write_text(f"home,away,remark\nann,bo,\n{cell},bo,{cell}\n")
        assert invoke(command, "in.csv", "-o", "out.csv", *flags).exit_code == 0
        assert invoke("verify", "out.csv", "--input", "in.csv").exit_code == 0
        return Path("out.csv").read_text().splitlines()[2].rsplit(",", 1)[0]

    for cell in "=A1", "+1+1", "-2+3", "@SUM(A1)", "-x":
        assert written(cell) == f"'{cell},bo,'{cell}"
        assert written(cell, "--raw-cells") == f"{cell},bo,{cell}"
    for cell in "-2", "-2.5e-3", "+7", "a-b", "a@b.c", '"a,=b"':
        assert written(cell) == f"{cell},bo,{cell}"
    Path("in.csv").write_text("home,away\n=A1,bo\n")
    assert "\n=A1,bo,0" in invoke(command, "in.csv").stdout


@pytest.mark.parametrize("command", ["color", "schedule"])
@pytest.mark.parametrize("name", ["plan.pdf", "out.docx", "out.html", "m.mtx", "ev.xlsx:Plan"])
def test_a_name_that_promises_something_else_is_refused(command, name):
    Path("in.csv").write_text("home,away\nann,bo\n")
    assert invoke(command, "in.csv", "-o", name).exit_code == 2
    assert sorted(os.listdir()) == ["graph.txt", "in.csv"]
