"""The commands, on jobs with any number of resources."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.graph_files import colored, invoke, refusal, saved, start

import edgehue

ALL = ("--columns", "all")


def random_jobs(count):
    random = np.random.default_rng(0)
    return [random.integers(1, 90, size).tolist() for size in random.integers(1, 6, count)]


def as_text(jobs):
    return "".join(" ".join(map(str, job)) + "\n" for job in jobs)


@pytest.mark.parametrize("flags", [(), ("--bipartite",), ("--max-degree", "scan")])
def test_the_command_gives_the_colors_of_the_library(tmp_path, flags):
    jobs = random_jobs(30_000)
    rows = colored(saved(tmp_path, as_text(jobs)), *ALL, "-a", "greedy", *flags).stdout
    colors = edgehue.color_edges(jobs, "greedy", columns="all", bipartite="--bipartite" in flags)
    assert rows == as_text([*job, color] for job, color in zip(jobs, colors, strict=True))


@pytest.mark.parametrize("suffix", ["txt", "csv", "parquet", "xlsx"])
@pytest.mark.parametrize("text", ["2 5\n1 2 3\n4 5 3\n", "2 5 1\n9 1 2 3\n9 4 5 3\n"])
def test_the_output_of_a_hypergraph_is_verified_without_flags(tmp_path, text, suffix):
    source, output = saved(tmp_path, text, "a.hgr"), tmp_path / f"out.{suffix}"
    colored(source, "-o", output)
    assert "complete: 2 edges in 2 colors" in invoke("verify", output, "--input", source).stdout
    if suffix in ("txt", "csv"):
        output.write_text(output.read_text()[:-2] + "0\n")
        assert "color 0 at vertex 3" in invoke("verify", output).stdout


def test_two_columns_of_lists_stay_lists_in_text(tmp_path):
    source, output = tmp_path / "t.parquet", tmp_path / "out.csv"
    pq.write_table(pa.table({"reads": [[1, 2], []], "writes": [[3], [2, 4]]}), source)
    colored(source, "--columns", "reads,writes", "-o", output)
    assert output.read_text() == 'reads[],writes[],color\n"[1, 2]",[3],0\n[],"[2, 4]",1\n'
    output.write_text(output.read_text()[:-2] + "0\n")
    assert "at vertex 2" in invoke("verify", output, "--columns", "reads,writes").stdout


@pytest.mark.parametrize(
    ("rows", "flags", "words"),
    [
        ("1,2,3,0\n4,,5,0\n", (), "proper and complete"),
        ("1,2,3,0\n4,,6,0\n", (), "1 row is altered, first standard input, line 2 (4, 6)"),
        ("1,2,3,0\n4,5,,0\n", ("--bipartite",), "1 row is altered"),
    ],
)
def test_verify_finds_an_altered_resource(tmp_path, rows, flags, words):
    source = saved(tmp_path, "1,2,3\n4,,5\n")
    assert words in invoke("verify", "-", "--input", source, *ALL, *flags, input=rows).stdout


def test_a_pipe_answers_each_job_at_once():
    with start("color", "-", *ALL, "--no-header", text=True, bufsize=1) as process:
        for job, color in ("a", 0), ("a b c", 1), ("c d", 0):
            print(job, file=process.stdin)
            assert process.stdout.readline() == f"{job} {color}\n"


@pytest.mark.parametrize("algorithm", ["lanes", "stars", "buffered"])
def test_an_algorithm_for_pairs_refuses_by_name(tmp_path, algorithm):
    message = refusal(saved(tmp_path, "1 2 3\n"), *ALL, "-a", algorithm)
    assert algorithm in message
    assert "auto, greedy, ordered" in message


def test_the_stop_at_a_wider_table_names_the_flag(tmp_path):
    assert "--columns all" in refusal(saved(tmp_path, "a b c\nc d e\ne f a\n"))


def test_inspect_counts_jobs_and_recommends_the_same_reading(tmp_path):
    report = invoke("inspect", saved(tmp_path, "1 2 2 3\n3\n3 4\n"), *ALL).stdout
    for words in "resources 4", "3, the most jobs of one resource, 3", "1 to 3", "--columns all":
        assert words in report


def test_compare_skips_the_algorithms_for_pairs(tmp_path):
    result = invoke("compare", saved(tmp_path, as_text(random_jobs(300))), *ALL)
    rows = {line.split()[0]: line for line in reversed(result.stdout.splitlines()) if line}
    assert result.exit_code == 0
    assert ["skipped" in rows[name] for name in ("auto", "greedy", "lanes")] == [False, False, True]
