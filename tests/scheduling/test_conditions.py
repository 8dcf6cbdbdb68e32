"""What each condition guarantees, on problems too large for brute force."""

import numpy as np
import pytest
from support import offline_graphs as graphs

import edgehue

pytestmark = pytest.mark.kernels


def checked(jobs, bipartite=False, seed=0, **conditions):
    plan = edgehue.schedule(jobs, bipartite=bipartite, seed=seed, **conditions)
    verdict = edgehue.verify(jobs, plan, bipartite, **conditions)
    assert verdict, verdict
    return plan


@pytest.mark.parametrize("capacity", [1, 3, 7, 10, 1000])
def test_capacity_reaches_its_bound(capacity):
    for jobs, colors in (graphs.complete(20), 19), (graphs.complete(21), 21):
        plan = checked(jobs, capacity=capacity)
        assert (plan.length, plan.optimal) == (max(colors, -(-len(jobs) // capacity)), True)


@pytest.mark.parametrize("ports", [2, 3, 4, 7])
def test_ports_reach_the_bound_or_come_within_one(ports):
    rng = np.random.default_rng(ports)
    plan = checked(jobs := graphs.skewed(60, 2000, rng), bipartite=True, ports=ports)
    assert plan.length == -(-max(np.bincount(column).max() for column in jobs.T) // ports)
    for order in range(3, 16):
        plan = checked(graphs.complete(order), ports=ports)
        assert plan.length <= -(-(order - 1) // ports) + ports % 2


def test_even_ports_reach_the_bound_without_a_search(monkeypatch):
    monkeypatch.setattr("edgehue.scheduling.shortest.Search", None)
    triangles = np.concatenate([graphs.cycle(3, 2) + 3 * copy for copy in range(50)])
    assert checked(triangles, ports=2).length == 2
    assert checked(graphs.cycle(3), ports=2).length == 1


def test_an_exempt_hub_sets_no_bound():
    jobs = [*graphs.cycle(6).tolist(), *((team, "BYE") for team in range(6))]
    plan = checked(jobs, exempt=["BYE"])
    assert (plan.length, plan.optimal) == (3, True)


@pytest.mark.parametrize("share", [0.05, 0.2, 0.4])
def test_a_partly_fixed_league_is_completed(share):
    jobs, rng = graphs.complete(20), np.random.default_rng(0)
    pinned = np.where(rng.random(len(jobs)) < share, checked(jobs, seed=9).colors, -1)
    assert checked(jobs, pinned=pinned).length == 19


def test_absences_count_in_the_bound():
    plan = checked(graphs.complete(20), forbidden={team: [team] for team in range(20)})
    assert (plan.length, plan.optimal) == (21, True)
    apart = checked([("a", "b")], forbidden={"a": range(0, 999, 2), "b": range(1, 999, 2)})
    assert apart.length == 1000
    assert checked([("a", "b")], forbidden={"a": [10**30]}).length == 1


def test_distance_two_on_a_lattice():
    assert checked(graphs.lattice(8, [(0, 1), (1, 0)]), distance=2).length == 8
    assert checked(graphs.cycle(5), distance=2).length == 5


@pytest.mark.parametrize("conditions", [{}, {"capacity": 7}, {"ports": {("target", 0): 3}}])
def test_max_rounds_is_exact_on_bipartite_graphs(conditions):
    optimize = pytest.importorskip("scipy.optimize")
    rng = np.random.default_rng(1)
    jobs, weights = rng.integers(0, [30, 20], (400, 2)), rng.random(400)
    rows = [jobs[:, side] == vertex for side in (1, 0) for vertex in range(30)]
    limits = np.full(61, 4)
    limits[0] *= 3 if "ports" in conditions else 1
    limits[-1] *= conditions.get("capacity", 400)
    best = -optimize.linprog(-weights, [*rows, np.ones(400)], limits, bounds=(0, 1)).fun
    plan = checked(jobs, bipartite=True, max_rounds=4, weights=weights, **conditions)
    assert plan.optimal
    assert weights[plan.colors >= 0].sum() == pytest.approx(best)
    assert plan.left_out.tolist() == np.flatnonzero(plan.colors < 0).tolist()


def test_one_round_is_close_to_the_heaviest_matching():
    networkx = pytest.importorskip("networkx")
    for seed in range(3):
        graph = networkx.gnm_random_graph(41, 120, seed)
        for (*_, data), weight in zip(
            graph.edges(data=True), np.random.default_rng(seed).integers(1, 100, 120), strict=True
        ):
            data["weight"] = int(weight)
        best = graph.edge_subgraph(networkx.max_weight_matching(graph)).size("weight")
        (kept,) = checked(graph, max_rounds=1, weights="weight").rounds
        assert sum(graph.edges[edge]["weight"] for edge in kept) >= 0.97 * best


@pytest.mark.parametrize(
    "conditions", [{}, {"capacity": 9}, {"ports": 3}, {"exempt": [("source", 0)]}]
)
def test_huge_counts_on_a_bipartite_graph_are_optimal(conditions):
    traffic = np.random.default_rng(2).integers(0, 10**9, (40, 30))
    plan = checked(np.argwhere(traffic), True, counts=traffic[traffic > 0], **conditions)
    busiest = max(
        traffic.sum(axis=0).max(), traffic[len(conditions.get("exempt", ())) :].sum(axis=1).max()
    )
    room = conditions.get("capacity", traffic.sum())
    assert plan.length == max(-(-busiest // conditions.get("ports", 1)), -(-traffic.sum() // room))
    assert plan.optimal
    assert len(plan.durations) < 2 * traffic.size


def test_huge_counts_on_other_graphs(monkeypatch):
    monkeypatch.setattr("edgehue.scheduling.counts.BASE_RUNS", 2000)
    assert checked(graphs.cycle(3), counts=[10**9, 5, 10**8]).length == 1_100_000_005
    plan = checked(graphs.complete(8), counts=np.random.default_rng(3).integers(0, 10**9, 28))
    assert plan.length <= 1.001 * plan.lower_bound


def test_exact_proves_what_no_count_shows():
    pytest.importorskip("ortools")
    assert not edgehue.schedule(graphs.petersen()).optimal
    plan = edgehue.schedule(graphs.petersen(), exact=True)
    assert (plan.length, plan.lower_bound, plan.optimal) == (4, 4, True)
    assert "CP-SAT" in plan.reason
    assert edgehue.schedule(graphs.refined_mesh(500), exact=True).length == 3


def test_exact_without_time_gives_the_best_plan_unproven():
    pytest.importorskip("ortools")
    plan = edgehue.schedule(graphs.petersen(), exact=True, time_limit=0)
    assert (plan.length, plan.lower_bound, plan.optimal) == (4, 3, False)
    plan = edgehue.schedule(graphs.petersen(), max_rounds=3, exact=True, time_limit=0)
    assert (len(plan.left_out), plan.optimal) == (2, False)


def test_the_seed_decides_the_plan():
    def colors(seed):
        return tuple(checked(graphs.complete(10), seed=seed, forbidden={0: [2]}).colors)

    assert colors(1) == colors(1) != colors(2**100)


@pytest.mark.parametrize(
    ("vertices", "count", "share", "least"),
    [(500, 4000, 0.2, 115_300), (3000, 30_000, 0.3, 631_500)],
    ids=["by trades", "by chains"],
)
def test_absences_cost_little_weight(vertices, count, share, least):
    rng = np.random.default_rng(0)
    jobs = rng.integers(vertices, size=(count, 2))
    jobs = jobs[jobs[:, 0] != jobs[:, 1]]
    weights = rng.integers(1, 100, len(jobs))
    away = {at: np.flatnonzero(rng.random(8) < share).tolist() for at in range(vertices)}
    plan = checked(jobs, weights=weights, max_rounds=8, forbidden=away)
    assert np.delete(weights, plan.left_out).sum() > least
