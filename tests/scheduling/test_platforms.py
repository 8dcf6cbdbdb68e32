"""What differs on macOS and Windows, imitated."""

import itertools
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from support.cases import graph
from support.narrow import narrow_integers

import edgehue
from edgehue.algorithms.catalog import CATALOG

EDGES = graph("simple", 12, 45, seed=0)
NUMBERS = np.arange(len(EDGES))
CONDITIONS = [
    {},
    {"distance": 2},
    {"capacity": 3, "balance": True},
    {"max_rounds": 3, "weights": 1.0 + NUMBERS},
    {"counts": 1 + NUMBERS % 3},
    {"counts": 2**33 + NUMBERS, "bipartite": True},
    {"pinned": np.where(NUMBERS < 3, NUMBERS, -1), "forbidden": {0: [4, 5]}},
    {"ports": {0: 2**40, 1: 2}, "exempt": [2]},
    {
        "slots": list("abcdefgh"),
        "places": 4,
        "previous": NUMBERS % 8,
        "compact": True,
    },
    {"available": {0: [1, 5, 6]}, "earliest": NUMBERS % 3, "latest": 5 + NUMBERS % 9},
    {"order": NUMBERS // 9, "stages": NUMBERS // 18, "rest": 1},
    {"columns": 0, "job": NUMBERS // 3, "max_rounds": 6, "balance": True},
]


@pytest.mark.parametrize("conditions", CONDITIONS, ids="-".join)
def test_plans_are_the_same_where_numpy_defaults_to_int32(conditions, monkeypatch):
    usual = edgehue.schedule(EDGES, **conditions)
    narrow_integers(monkeypatch)
    plan = edgehue.schedule(EDGES, **conditions)
    assert edgehue.verify(EDGES, plan, **conditions)
    for name in "assignments", "durations", "left_out":
        assert getattr(plan, name).dtype == np.int64
        assert np.array_equal(getattr(plan, name), getattr(usual, name))


def test_colors_are_the_same_where_numpy_defaults_to_int32(monkeypatch):
    edges = graph("sorted", 150, 9000, seed=0)
    usual = {name: edgehue.color_edges(edges, name, seed=1) for name in CATALOG}
    narrow_integers(monkeypatch)
    for name, colors in usual.items():
        assert np.array_equal(edgehue.color_edges(edges, name, seed=1), colors)
        assert edgehue.verify(edges, colors)


@pytest.mark.parametrize(("platform", "most"), [("darwin", 1), ("linux", 8)])
def test_cp_sat_gets_one_worker_on_macos(platform, most, monkeypatch):
    pytest.importorskip("ortools")
    from edgehue.scheduling import encoding

    workers, solve = [], encoding.cp_model.CpSolver.solve

    def watched(solver, model):
        workers.append(solver.parameters.num_workers)
        if sys.platform == "darwin":  # There the imitation of Linux could hang.
            solver.parameters.num_workers = 1
        return solve(solver, model)

    monkeypatch.setattr(encoding, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(encoding.cp_model.CpSolver, "solve", watched)
    triangles = [pair for at in (0, 3) for pair in itertools.combinations(range(at, at + 3), 2)]
    plan = edgehue.schedule(triangles, max_rounds=1, weights=[2, 3, 4, 2, 3, 4], exact=True)
    assert (plan.optimal, max(workers)) == (True, most)
