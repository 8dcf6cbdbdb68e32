"""Files that are not plain lists of pairs."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.graph_files import copy_with_row_numbers, read, read_colored, said, saved

from edgehue.errors import InputError

pytestmark = pytest.mark.kernels

TEAMS = [("Hull City", "York"), ("York", "Leeds United"), ("Leeds United", "Hull City")]
PATH = [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    "form",
    [
        *("{} vs {}", "{} VS. {}", "{} v {}", "{} - {}", "{} – {}", "{}->{}", "{} -- {};"),
        *(
            "- {} vs {}",
            "Week 3: {} v {}",
            "{} vs {} 2-1",
            "{} 2 - 1 {}",
            "{} v {} (Pitch 2)",
            '"{}" -> "{}"',
        ),
        *("({!r}, {!r})", "({}, {}),", '["{}", "{}"]', "({!r}, {!r}, {{'w': [1, 2]}})"),
        '{{"when": 1.5, "away": "{1}", "home": "{0}"}}',
    ],
)
def test_pairs_in_punctuation_are_read_without_a_note(tmp_path, form):
    path = saved(tmp_path, "".join(form.format(*edge) + "\n" for edge in TEAMS))
    assert (read(path)[0], said(path)) == (TEAMS, "")
    digests = copy_with_row_numbers(path, tmp_path / "out")
    assert read_colored(tmp_path / "out", path) == ([0, 1, 2], digests)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("[(1, 2), (2, 3)]", PATH),
        ("edges = [\n    (1, 2),\n    (2, 3),\n]\n", PATH),
        ("[[1 2]\n [2 3]]\n", PATH),
        ("[(np.int64(1), np.int64(2)), (2, 3)]", PATH),
        ("(np.int64(1), np.int64(2))\n(np.int64(2), np.int64(3))\n", PATH),
        ("(1; 2)\n(2; 3)\n", PATH),
        ("1. 1 - 2\n2. 2 - 3\n", PATH),
        ("1: 2\n1: 3\n2: 3\n", [(1, 2), (1, 3), (2, 3)]),
        ("1 -> 2 [weight=3];\n2 -> 3 # late\n", PATH),
        ("1-2\n2-3\n", PATH),
        ("1,->,2\n2,->,3\n", PATH),
        ("| from | to |\n|-|-|\n| 1 | 2 |\n| 2 | 3 |\n", PATH),
        ("+---+---+\n| p | q |\n+---+---+\n| 1 | 2 |\n| 2 | 3 |\n+---+---+\n", PATH),
        ("from | to\n--- | ---\na \\| b | c\n", [("a | b", "c")]),
        ("# exported\n# stamp sender receiver\n9 1 2\n9 2 3\n", PATH),
        ("% t u v\n9 1 2\n9 2 3\n", PATH),
        (",0,1\n0,1,2\n1,2,3\n", PATH),
        ("  from to\n1    1  2\n2    2  3\n", PATH),
        ('"from" "to"\n"1" 1 2\n"2" 2 3\n', PATH),
        # These only look like one of the above.
        ("# dst src\n1 2\n2 3\n", PATH),
        ("# links from one to another\n1 2 4 5 6\n2 3 4 5 6\n", PATH),
        ("1 2 - 5\n2 3 - 6\n", PATH),
        ("from,to,from_xg,to_xg\n1,2,0.5,0.1\n2,3,0.5,0.1\n", PATH),
        ("A - East\thub\nB - West\thub\n", [("A - East", "hub"), ("B - West", "hub")]),
        ("0,1\n1,2\n2,3\n", [(0, 1), *PATH]),
        ("0 1 5\n1 2 3\n2 0 1\n", [(0, 1), (1, 2), (2, 0)]),
        ("[a],[b]\n[b],[c]\n", [("[a]", "[b]"), ("[b]", "[c]")]),
        ("A - East,hub\nB - West,hub\n", [("A - East", "hub"), ("B - West", "hub")]),
        ("from,to\n1.0,2.0\n2.0,3.0\n", [("1.0", "2.0"), ("2.0", "3.0")]),
        ("from,to\na,A\nNAN,A\n", [("a", "A"), ("NAN", "A")]),
        ("from,to,weight,count,color\n1,2,5,1,red\n2,3,6,1,\n", PATH),
        ("ann x 1\nbob y 2\ncy x 2\n", [("ann", "x"), ("bob", "y"), ("cy", "x")]),
        ("4 1\n1 2\n2 3\n3 4\n", [(4, 1), *PATH, (3, 4)]),
        ("1 -1\n-1 -2\n", [(1, -1), (-1, -2)]),
    ],
)
def test_clean_files_get_no_note(tmp_path, text, edges):
    path = saved(tmp_path, text)
    assert (read(path)[0], said(path)) == (edges, "")


def test_flags_settle_the_doubts(tmp_path):
    path = saved(tmp_path, "a b at c d\ne f at g h\n")
    assert read(path, separator="at")[0] == [("a b", "c d"), ("e f", "g h")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a vs b\nb vs c\nc vs d vs e\n", "line 3: expected two vertices around one 'vs'"),
        ("2 vs 1\n1 vs 4\n3 vs\n", "line 3: expected two vertices"),
        ("[(1, 2),\n (2, 3]", "line 2: expected brackets that match"),
        ("[(1, 2),\n (2, 3)", "truncated"),
        ("[[1 2]\n ...\n [2 3]]", r"line 2: expected a pair in brackets.*'\.\.\.'"),
        ("[" * 101, "100 deep at most"),
        ("{1: [2, 3]}", "a printed dict"),
        ("```\n1 2\n```\n", "code fence"),
        ("a|b\n-|-\n1|2\n\nc|d\n-|-\n3|4\n", "line 5: expected one table"),
        ("1 2 3\n2 3\n3\n", "--format adjlist"),
        (
            ",a,b,c\na,-,far,\nb,far,-,\nc,,,-\n",
            "line 2: expected a number in each cell",
        ),
        (",a,b,c\na,0,1,1\nb,1,0,0\nTotal,1,1,1\n", "delete the totals"),
    ],
)
def test_refusals_name_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, text))


@pytest.mark.parametrize("labels", [None, list("pqrst")])
@pytest.mark.parametrize(("header", "index"), [(True, True), (True, False), (False, False)])
def test_a_symmetric_matrix_has_each_edge_once(tmp_path, labels, header, index):
    matrix = np.eye(5, k=1) + np.eye(5, k=-1)
    pd.DataFrame(matrix, labels, labels).to_csv(path := tmp_path / "m", header=header, index=index)
    names = labels if labels and header else range(5)
    assert read(path)[0] == [(names[row], names[row + 1]) for row in range(4)]
    assert said(path) == ""
    assert len(read(path, bipartite=True, format="matrix")[0]) == 8


def test_a_matrix_larger_than_the_sample(tmp_path):
    matrix = np.triu(np.random.default_rng(0).random((300, 300)) < 0.1, 1)
    np.savetxt(tmp_path / "m", matrix + matrix.T, "%d")
    assert list(map(list, read(tmp_path / "m")[0])) == np.argwhere(matrix).tolist()


def test_other_matrices_keep_every_entry(tmp_path):
    edges, graph = read(saved(tmp_path, ",4a,4b,4c,\nMay,1,,1,\nLee,0,1,0,\n"))
    assert (edges, graph.bipartite) == ([("May", "4a"), ("May", "4c"), ("Lee", "4b")], True)
    traffic = saved(tmp_path, ",a,b\na,0,5\nb,7,0\n")
    assert read(traffic)[0] == [("a", "b"), ("b", "a")]
    assert "--bipartite" in said(saved(tmp_path, ",a,b,c\na,0,1,0\nb,0,0,1\nc,1,0,0\n"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.adjlist", "1 2 3\n2 3 # note\n3\n"),
        ("a.adjlist", "1 2 3\n2 1 3\n3 1 2\n"),
        ("a.txt", "1: 2, 3\n2: 3\n3:\n"),
        ("a.txt", "#script.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2 3\n2 3\n3\n"),
    ],
)
def test_adjacency_lists(tmp_path, name, text):
    assert read(saved(tmp_path, text, name))[0] == [(1, 2), (1, 3), (2, 3)]


@pytest.mark.parametrize(
    ("kind", "filler", "odd", "spelled"),
    [
        (pa.binary(), b"id", b"\xff\x00", "\\xff00"),
        (pa.binary(2), b"\0\1", b"\xff\x00", "\\xff00"),
        (pa.float64(), 1e15, 0.5, "0.5"),
    ],
)
def test_a_parquet_label_does_not_depend_on_its_batch(tmp_path, kind, filler, odd, spelled):
    ends = pa.array([filler] * 20_000 + [odd], kind)
    pq.write_table(pa.table({"src": ends, "dst": ends}), path := tmp_path / "in.parquet")
    labels = [source for source, _ in read(path)[0]]
    assert (len(set(labels)), labels[-1]) == (2, spelled)
    digests = copy_with_row_numbers(path, tmp_path / "out.csv")
    assert read_colored(tmp_path / "out.csv")[1] == digests


def test_a_printed_frame_with_default_names_is_read_without_its_index(tmp_path):
    path = saved(tmp_path, f"{pd.DataFrame(PATH)}\n")
    assert read(path)[0] == PATH
    digests = copy_with_row_numbers(path, tmp_path / "out")
    assert read_colored(tmp_path / "out") == ([0, 1], digests)


def test_mixed_blanks_under_a_commented_header_are_read_back(tmp_path):
    path = saved(tmp_path, "# time\tsrc\tdst\n0\t2\t1\n1 3\t1\n2\t3\t2\n")
    digests = copy_with_row_numbers(path, tmp_path / "out.txt")
    assert read_colored(tmp_path / "out.txt") == ([0, 1, 2], digests)
