"""`edgehue.dask` and the sharding behind it, on Dask's in-process scheduler."""

import itertools

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import edgehue
from edgehue.adapters import adapt
from edgehue.dask import color_edges
from edgehue.generators import workload
from edgehue.sharding import tasks
from edgehue.sharding.dealer import Dealer
from edgehue.sharding.degrees import degrees_of
from edgehue.sharding.keys import Keys
from edgehue.sharding.plan import ALGORITHMS, Request, shard_degree

pytestmark = pytest.mark.filterwarnings("ignore:Δ = .* is too small")

EDGES = workload("traffic-bursty", vertices=30, edges=6000)
TABLE = pd.DataFrame(EDGES, columns=["src", "dst"])


@pytest.fixture(autouse=True)
def _in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def colors_of(table, parts=3, *arguments, **options):
    frame = dd.from_pandas(table, npartitions=parts)
    return color_edges(frame, *arguments, **options).compute()["color"].to_numpy()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_is_proper_in_shards(algorithm):
    colors = colors_of(TABLE, 2, algorithm, shards=3, max_degree="scan")
    assert edgehue.verify(EDGES, colors)


def test_colors_depend_on_the_seed_but_not_on_parts_or_steps(monkeypatch):
    expected = colors_of(TABLE, 1, shards=5)
    assert not np.array_equal(colors_of(TABLE, 1, shards=5, seed=1), expected)
    monkeypatch.setattr(tasks, "STEP_EDGES", 200)
    assert np.array_equal(colors_of(TABLE, 7, shards=5), expected)


def test_one_shard_is_the_plain_algorithm(monkeypatch):
    monkeypatch.setattr(tasks, "STEP_EDGES", 1)
    assert np.array_equal(colors_of(TABLE, shards=1), edgehue.color_edges(EDGES))


def test_stacked_palettes_leave_no_gaps_and_bursts_cost_little():
    colors = colors_of(TABLE, shards=8)
    assert np.bincount(colors).all()
    assert colors.max() < 1.1 * edgehue.color_edges(EDGES).max()


def test_rows_index_and_other_columns_come_back_unchanged():
    table = pd.DataFrame(
        {"tags": [[1], [], [2], [3]], "a": ["x", "y", "é", "x"], "b": list("yéxx"), "color": "red"},
        index=[10, 20, 30, 40],
    )
    with dask.config.set({"dataframe.convert-string": False}):
        frame = dd.from_pandas(table, npartitions=2)
    colored = color_edges(frame, columns=("a", "b"), shards=2)
    result = colored.compute()
    assert colored.divisions == frame.divisions
    assert colored.dtypes["edgehue_color"] == result.dtypes["edgehue_color"] == np.int64
    pd.testing.assert_frame_equal(result.drop(columns="edgehue_color"), table)
    assert edgehue.verify(table, result["edgehue_color"], columns=("a", "b"))


def test_a_label_is_one_vertex_whatever_the_type_of_its_partition():
    hubs = [np.int8(7), np.uint64(7), np.int64(7)]
    pieces = [pd.DataFrame({"u": [hub], "v": [2**20 << 15 * i]}) for i, hub in enumerate(hubs)]
    frame = dd.from_delayed(list(map(dask.delayed, pieces)), pieces[2], verify_meta=False)
    assert color_edges(frame).compute()["color"].tolist() == [0, 1, 2]


@pytest.mark.parametrize("bipartite", [False, True])
def test_jobs_of_any_size(bipartite, monkeypatch):
    cells = np.random.default_rng(0).integers(-5, 20, (600, 4))
    table = pd.DataFrame(cells, columns=[*"abcd"]).where(cells >= 0)
    # Some partitions have only pairs, and some no gaps.
    table[:200], table.iloc[:100, 2:] = abs(cells[:200]), np.nan
    options = {"columns": "all", "bipartite": bipartite, "max_degree": "scan"}
    expected = colors_of(table, 1, shards=3, **options)
    assert edgehue.verify(table, expected, bipartite, columns="all")
    monkeypatch.setattr(tasks, "STEP_EDGES", 20)
    assert np.array_equal(colors_of(table, 6, shards=3, **options), expected)
    plain = edgehue.color_edges(table, **options)
    assert np.array_equal(colors_of(table, 6, shards=1, **options), plain)


def test_degrees_of_pairs_and_larger_jobs_add_up():
    parts = [Keys.of(adapt(rows, "all").jobs) for rows in ([(1, 1)], [(1, 1, 1), (1, None, 1, 1)])]
    assert len(Keys.joined(parts)) == 3
    for joined in (parts, [Keys.joined(parts)]):
        assert degrees_of(joined, bipartite=False)[1].tolist() == [3]
        assert degrees_of(joined, bipartite=True)[1].tolist() == [3, 2, 2, 1]


def test_lists_and_a_refusal_if_dask_has_made_text_of_them():
    table = pd.DataFrame({"keys": [["a", "b"], [], ["c", "d", "b"]]})
    with dask.config.set({"dataframe.convert-string": False}):
        assert colors_of(table, 2, columns="keys").tolist() == [0, 0, 1]
    with pytest.raises(edgehue.InputError, match="convert-string"):
        colors_of(table, 2, columns="keys")


def test_bipartite_columns_are_separate_name_spaces():
    table = pd.DataFrame({"u": [1, 2], "v": [2, 1]})
    assert colors_of(table, 2, bipartite=True).tolist() == [0, 0]
    assert colors_of(table, 2).tolist() == [0, 1]


@pytest.mark.parametrize("least", [28, 99])
def test_partitions_may_be_empty(least):
    frame = dd.from_pandas(TABLE.sort_values("src", ignore_index=True), npartitions=4)
    result = color_edges(frame[frame.src >= least], shards=3).compute()
    assert len(result) == (TABLE.src >= least).sum()
    assert edgehue.verify(result, result["color"])


def test_a_partition_that_changes_between_readings_is_refused():
    shifts = itertools.count()
    frame = dd.from_map(lambda _: TABLE.take(np.roll(TABLE.index, next(shifts))), [0], meta=TABLE)
    with pytest.raises(edgehue.InputError, match=r"partition 0 .*persist"):
        color_edges(frame)
    result = color_edges(frame.persist(), shards=2).compute()
    assert edgehue.verify(result, result["color"])


def test_a_small_degree_is_warned_of():
    path = pd.DataFrame({"u": range(9), "v": range(1, 10)})
    with pytest.warns(UserWarning, match="Δ = 2 is too small for sharding"):
        assert colors_of(path).max() == 1
    with pytest.warns(UserWarning, match="too small for 4 shards"):
        colors_of(path, shards=4)


def test_the_default_shards_grow_with_the_degree_and_the_edges():
    def shards(edges, degree):
        return Request("auto", None, {}).plan(edges, 10_000, degree, False).dealer.shards

    assert [shards(10**9, degree) for degree in (100, 4000, 10**6)] == [1, 9, 64]
    assert shards(10**6, 10**6) == 1


@pytest.mark.parametrize("shards", [1, 3, 8])
def test_the_dealer_gives_out_each_row_once_and_evenly(shards):
    dealer = Dealer(shards, seed=2**100)
    whole = list(dealer.hands(range(4000)))
    assert np.array_equal(np.sort(np.concatenate(whole)), np.arange(4000))
    for hand, piece in zip(whole, dealer.hands(range(101, 1234)), strict=True):
        assert np.array_equal(hand[(hand >= 101) & (hand < 1234)], piece + 101)
        # A vertex that returns with the dealer's own period is spread too.
        assert np.count_nonzero(hand % shards == 0) <= shard_degree(1, 4000 // shards, shards)


@pytest.mark.parametrize(
    ("table", "options", "error", "complaint"),
    [
        (TABLE, {"algorithm": "offline"}, edgehue.OptionError, "choose one of auto"),
        (TABLE, {"algorithm": "ordered"}, edgehue.OptionError, "in shards"),
        (TABLE, {"shards": 0}, edgehue.OptionError, "from 1"),
        (TABLE, {"shards": 2.5}, TypeError, "integer"),
        (TABLE, {"columns": ("src", "to")}, edgehue.OptionError, "no column 'to'"),
        (TABLE, {"max_degree": 5, "strict": True}, edgehue.SpillError, "max_degree=5"),
        (TABLE, {"memory": 100}, edgehue.BudgetError, "too small"),
        (
            pd.DataFrame({"u": ["a", "b", None], "v": "c"}),
            {},
            edgehue.InputError,
            "partition 2, column 'u', row 0",
        ),
    ],
)
def test_refusals_say_why(table, options, error, complaint):
    with pytest.raises(error, match=complaint):
        colors_of(table, **options)


@pytest.mark.parametrize("option", [{"capacity": 2}, {"exempt": [0]}, {"times": [0]}])
def test_conditions_that_shards_cannot_keep_are_refused_by_name(option):
    with pytest.raises(edgehue.OptionError, match=f"{next(iter(option))} .* shards"):
        colors_of(TABLE, **option)


def test_only_dask_frames_of_plain_labels_are_taken():
    with pytest.raises(TypeError, match="Dask DataFrame"):
        color_edges(TABLE)
    with dask.config.set({"dataframe.convert-string": False}):
        frame = dd.from_pandas(pd.DataFrame({"u": [(0, 1)], "v": [(1, 1)]}))
    with pytest.raises(edgehue.InputError, match="integer or a string"):
        color_edges(frame)


def test_users_and_items_are_two_name_spaces_as_in_any_frame():
    frame = pd.DataFrame({"user": [1, 2], "item": [2, 3]})
    colored = edgehue.dask.color_edges(dd.from_pandas(frame, 1), shards=1).compute()
    assert colored["color"].tolist() == edgehue.color_edges(frame).tolist() == [0, 0]
