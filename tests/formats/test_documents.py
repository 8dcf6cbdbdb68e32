"""GraphML, GML and JSON, against what NetworkX writes."""

import json

import igraph
import networkx as nx
import pytest
from support.graph_files import colored, read, saved

from edgehue.errors import InputError
from edgehue.tables import text


def write_json(graph, path):
    links = [{"source": u, "target": v, **data} for u, v, data in graph.edges(data=True)]
    path.write_text(json.dumps({"nodes": [{"id": node} for node in graph], "edges": links}))


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, write_json])
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_edges_and_attributes_come_in_order(tmp_path, monkeypatch, write, kind):
    monkeypatch.setattr(text, "CHUNK_BYTES", 999)
    graph = kind(nx.relabel_nodes(nx.gnm_random_graph(90, 1500, seed=1), '<é & "{}">'.format))
    graph.add_edges_from(list(graph.edges())[:3])
    nx.set_edge_attributes(graph, 2.5, "weight")
    write(graph, path := tmp_path / "graph")
    edges, file = read(path)
    assert (edges, file.notes) == (list(graph.edges()), [])
    header, first = colored(path).stdout.splitlines()[:2]
    assert first.split(",")[header.split(",").index("weight")] == "2.5"


def test_graphml_takes_nested_graphs_and_defaults_but_not_foreign_elements(tmp_path):
    document = """<?xml version="1.0" encoding="ISO-8859-2"?>
        <!DOCTYPE graphml SYSTEM "graphml.dtd">
        <graphml xmlns:y="urn:y">
        <key id="k" for="edge" attr.name="Source"><default>x</default></key>
        <graph><node id="n"><graph><edge source="Łódź" target="b"/></graph>
        <data key="d"><edge source="not" target="ours"/></data></node><y:edge/>
        <edge source="b" target="c" sourceport="p"><data key="k">y</data></edge>
        </graph></graphml>"""
    output = colored(saved(tmp_path, document.encode("iso-8859-2"))).stdout
    assert output == "source,target,Source_attribute,color\nŁódź,b,x,0\nb,c,y,1\n"


@pytest.mark.parametrize(
    "document",
    [
        '<graphml><graph/><graph><edge source="1" target="2"/></graph></graphml>',
        "graph [ ] graph [ edge [ source 01 target 2 ] node [ id 1 ] node [ id 2 ] ]",
    ],
)
def test_one_graph_of_several_can_be_picked(tmp_path, document):
    path = saved(tmp_path, document)
    assert read(path, graph=2)[0] == [(1, 2)]
    for graph, message in ((None, "--graph"), (3, "no graph 3: it holds 2")):
        with pytest.raises(InputError, match=message):
            read(path, graph=graph)


@pytest.mark.parametrize(
    "document",
    [
        {"graph": {"edges": [[1, 2]]}},
        {"elements": {"edges": [{"data": {"source": "1", "target": "2"}}]}},
        {"links": [{"source": {"id": 1}, "target": {"id": 2}}]},
        [{"to": 2, "from": 1}],
    ],
)
def test_other_layouts_of_json(tmp_path, document):
    assert read(saved(tmp_path, json.dumps(document, indent=1)))[0] == [(1, 2)]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ('<!DOCTYPE graphml [<!ENTITY a "b">]><graphml>&a;</graphml>', "never expanded"),
        ('<!DOCTYPE graphml SYSTEM "a.dtd"><graphml>&a;</graphml>', "&a; is unknown"),
        ("<graphml>\n<graph>", "line 2: the XML is damaged or truncated"),
        ("<graphml>" + "<a>" * 100, "100 deep at most"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "<hyperedge> is not read"),
        ('<graphml><graph>\n<edge source="a"/></graph></graphml>', "line 2: an <edge> needs"),
        ("graph [ " + "a [ " * 100, "100 deep at most"),
        ("graph [\nedge [ source 1 ] ]", "line 2: an edge needs a source and a target"),
        ("graph [ edge [ source 1 target 2 ]", "truncated"),
        ('{"a":' * 101, "100 deep at most"),
        ('{"links": [],\n "links": []}', "the key 'links' twice"),
        ('{"nodes": [], "adjacency": []}', "node_link_data"),
        ('{"links": [{"source": 1}]}', "edge 1: expected an object with a source and a target"),
        ('{"nodes": [{"id": 1}, {"id": "1"}], "links": []}', "as a number and as a string"),
        ('{"from": 1, "to": 2}\n{"from": 1, "to": }\n', "line 2: expected valid JSON"),
        ('{"from": 1, "to": 2}\n{"from": null, "to": 2}\n', "line 2: expected two vertices"),
        ('{"from": "\\ud800", "to": 2}\n', "line 1: a value must be valid text"),
    ],
)
def test_damage_and_excess_are_refused(tmp_path, document, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, document))


@pytest.mark.parametrize("start", ['{\n"links": [', "graph [ "])
def test_a_document_past_the_limit_is_refused_unread(tmp_path, start):
    path = saved(tmp_path, start + " \n" * 2**17)
    with open(path, "ab") as file:
        file.truncate(text.MOST_DOCUMENT_BYTES + 1)
    with pytest.raises(InputError, match="64 MiB at most"):
        read(path)


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize(
    "document",
    [
        {"title": "Cup", "matches": [{"team1": "a", "team2": "b"}, {"team1": "b", "team2": "c"}]},
        {"name": "chip", "gates": ["x", "cx"], "coupling_map": [["a", "b"], ["b", "c"]]},
        {"nodes": [{"id": "a"}], "edges": [{"u": "a", "v": "b"}, {"u": "b", "v": "c"}]},
        {"links": [], "games": [["a", "b"], ["b", "c"]]},
        {"result": {"errors": [], "rows": [["a", "b"], ["b", "c"]]}},
        {"columns": ["n", "to", "from"], "data": [[1, "b", "a"], [1, "c", "b"]]},
        [{"data": {"id": "a"}}, *({"data": {"source": u, "target": v}} for u, v in ("ab", "bc"))],
    ],
)
def test_the_only_list_of_rows_is_found(tmp_path, document, indent):
    path = saved(tmp_path, json.dumps(document, indent=indent))
    assert read(path)[0] == [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ('{"t": "x", "a": [[1, 2]], "b": {"c": [[3, 4]]}}', "several lists.*'a', 'b.c'"),
        ('{"edges": [[1, 2]], "links": [[3, 4]]}', "several lists.*'edges', 'links'"),
        ('{"title": "Cup", "teams": ["a", "b"]}', "without a list of edges"),
        ('{"u": 1, "v": 2}\n{"u": 1, "v": {"id": 2}}', "line 2: the field 'v' holds nested JSON"),
        ('[{"id": 1, "data": {"home": 1, "away": 2}}]', "record 1: the field 'data' holds nested"),
        ('{"links": [{"source": 1, "target": [2, 3]}]}', "edge 1: the field 'target' holds nested"),
        ('{"n": 3, "matrix": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]}', "which of the columns"),
        ('{"a": [["b", 5]], "b": []}', "without a list of edges"),
        ('{"home": {"0": "a"}, "away": {"0": "b"}}', r"to_json\(orient='records'\)"),
        ('{"from": "May", "to": "June", "games": [[1, 2]]}', "one edge, or a document"),
    ],
)
def test_json_that_is_no_list_of_pairs_is_refused(tmp_path, document, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, document))


def test_a_tuple_that_is_declared_as_a_node_is_a_vertex(tmp_path):
    write_json(nx.grid_2d_graph(1, 2), path := tmp_path / "graph")
    assert read(path)[0] == [("[0, 0]", "[0, 1]")]


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, write_json])
def test_a_late_attribute_has_its_column(tmp_path, write):
    graph = nx.path_graph(5000)
    graph.add_edge(5000, 5001, slot=7)
    write(graph, path := tmp_path / "graph")
    assert colored(path).stdout.splitlines()[-1] == "5000,5001,7,0"


@pytest.mark.parametrize("format", ["graphml", "gml"])
def test_the_names_that_igraph_writes_are_the_vertices_if_they_differ(tmp_path, format):
    graph = igraph.Graph.TupleList([("ann", "bo"), ("ann", "cy")])
    graph.write(path := str(tmp_path / "graph"), format)
    assert [sorted(edge) for edge in read(path)[0]] == [["ann", "bo"], ["ann", "cy"]]
    graph.vs["name"] = ["ann", "bo", "bo"]
    graph.write(path, format)
    assert len({vertex for edge in read(path)[0] for vertex in edge}) == 3
