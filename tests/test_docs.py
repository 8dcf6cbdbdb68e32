"""Runs the examples in README.md, in docs/ and in the public docstrings.

A page's blocks run in order, in one folder that starts with a copy of examples/, and its Python
blocks share their names. Blocks with prompts (`>>> ` or `$ `) must print what the page shows, where
`...` stands for any text. Other Python and shell blocks must succeed. Left out are the commands
that install, test or benchmark the project, and any block right after `<!-- not run: WHY -->`.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import edgehue
from edgehue.algorithms.catalog import CATALOG

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(<!-- not run: [^\n]+ -->\n+)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
SETUP = re.compile(r"^(\w+=\S+ )*(pip|make|git|cd edgehue|python3? -m (pip|venv|benchmarks))\b")
LINK = re.compile(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)")
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

pytestmark = pytest.mark.skipif(not shutil.which("bash"), reason="the examples are for bash")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """`edgehue` and `python` are this interpreter's, whether or not the package is installed."""
    (tmp_path / "bin").mkdir()
    for name, arguments in {"edgehue": "-m edgehue", "python": ""}.items():
        script = tmp_path / "bin" / name
        script.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {arguments} "$@"\n')
        script.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(Path(edgehue.__file__).resolve().parents[1]))
    if (ROOT / "examples").is_dir():
        shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def run_shell(script):
    command = ["bash", "-e", "-c", f"exec 2>&1\n{script}"]
    return subprocess.run(command, input="", capture_output=True, encoding="utf-8", timeout=300)


def run_session(text):
    """A command may fail, if the page shows its message."""
    for command, shown in re.findall(
        r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE
    ):
        if not SETUP.match(command):
            result = run_shell(command)
            matches = doctest.OutputChecker().check_output(shown, result.stdout, FLAGS)
            assert matches if shown.strip() else not result.returncode, (
                f"$ {command}\n{result.stdout}"
            )


def run_doctest(test):
    report = []
    failed, _ = doctest.DocTestRunner(optionflags=FLAGS).run(
        test, out=report.append, clear_globs=False
    )
    assert not failed, "".join(report)


def run_page(text, name):
    names = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        is_excused, language, code = block.groups()
        line = text.count("\n", 0, block.start(3))
        if is_excused:
            continue
        if code.startswith(">>> "):
            test = doctest.DocTestParser().get_doctest(code, names, name, name, line)
            run_doctest(test)
            names = test.globs
        elif code.startswith("$ "):
            run_session(code)
        elif language == "python":
            exec(compile("\n" * line + code, name, "exec"), names)
        elif language in ("sh", "bash", "shell"):
            result = run_shell("\n".join(row for row in code.split("\n") if not SETUP.match(row)))
            assert not result.returncode, f"{name}, line {line}:\n{result.stdout}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page):
    run_page(page.read_text("utf-8"), page.name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in LINK.findall(BLOCK.sub("", page.read_text("utf-8"))):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_docstrings():
    modules = {sys.modules[getattr(edgehue, name).__module__] for name in edgehue.__all__}
    tests = [
        test for module in {edgehue, *modules} for test in doctest.DocTestFinder().find(module)
    ]
    assert any(test.examples for test in tests)
    for test in tests:
        run_doctest(test)


def test_the_table_of_algorithms_is_the_catalog():
    text = (ROOT / "docs" / "choosing.md").read_text("utf-8")
    rows = [
        f"| `{row.name}` | {row.arrival} | {row.purpose} | {row.proven} | {row.measured} |"
        for row in CATALOG.values()
    ]
    assert [row for row in rows if row not in text] == []


def test_the_library_page_has_every_public_name():
    text = (ROOT / "docs" / "library.md").read_text("utf-8")
    assert [name for name in edgehue.__all__ if f"`{name}" not in text] == []


@pytest.mark.parametrize(
    "block",
    ["python\nassert 0", "pycon\n>>> 1\n2", "sh\nfalse\ntrue", "console\n$ echo 1\n2", "\n$ false"],
)
def test_a_wrong_example_fails(block):
    with pytest.raises(AssertionError):
        run_page(f"```{block}\n```\n", "page")
    run_page(f"<!-- not run: it is wrong -->\n```{block}\n```\n", "page")
