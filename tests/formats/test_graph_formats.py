"""DIMACS, Matrix Market, METIS, graph6 and sparse6."""

import random

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from support.graph_files import copy_with_row_numbers, read, read_colored, saved

from edgehue.errors import InputError, OptionError

pytestmark = pytest.mark.kernels

BANNER = "%%MatrixMarket matrix coordinate "
PATH = [(1, 2), (2, 4)]
FILES = {
    "dimacs": "c a path\nc\np edge 4 2\nn 1 5\ne 1 2\n\nc between\ne 2 4",
    "dimacs arcs": "p sp 1000000000000 2\na 1 2 9\na 2 4 9\n",
    "matrix": BANNER + "real general\n% note\n\n4 4 2\n1 2 0\n2 4 -.5\n",
    "complex matrix": BANNER.upper() + "COMPLEX Hermitian\n4 4 2\n1 2 0 1\n2 4 1 0\n",
    "padded dimacs": "p edge 0004 002\ne 001 002\ne 002 004\n",
    "padded matrix": BANNER + "unsigned-integer general\n04 04 02\n01 02 7\n02 04 7\n",
    "metis": "% a path\n4 2\n2\n1 4 \n% isolated:\n\n2\n\n",
    "metis with edge weights": "4 2 1\n2 7\n1 7 4 9\n\n2 9\n",
    "metis with everything": "4 2 111 2\n1 5 5 2 7\n1 5 5 1 7 4 9\n1 5 5\n1 5 5 2 9\n",
    "metis with zeros": "4 2 010\n5 2\n5 1 4\n5\n5 2\n",
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    ("newline", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-16"), ("\r", "utf-8-sig")]
)
def test_formats_are_told_by_signature_or_suffix(tmp_path, name, newline, encoding):
    path = saved(
        tmp_path,
        FILES[name].replace("\n", newline).encode(encoding),
        "a.graph" if "metis" in name else "a.g6" if "6" in name else "a",
    )
    assert read(path)[0] == PATH
    digests = copy_with_row_numbers(path, tmp_path / "out.txt")
    assert (tmp_path / "out.txt").read_text() == "1 2 0\n2 4 1\n"
    assert read_colored(tmp_path / "out.txt") == ([0, 1], digests)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.col", "p edge 3 3\ne 1 2\n", "line 1: the header declares 3 edges, but there are 1"),
        ("a.col", "p edge 3 0\ne 1 2\n", "declares 0 edges, but there are 1"),
        ("a.col", "p edge 3 1\ne 1 4\n", "line 2: expected 'e U V' with vertices from 1 to 3"),
        ("a.col", "p edge 3 1\nq 1 2\n", "line 2: expected 'e U V'"),
        ("a.col", "e 1 2\n", "line 1: expected the line 'p edge"),
        ("a.col", f"p edge {10**30} 1\n", r"sizes below 10\^18"),
        ("a.mtx", BANNER + "real general\n2 2 2\n1 1 1\n", "declares 2 entries, but there are 1"),
        ("a.mtx", BANNER + "real general\n2 2 1\n1 1\n", "line 3: expected 'ROW COLUMN VALUE'"),
        ("a.mtx", BANNER + "pattern general\n2 2 1\n0 1\n", "line 3: .* inside 2 by 2"),
        ("a.mtx", BANNER + "pattern symmetric\n2 3 0\n", "square"),
        ("a.mtx", BANNER + "pattern general\n", "found the end of the file"),
        ("a.mtx", "%%MatrixMarket matrix array real general\n2 1\n5\n", "declares 2 entries"),
        ("a.mtx", "%%MatrixMarket matrix array real general\n1 1\nx\n", "expected 1 number"),
        ("a.mtx", "2 2 1\n1 2 5\n", "line 1: expected '%%MatrixMarket"),
        ("a.graph", f"{10**12} 1\n2\n1\n", "declares 1,000,000,000,000 vertices, but there are 2"),
        ("a.graph", "2 5\n2\n1\n", "declares 5 edges, but there are 1"),
        ("a.graph", "3 1\n2\n\n1\n", "not symmetric"),
        ("a.graph", "2 1\n2\n3\n", "line 3: expected neighbors from 1 to 2"),
        ("a.graph", "2 1 1\n2 5\n1\n", "line 3: .* each with a weight"),
        ("a.graph", "2 1\n2\n1\n1\n", "line 4: expected the end of the file"),
        ("a.g6", "IheA@GUA\n", "declares 10 vertices, which take 8 characters, but 7 follow"),
        ("a.g6", "~~~~~~~~\n", "16,777,216 vertices at most"),
        ("a.d6", "&DI?AO?\n", "digraph6"),
        ("a.s6", ":Fa@x^~~\n", "goes past its 7 vertices"),
        ("a.s6", ":~~~~~~~~\n", "2,147,483,647 vertices at most"),
        ("a.g6", "A_\nBw\n", "several graphs.*--graph"),
    ],
)
def test_damage_is_reported(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, text, name))


@pytest.mark.parametrize("declared", [1, 4])
def test_dimacs_may_count_edges_by_another_convention(tmp_path, declared):
    edges, graph = read(saved(tmp_path, f"p edge 4 {declared}\ne 1 2\ne 2 4\n"))
    assert edges == PATH
    assert f"declares {declared} edges, but there are 2" in graph.notes[0]


def test_a_metis_cycle_is_told_by_name_or_flag(tmp_path):
    text, triangle = "3 3\n2 3\n1 3\n1 2\n", [(1, 2), (1, 3), (2, 3)]
    assert read(saved(tmp_path, text, "a.graph"))[0] == triangle
    assert read(saved(tmp_path, text), format="metis", mirrored=True)[0] == triangle


@pytest.mark.parametrize("shape", [(30, 30), (20, 50)])
def test_matrices_agree_with_scipy(tmp_path, shape):
    matrix = scipy.sparse.random(*shape, density=0.2, random_state=1)
    matrix = (matrix + matrix.T).tocoo() if shape[0] == shape[1] else matrix
    symmetry = "symmetric" if shape[0] == shape[1] else "general"
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix, symmetry=symmetry)
    entries = sorted(zip((matrix.row + 1).tolist(), (matrix.col + 1).tolist(), strict=True))
    assert sorted(read(tmp_path / "a.mtx", bipartite=True, format="mtx")[0]) == entries
    edges, graph = read(tmp_path / "a.mtx")
    assert graph.bipartite == (symmetry == "general")
    assert sorted(edges) == [(u, v) for u, v in entries if graph.bipartite or u >= v]


@pytest.mark.parametrize("vertices", [0, 1, 2, 7, 62, 63, 300])
@pytest.mark.parametrize("header", [False, True])
def test_graph6_agrees_with_networkx(tmp_path, vertices, header):
    graph = nx.gnp_random_graph(vertices, 0.3, seed=vertices)
    edges = read(saved(tmp_path, nx.to_graph6_bytes(graph, header=header), "a.g6"))[0]
    assert edges == sorted((v, u) for u, v in graph.edges)


def test_a_graph6_line_may_span_many_reads(tmp_path):
    vertices = 2400
    body = bytearray(b"?" * (vertices * (vertices - 1) // 12))
    body[-1] += 1  # the last pair
    size = bytes(63 + (vertices >> shift & 63) for shift in (12, 6, 0))
    assert read(saved(tmp_path, b"~" + size + body + b"\r\n", "a.g6"))[0] == [(2399, 2398)]


def test_one_graph_of_several_can_be_picked(tmp_path):
    path = saved(tmp_path, "A_\r\nBw\r\n")
    assert read(path, graph=1)[0] == [(1, 0)]
    assert read(path, graph=2)[0] == [(1, 0), (2, 0), (2, 1)]
    with pytest.raises(InputError, match="no graph 3: it holds 2"):
        read(path, graph=3)


@pytest.mark.parametrize("vertices", [1, 2, 4, 7, 8, 16, 63, 5000])
def test_sparse6_agrees_with_networkx(tmp_path, vertices):
    rng = random.Random(vertices)
    graph = nx.empty_graph(vertices, nx.MultiGraph)
    # With the last vertex left out, padding is a special case at the powers of two.
    for used in (max(1, vertices - 1), vertices):
        graph.add_edges_from(rng.choices(range(used), k=2) for _ in range(min(3 * used, 3000)))
        edges = read(saved(tmp_path, nx.to_sparse6_bytes(graph, header=vertices % 2), "a.s6"))[0]
        assert edges == sorted((max(edge), min(edge)) for edge in graph.edges())


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_dense_matrices_agree_with_scipy(tmp_path, symmetry):
    lower = np.tril(scipy.sparse.random(150, 150, density=0.2, random_state=1).toarray(), -1)
    matrix = {"general": lower[:, :90], "symmetric": lower + lower.T + np.eye(150)}.get(
        symmetry, lower - lower.T
    )
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix, symmetry=symmetry)
    edges, graph = read(tmp_path / "a.mtx", bipartite=True, format="mtx")
    assert (sorted(map(list, edges)), graph.notes) == ((np.argwhere(matrix) + 1).tolist(), [])


def test_stored_zeros_are_noted_or_dropped(tmp_path):
    path = saved(
        tmp_path, BANNER + "complex general\n2 3 3\n1 1 -0.0e+00 0\n1 2 0 .5\n2 3 0.01 0\n"
    )
    edges, graph = read(path)
    assert len(edges) == 3
    assert "stores 1 zero" in graph.notes[0]
    assert "--drop-zeros" in graph.notes[0]
    assert read(path, drop_zeros=True)[0] == [(1, 2), (2, 3)]
    with pytest.raises(OptionError, match="leave out --drop-zeros"):
        read(saved(tmp_path, "1 2 0\n"), drop_zeros=True)


def test_a_square_matrix_with_unlike_triangles_points_to_bipartite(tmp_path):
    path = saved(tmp_path, BANNER + "pattern general\n3 3 2\n1 2\n3 1\n")
    assert "--bipartite" in read(path)[1].notes[0]
    assert read(path, bipartite=True)[1].notes == []
    assert read(saved(tmp_path, BANNER + "pattern general\n3 3 2\n1 2\n1 3\n"))[1].notes == []
