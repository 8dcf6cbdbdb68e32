"""Tensors, Arrow's rarer types and igraph's names, on every way in."""

import operator

import igraph
import numpy as np
import pyarrow as pa
import pytest

from edgehue import Colorer, InputError, color_edges, color_stream, rounds, schedule, verify

STAR = [[0, 1], [0, 2], [0, 3]]


class Index:
    """Like all the stand-ins, it hashes by identity."""

    def __init__(self, values):
        self.values = np.array(values)

    def __index__(self):
        return operator.index(self.values)


class ArrayOnly:
    __init__ = Index.__init__

    def __array__(self, dtype=None, copy=None):
        return self.values


class DLPackOnly:
    __init__ = Index.__init__

    def __dlpack__(self, **options):
        return self.values.__dlpack__(**options)

    def __dlpack_device__(self):
        return self.values.__dlpack_device__()


class Tensor(Index, ArrayOnly, DLPackOnly):
    def __getitem__(self, rows):
        return type(self)(self.values[rows])

    def __len__(self):
        return len(self.values)

    def tolist(self):
        return self.values.tolist()


class OnDevice(Tensor):
    def __array__(self, *arguments, **options):
        raise TypeError("not in main memory")

    __dlpack__ = __array__


def each(wrap):
    return lambda values: [each(wrap)(v) if isinstance(v, list) else wrap(v) for v in values]


ARRAYS = [Tensor, OnDevice, ArrayOnly, DLPackOnly]
FORMS = [*ARRAYS, *map(each, [Index, *ARRAYS]), lambda rows: [*map(DLPackOnly, rows)]]


@pytest.mark.parametrize("form", FORMS)
def test_every_way_in_sees_the_values(form):
    edges = form(STAR)
    assert color_edges(edges).tolist() == [0, 1, 2]
    assert list(color_stream(edges)) == [(0, 1, 0), (0, 2, 1), (0, 3, 2)]
    assert len({color for *_, color in color_stream(edges, "stars", max_degree=3)}) == 3
    assert Colorer().color_many(form([0, 0]), form([1, 2])).tolist() == [0, 1]
    assert verify(edges, form([0, 0, 0])).clash.vertex == 0
    assert verify(edges, form([0, 1, 2]))
    assert verify(edges, form([0, 1, -1]), max_rounds=2)
    assert [len(jobs) for jobs in rounds(edges, form([0, 1, 1]))] == [1, 2]
    assert schedule(edges, pinned=form([2, 0, 1])).colors.tolist() == [2, 0, 1]
    assert schedule(edges, exempt=form([0])).colors.tolist() == [0, 0, 0]
    assert schedule(edges, forbidden={0: form([0, 1])}).colors.min() == 2


@pytest.mark.parametrize("scalar", [Index, *ARRAYS, lambda value: Tensor(float(value))])
def test_a_scalar_is_its_value(scalar):
    colorer = Colorer()
    assert [colorer.color(u, v) for u, v in [(0, 1), (scalar(0), 2), (3, scalar(0))]] == [0, 1, 2]
    assert color_edges([(("user", scalar(0)), 1), (("user", 0), 2)]).tolist() == [0, 1]
    assert schedule(STAR, forbidden={scalar(0): [0], scalar(0): [1]}).colors.min() == 2
    assert schedule(STAR, ports={scalar(0): 3}).colors.max() == 0
    assert verify([(0, 1)], {(scalar(0), scalar(1)): scalar(0)})


def test_a_tensor_gives_tensors_and_its_columns():
    assert [jobs.tolist() for jobs in rounds(OnDevice(STAR), [0, 1, 0])] == [STAR[::2], STAR[1:2]]
    assert isinstance(rounds(Tensor(STAR), [0, 1, 2])[0], Tensor)
    plan = schedule(Tensor([[0, 1, 4], [0, 2, 2]]), columns=(0, 1), pinned=2)
    assert plan.colors.tolist() == [4, 2]


@pytest.mark.parametrize(
    ("edges", "error", "message"),
    [
        (Tensor(STAR)[:, :1], InputError, r"not \(3, 1\)"),
        (Tensor(np.transpose(STAR)), InputError, r"\.T if it is an edge_index"),
        (Tensor([[0.0, 1.0]]), TypeError, r"float64.*\.long\(\)"),
        ([(Tensor([0, 0]), Tensor([1, 2]))], TypeError, "row 0: .* a whole Tensor"),
        ([(0, Tensor(np.nan))], InputError, "row 0: the vertex is missing"),
        (type("Sparse", (), {"__array__": OnDevice.__array__})(), TypeError, "cannot read"),
    ],
)
def test_other_tensors_are_refused(edges, error, message):
    with pytest.raises(error, match=message):
        color_edges(edges)


@pytest.mark.parametrize("kind", ["string_view", "binary_view", "large_string", "large_binary"])
@pytest.mark.parametrize("holder", [pa.table, pa.RecordBatch.from_pydict])
def test_arrow_views_and_large_types(kind, holder):
    if not hasattr(pa, kind):
        pytest.skip("this Arrow has no views")
    u, v = (pa.array(list(names), getattr(pa, kind)()) for names in ("aac", "bcd"))
    table = holder({"source": u, "target": v, "note": pa.StructArray.from_arrays([v], ["to"])})
    assert color_edges(table).tolist() == Colorer().color_many(u, v).tolist() == [0, 1, 0]
    first, empty, last = rounds(table, [0, 2, 0])
    assert (first.to_pylist(), len(empty)) == (table.to_pylist()[::2], 0)
    assert last.schema == table.schema
    assert len(schedule(table).rounds) == 2


@pytest.mark.parametrize("nulls", ["mask", "encode"])
def test_nulls_in_a_dictionary_column(nulls):
    column = pa.chunked_array([pa.array([2, None, 0]).dictionary_encode(nulls)])
    table = pa.table({"source": [7, 7, 7], "target": [1, 2, 3], "slot": column})
    assert schedule(table, pinned="slot").colors.tolist() == [2, 1, 0]
    assert not verify(table, column)
    with pytest.raises(InputError, match="row 1: the vertex is missing"):
        Colorer().color_many(column, [4, 5, 6])
    with pytest.raises(InputError, match="row 1: the vertex is missing"):
        color_edges(table, columns=("source", "slot"))


def test_conditions_take_the_names_and_the_ids_of_igraph():
    graph = igraph.Graph.TupleList([("ann", "bo"), ("ann", "cy")])
    graph.add_vertices(["idle", "twin", "twin"])
    for ann in ("ann", 0):
        assert schedule(graph, forbidden={ann: [0], "idle": [1]}).colors.min() == 1
        assert schedule(graph, ports={ann: 2}).colors.max() == 0
        assert verify(graph, [0, 0], exempt=[ann])
    assert verify(graph, [0, 0], bipartite=True, exempt=[("source", "ann")])
    for vertex, message in (("twin", "all named 'twin'"), ("di", "no job has the vertex 'di'")):
        with pytest.raises(InputError, match=message):
            schedule(graph, exempt=[vertex])
    with pytest.raises(InputError, match=r"graph\.vs"):
        schedule(igraph.Graph.TupleList([(1, 0)]), exempt=[1])
