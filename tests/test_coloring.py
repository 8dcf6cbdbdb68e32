import itertools
import re
import warnings
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx as rx
import scipy.sparse

import edgehue
from edgehue import (
    ArrivalError,
    InputError,
    OptionError,
    SpillError,
    color_edges,
    color_mapping,
    color_stream,
    coloring,
    rounds,
    verify,
)
from edgehue.algorithms.catalog import CATALOG
from edgehue.generators import workload

# Grouped by source, so every algorithm takes it.
EDGES = [tuple(edge) for edge in workload("dense-sorted", vertices=24).tolist()]


def arriving_as(arrival):
    return [name for name, entry in CATALOG.items() if entry.arrival == arrival]


def until_failure(stream, error, message):
    seen = []
    with pytest.raises(error, match=message) as caught:
        seen.extend(stream)
    return seen, caught.value


def assert_colors_exactly(triples, edges):
    assert Counter(triple[:2] for triple in triples) == Counter(edges)
    assert verify(triples, [color for *_, color in triples], columns=(0, 1))


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(coloring, "BATCH", 7)


@pytest.mark.parametrize("options", [{}, {"max_degree": "scan"}, {"bipartite": True}], ids=str)
@pytest.mark.parametrize("algorithm", CATALOG)
def test_every_way_in_gives_the_same_coloring(algorithm, options):
    colors = color_edges(EDGES, algorithm, **options)
    assert colors.dtype == np.int64
    assert verify(EDGES, colors, options.get("bipartite", False))
    expected = [(u, v, color) for (u, v), color in zip(EDGES, colors.tolist(), strict=True)]
    for edges in (EDGES, np.array(EDGES), pd.DataFrame(EDGES)):
        assert np.array_equal(color_edges(edges, algorithm, **options), colors)
        triples = list(color_stream(edges, algorithm, **options))
        assert (sorted(triples) if algorithm in arriving_as("deferred") else triples) == expected
    assert list(color_stream([], algorithm, **options)) == []
    assert color_edges([], algorithm, **options).shape == (0,)


@pytest.mark.parametrize("algorithm", arriving_as("edges"))
def test_a_source_may_react_to_each_color(algorithm):
    triples = []

    def reacting():
        for step in range(50):
            assert len(triples) == step
            yield triples[-1][2] % 5 if triples else 0, step

    for triple in color_stream(reacting(), algorithm):
        triples.append(triple)
    assert len(triples) == 50


@pytest.mark.parametrize("algorithm", arriving_as("vertices"))
def test_stars_are_read_one_edge_past_their_end(algorithm):
    taken = []
    for u, _, _ in color_stream((taken.append(edge) or edge for edge in EDGES), algorithm):
        assert len(taken) == min(len(EDGES), sum(source <= u for source, _ in EDGES) + 1)


@pytest.mark.parametrize("algorithm", CATALOG)
@pytest.mark.parametrize(
    ("bad", "error", "message"),
    [
        ((1, None), InputError, "row 40: the vertex is missing"),
        (([], 1), TypeError, "row 40: a vertex must be hashable"),
        ((1, 2, 3), InputError, "row 40: expected a pair"),
        (None, ZeroDivisionError, "zero"),
    ],
)
def test_the_edges_before_a_failure_are_yielded(algorithm, bad, error, message):
    def source():
        yield from EDGES[:40]
        yield bad or 1 / 0
        yield from EDGES[40:]

    triples, _ = until_failure(color_stream(source(), algorithm), error, message)
    assert_colors_exactly(triples, EDGES[:40])


@pytest.mark.parametrize("form", [iter, np.array])
@pytest.mark.parametrize("algorithm", CATALOG)
def test_the_edges_before_a_strict_refusal_are_yielded(algorithm, form):
    edges = [(k, 100 + k) for k in range(9)] + [(9, 100), (10, 110)]
    stream = color_stream(form(edges), algorithm, max_degree=1, strict=True)
    triples, error = until_failure(stream, SpillError, "vertex 100")
    assert_colors_exactly(triples, edges[:9])
    assert error.edge == 9


@pytest.mark.parametrize("algorithm", arriving_as("vertices"))
@pytest.mark.parametrize("rest", [[], [(99, 1)]])
def test_the_stars_before_a_second_arrival_are_yielded(algorithm, rest):
    stream = color_stream(iter([*EDGES, (0, 99), *rest]), algorithm)
    assert_colors_exactly(until_failure(stream, ArrivalError, "vertex 0")[0], EDGES)


@pytest.mark.parametrize("function", [color_edges, color_stream])
@pytest.mark.parametrize("options", [{"algorithm": "best"}, {"memory": "lots"}, {"columns": ()}])
def test_bad_options_are_refused_before_an_edge_is_taken(function, options):
    edges = iter(EDGES)
    with pytest.raises(OptionError):
        function(edges, **options)
    assert next(edges) == EDGES[0]


def test_a_stream_cannot_scan_an_iterator():
    with pytest.raises(OptionError, match="twice"):
        color_stream(iter(EDGES), max_degree="scan")
    with pytest.raises(TypeError, match="not int"):
        color_stream(5)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_mappings(kind):
    graph = kind([((0, 0), "b"), ("b", (0, 0)), ("b", 3), ("b", 3), (3, 3)])
    mapping = color_mapping(graph)
    assert list(mapping) == list(graph.edges)
    assert list(mapping.values()) == color_edges(graph).tolist()
    nx.set_edge_attributes(graph, mapping, "color")
    assert verify(graph, nx.get_edge_attributes(graph, "color"))
    assert not verify(graph, dict.fromkeys(mapping, 0))
    assert {edge: c for c, edges in enumerate(rounds(graph, mapping)) for edge in edges} == mapping


def test_an_undirected_mapping_may_name_edges_either_way():
    assert verify(nx.path_graph(3), {(1, 0): 0, (1, 2): 1})
    assert not verify(nx.path_graph(3, nx.DiGraph), {(1, 0): 0, (1, 2): 1})


def test_a_bipartite_undirected_graph_stays_proper():
    graph = nx.grid_2d_graph(4, 4)
    assert verify(graph, color_mapping(graph, bipartite=True))


def test_rustworkx_mappings_skip_removed_edges():
    graph = rx.generators.complete_graph(5)
    graph.remove_edge_from_index(0)
    graph.remove_node(3)
    mapping = color_mapping(graph)
    assert list(mapping) == list(graph.edge_indices())
    assert verify(list(map(graph.get_edge_endpoints_by_index, mapping)), mapping.values())
    assert verify(graph, mapping)
    assert verify(graph, rx.graph_greedy_edge_color(graph))
    with pytest.raises(TypeError, match="use color_edges"):
        color_mapping(EDGES)


def test_a_rectangular_matrix_is_bipartite():
    matrix = scipy.sparse.csr_array([[0, 1, 0], [1, 0, 0]])
    assert color_edges(matrix).tolist() == [0, 0]
    assert list(color_stream(matrix)) == [(0, 1, 0), (1, 0, 0)]
    assert verify(matrix, [0, 0])
    with pytest.raises(OptionError, match="rectangular"):
        color_edges(matrix, bipartite=False)


def test_a_symmetric_matrix_is_two_edges_a_pair_and_says_so():
    matrix = scipy.sparse.csr_array([[0, 1], [1, 0]])
    with pytest.warns(UserWarning, match="mirrored=True") as caught:
        assert color_edges(matrix).tolist() == [0, 1]
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        assert color_edges(scipy.sparse.triu(matrix)).tolist() == [0]
        assert color_edges(matrix, bipartite=True).tolist() == [0, 0]
        assert color_edges(matrix, bipartite=False).tolist() == [0, 1]


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
def test_rounds_of_a_table_keep_every_column(table):
    frame = table({"job": [7, 8, 9], "src": [1, 2, 3], "dst": [2, 3, 4]})
    parts = rounds(frame, [2, 0, 2])
    assert [np.asarray(part["job"]).tolist() for part in parts] == [[8], [], [7, 9]]
    assert all(type(part) is type(frame) for part in parts)


def test_rounds_of_other_edges():
    assert [part.tolist() for part in rounds(np.array([[1, 2], [2, 3]]), [1, 0])] == [
        [[2, 3]],
        [[1, 2]],
    ]
    assert rounds([], []) == []
    with pytest.raises(InputError, match="1 edge, but 2 colors"):
        rounds([(1, 2)], [0, 1])
    with pytest.raises(InputError, match="close the gaps"):
        rounds([(1, 2)], [2**50])


def test_the_manual_s_endless_stream_keeps_to_its_budget():
    page = (Path(__file__).parents[1] / "docs" / "streams.md").read_text("utf-8")
    names = {"edgehue": edgehue, "itertools": itertools}
    exec("\n".join(re.findall(r"^>>> ((?:endless|slots) = .*)", page, re.MULTILINE)), names)
    rows = np.fromiter(names["slots"], (np.int64, 3), 2_000_000)
    assert edgehue.verify(rows[:, :2], rows[:, 2], bipartite=True)
    assert rows[:, 2].max() < 1.1 * len(rows) / 64
