"""Jobs with any number of resources, and the one model behind all conditions."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest
from support import offline_graphs as graphs

import edgehue
from edgehue.algorithms import search
from edgehue.algorithms.search.effort import Effort
from edgehue.algorithms.search.model import Model
from edgehue.conditions import CONDITIONS, ConditionArguments
from edgehue.scheduling import heaviest, ports

pytestmark = pytest.mark.kernels

ENROLMENTS = [("ann", "art"), ("bo", "art"), ("bo", "law"), ("cy", "law"), ("cy", "zoo")]
ENROLMENTS += [("ann", "zoo"), ("di", "gym"), ("ann", "art")]


def checked(jobs, seed=0, **conditions):
    plan = edgehue.schedule(jobs, seed=seed, **conditions)
    verdict = edgehue.verify(jobs, plan, **conditions)
    assert verdict, verdict
    return plan


def lessons(size, rounds, seed):
    """Every class, teacher and room is busy in every round."""
    rng = np.random.default_rng(seed)
    planted = [np.stack([rng.permutation(size) for _ in range(3)], axis=1) for _ in range(rounds)]
    return rng.permutation(np.concatenate(planted))


@pytest.mark.parametrize("seed", range(3))
def test_a_full_school_week_is_found(seed):
    jobs = lessons(6, 30, seed)
    assert checked(jobs, seed, columns="all", bipartite=True).length == 30
    colors = edgehue.color_edges(jobs, "offline", columns="all", bipartite=True, seed=seed)
    assert edgehue.verify(jobs, colors, True, columns="all").colors == 30


def test_offline_balances_larger_jobs_or_says_that_it_cannot():
    jobs = np.random.default_rng(0).integers(60, size=(200, 3))
    colors = edgehue.color_edges(jobs, "offline", columns="all", balance=True)
    assert edgehue.verify(jobs, colors, columns="all", balance=True)
    with pytest.raises(edgehue.OptionError, match="balance"):
        edgehue.color_edges([(0, 1, 2), (0,), (1,), (2,)], "offline", columns="all", balance=True)


@pytest.mark.parametrize("job", [1, [exam for _, exam in ENROLMENTS]])
def test_rows_of_one_job_share_its_round(job):
    reading = {"job": job} if job == 1 else {"job": job, "columns": 0}
    plan = checked(ENROLMENTS, **reading)
    assert (plan.length, plan.optimal) == (3, True)
    assert (
        len({(exam, color) for (_, exam), color in zip(ENROLMENTS, plan.colors, strict=True)}) == 4
    )
    assert sorted(row for rows in plan.rounds for row in rows) == sorted(ENROLMENTS)
    assert "are one job" in str(edgehue.verify(ENROLMENTS, [0, 3, 1, 1, 2, 2, 0, 0], **reading))
    short = checked(ENROLMENTS, max_rounds=2, weights=[1, 1, 5, 5, 5, 5, 5, 1], **reading)
    assert (short.left_out.tolist(), "with 1 job left out" in str(short)) == ([0, 1, 7], True)
    with pytest.raises(edgehue.InputError, match="row 1 and row 0 are rows of one job"):
        edgehue.schedule(ENROLMENTS, counts=[1, 2, 1, 1, 1, 1, 1, 1], **reading)


def test_a_file_of_two_columns_may_name_its_jobs_in_one(tmp_path):
    (tmp_path / "e.csv").write_text("\n".join(map(",".join, [("student", "exam"), *ENROLMENTS])))
    assert checked(edgehue.read_edges(tmp_path / "e.csv", header=True), job="exam").length == 3


def test_a_column_names_its_vertex_and_all_spares_the_conditions():
    rows = [{"class": 1, "teacher": 1, "room": 1, "n": 2}, {"class": 2, "room": 1, "n": 2}]
    reading = {"columns": "all", "bipartite": True, "counts": "n"}
    assert checked(rows, ports={("room", 1): 2}, **reading).length == 2
    assert edgehue.schedule(rows, exempt=[1], **reading).length == 2


def test_a_plan_of_larger_jobs_is_drawn_after_a_pickle():
    pytest.importorskip("matplotlib")
    plan = pickle.loads(pickle.dumps(checked([("a", "b", "c"), ("a",), ()], columns="all")))
    assert {text.get_text() for text in plan.plot().axes[0].texts} == {"b, c", "a, c", "a, b", "a"}


@pytest.mark.parametrize("seed", range(3))
def test_heavy_hex_takes_four_layers_at_distance_two(seed):
    gates = pytest.importorskip("rustworkx").generators.heavy_hex_graph(11).edge_list()
    assert checked(list(gates), seed, distance=2).length == 4


def test_the_bound_finds_jobs_that_all_conflict():
    plan = checked(graphs.complete(7), distance=2, forbidden={0: [0]})
    assert (plan.lower_bound, plan.optimal) == (21, True)


@pytest.mark.parametrize("seed", range(5))
def test_balance_shares_ports_freely(seed):
    jobs, counts = [(1, 0), (0, 2), (3, 1), (3, 2), (3, 0)], [1, 2, 1, 1, 3]
    rules = {"forbidden": {3: [2]}, "ports": 2, "capacity": 4, "balance": True}
    assert checked(jobs, seed, counts=counts, **rules).length == 4


@pytest.mark.parametrize("conditions", [{}, {"capacity": 1}])
def test_a_hub_is_settled_without_the_flow(conditions, monkeypatch):
    monkeypatch.setattr(heaviest, "cheapest_flow", None)
    weights = np.random.default_rng(0).permutation(1000)
    plan = checked(
        [(0, leaf) for leaf in range(1, 1001)], weights=weights, max_rounds=400, **conditions
    )
    assert (plan.optimal, weights[plan.left_out].max()) == (True, 599)


@pytest.mark.parametrize("resources", [150, 4000])
def test_jobs_that_first_fit_settles_need_no_board(resources, monkeypatch):
    monkeypatch.setattr(search, "Board", None)
    rng = np.random.default_rng(0)
    jobs = [rng.integers(resources, size=rng.integers(4)).tolist() for _ in range(20_000)]
    jobs += [[0]] * 100
    assert checked(jobs, columns="all").optimal
    colors = edgehue.color_edges(jobs, "offline", columns="all")
    assert edgehue.verify(jobs, colors, columns="all").colors == sum(0 in job for job in jobs)


def test_first_fit_stays_linear_beside_hubs():
    def steps(count):
        jobs = np.random.default_rng(0).zipf(1.5, (count, 3)) % 1000
        rows = [np.unique(row).astype(np.uint32) for row in jobs]
        offsets = np.cumsum([0, *map(len, rows)], dtype=np.int64)
        model = Model(np.concatenate(rows), offsets, 1000)
        attempt = search.Search(model, int(model.loads.max()), Effort(0, 0))
        attempt.fill()
        return attempt.board.cells.steps

    assert steps(30_000) < 15 * steps(3000)


def test_a_part_that_a_method_does_not_know_sends_the_model_away(monkeypatch):
    model = Model.of_batches([np.array([[0, 1]], np.uint32)], 2)
    rested = replace(model, rests=np.ones(2, np.int64))
    assert (ports.suits(model, ports.STARTS), ports.suits(rested, ports.STARTS)) == (True, False)
    monkeypatch.setattr(search, "SOLVES", search.SOLVES - {"rests"})
    with pytest.raises(edgehue.OptionError, match="the search cannot meet rests"):
        edgehue.schedule(list(itertools.pairwise(range(3))), rest=1)


def test_every_condition_is_a_typed_and_documented_keyword():
    assert set(ConditionArguments.__annotations__) == set(CONDITIONS)
    assert [name for name in CONDITIONS if f"{name}:" not in edgehue.schedule.__doc__] == []
    with pytest.raises(TypeError, match="no condition 'capacty'"):
        edgehue.schedule([(1, 2)], capacty=1)
