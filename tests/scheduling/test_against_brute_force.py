"""Every mix of conditions, on problems small enough to try all schedules."""

import os

import numpy as np
import pytest
from support.schedules import BruteForce, random_problem, random_timetable, random_week

import edgehue

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore:every edge is listed")]

CASES = 5 * int(os.environ.get("EDGEHUE_EXAMPLES", "30"))
LONGEST = 14
SEQUENCES = {"order", "stages", "exempt", "counts"}


def check(seed, exact, make=random_problem):
    """Whether the plan is the best. It must be valid, and never claim too much."""
    jobs, conditions = make(np.random.default_rng(seed))
    truth, case = BruteForce(jobs, conditions), (seed, jobs, conditions)
    if not truth.fits(LONGEST, lambda run: truth.pins[run] < 0):
        with pytest.raises(edgehue.InputError, match=r"row \d: the job('s pools| is pinned)"):
            edgehue.schedule(jobs, **conditions)
        return True
    try:
        plan = edgehue.schedule(jobs, seed=seed, exact=exact, **conditions)
    except edgehue.InputError as error:
        if "no last round" in str(error) or "keeps all pins" in str(error):
            return not truth.fits(LONGEST, truth.may_lack)
        sequences = {name: conditions[name] for name in conditions.keys() & SEQUENCES}
        is_cyclic = not BruteForce(jobs, sequences).fits(len(truth.rows))
        assert ("puts the job after" in str(error), is_cyclic) == (True, True), case  # noqa: PT017
        return True
    verdict, rounds = edgehue.verify(jobs, plan, **conditions), truth.states_of(plan)
    assert verdict, (verdict, case)
    assert truth.is_valid(rounds), case
    assert all(truth.may_lack(run) for run, at in enumerate(rounds) if not at), case
    assert plan.length <= truth.horizon, case
    assert not plan.lower_bound or not truth.fits(min(plan.lower_bound - 1, LONGEST)), case
    if is_lacking := None in rounds:
        is_best = truth.heaviest(min(truth.horizon, LONGEST)) <= truth.weigh(rounds) + 1e-9
        assert not any("would fit" in plan.why(job) for job in plan.left_out), case
    else:
        is_best = truth.horizon < 99 or not plan.length or not truth.fits(plan.length - 1)
    assert is_best or not plan.optimal, case
    assert plan.optimal or not exact, case
    if conditions.keys() & {"previous", "compact"}:
        goals = truth.goals(rounds)
        assert goals == (len(plan.moved), plan.idle or 0) == (verdict.moved or 0, verdict.idle or 0)
        others = truth.schedules(plan.length if truth.horizon == 99 else truth.horizon)
        is_best &= is_lacking or goals == min(map(truth.goals, others))
    return is_best


@pytest.mark.parametrize("make", [random_problem, random_timetable, random_week])
def test_plans_are_valid_and_claims_are_true(make):
    misses = [seed for seed in range(CASES) if not check(seed, False, make)]
    assert len(misses) <= 1 + CASES // 100


@pytest.mark.parametrize("make", [random_problem, random_timetable, random_week])
def test_exact_proves_the_optimum(make):
    pytest.importorskip("ortools")
    assert [seed for seed in range(CASES, 2 * CASES) if not check(seed, True, make)] == []


@pytest.mark.parametrize("make", [random_problem, random_timetable, random_week])
def test_the_solver_finds_the_optimum_from_a_poor_start(make, monkeypatch):
    """The search rarely leaves it anything to improve, so here the search does no work."""
    pytest.importorskip("ortools")
    for name in ("BASE_STEPS", "STEPS_PER_JOB", "FREE_ATTEMPTS"):
        monkeypatch.setattr(f"edgehue.algorithms.search.effort.{name}", 0)
    assert [seed for seed in range(2 * CASES, 3 * CASES) if not check(seed, True, make)] == []


@pytest.mark.parametrize("make", [random_problem, random_timetable, random_week])
def test_balance_is_met_or_refused_by_name(make):
    met = 0
    for seed in range(CASES // 2):
        jobs, conditions = make(np.random.default_rng(seed), most_jobs=14)
        for name in "pinned", "stages", "lengths":
            conditions.pop(name, None)
        refusal = ""
        try:
            plan = edgehue.schedule(jobs, balance=True, **conditions)
        except edgehue.OptionError as error:
            refusal = str(error)
        if refusal:
            assert "balance cannot be met" in refusal
            assert (
                conditions.keys() & {"forbidden", "distance", "columns"} or make != random_problem
            )
        else:
            assert edgehue.verify(jobs, plan, balance=True, **conditions)
            met += 1
    assert met > CASES // 6
