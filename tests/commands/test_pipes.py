"""`edgehue color` as a real process, between pipes, signals and terminals."""

import os
import select
import signal
import sys
import time
from functools import partial
from pathlib import Path

import pytest
from support.graph_files import saved, start

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes and signals")

PATIENCE = 60  # Only a run that hangs ever waits this long.


def answer(process, line):
    process.stdin.write(line)
    assert select.select([process.stdout], [], [], PATIENCE)[0], f"no answer to {line}"
    return process.stdout.readline()


@pytest.mark.parametrize(
    "dialogue",
    [
        {b"1 2\n": b"1 2 0\n", b"# aside\n2 3\r": b"2 3 1\n", b"\n3 1\n": b"3 1 2\n"},
        {b"from,to\n": b"from,to,color\n", b"a,b\n": b"a,b,0\n", b'"a",c\n': b'"a",c,1\n'},
    ],
)
def test_each_line_is_answered_before_the_next_is_written(dialogue):
    with start("color", "-", bufsize=0) as process:
        for line, expected in dialogue.items():
            assert answer(process, line) == expected
        process.stdin.close()
        assert process.wait(PATIENCE) == 0


def test_a_malformed_line_ends_a_live_run_at_once():
    with start("color", "-", bufsize=0) as process:
        assert answer(process, b"1 2\n3\n") == b"1 2 0\n"
        assert process.wait(PATIENCE) == 2
        assert b"standard input, line 2: expected" in process.stderr.read()


def test_a_closed_pipe_ends_quietly():
    with start("color", saved(Path(), "1 2\n" * 500_000)) as process:
        assert process.stdout.readline() == b"1 2 0\n"
        process.stdout.close()
        assert process.stderr.read() == b""
        assert process.wait(PATIENCE) == 0


def test_ctrl_c_does_not_wait_for_a_pipe_that_nobody_reads():
    with start("color", saved(Path(), "1 2\n" * 500_000)) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130
        assert process.stderr.read() == b"edgehue: interrupted\n"


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_stopped_run_leaves_the_old_output_and_nothing_else(name):
    number = getattr(signal, name)
    using = partial(signal.signal, number, signal.SIG_DFL)
    saved(Path(), "precious", "out.txt")
    with start("color", "-", "-o", "out.txt", bufsize=0, preexec_fn=using) as process:
        process.stdin.write(b"1 2\n" * 20_000)
        while process.poll() is None and not any(size_of(p) for p in Path().glob(".out*")):
            time.sleep(0.01)
        process.send_signal(number)
        assert process.wait(PATIENCE) == 128 + number
    assert os.listdir() == ["out.txt"]
    assert Path("out.txt").read_text() == "precious"


def test_a_run_under_nohup_outlives_its_terminal():
    ignoring = partial(signal.signal, signal.SIGHUP, signal.SIG_IGN)
    with start("color", "-", bufsize=0, preexec_fn=ignoring) as process:
        assert answer(process, b"1 2\n") == b"1 2 0\n"
        process.send_signal(signal.SIGHUP)
        assert answer(process, b"2 3\n") == b"2 3 1\n"
        process.stdin.close()
        assert process.wait(PATIENCE) == 0


def size_of(path):
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = os.openpty()
    settings = {"stderr": theirs, "env": os.environ | {"TERM": "xterm", "COLUMNS": "100"}}
    with start("color", saved(Path(), "1 2\n" * 1234), "-o", "out.txt", **settings) as process:
        shown = b""
        while b"Colored" not in shown and select.select([ours], [], [], PATIENCE)[0]:
            shown += os.read(ours, 4096)
        assert process.wait(PATIENCE) == 0
    os.close(ours)
    os.close(theirs)
    assert b"Coloring" in shown
    assert b"100%" in shown
