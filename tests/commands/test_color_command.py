"""`edgehue color`: its output, its summary and its refusals."""

import dataclasses
import gzip
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.graph_files import EDGEHUE, colored, invoke, refusal, saved, star_text

import edgehue
from edgehue.algorithms.catalog import CATALOG
from edgehue.primitives.sizes import parse_size

HERE = Path()
TRIANGLE = "a b\nb c\nc a\n"


def names(arrival):
    return [name for name, entry in CATALOG.items() if entry.arrival == arrival]


def is_verified(output, source, *flags):
    return invoke("verify", output, "--input", source, *flags).exit_code == 0


@pytest.mark.parametrize("algorithm", CATALOG)
def test_a_file_and_a_pipe_get_the_colors_of_the_library(algorithm):
    text = star_text(2500)  # more than one batch
    source = saved(HERE, text)
    colored(source, "-a", algorithm, "--bipartite", "-o", "out.txt")
    output = Path("out.txt").read_text()
    assert colored("-", "-a", algorithm, "--bipartite", input=text).stdout == output
    edges = [(u, int(v)) for u, v in map(str.split, text.splitlines())]
    colors = edgehue.color_edges(edges, algorithm, bipartite=True)
    expected = [f"{u} {v} {color}" for (u, v), color in zip(edges, colors, strict=True)]
    in_order = sorted if CATALOG[algorithm].arrival == "deferred" else list
    assert in_order(output.splitlines()) == in_order(expected)


@pytest.mark.parametrize(
    ("algorithm", "flags"),
    [
        (name, flags)
        for name, entry in CATALOG.items()
        for option, flags in (
            ("contract", "--contract 4"),
            ("split", "--split"),
            ("inner", "--inner star-pool"),
            ("balance", "--balance"),
        )
        if option in entry.options and (name, option) != ("ordered", "split")
    ],
)
def test_the_algorithms_own_flags_take_effect(algorithm, flags):
    source = saved(HERE, star_text(60, degree=150) + star_text(20, first=60))
    colored(source, "-a", algorithm, *flags.split(), "-o", "out.txt")
    assert is_verified("out.txt", source)
    assert Path("out.txt").read_text() != colored(source, "-a", algorithm).stdout


@pytest.mark.parametrize("output", ["out.txt", "out.csv.gz", "out.parquet", "out.npy"])
@pytest.mark.parametrize("algorithm", ["auto", "offline"])
def test_every_kind_of_output_verifies(algorithm, output):
    source = saved(HERE, 'day,home,away\n1,Curaçao,"A, B"\n2,007,Curaçao\n')
    summary = colored(source, "-a", algorithm, "-o", output).stderr
    assert "columns 'home' and 'away'" in summary
    assert is_verified(output, source)


@pytest.mark.parametrize("algorithm", CATALOG)
def test_empty_input_is_an_empty_result(algorithm):
    result = colored("-", "-a", algorithm, input="")
    assert result.stdout == ""
    assert "Colored 0 edges" in result.stderr


def test_the_report_has_the_figures_and_hides_a_secret_seed():
    colored(saved(HERE, TRIANGLE), "--seed", "random", "--report", "report.json")
    report = json.loads(Path("report.json").read_text())
    fields = {field.name for field in dataclasses.fields(edgehue.Stats)}
    assert set(report) == fields | {"algorithm", "seed", "seconds"}
    assert [report[key] for key in ("edges", "colors", "seed")] == [3, 3, "random"]


def test_the_summary_compares_the_colors_with_the_degree():
    assert "2 for a largest degree of Δ = 2, provably optimal" in (
        colored("-", input="a b\nb c\n").stderr
    )
    assert "3 for a largest degree of Δ = 2 (1.50 × Δ)" in colored("-", input=TRIANGLE).stderr


def test_a_hint_never_changes_the_question():
    path = "".join(f"{vertex} {vertex + 1}\n" for vertex in range(9))
    assert "note" not in colored(saved(HERE, path), "-a", "ordered").stderr
    assert "note" not in colored(saved(HERE, TRIANGLE)).stderr
    clique = "".join(f"{u} {v}\n" for u in range(10) for v in range(u))
    hints = colored(saved(HERE, clique)).stderr
    assert "`-a offline`" in hints
    assert "--max-degree" not in colored(saved(HERE, clique), "--max-degree", "scan").stderr
    assert "offline" not in colored("-", input=clique).stderr


def test_a_closed_standard_input_is_refused():
    result = subprocess.run(
        ["sh", "-c", '"$@" <&-', "sh", *EDGEHUE, "color", "-"], capture_output=True, text=True
    )
    assert (result.returncode, result.stderr) == (2, "edgehue: standard input is closed\n")


def test_a_wrong_degree_bound_is_counted_or_refused():
    source = saved(HERE, "# a fan\n" + "hub a\nhub b\nhub c\n")
    summary = colored(source, "--max-degree", 2).stderr
    assert "spilled 1 edge" in summary
    assert "line 4: vertex 'hub'" in refusal(source, "--max-degree", 2, "--strict")
    assert "spilled" not in colored(source, "--max-degree", "scan", "--strict").stderr


@pytest.mark.parametrize("algorithm", [name for name in CATALOG if CATALOG[name].needs_degree])
def test_scanning_is_suggested_where_it_helps(algorithm):
    flags = saved(HERE, star_text(60, degree=150)), "-a", algorithm
    plain, scanned = colored(*flags).stderr, colored(*flags, "--max-degree", "scan").stderr
    before, after = (re.search(r"with ([\d,]+) colors", text)[1] for text in (plain, scanned))
    helps = int(after.replace(",", "")) < int(before.replace(",", "")) > 1.1 * 150
    assert (f"it takes {after} colors" in plain, "--max-degree" in plain) == (helps, helps)
    assert "--max-degree" not in scanned


def test_a_large_file_gets_only_the_advice_that_its_plan_supports(monkeypatch):
    monkeypatch.setattr("edgehue.commands.color.hints.MOST_TRIED_EDGES", 0)
    monkeypatch.setattr("edgehue.commands.color.hints.MOST_OFFLINE_BYTES", 10**6)
    np.save("clique.npy", np.transpose(np.tril_indices(400, -1)))
    flags = "clique.npy", "-o", "out.npy", "--memory"
    summary = colored(*flags, "16kB").stderr
    assert "offline" not in summary
    colored(*flags, "16kB", "--max-degree", "scan")
    assert np.load("out.npy").max() < int(re.search(r"would plan for (\d+)", summary)[1]) < 500


@pytest.mark.filterwarnings("default")
def test_lanes_say_at_once_that_the_budget_is_too_small():
    flags = "-a", "lanes", "--max-degree", 400, "--vertices", 401, "--memory"
    result = invoke("color", "-", *flags, "2kB", input="1 2\n" * 5000 + "oops\n")
    assert result.stderr.startswith("edgehue: warning: in 2kB, lanes may take many times Δ")
    advised = re.search(r"need (\w+)", result.stderr)[1]
    assert "warning" not in colored("-", *flags, advised, input="1 2\n").stderr


@pytest.mark.parametrize("algorithm", names("vertices"))
def test_a_second_arrival_names_the_vertex_and_the_line(algorithm):
    text = star_text(2500) + "# again\ns7 1\ns7 2\nnew 1\n"
    result = invoke("color", saved(HERE, text), "-a", algorithm, "--bipartite")
    assert result.exit_code == 2
    assert re.search("graph.txt, line 20002: vertex 's7' .* auto", result.stderr)
    assert len(result.stdout.splitlines()) == 20000


@pytest.mark.parametrize("algorithm", names("deferred"))
def test_a_deferred_algorithm_keeps_the_other_columns(algorithm):
    source = saved(HERE, "when,from,to\n1,a,b\n2,a,b\n3,b,c d\n")
    for output in ("out.csv", "out.npy"):
        colored(source, "-a", algorithm, "-o", output)
        assert is_verified(output, source)
    rows = Path("out.csv").read_text().splitlines()
    assert [row.rsplit(",", 1)[0] for row in rows] == source.read_text().splitlines()


@pytest.mark.parametrize("algorithm", [n for n in CATALOG if "memory" in CATALOG[n].options])
def test_a_budget_error_names_a_budget_for_the_whole_file(algorithm):
    pairs = np.arange(200_000, dtype=np.uint32).reshape(-1, 2)
    np.save("pairs.npy", pairs)
    flags = "pairs.npy", "-a", algorithm, "-o", "out.npy", "--memory"
    message = refusal(*flags, "20kB")
    assert "200,000 vertices" in message
    colored(*flags, advised := re.search(r"--memory (\w+)", message)[1])
    if algorithm == "auto":
        assert "too small" in refusal(*flags, 2 * parse_size(advised) // 3)


def test_a_failed_run_keeps_the_old_output_and_leaves_nothing():
    source = saved(HERE, "1 2\n" * 50_000 + "3\n")
    Path("out.txt").write_text("precious")
    message = refusal(source, "-o", "out.txt", "--report", "report.json")
    assert "graph.txt, line 50001: expected two vertices" in message
    assert Path("out.txt").read_text() == "precious"
    assert sorted(os.listdir()) == ["graph.txt", "out.txt"]
    assert len(invoke("color", source).stdout.splitlines()) == 50_000


def test_a_truncated_archive_gives_no_output():
    source = saved(HERE, gzip.compress(star_text(100).encode())[:-9])
    assert "truncated" in refusal(source, "-o", "out.txt")
    assert os.listdir() == ["graph.txt"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("graph.txt -o graph.txt", "output would overwrite the input"),
        ("graph.txt -o link.txt", "output would overwrite the input"),
        ("graph.txt -o out --report out", "report would overwrite the output"),
        ("graph.txt --report -", "cannot both go to standard output"),
        ("graph.txt -o nowhere/out", "nowhere/out: No such file"),
        ("graph.txt -o out --report nowhere/r", "nowhere/r: No such file"),
        ("graph.txt -o .", "Is a directory"),
        ("graph.txt -o out.json.gz", "cannot write the .json file out.json.gz"),
        (".", "is a folder; name a file in it"),
        ("graph.txt -o out.ods", "name the output .txt, .csv, .xlsx"),
        ("missing.txt", "missing.txt: No such file"),
        ("graph.txt --memory lots", "not a size"),
        ("graph.txt --max-degree many", "whole number or 'scan'"),
        ("graph.txt --permutations slow", "fast"),
        ("graph.txt -a greedy --memory 1MB", "greedy does not take"),
        ("graph.txt --balance", "offline"),
        ("- --max-degree scan", "not a pipe"),
        ("graph.txt --continue", "needs --checkpoint"),
    ],
)
def test_impossible_requests_are_refused_before_anything_is_written(arguments, message):
    os.link(saved(HERE, TRIANGLE), "link.txt")
    assert message in refusal(*arguments.split())
    assert sorted(os.listdir()) == ["graph.txt", "link.txt"]
    assert Path("graph.txt").read_text() == TRIANGLE


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("rows", [1, 50_000])
def test_a_full_disk_is_named(rows):
    assert "/dev/full: No space left" in refusal(saved(HERE, "1 2\n" * rows), "-o", "/dev/full")


def test_help_survives_a_legacy_code_page():
    settings = {"env": os.environ | {"PYTHONIOENCODING": "cp1252"}, "capture_output": True}
    assert b"--max-degree" in subprocess.run([*EDGEHUE, "color", "-h"], **settings).stdout


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "edgehue", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "color" in result.stdout
    assert not re.search(r"\| +(numpy|rich|pyarrow)$", result.stderr, re.MULTILINE)


def test_generate_refuses_the_suffixes_that_color_does():
    result = invoke("generate", "complete", "-o", "out.json")
    assert (result.exit_code, os.listdir()) == (2, [])
    assert "cannot write the .json file" in result.stderr
