"""What the flags do to GraphML, GML, JSON and Arrow's rarer types."""

import json

import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.graph_files import colored, invoke, read, saved

import edgehue
from edgehue.errors import InputError


def write_json(graph, path):
    nodes = [{"id": node} for node in graph]
    links = [{"source": u, "target": v, **data} for u, v, data in graph.edges(data=True)]
    path.write_text(json.dumps({"directed": graph.is_directed(), "nodes": nodes, "links": links}))


WRITERS = [nx.write_graphml, nx.write_gml, write_json]


@pytest.mark.parametrize("write", WRITERS)
def test_an_undirected_graph_gets_the_sides_that_the_library_gives_it(tmp_path, write):
    graph = nx.Graph()
    graph.add_nodes_from(f"v{7 * n % 30}" for n in range(30))
    lessons = nx.bipartite.random_graph(15, 15, 0.12, seed=1)
    graph.add_edges_from((f"v{u}", f"v{v}") for u, v in lessons.edges)
    write(graph, path := tmp_path / "graph")
    edges = list(edgehue.read_edges(path, bipartite=True))
    assert edges == [edge[:2] for edge in edgehue.color_stream(graph, bipartite=True)]
    assert edges != list(graph.edges)
    for command in ("color", "schedule"):
        output = tmp_path / f"{command}.csv"
        assert invoke(command, path, "--bipartite", "-o", output).exit_code == 0
        rows = output.read_text().splitlines()
        assert edgehue.verify(graph, [int(row.split(",")[-1]) for row in rows[1:]])
        assert invoke("verify", output, "--input", path, "--bipartite").exit_code == 0


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("edges", [["ab", "bc", "ca"], ["aa"]])
def test_an_odd_cycle_has_sides_only_if_it_is_directed(tmp_path, write, edges):
    write(nx.DiGraph(map(tuple, edges)), path := tmp_path / "graph")
    assert read(path, bipartite=True)[0] == [*map(tuple, edges)]
    write(nx.Graph(map(tuple, edges)), path)
    with pytest.raises(InputError, match="cycle of odd length"):
        read(path, bipartite=True)


def test_columns_pick_one_of_several_lists_and_their_fields(tmp_path):
    document = {"teams": [{"id": 1, "name": "a"}], "games": [{"p": 1, "q": 2, "r": [3]}]}
    path = saved(tmp_path, json.dumps(document))
    assert read(path, columns=("p", "q"))[0] == [(1, 2)]
    assert read(path, columns=("p", "r"))[0] == [(1, 3)]


def test_the_format_settles_a_line_that_is_an_edge_or_a_document(tmp_path):
    path = saved(tmp_path, '{"from": "May", "to": "June", "games": [[1, 2]]}')
    assert read(path, format="json")[0] == [(1, 2)]
    assert read(path, format="jsonl")[0] == [("May", "June")]


def test_a_late_key_of_json_lines_has_its_column(tmp_path):
    lines = [json.dumps({"source": n, "target": -n}) for n in range(1, 20_000)]
    path = saved(tmp_path, "\n".join([*lines, '{"source": 0, "target": 0, "slot": 7}']))
    assert colored(path).stdout.splitlines()[-1] == "0,0,7,0"


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("output", ["plan.csv", "plan.parquet"])
def test_parquet_with_views_and_a_dictionary_with_nulls_is_scheduled(tmp_path, output):
    kind = getattr(pa, "string_view", pa.large_string)()
    ends = {"source": pa.array(["a", "a"], kind), "target": pa.array(["b", "c"], kind)}
    slots = pa.array(["1", None]).dictionary_encode()
    pq.write_table(pa.table({**ends, "slot": slots}), path := tmp_path / "jobs.parquet")
    assert invoke("schedule", path, "--pinned", "slot", "-o", tmp_path / output).exit_code == 0
    plan = edgehue.read_edges(tmp_path / output)
    assert (list(plan), plan.column("color")) == ([("a", "b"), ("a", "c")], [1, 0])
