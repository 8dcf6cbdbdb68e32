"""What `schedule` takes, refuses and gives back."""

import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import edgehue
from edgehue import InputError, OptionError

PATH = [("a", "b"), ("b", "c"), ("c", "d")]
ROWS = [
    {"source": u, "target": v, "pin": pin} for (u, v), pin in zip(PATH, [4, None, 0], strict=True)
]


def table_of(library):
    module = pytest.importorskip(library)
    return module.Table.from_pylist(ROWS) if library == "pyarrow" else module.DataFrame(ROWS)


def graph_of(library):
    module = pytest.importorskip(library)
    pins = [{"pin": 4}, {}, {"pin": 0}]
    if library == "networkx":
        return module.Graph([(*pair, pin) for pair, pin in zip(PATH, pins, strict=True)])
    graph = module.PyGraph()
    graph.extend_from_weighted_edge_list([(u, u + 1, pin) for u, pin in enumerate(pins)])
    return graph


def file_of(folder):
    (folder / "jobs.csv").write_text("source,target,pin\na,b,4\nb,c,\nc,d,0\n")
    return edgehue.read_edges(folder / "jobs.csv")


KINDS = {
    "dicts": lambda _: (ROWS, {"pinned": "pin", "columns": ("source", "target")}),
    "tuples": lambda _: ([tuple(row.values()) for row in ROWS], {"pinned": 2, "columns": (0, 1)}),
    "array": lambda _: (
        np.array([[0, 1, 4], [1, 2, -1], [2, 3, 0]]),
        {"pinned": 2, "columns": (0, 1)},
    ),
    "floats": lambda _: (PATH, {"pinned": np.array([4, np.nan, 0])}),
    "pandas": lambda _: (table_of("pandas"), {"pinned": "pin"}),
    "polars": lambda _: (table_of("polars"), {"pinned": "pin"}),
    "pyarrow": lambda _: (table_of("pyarrow"), {"pinned": "pin"}),
    "networkx": lambda _: (graph_of("networkx"), {"pinned": "pin"}),
    "view": lambda _: (graph_of("networkx").edges(data=True), {"pinned": "pin"}),
    "bare view": lambda _: (graph_of("networkx").edges, {"pinned": [4, None, 0]}),
    "rustworkx": lambda _: (graph_of("rustworkx"), {"pinned": "pin"}),
    "file": lambda folder: (file_of(folder), {"pinned": "pin"}),
}


@pytest.mark.filterwarnings("ignore:The column")
@pytest.mark.parametrize("kind", KINDS)
def test_values_come_from_any_kind_of_graph(kind, tmp_path):
    jobs, arguments = KINDS[kind](tmp_path)
    plan = edgehue.schedule(jobs, **arguments)
    assert plan.colors[[0, 2]].tolist() == [4, 0]
    assert edgehue.verify(jobs, plan.colors, **arguments)
    expected = edgehue.rounds(jobs, plan.colors, columns=arguments.get("columns"))
    assert [(type(part), len(part)) for part in plan.rounds] == [
        (type(part), len(part)) for part in expected
    ]


def test_a_sparse_matrix_holds_its_counts():
    matrix = pytest.importorskip("scipy.sparse").csr_matrix([[5, 0, 2], [0, 7, 1]])
    assert edgehue.schedule(matrix, counts="data").length == 8


def test_the_plan_and_its_pickle():
    plan = edgehue.schedule(iter(PATH), max_rounds=1, weights=[1, 5, 1])
    for each in plan, pickle.loads(pickle.dumps(plan)):
        assert each.colors.tolist() == [-1, 0, -1]
        assert each.assignments.tolist() == [[1, 0]]
        assert (each.rounds, each.left_out.tolist()) == ([[("b", "c")]], [0, 2])
        assert (each.length, each.lower_bound, each.optimal) == (1, 2, True)
    assert str(edgehue.schedule(PATH)) == "2 rounds, optimal: vertex 'b' has 2 jobs"
    with pytest.raises(OptionError, match="assignments"):
        _ = edgehue.schedule(PATH, counts=[1, 2, 3]).colors


@pytest.mark.parametrize(
    "conditions", [{}, {"counts": []}, {"max_rounds": 2, "weights": [], "balance": True}]
)
def test_no_jobs(conditions):
    plan = edgehue.schedule([], **conditions)
    assert (plan.rounds, plan.length, plan.optimal) == ([], 0, True)
    assert edgehue.verify([], plan, **conditions)


def test_mirrored_jobs_run_once():
    both = [("b", "a"), ("a", "b"), ("b", "c"), ("c", "b")]
    plan = edgehue.schedule(both, mirrored=True, capacity=1, pinned=[1, 1, -1, -1])
    assert plan.colors.tolist() == [1, 1, 0, 0]
    assert plan.rounds == [[("b", "c")], [("a", "b")]]
    assert edgehue.verify(both, plan, mirrored=True, capacity=1)
    assert edgehue.verify(both, plan.colors, mirrored=True)
    assert "differ in color" in str(edgehue.verify(both, [1, 2, 0, 0], mirrored=True))
    with pytest.raises(InputError, match="row 0 and row 1 are the two directions"):
        edgehue.schedule(both, mirrored=True, counts=[1, 2, 1, 1])


def test_a_label_on_both_sides_needs_its_side():
    with pytest.raises(InputError, match=r"write \('source', 'b'\) or \('target', 'b'\)"):
        edgehue.schedule(PATH, bipartite=True, forbidden={"b": [0]})
    plan = edgehue.schedule(PATH, bipartite=True, forbidden={("source", "b"): [0]})
    assert plan.colors[1] == 1


def test_a_vertex_without_jobs_is_known_to_its_graph():
    graph = graph_of("networkx")
    graph.add_node("idle")
    assert edgehue.schedule(graph, ports=dict.fromkeys(graph, 2)).length == 1


@pytest.mark.parametrize(
    ("conditions", "error", "message"),
    [
        ({"pinned": [0, 0, -1]}, InputError, "row 1: .* round 0, but so is row 0 at vertex 'b'"),
        ({"pinned": [0, 1, 0], "distance": 2}, InputError, "row 2: .* so is row 0, and a third"),
        ({"pinned": [0, 1, 0], "capacity": 1}, InputError, "row 2: .* capacity of 1"),
        ({"pinned": [0, 1, 2], "max_rounds": 2}, InputError, "row 2: .* ends with round 1"),
        ({"pinned": [0, 1, 2], "forbidden": {"d": [2]}}, InputError, "row 2: .* 'd' is away"),
        ({"pinned": [0, 1, 2], "counts": [1, 2, 1]}, InputError, "row 1: .* runs 2 times"),
        ({"pinned": [0, -2, 0]}, InputError, "row 1: a pin"),
        ({"pinned": [0, 10**12, 0]}, InputError, "row 1: a pin"),
        ({"counts": [1, -1, 1]}, InputError, "row 1: a count .* is -1"),
        ({"counts": [1, 1, 1 / 3]}, InputError, "row 2: a count .* is 0.33"),
        ({"counts": [None, 1, 1]}, InputError, "row 0: a count .* is missing"),
        ({"counts": [1, "many", 1]}, InputError, "row 1: counts needs a number"),
        ({"counts": [1, 1]}, InputError, "2 values, but there are 3 jobs"),
        ({"counts": [2**52] * 3}, InputError, "add up"),
        ({"counts": "n"}, OptionError, "no job has such a field"),
        ({"counts": {("a", "b"): 2}}, TypeError, "one value for each job"),
        ({"counts": [10**9] * 3, "balance": True}, OptionError, "counts with balance"),
        ({"counts": [10**9] * 3, "exempt": list("abcd")}, OptionError, "runs in one round"),
        ({"weights": [1, 1, 1]}, OptionError, "max_rounds"),
        ({"weights": [1, np.inf, 1], "max_rounds": 1}, InputError, "row 1: a weight"),
        ({"capacity": 0}, OptionError, "capacity must be at least 1"),
        ({"capacity": 1.5}, TypeError, "capacity must be an integer"),
        ({"ports": {"a": 0}}, OptionError, r"ports\['a'\]"),
        ({"ports": 2, "distance": 2}, OptionError, "cannot be combined with ports"),
        ({"distance": 3}, OptionError, "1 or 2"),
        ({"forbidden": {"z": [0]}}, InputError, r"forbidden\['z'\]: no job has"),
        ({"forbidden": {"z": []}}, InputError, r"forbidden\['z'\]: no job has"),
        ({"forbidden": {"a": [-1]}}, OptionError, "at least 0"),
        ({"exempt": ["z"]}, InputError, "no job has the vertex 'z'"),
        ({"exempt": "ab"}, TypeError, "collection"),
        ({"pinned": [0, 5, 0], "balance": True}, OptionError, "balance cannot be met with pinned"),
        ({"time_limit": -1}, OptionError, "time limit"),
    ],
)
def test_refusals_name_their_cause(conditions, error, message):
    with pytest.raises(error, match=message):
        edgehue.schedule(PATH, **conditions)


def test_exact_names_its_extra(monkeypatch):
    for module in "exact", "encoding":
        monkeypatch.delitem(sys.modules, f"edgehue.scheduling.{module}", raising=False)
    monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    with pytest.raises(OptionError, match=r"edgehue\[exact\]"):
        edgehue.schedule(PATH, exact=True)


def test_the_plot_has_a_row_for_each_vertex_and_names_partners():
    pytest.importorskip("matplotlib")
    figure = edgehue.schedule(PATH, pinned=[0, -1, -1], forbidden={"d": [0]}).plot()
    (axes,) = figure.axes
    assert [label.get_text() for label in axes.get_yticklabels()] == list("abcd")
    cells = {(*text.get_position(), text.get_text()) for text in axes.texts}
    assert {(0, 0, "b"), (0, 1, "a")} < cells
    assert len(cells) == 6
    assert [text.get_text() for text in figure.legends[0].texts] == ["away", "pinned"]
    star = edgehue.schedule([(0, leaf) for leaf in range(1, 99)]).plot()
    assert star.axes[0].get_ylabel() == "The busiest 40 of 99 vertices"
    assert not edgehue.schedule([]).plot().axes[0].texts


def test_a_plan_keeps_its_rounds_when_the_input_changes():
    array = np.array([(0, 1), (1, 2), (2, 3)])
    frame = pd.DataFrame(array.copy(), columns=["a", "b"])
    plans = edgehue.schedule(array), edgehue.schedule(frame)
    array[:] = 0
    frame.sort_values("a", key=lambda a: a % 2, inplace=True)
    for plan in plans:
        rounds = sorted(np.asarray(jobs).tolist() for jobs in plan.rounds)
        assert rounds == [[[0, 1], [2, 3]], [[1, 2]]]


def test_two_light_jobs_replace_a_heavy_one():
    jobs, conditions = [(2, 4), (0, 3), (0, 3, 4)], {"max_rounds": 2, "rest": 1}
    plan = edgehue.schedule(jobs, columns="all", weights=[6, 3, 7], **conditions)
    assert plan.left_out.tolist() == [2]


def test_single_floats_are_the_decimals_that_they_show():
    assert edgehue.schedule([(0, 1), (0, 2)], counts=np.float32([0.1, 0.2])).length == 0.3
    assert edgehue.schedule([(0, 1)], counts=np.float32([123_456_792])).length == 123_456_792


def test_a_frame_of_traffic_is_no_list_of_edges():
    with pytest.raises(edgehue.InputError, match="counts=matrix"):
        edgehue.schedule(pd.DataFrame([[0, 5, 2], [3, 0, 4], [1, 6, 0]]), bipartite=True)


def test_a_lone_column_of_tuples_is_pointed_out():
    with pytest.warns(UserWarning, match="make it a list"):
        edgehue.schedule([("cx", (0, 1)), ("cx", (1, 2))], columns=1)


def test_a_pickle_keeps_the_lengths_of_slots_as_plain_data():
    plan = edgehue.schedule([("a", "b")], slots="9:00-9:45/45min")
    stored = pickle.dumps(plan)
    assert b"SlotName" not in stored
    pickle.loads(stored).handout("plan.html")
    assert "09:00–09:45" in Path("plan.html").read_text("utf-8")


def test_an_end_past_int64_is_refused():
    with pytest.raises(edgehue.InputError, match="larger unit"):
        edgehue.verify([(0, 1), (1, 2)], [2**63 - 2, 2**63 - 1], lengths=[5, 5])
