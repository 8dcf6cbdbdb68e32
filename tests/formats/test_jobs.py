"""Files of jobs with any number of resources, as they are read."""

import json
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.graph_files import copy_with_row_numbers, opened, read, read_colored, saved

import edgehue
from edgehue.errors import InputError, OptionError
from edgehue.formats.writers import Output, Writer
from edgehue.labels import MOST_RESOURCES

ALL = ("all",)
LESSONS = "day,class,teacher,room\nMon,7a,Ann Lee,Lab\nTue,7b,,Gym\nTue,7a,Bob,\n"


@pytest.mark.parametrize(
    ("text", "columns", "jobs"),
    [
        (LESSONS, ("room", "class", "3"), [("Lab", "7a", "Ann Lee"), ("Gym", "7b"), ("7a", "Bob")]),
        (LESSONS, ("teacher",), [("Ann Lee",), (), ("Bob",)]),
        ("name\nAnn Lee\nAnn Ray\n", ("name",), [("Ann Lee",), ("Ann Ray",)]),
        ("1\n2 3 4\n# note\n5 6\n", ALL, [(1,), (2, 3, 4), (5, 6)]),
        ("a\nb\nc\nd,e\n", ALL, [("a",), ("b",), ("c",), ("d", "e")]),
        ("1 2\n3 4 5 6\n", ("1", "2", "4"), [(1, 2), (3, 4, 6)]),
        (",0,1,2\n0,5,6,7\n1,7,8,\n", ALL, [(5, 6, 7), (7, 8)]),
        ("Mesh\n\nu,v,w,color\n1,2,3,0\n", ALL, [(1, 2, 3)]),
        ("[1]\n[2, 3]\n[]\n", ALL, [(1,), (2, 3), ()]),
        ('{"cells": [[1, 2, 3], [4]]}', ALL, [(1, 2, 3), (4,)]),
        ('{"r": [1, 2], "w": []}\n{"r": [], "w": ["a"]}\n', ("r", "w"), [(1, 2), ("a",)]),
        ("id,keys\n1,\"['a b', None, 7]\"\n2,[1 2]\n", ("keys",), [("a b", 7), (1, 2)]),
        ('id,keys\n1,"[(0, 1)]"\n2,[a] b [c]\n', ("keys",), [("(0, 1)",), ("[a] b [c]",)]),
        ('u,v\n"[0, 1]","[0, 2]"\n', ("u", "v"), [("[0, 1]", "[0, 2]")]),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n3 1\n", ALL, [(3,), (), (1,)]),
    ],
    ids=range(15),
)
@pytest.mark.parametrize("output", ["out.txt", "out.csv", "out.tsv", "out.parquet"])
def test_jobs_are_read_and_written_back(tmp_path, text, columns, jobs, output):
    source = saved(tmp_path, text)
    assert read(source, columns=columns)[0] == jobs
    digests = copy_with_row_numbers(source, tmp_path / output, columns=columns)
    assert read_colored(tmp_path / output, columns=columns) == ([*range(len(jobs))], digests)


@pytest.mark.parametrize("text", ["1 2 3\n4 5\n", "1\t2\t3\n4\t5\n", "1,2,3\n4,5\n"])
@pytest.mark.parametrize("name", ["out.txt", "out.csv", "out.parquet"])
def test_a_job_without_a_color_keeps_its_last_resource(tmp_path, text, name):
    source, output = str(saved(tmp_path, text)), str(tmp_path / name)
    with opened(source, columns=ALL) as graph, open(output, "wb") as stream:
        writer, (batch,) = Writer(stream, Output.named(output), graph), graph
        writer.write(replace(batch, colors=np.array([-1, 0])))
        writer.finish()
    found = read_colored(output, columns=ALL, may_lack_colors=True)
    assert found == ([-1, 0], graph.digests(batch, True, False).tolist())
    with pytest.raises(InputError, match="expected a color"):
        read_colored(output, columns=ALL)


def test_of_two_columns_neither_may_be_empty(tmp_path):
    with pytest.raises(InputError, match="line 3: expected two vertices"):
        read(saved(tmp_path, LESSONS), columns=("class", "teacher"))
    pq.write_table(pa.table({"a": [1, None], "b": [[2], [3]]}), tmp_path / "t.parquet")
    with pytest.raises(InputError, match="row 2: expected two vertices"):
        read(tmp_path / "t.parquet", columns=("a", "b"))


def test_all_leaves_out_columns_with_another_use(tmp_path):
    jobs, _ = read(saved(tmp_path, "u,n,v\na,2,b\n"), columns=ALL, reserved=("n", "absent"))
    assert jobs == [("a", "b")]


def test_a_delimiter_that_first_shows_past_the_sample_is_refused(tmp_path):
    with pytest.raises(InputError, match="the cell 'a,b'"):
        read(saved(tmp_path, "a\n" * 40_000 + "a,b\n"), columns=ALL)


def test_a_field_that_the_first_records_lack_is_never_dropped(tmp_path):
    records = [{"a": 1}, {f"k{key}": key for key in range(300)}]
    with pytest.raises(InputError, match="record 2: the first jobs lack the field"):
        read(saved(tmp_path, json.dumps(records)), columns=ALL)


@pytest.mark.parametrize("form", ["text", "C", "F", "parquet", "brackets"])
def test_a_job_may_have_over_100_000_resources(tmp_path, form):
    rows = np.arange(240_000).reshape(2, -1)
    source = tmp_path / "jobs"
    if form == "parquet":
        pq.write_table(pa.table({"keys": rows.tolist()}), source)
    elif form == "text":
        np.savetxt(source, rows, "%d")
    elif form == "brackets":
        source.write_text(str(rows.tolist()))
    else:
        with source.open("wb") as file:
            np.save(file, np.asarray(rows, order=form))
    assert read(source, columns=ALL)[0] == list(map(tuple, rows.tolist()))
    digests = copy_with_row_numbers(source, tmp_path / "out.txt", columns=ALL)
    assert read_colored(tmp_path / "out.txt", columns=ALL) == ([0, 1], digests)


def test_a_job_past_the_limit_is_refused_by_its_line(tmp_path):
    source = saved(tmp_path, "1 2\n" + "1 " * (MOST_RESOURCES + 1) + "\n")
    with pytest.raises(InputError, match="line 2: a job may need 4,194,304 resources"):
        read(source, columns=ALL)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2 3\n1 2\n", "declares 2 nets, but there are 1"),
        ("1 3\n1 4\n", "line 2: expected vertices from 1 to 3"),
        ("1 3 1\nx 1\n", "line 2: expected a weight"),
        ("1 3\n1 2\n3\n", "line 3: expected the end of the file"),
        ("1 2 10\n1 2\n5\n", "declares 2 weights of vertices"),
        ("1 2 10\n1 2\n5\n1 2\n", "line 4: expected one weight"),
        ("1 2 7\n1 2\n", "NETS VERTICES"),
    ],
)
def test_a_damaged_hypergraph_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(saved(tmp_path, text, "a.hgr"))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("p edge 2 1\ne 1 2\n", {}, "DIMACS, which holds only pairs"),
        ('{"nodes": [], "links": [{"source": 1, "target": 2}]}', {}, "holds only pairs"),
        ("1 2 3\n", {"mirrored": True}, "leave out --mirrored"),
        ("1 2\n1 2\n", {"format": "hgr", "bipartite": True}, "leave out --bipartite"),
    ],
)
def test_what_takes_only_pairs_refuses_by_name(tmp_path, text, options, words):
    with pytest.raises(OptionError, match=words):
        read(saved(tmp_path, text), columns=ALL, **options)


def test_the_library_reads_jobs_and_their_weights(tmp_path):
    nets = edgehue.read_edges(saved(tmp_path, "2 3 1\n5 1 2 3\n8 3\n", "a.hgr"))
    assert (list(nets), nets.column("weight")) == ([(1, 2, 3), (3,)], [5, 8])
    source = saved(tmp_path, "all,other\n1,2\n")
    assert list(edgehue.read_edges(source, columns="all", header=True)) == [(1, 2)]
    assert list(edgehue.read_edges(source, columns=["all"])) == [(1,)]
    assert list(edgehue.read_edges(source, columns=1, header=True)) == [(2,)]
