"""What each kind of output holds."""

import csv
import io
import random
from dataclasses import replace

import numpy as np
import pyarrow.parquet as pq
import pytest
from support.graph_files import colored, invoke, opened, saved
from support.samples import SAMPLES

from edgehue.formats.writers import Output, Writer


def write(source, target, colors):
    with opened(source) as graph, open(target, "wb") as stream:
        writer = Writer(stream, Output.named(str(target)), graph)
        for batch in graph:
            writer.write(replace(batch, colors=np.array(colors)))
        writer.finish()


@pytest.mark.parametrize("text", ["source,target\n1,2\n2,3\n", "p edge 3 2\ne 1 2\ne 2 3\n"])
def test_a_negative_color_is_an_empty_cell(tmp_path, text):
    (tmp_path / "in").write_text(text)
    write(tmp_path / "in", tmp_path / "out.csv", [-1, 0])
    assert (tmp_path / "out.csv").read_text() == "source,target,color\n1,2,\n2,3,0\n"
    write(tmp_path / "in", tmp_path / "out.parquet", [-1, 0])
    assert pq.read_table(tmp_path / "out.parquet")["color"].to_pylist() == [None, 0]


@pytest.mark.kernels
@pytest.mark.parametrize(("suffix", "delimiter"), [("csv", ","), ("tsv", "\t")])
@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('1  2\n"a, b" 3\n', [["1", "2"], ["a, b", "3"]]),
        ("1\t2\n3 4\n5\t6\n", [["1", "2"], ["3", "4"], ["5", "6"]]),
        (
            'sep=:\nto:from:w\na:"b ""c""":1,5\nd:e\n',
            [["to", "from", "w"], ["a", 'b "c"', "1,5"], ["d", "e", ""]],
        ),
        ("% bip\n1 1\n", [["bipartite_source", "bipartite_target"], ["1", "1"]]),
    ],
)
def test_a_suffix_is_kept_to(tmp_path, text, rows, suffix, delimiter):
    colored(saved(tmp_path, text), "-o", output := tmp_path / f"out.{suffix}")
    written = csv.reader(io.StringIO(output.read_text()), delimiter=delimiter)
    assert [row[:-1] for row in written] == rows


@pytest.mark.parametrize("name", sorted(set(SAMPLES) - {"metis"}))
def test_verify_reads_every_output(tmp_path, name):
    content, _, *needed = SAMPLES[name](random.Random(3))
    source = saved(tmp_path, content, "graph.hgr" if name == "hgr" else "graph.txt")
    columns = dict(*needed).get("columns")
    flags = ["--columns", ",".join(columns)] if columns else []
    for suffix in (
        "txt",
        "csv",
        "tsv.gz",
        "parquet",
        "npy",
        *["xlsx"] * (name in ("table", "gml", "ragged", "lists", "hgr")),
    ):
        colored(source, "-o", output := tmp_path / f"out.{suffix}", *flags)
        assert "proper and complete" in invoke("verify", output, "--input", source, *flags).stdout


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "txt"])
def test_an_output_says_that_it_is_bipartite(tmp_path, suffix):
    matrix = "%%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 2\n2 1\n"
    colored(saved(tmp_path, matrix), "-o", output := tmp_path / f"out.{suffix}")
    assert "2 edges in 1 color" in invoke("verify", output).stdout


@pytest.mark.parametrize("begun", [b"1 2 0\n", b"1,2,0\n"])
def test_a_resumed_output_keeps_the_delimiter_that_it_began_with(tmp_path, begun):
    draft = io.BytesIO(begun)
    draft.seek(0, io.SEEK_END)
    with opened(saved(tmp_path, "1 2\n")) as graph:
        writer = Writer(draft, Output.named("out.csv"), graph)
        writer.write(replace(next(iter(graph)), colors=np.array([0])))
    assert draft.getvalue() == 2 * begun


def test_which_outputs_can_be_appended_to():
    names = ["a.csv", "a.npy", "a.xlsx", "a.parquet", "a.csv.gz", "-"]
    assert [name for name in names if Output.named(name).is_appendable] == ["a.csv", "a.npy"]


@pytest.mark.parametrize("label", ["Hull\nCity", "Hull\rCity"])
def test_a_line_break_is_written_only_where_it_can_be_read_back(tmp_path, label):
    np.save(source := tmp_path / "graph.npy", [["ann", "New York"], ["ann", label]])
    result = invoke("color", source, "-o", tmp_path / "out.txt")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [source])
    assert "line break" in result.stderr
    for name in ("out.csv", "out.parquet"):
        colored(source, "-o", tmp_path / name)
        assert invoke("verify", tmp_path / name, "--input", source).exit_code == 0


def test_a_parquet_output_says_which_columns_it_colored(tmp_path):
    source = saved(tmp_path, "from,to,room,host\n1,2,a,x\n3,4,a,y\n1,3,b,z\n", "graph.csv")
    first, second = tmp_path / "first.parquet", tmp_path / "second.parquet"
    colored(source, "-o", first, "--columns", "host,room")
    assert "columns 'host' and 'room'" in invoke("verify", first).output
    assert invoke("verify", first, "--columns", "from,to").exit_code == 1
    colored(first, "-o", second, "--columns", "from,to")
    assert "columns 'from' and 'to'" in invoke("verify", second).output


def test_unnamed_columns_do_not_hide_the_ends_of_a_parquet_output(tmp_path):
    source = saved(tmp_path, ",red,blue,\n,ann,bob,\n,bob,cy,\n", "graph.csv")
    colored(source, "-o", tmp_path / "out.parquet", "--header")
    assert invoke("verify", tmp_path / "out.parquet").exit_code == 0


@pytest.mark.parametrize("mark", ",\t")
def test_no_cell_of_a_spreadsheet_file_is_a_formula(tmp_path, mark):
    rows = [
        ["from", "to", "=x"],
        ["=1+1", "@SUM(1)", "-5"],
        ["+a", '="b"', "-"],
        ["c", "=1+1", "\tx"],
    ]
    with open(source := tmp_path / "in.txt", "w", newline="") as file:
        csv.writer(file, delimiter=mark, quoting=csv.QUOTE_ALL).writerows(rows)
    output = tmp_path / ("out.csv" if mark == "," else "out.tsv")
    for flags, guard in (["--raw-cells"], ""), ([], "'"):
        colored(source, "-o", output, *flags)
        written = [row[:3] for row in csv.reader(output.read_text().splitlines(), delimiter=mark)]
        plain = ("from", "to", "-5", "-", "c")
        assert written == [
            [cell if cell in plain else guard + cell for cell in row] for row in rows
        ]
        assert invoke("verify", output, "--input", source).exit_code == 0
    assert "'" not in colored(source).stdout


@pytest.mark.parametrize("name", ["plan.pdf", "m.mtx", "ev.xlsx:Plan", "out.json.gz"])
def test_a_name_that_promises_another_format_is_refused(tmp_path, name):
    result = invoke("color", saved(tmp_path, "1 2\n"), "-o", tmp_path / name)
    assert (result.exit_code, (tmp_path / name).exists()) == (2, False)


@pytest.mark.parametrize("text", ["from,to,fee\n1,2,x\n2,3,y\n", "from,to\nAnn,Bob\nann,Cy\n"])
def test_buffered_keeps_whole_rows(tmp_path, text):
    for source in saved(tmp_path, text), "-":
        rows = colored(source, "-a", "buffered", input=text).stdout.splitlines()
        assert [row.rpartition(",")[0] for row in rows] == text.splitlines()
