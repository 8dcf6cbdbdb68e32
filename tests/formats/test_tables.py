"""Edge lists and CSV files, as people save them."""

import codecs

import pytest
from support.graph_files import copy_with_row_numbers, read, read_colored, saved

from edgehue.errors import InputError, OptionError

pytestmark = pytest.mark.kernels

CLEAN = "source,target,weight\nCuraçao,NAN,1.5\n007,7,2\nNew York,NUL,3\n"
EDGES = [("Curaçao", "NAN"), ("007", 7), ("New York", "NUL")]
VARIANTS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.strip(),
    "dos end mark": CLEAN + "\x1a",
    "semicolons": CLEAN.replace(",", ";").replace("1.5", "1,5"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "unusual sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": "Routes of 2024\n" + CLEAN,
    "title with cells": "Routes,,\n,,\nExported, by hand\n" + CLEAN,
    "comments": "# made, by hand\n" + CLEAN.replace("\n0", "\n# more, below\n0"),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "padding": CLEAN.replace(",", " ,  ").replace("\n", " \n "),
    "upper case": CLEAN.replace("source,target", "SOURCE,Target"),
    "quoted": '"' + CLEAN.strip().replace(",", '", "').replace("\n", '"\n"') + '"\n',
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "trailing delimiters in rows": CLEAN.replace("\n", ",,\n").replace("weight,,", "weight"),
    "short row": CLEAN.replace(",2\n", "\n"),
    "index column": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.splitlines())),
    "repeated header": CLEAN.replace("\n0", "\n\ufeffsource,target,weight\n0"),
    "color column": CLEAN.replace("weight", "Color"),
    "no header": CLEAN.split("\n", 1)[1],
    "multi-line field": CLEAN.replace("1.5", '"one\r\nand a half"'),
    "blanks and quotes": 'Curaçao NAN\n007   7 {"a": 1}\n"New York" NUL\n',
}


@pytest.mark.parametrize("name", VARIANTS)
def test_every_variant_has_the_same_edges(tmp_path, name):
    assert read(saved(tmp_path, VARIANTS[name], "graph.csv"))[0] == EDGES


@pytest.mark.parametrize("name", VARIANTS)
def test_every_variant_reads_back_without_flags(tmp_path, name):
    digests = copy_with_row_numbers(saved(tmp_path, VARIANTS[name]), tmp_path / "out.txt")
    assert read_colored(tmp_path / "out.txt") == ([0, 1, 2], digests)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("# From\tTo\n1\t2\r\n3 4\r\n5\t6\r\n", [(1, 2), (3, 4), (5, 6)]),
        ("1\t\t2\n3\t\t4\n", [(1, 2), (3, 4)]),
        ("1 2 0,5\n3 4 1,5\n", [(1, 2), (3, 4)]),
        ("1 2\t9\n3 4\t9\n", [(1, 2), (3, 4)]),
        ("a b {'x': 1, 'y': 2}\n", [("a", "b")]),
        ("Smith, J;Doe, J\nRoe, R;Doe, J\n", [("Smith, J", "Doe, J"), ("Roe, R", "Doe, J")]),
        ("a b\nb c\n", [("a", "b"), ("b", "c")]),
        ("u v\nv w\n", [("u", "v"), ("v", "w")]),
        ("c d\ne f\n", [("c", "d"), ("e", "f")]),
        ("v1 v2\nv2 v3\n", [("v1", "v2"), ("v2", "v3")]),
        ("node1,node2\nnode3,node4\n", [("node1", "node2"), ("node3", "node4")]),
        ("user1,item1\nuser2,item1\n", [("user1", "item1"), ("user2", "item1")]),
        ("teamA teamB\nteamC teamD\n", [("teamA", "teamB"), ("teamC", "teamD")]),
        ("source,target\nsource1,target1\n", [("source1", "target1")]),
        ("node1,node2\nann,bob\n", [("ann", "bob")]),
        ("start end\nend finish\n", [("start", "end"), ("end", "finish")]),
        ("u,v\nann,bob\n", [("ann", "bob")]),
        ("left_thing,other\n1,2\n", [(1, 2)]),
        ("#python,#rust\n#rust,#go\n", [("#python", "#rust"), ("#rust", "#go")]),
        ("time,dst,src\n1,2,3\n", [(3, 2)]),
        ("home_score,away_score,home_team,away_team\n1,0,a,b\n", [("a", "b")]),
        ("PAR1,PAR2,0.5\n", [("PAR1", "PAR2")]),
        ("BZh9 1\n", [("BZh9", 1)]),
        ("color size\nsize weight\n", [("color", "size"), ("size", "weight")]),
        ("", []),
        ("# nothing\n\n", []),
        ("source,target\n", []),
    ],
)
def test_detection(tmp_path, text, edges):
    path = saved(tmp_path, text)
    assert read(path)[0] == edges
    digests = copy_with_row_numbers(path, tmp_path / "out")
    assert read_colored(tmp_path / "out") == (list(range(len(edges))), digests)


@pytest.mark.parametrize(
    ("header", "columns"),
    [("Source,Target", None), ("id1,id2", None), ("pupil,buddy", ("Pupil", "buddy"))],
)
def test_a_header_known_by_its_names_is_described_without_a_note(tmp_path, header, columns):
    edges, graph = read(saved(tmp_path, f"{header}\n1,2\n"), columns=columns)
    assert (edges, graph.notes) == ([(1, 2)], [])
    assert graph.description.endswith("columns '{}' and '{}'".format(*header.split(",")))


def test_columns_are_chosen_or_asked_for(tmp_path):
    path = saved(tmp_path, "day,Host,guest\n1,a,b\n")
    assert read(path)[0] == [("a", "b")]
    with pytest.raises(InputError, match="which of the columns 'wer', 'wen', 'wo'"):
        read(saved(tmp_path, "wer,wen,wo\n1,2,3\n", "other.csv"))
    for columns in (("guest", "host"), ("3", "2")):
        edges, graph = read(path, columns=columns)
        assert edges == [("b", "a")]
        assert "columns 'guest' and 'Host'" in graph.description
    for columns in (("host", "nobody"), ("1", "4"), ("2", "Host")):
        with pytest.raises(OptionError, match="column"):
            read(path, columns=columns)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n\n3\n", r"line 3: expected two vertices .* found '3'"),
        ("Title\na,b\nb,c\n", r"line 1: .*To skip a title"),
        ("1,2\nc d\n", r"line 2: expected two vertices .* commas, found 'c d'"),
        ("from,to\r\n,b\r\n", r"line 2: expected two vertices in columns 'from' and 'to'"),
        ("from,to\nSmith, J,b\n", r"line 2: expected 2 fields as in the header"),
        ("a\tb\nb\td\nNew York\n", r"line 3: expected two vertices"),
        ("1 2\n\x1b[2J\n", r"found '\\x1b\[2J'"),
        (b"1 2\n3 \0\n", "line 2: expected text, found a NUL byte"),
        ("1 2\n".encode("utf-16")[:-1], "not utf-16"),
        ('<?xml version="1.0"?>\n<gexf>', "looks like XML"),
        ("digraph {\n a -> b\n}", "looks like DOT"),
    ],
)
def test_malformed_input_says_where_and_what(tmp_path, text, message):
    with pytest.raises(InputError, match=f"graph.txt.*{message}"):
        read(saved(tmp_path, text))


@pytest.mark.parametrize("start", [b"", b"1 2\n3 ", b'a,b\nc,"'])
def test_an_endless_line_is_refused(tmp_path, start):
    with pytest.raises(InputError, match="less than 16 MiB"):
        read(saved(tmp_path, start + b"x" * 2**24 + b"\n"))


def test_code_pages(tmp_path):
    path = saved(tmp_path, "1,2\n Пльзень,Ялта\n".encode("cp1251"))
    assert read(path, encoding="cp1251")[0][1] == ("Пльзень", "Ялта")
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read(path)
    digests = copy_with_row_numbers(path, tmp_path / "out", encoding="cp1251")
    assert read_colored(tmp_path / "out", encoding="cp1251")[1] == digests


def test_rows_and_quoting_pass_through(tmp_path):
    path = saved(tmp_path, '"from",to,color\r\n"a ""x""", b ,"red, dark"\r\nc,d\r\n')
    copy_with_row_numbers(path, tmp_path / "out")
    expected = '"from",to,color,edgehue_color\n"a ""x""", b ,"red, dark",0\nc,d,,1\n'
    assert (tmp_path / "out").read_bytes().decode() == expected


def test_digests_see_any_change_of_a_value_but_not_of_a_color(tmp_path):
    rows = ["a,b,x,y,0", "b,a,x,y,0", "a,b,y,x,0", "a,b,x,,0", "a,b,x,z,0", '"a", b,x,y,5']
    digests = read_colored(saved(tmp_path, "\n".join(rows)), columns=("1", "2"))[1]
    assert len(set(digests[:5])) == 5
    assert digests[5] == digests[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 0\n3 4\n", "line 2: expected a color"),
        ("1 2 0\n3 4 -1\n", "line 2: expected a color"),
        ("1 2 0\n3 4 1.5\n", "line 2: expected a color"),
        ("from,to,color\na,b,\n", "line 2: expected a color"),
        ("from,to,weight\na,b,1\n", "no column named 'color'"),
    ],
)
def test_a_bad_color_is_an_error(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_colored(saved(tmp_path, text))


def test_mirrored_files_are_noticed_and_halved(tmp_path):
    path = saved(tmp_path, "b a\n1 a\n1 1\nab a\na 1\na b\n-2 1\na ab\n1 -2\n")
    assert "--mirrored" in read(path)[1].notes[-1]
    assert read(path, mirrored=True)[0] == [(1, "a"), (1, 1), ("a", "b"), (-2, 1), ("a", "ab")]
    for text in ("1 2\n2 1\n2 1\n", "1 2\n2 3\n3 1\n"):
        assert not read(saved(tmp_path, text))[1].looks_mirrored
        with pytest.raises(InputError, match="not symmetric"):
            read(saved(tmp_path, text), mirrored=True)


def test_bipartite_is_declared_or_hinted(tmp_path):
    konect = saved(tmp_path, "% bip unweighted\n% 3 1 2\n1 1\n1 2\n")
    graph = read(konect)[1]
    assert graph.bipartite
    assert "declares 3 edges, but it has 2" in graph.notes[0]
    copy_with_row_numbers(konect, tmp_path / "out")
    assert read(tmp_path / "out")[1].bipartite
    ratings = saved(tmp_path, "userId,movieId,rating\n1,1,5\n")
    assert read(ratings)[1].bipartite
    assert not read(ratings, bipartite=False)[1].bipartite


def test_a_first_row_that_outruns_the_sample_leaves_nothing_to_guess_from(tmp_path):
    edges = [("<?" + "x" * 200_000, 0), *((k, k + 1) for k in range(5))]
    assert read(saved(tmp_path, "".join(f"{u} {v}\n" for u, v in edges)))[0] == edges
