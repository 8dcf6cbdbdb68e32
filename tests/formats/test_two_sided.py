"""`--bipartite` on a file of an undirected graph never puts a vertex on both sides."""

import networkx as nx
import numpy as np
import pytest
from support.graph_files import read, saved

from edgehue.errors import InputError


def matrix(graph):
    return nx.to_numpy_array(graph, range(len(graph)), int)


def rows(lists):
    return "".join(" ".join(map(str, row)) + "\n" for row in lists)


def dimacs(graph):
    edges = [("e", u + 1, v + 1) for u, v in graph.edges]
    return rows([("p edge", len(graph), len(edges)), *edges])


def metis(graph):
    lists = ([v + 1 for v in graph[u]] for u in range(len(graph)))
    return rows([(len(graph), len(graph.edges)), *lists])


def mtx(graph):
    entries = [(max(edge) + 1, min(edge) + 1) for edge in graph.edges]
    banner = "%%MatrixMarket matrix coordinate pattern symmetric"
    return rows([[banner], (len(graph), len(graph), len(entries)), *entries])


# Each has its writer, and the number of its first vertex.
LISTS = {
    "once.adjlist": (lambda graph: "\n".join(nx.generate_adjlist(graph)), 0),
    "twice.adjlist": (lambda graph: rows([u, *graph[u]] for u in graph), 0),
    "a.col": (dimacs, 1),
    "a.graph": (metis, 1),
    "a.g6": (nx.to_graph6_bytes, 0),
    "a.s6": (nx.to_sparse6_bytes, 0),
}
MATRICES = {
    "full.txt": (lambda graph: rows(matrix(graph)), 0),
    "upper.txt": (lambda graph: rows(np.triu(matrix(graph))), 0),
    "a.mtx": (mtx, 1),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", LISTS)
def test_every_edge_leaves_the_same_side(tmp_path, name, seed):
    order = np.random.default_rng(seed).permutation(40).tolist()
    graph = nx.empty_graph(40)
    lessons = nx.bipartite.gnmk_random_graph(20, 20, 20 + 15 * seed, seed=seed)
    graph.add_edges_from((order[u], order[v]) for u, v in lessons.edges)
    write, first = (LISTS | MATRICES)[name]
    edges = read(saved(tmp_path, write(graph), name), bipartite=True)[0]
    assert {u for u, _ in edges}.isdisjoint(v for _, v in edges)
    found = sorted(sorted((u - first, v - first)) for u, v in edges)
    assert found == sorted(map(sorted, graph.edges))


@pytest.mark.parametrize("name", LISTS)
def test_an_odd_cycle_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="cycle of odd length"):
        read(saved(tmp_path, LISTS[name][0](nx.cycle_graph(7)), name), bipartite=True)


def test_arcs_and_sides_with_numbers_of_their_own_stay_as_written(tmp_path):
    arcs = saved(tmp_path, "p sp 3 2\na 1 2 5\na 2 3 5\n")
    assert read(arcs, bipartite=True)[0] == [(1, 2), (2, 3)]
    edges, graph = read(saved(tmp_path, "1: 1 2\n2: 1\n"), bipartite=True)
    assert (edges, graph.bipartite) == ([(1, 1), (1, 2), (2, 1)], True)


@pytest.mark.parametrize("name", MATRICES)
def test_a_symmetric_matrix_may_be_one_graph_or_rows_against_columns(tmp_path, name):
    path = saved(tmp_path, MATRICES[name][0](nx.cycle_graph(6)), name)
    with pytest.raises(InputError, match=r"leave out --bipartite.*pass --format"):
        read(path, bipartite=True)
    assert len(read(path)[0]) == 6
