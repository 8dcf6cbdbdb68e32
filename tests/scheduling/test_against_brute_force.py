"""Every mix of conditions, on problems small enough to try all schedules."""

import os

import numpy as np
import pytest
from support.schedules import BruteForce, random_problem

import edgehue

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore:every edge is listed")]

CASES = 5 * int(os.environ.get("EDGEHUE_EXAMPLES", "30"))


def check(seed, exact):
    """Whether the plan is the best. It must be valid, and never claim too much."""
    jobs, conditions = random_problem(np.random.default_rng(seed))
    truth = BruteForce(jobs, conditions)
    shortest = truth.shortest()
    best = truth.heaviest() if "max_rounds" in conditions else shortest
    if best is None:
        with pytest.raises(edgehue.InputError, match=r"row \d: the job is pinned"):
            edgehue.schedule(jobs, **conditions)
        return True
    plan = edgehue.schedule(jobs, seed=seed, exact=exact, **conditions)
    assert edgehue.verify(jobs, plan, **conditions), (seed, jobs, conditions)
    for number in range(len(plan.durations)):
        rows = plan.assignments[plan.assignments[:, 1] == number, 0].tolist()
        assert truth.allows([truth.rows.index(row) for row in rows], number)
    assert plan.lower_bound <= shortest, (seed, jobs, conditions)
    reached = plan.length
    if "max_rounds" in conditions:
        reached = np.take(conditions.get("weights", [1] * len(jobs)), plan.assignments[:, 0]).sum()
    is_best = reached == pytest.approx(best)
    assert is_best or not plan.optimal, (seed, jobs, conditions)
    assert plan.optimal or not exact, (seed, jobs, conditions)
    return is_best


def test_plans_are_valid_and_claims_are_true():
    assert sum(check(seed, exact=False) for seed in range(CASES)) >= 0.99 * CASES


def test_exact_proves_the_optimum():
    pytest.importorskip("ortools")
    assert all(check(seed, exact=True) for seed in range(CASES, 2 * CASES))


def test_the_solver_finds_the_optimum_from_a_poor_start(monkeypatch):
    """The search rarely leaves it anything to improve, so here the search does no work."""
    pytest.importorskip("ortools")
    for name in ("BASE_STEPS", "STEPS_PER_JOB", "FREE_ATTEMPTS"):
        monkeypatch.setattr(f"edgehue.algorithms.search.effort.{name}", 0)
    assert all(check(seed, exact=True) for seed in range(2 * CASES, 3 * CASES))


def test_balance_is_met_or_refused_by_name():
    met = 0
    for seed in range(CASES // 2):
        jobs, conditions = random_problem(np.random.default_rng(seed), most_jobs=14)
        conditions.pop("pinned", None)
        refusal = ""
        try:
            plan = edgehue.schedule(jobs, balance=True, **conditions)
        except edgehue.OptionError as error:
            refusal = str(error)
        if refusal:
            assert "balance cannot be met" in refusal
            assert "forbidden" in conditions or "distance" in conditions
        else:
            assert edgehue.verify(jobs, plan, balance=True, **conditions)
            met += 1
    assert met > CASES // 4
