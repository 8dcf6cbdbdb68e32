"""The conditions about time, on problems too large for brute force, and what a plan tells."""

import datetime
import pickle

import numpy as np
import pytest

import edgehue
from benchmarks import organizers
from edgehue import InputError, OptionError

pytestmark = pytest.mark.kernels

PATH = [("a", "b"), ("b", "c"), ("c", "d")]
SLOTS = ["9:00", "9:30", "10:00"]


def checked(jobs, **conditions):
    plan = edgehue.schedule(jobs, **conditions)
    verdict = edgehue.verify(jobs, plan, **conditions)
    assert verdict, verdict
    return plan


def test_families_hardly_wait_and_few_move_after_a_change():
    meetings, rules = organizers.evening(0)
    rules["places"] = 40
    plan = checked(meetings, compact=list(rules["available"]), **rules)
    assert (len(plan.left_out), plan.idle <= 60) == (0, True)
    away = organizers.absences(0)
    forced = [at for at, (_, who) in enumerate(meetings) if plan.colors[at] in away.get(who, ())]
    again = checked(meetings, previous=plan, forbidden=away, **rules)
    assert set(forced) <= set(again.moved)
    assert 0 < len(again.moved) <= 1.5 * len(forced)
    stayed = np.setdiff1d(range(len(meetings)), again.moved)
    assert [again.places[at] for at in stayed] == [plan.places[at] for at in stayed]


@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("share", [0.9, 0.97, 1])
def test_planted_windows_are_all_met(share, width):
    jobs, windows = organizers.planted(2, share, width)
    assert len(checked(jobs, columns="all", **windows).left_out) == 0


@pytest.mark.parametrize(
    ("case", "length"), [(organizers.one_court(), 55), (organizers.gate_layers(), 6)]
)
def test_rests_and_layers_cost_no_round(case, length):
    plan = checked(case[0], **case[1])
    assert (plan.length, plan.optimal) == (length, True)


@pytest.mark.parametrize("name", ["order", "stages", "rest"])
def test_many_jobs_in_sequence_are_proven_without_a_search(name, monkeypatch):
    monkeypatch.setattr("edgehue.algorithms.search.Search._repair", None)
    rng = np.random.default_rng(0)
    jobs = rng.integers(200, size=(6000, 2)) + np.array([0, 200])
    jobs = np.concatenate([jobs, np.stack([np.arange(200), 200 + np.arange(200)], axis=1)])
    value = {"order": np.arange(6200), "stages": rng.integers(5, size=6200), "rest": 2}[name]
    assert checked(jobs, **{name: value}).optimal


def test_an_exempt_vertex_has_no_rest_and_no_order():
    plan = checked([("a", "BYE"), ("b", "BYE")], exempt=["BYE"], rest=1, order=[1, 2])
    assert (plan.length, plan.lower_bound) == (1, 1)


def test_a_slot_is_named_in_any_spelling_wherever_a_round_is():
    plan = checked(
        PATH,
        slots=SLOTS,
        places=["hall"],
        pinned=["10:00 AM", None, None],
        latest=[None, datetime.time(9, 30), "NA"],
        forbidden={"d": "09:00:00"},
        available={"c": [0, "9:30"]},
    )
    assert (plan.slots, plan.places) == (["10:00", "9:00", "9:30"], ["hall"] * 3)
    for each in plan, pickle.loads(pickle.dumps(plan)):
        assert each.agenda("b") == [(1, 0, "9:00", "hall", ("c",)), (0, 2, "10:00", "hall", ("a",))]
    with pytest.raises(InputError, match="no job has the vertex 'z'"):
        plan.agenda("z")


def test_slots_that_are_numbers_are_never_taken_for_rounds():
    assert checked(PATH, slots=[1, 2, 3], pinned=np.array([3, 1, -1])).slots[:2] == [3, 1]
    with pytest.raises(InputError, match=r"row 0, pinned: '0' is none of the slots"):
        edgehue.schedule(PATH, slots=[1, 2, 3], pinned=[0, None, None])


@pytest.mark.parametrize(
    "ranks",
    [
        ["2:00 PM", "9:05", "8:00"],
        np.array(["2031-03-01", "2031-02-01", "2030-12-31"], "M8[ns]"),
        [2**60 + 1, 2**60, -1],
        ["2,5", "2", "0,5"],
    ],
)
def test_an_order_is_numbers_or_times(ranks):
    assert checked(PATH, order=ranks).colors.tolist() == [2, 1, 0]


@pytest.mark.parametrize(
    ("conditions", "sentence"),
    [
        ({"slots": SLOTS[:1], "weights": [1, 5, 1]}, "It could only take 9:00, when b is busy."),
        ({"available": {"a": []}}, "It has no round to take, since a is never there."),
        (
            {"slots": SLOTS, "available": {"a": ["10:00"], "b": ["9:00"]}},
            "It has no slot to take, since a comes for 10:00, but b leaves after 9:00.",
        ),
        (
            {"max_rounds": 3, "rest": 1, "pinned": [-1, 1, -1], "forbidden": {"a": 0}},
            "Of its 3 rounds, from round 0 to round 2, a is away in 1, b is busy in 1, and b needs "
            "its rest in 1.",
        ),
        ({"order": [1, 2, 3], "pinned": [-1, 0, -1], "max_rounds": 3}, "run out of order"),
        ({"max_rounds": 1, "places": 1, "pinned": [-1, -1, 0]}, "when all places are taken."),
    ],
)
def test_why_a_job_is_left_out(conditions, sentence):
    plan = checked(PATH, **conditions)
    assert sentence in plan.why(0) == pickle.loads(pickle.dumps(plan)).why(0)
    assert checked(PATH).why(0) == "It was not left out."


def test_the_plan_and_the_verdict_count_moves_and_idle_rounds():
    rules = {"previous": [0, 0, 3], "pinned": [-1, -1, 3], "compact": True}
    plan = checked(PATH, **rules)
    assert (plan.moved.tolist(), plan.idle) == ([1], 1)
    assert str(plan).startswith("4 rounds, optimal")
    assert "; 1 move, not proven fewest; 1 idle round" in str(plan)
    assert str(edgehue.verify(PATH, [1, 0, 3], **rules)).endswith("; 1 move; 2 idle rounds")


@pytest.mark.parametrize(
    ("conditions", "error", "message"),
    [
        (
            {
                "slots": SLOTS,
                "pinned": ["8:00", None, "x"],
                "earliest": [0, 2, 0],
                "latest": [0] * 3,
            },
            InputError,
            "row 0, pinned: '8:00' is none.*\nrow 2, pinned.*\nrow 1: .* ends with slot 9:00",
        ),
        ({"slots": SLOTS, "available": {"a": ["8:00"]}}, InputError, r"available\['a'\]: '8:00'"),
        ({"pinned": [0, 1, 2], "rest": 1}, InputError, "row 1: .* row 0 .* rest of vertex 'b'"),
        ({"pinned": [1, 0, -1], "order": [1, 2, 3]}, InputError, "row 1: .* breaks the order"),
        ({"pinned": [0, -1, 0], "stages": [1, 1, 2]}, InputError, "row 2: .* breaks the stages"),
        ({"pinned": [0, 1, 2], "earliest": [1, 0, 0]}, InputError, "row 0: .* earliest is round 1"),
        ({"pinned": [0, 1, 2], "available": {"d": [1]}}, InputError, "row 2: .* 'd' is away"),
        ({"pinned": [0, 1, 0], "places": 1}, InputError, "row 2: .* all its places"),
        ({"order": [1, 2, 3], "stages": [2, None, 1]}, InputError, "row 2: .* after row 0, but"),
        ({"stages": ["group", "semi", "final"]}, InputError, "row 0: stages needs a number"),
        ({"stages": [1, "9:00", 2]}, InputError, "mixes values"),
        ({"slots": ["am", "am"]}, OptionError, "'am' twice"),
        ({"slots": "am,pm"}, TypeError, "a list of names"),
        ({"places": []}, OptionError, "at least one place"),
        ({"rest": 1, "ports": {"a": 2}}, OptionError, "rest cannot be combined with ports"),
        ({"rest": 10**7, "counts": [9, 9, 9]}, OptionError, "rounds at most"),
        ({"previous": [0, 1, 0], "counts": [1, 2, 1]}, OptionError, "previous cannot be combined"),
        ({"compact": "a"}, TypeError, "collection"),
    ],
)
def test_refusals_name_their_rows(conditions, error, message):
    with pytest.raises(error, match=message):
        edgehue.schedule(PATH, **conditions)


@pytest.mark.parametrize("seed", range(4))
def test_a_rest_holds_between_rounds_that_are_far_apart(seed):
    """Such rounds share a cell of the board, and the narrow windows make jobs displace others."""
    rng = np.random.default_rng(seed)
    jobs = rng.integers(4, size=(40, 2)) + np.array([0, 4])
    earliest = rng.integers(3, size=40) * 2**20
    weights = rng.integers(1, 9, size=40)
    plan = checked(jobs, rest=1, earliest=earliest, latest=earliest + 3, weights=weights)
    assert 0 < (plan.colors < 0).sum() < 40
