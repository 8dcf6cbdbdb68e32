"""What a user's type checker makes of the public calls."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
CALLS = ["Colorer(", "color_edges([], ", "color_stream([], ", "color_mapping([], "]
CALLS += ["dask.color_edges([], "]
OPTIONS = {
    'max_degree=3, memory="1MB", strict=True': False,
    "max_degre=3": True,
    'strict="no"': True,
}


def test_mypy_catches_misspelled_and_mistyped_options(tmp_path):
    lines = {f"edgehue.{call}{given})": bad for call in CALLS for given, bad in OPTIONS.items()}
    (tmp_path / "user.py").write_text("\n".join(["import edgehue.dask", *lines]))
    command = [sys.executable, "-m", "mypy", tmp_path / "user.py"]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    refused = {int(line) for line in re.findall(r"user.py:(\d+): error", report)}
    assert refused == {line for line, bad in enumerate(lines.values(), 2) if bad}, report
