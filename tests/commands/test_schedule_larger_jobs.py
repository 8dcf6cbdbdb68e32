"""What the command adds to the one pipeline: long tables, long files, and progress."""

import sys
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

from edgehue.cli import main, progress


def run(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (
            "class,teacher,room,n\n7a,Kim,lab,2\n7b,Kim,,1\n7b,Lee,lab,3\n",
            "--columns all --counts n",
        ),
        ("1 2 3 2\n3 4 5 1\n1 5 6 2\n", "--columns all --counts 4"),
        ("1 2 3\n3 4\n1 4 5 6\n7\n", "--columns all --max-rounds 2"),
        ("who,exam\nann,art\nbo,art\nbo,law\nann,art\ncy,law\n", "--job exam"),
        ("who,exam,n\nann,art,2\nbo,art,2\nbo,law,3\nann,art,2\n", "--job exam --counts n"),
    ],
)
@pytest.mark.parametrize("held", [1, 100])
def test_larger_jobs_are_read_back(text, flags, held, monkeypatch):
    monkeypatch.setattr("edgehue.formats.held_file.MOST_HELD_ROWS", held)
    Path("jobs.txt").write_text(text)
    result = run(f"schedule jobs.txt -o out.txt {flags}")
    assert result.exit_code == 0
    assert "not read as vertices" not in result.stderr
    for original in "--input jobs.txt", "":
        result = run(f"verify out.txt {original} {flags}")
        assert result.exit_code == 0, result.output


def test_rows_of_one_job_must_share_their_round():
    Path("out.csv").write_text("who,exam,color\nann,art,0\nbo,art,1\n")
    assert "are one job, but differ in color" in run("verify out.csv --job exam").stdout


def test_a_long_search_shows_its_best_and_its_bound(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    for patience, is_shown in (1000, False), (0, True):
        monkeypatch.setattr(progress, "PATIENCE", patience)
        with progress.search_progress() as report:
            report("rounds", 29, 24)
            shown = ""
            while is_shown and "rounds" not in shown:
                time.sleep(0.01)
                shown += capsys.readouterr().err
        assert ("rounds: 29, bound: 24" in shown + capsys.readouterr().err) == is_shown
