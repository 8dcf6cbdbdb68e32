"""`read_edges`, and the options that say which question a graph asks."""

import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse
from support.graph_files import saved

import edgehue
from edgehue import InputError, OptionError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TRIANGLE = [(0, 1), (1, 2), (2, 0)]
BOTH_WAYS = TRIANGLE + [edge[::-1] for edge in TRIANGLE]


def test_a_file_goes_wherever_a_graph_does(tmp_path):
    edges = edgehue.read_edges(saved(tmp_path, "w,p,q\n1.5,a,7\n,7,c\n2,c,d\n"), columns=(1, "q"))
    assert (len(edges), list(edges)) == (3, [("a", 7), (7, "c"), ("c", "d")])
    assert edges.column("w") == [1.5, None, 2]
    colors = edgehue.color_edges(edges)
    assert edgehue.verify(edges, colors)
    assert edgehue.rounds(edges, colors) == [[("a", 7), ("c", "d")], [(7, "c")]]
    assert [color for *_, color in edgehue.color_stream(edges)] == [0, 1, 0]
    assert list(edgehue.read_edges(saved(tmp_path, ""))) == []


def test_a_file_that_is_bipartite_stays_so(tmp_path):
    edges = edgehue.read_edges(saved(tmp_path, "% bip\n1 2\n2 1\n"))
    assert edgehue.color_edges(edges).tolist() == [0, 0]
    assert edgehue.verify(edges, [0, 0])


def test_notes_and_errors_speak_of_keywords(tmp_path):
    with pytest.raises(InputError, match=r"pass columns=\('home', 'away'\)"):
        edgehue.read_edges(saved(tmp_path, "src,dst,home,away\n1,2,3,4\n"))
    with pytest.warns(UserWarning, match="exact_labels=True"):
        assert len(edgehue.read_edges(saved(tmp_path, "1 2\n2.0 3\n")).notes) == 1


@pytest.mark.parametrize("label", [int, str, lambda vertex: (vertex, 0)])
def test_mirrored_edges_are_noticed_and_share_a_color(label):
    edges = [(label(u), label(v)) for u, v in BOTH_WAYS]
    with pytest.warns(UserWarning, match="mirrored=True") as caught:
        assert len(set(edgehue.color_edges(edges))) == 6
    assert caught[0].filename == __file__
    assert len(set(edgehue.color_edges(edges, mirrored=False))) == 6
    colors = edgehue.color_edges(edges, mirrored=True).tolist()
    assert colors[:3] == colors[3:]
    assert sorted(colors[:3]) == [0, 1, 2]
    assert len(list(edgehue.color_stream(iter(edges), mirrored=True))) == 3
    assert len(set(edgehue.color_mapping(nx.DiGraph(edges), mirrored=True).values())) == 3
    with pytest.raises(InputError, match="would lose an edge"):
        edgehue.color_edges(edges[:-1], mirrored=True)
    with pytest.raises(OptionError, match="bipartite"):
        edgehue.color_edges(edges, mirrored=True, bipartite=True)


def test_stored_zeros_are_noticed_or_dropped():
    matrix = scipy.sparse.coo_matrix(([1, 0, 1], ([0, 0, 1], [0, 1, 2])))
    with pytest.warns(UserWarning, match="stores 1 zero.*drop_zeros=True"):
        edgehue.color_edges(matrix)
    assert edgehue.color_edges(matrix, drop_zeros=False).tolist() == [0, 1, 0]
    assert edgehue.color_edges(matrix, drop_zeros=True).tolist() == [0, 0]
    assert edgehue.rounds(matrix, [0, 0], drop_zeros=True) == [[(0, 0), (1, 2)]]
    with pytest.raises(OptionError, match="sparse matrix"):
        edgehue.color_edges(TRIANGLE, drop_zeros=True)


def test_a_square_matrix_with_unlike_triangles_points_to_bipartite():
    cycle = scipy.sparse.csr_matrix(np.roll(np.eye(3), 1, axis=1))
    with pytest.warns(UserWarning, match="not symmetric.*bipartite=True"):
        edgehue.color_edges(cycle)
    assert edgehue.color_edges(cycle, bipartite=True).tolist() == [0, 0, 0]
    assert edgehue.color_edges(scipy.sparse.triu(cycle)).tolist() == [0, 1]
    with pytest.raises(InputError, match=r"np.argwhere\(matrix\) with bipartite=True"):
        edgehue.color_edges(cycle.toarray())


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
@pytest.mark.parametrize("bipartite", [False, True])
def test_views_of_edges_are_the_graph(kind, bipartite):
    graph = kind(nx.path_graph(5))
    nx.set_edge_attributes(graph, 1, "bipartite")
    for view in (graph.edges, graph.edges(), graph.edges(data=True), graph.edges.data("bipartite")):
        assert edgehue.color_edges(view, bipartite=bipartite).tolist() == [0, 1, 0, 1]


def test_igraph():
    graph = igraph.Graph([(0, 1), (1, 2), (2, 3)])
    assert edgehue.color_mapping(graph, bipartite=True) == {0: 0, 1: 1, 2: 0}
    assert edgehue.rounds(graph, [0, 1, 0]) == [[(0, 1), (2, 3)], [(1, 2)]]


def test_a_reader_of_record_batches_is_streamed():
    batch = pa.record_batch([pa.array([1, 2]), pa.array([2, 3])], names=["src", "dst"])
    left = iter([batch] * 3)
    stream = edgehue.color_stream(pa.RecordBatchReader.from_batches(batch.schema, left))
    assert next(stream) == (1, 2, 0)
    assert len(list(left)) == 2
    reader = pa.RecordBatchReader.from_batches(batch.schema, [batch] * 2)
    assert edgehue.color_edges(reader).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    "frame",
    [
        nx.to_pandas_adjacency(nx.path_graph(3), dtype=int),
        nx.to_pandas_adjacency(nx.path_graph("ab"), dtype=int),
        pd.crosstab(pd.Series(list("xyz"), name="p"), pd.Series(list("aab"), name="q")),
    ],
)
def test_a_frame_that_is_a_matrix_is_refused_by_name(frame):
    with pytest.raises(InputError, match="looks like an adjacency matrix"):
        edgehue.color_edges(frame)


def test_ends_in_the_index_of_a_frame():
    frame = pd.DataFrame({"source": [1, 2], "target": [2, 3], "p": [5, 7], "q": [6, 8]})
    for index in (["source", "target"], ["source"]):
        assert edgehue.color_edges(frame.set_index(index)).tolist() == [0, 1]
    odd = frame.set_index(["source", "target"]).rename_axis(["s", "t"])
    with pytest.raises(InputError, match="which of the columns 'p', 'q', 's', 't'"):
        edgehue.color_edges(odd)
    assert edgehue.color_edges(odd, columns=("s", "t")).tolist() == [0, 1]


def test_rival_columns_of_a_frame_are_named():
    frame = pd.DataFrame({"class": [1], "teacher": [2], "from": [3], "to": [4]})
    with pytest.raises(InputError, match=r"\('from', 'to'\).*\('teacher', 'class'\)"):
        edgehue.color_edges(frame)


def test_a_column_of_counts_stops_only_a_schedule_that_would_ignore_it(tmp_path):
    (path := tmp_path / "jobs.csv").write_text("source,target,count\na,b,4\nb,c,2\n")
    with warnings.catch_warnings(action="error"):
        jobs = edgehue.read_edges(path)
        assert edgehue.schedule(jobs, counts="count").length == 6
    with pytest.raises(InputError, match="counts='count'"):
        edgehue.schedule(jobs)


def test_a_multiline_adjacency_list_is_no_edge_list(tmp_path):
    (path := tmp_path / "graph").write_text("#save.py\n# GMT today\n0 2\n1 {}\n2 {}\n1 0\n2 0\n")
    with pytest.raises(edgehue.InputError, match="without attributes"):
        edgehue.read_edges(path)
