"""A plan answers the question that was asked, and claims only what is proven."""

import errno
import io
import pickle
import zipfile

import numpy as np
import pytest
from support.schedules import BruteForce

import edgehue
from edgehue.scheduling.handout.book import write_book
from edgehue.scheduling.handout.contents import contents_of

J = [("a", "b"), ("a", "c")]
HARD = [
    (0, 4),
    (4, 6),
    (5, 6),
    (5, 6),
    (0, 6),
    (2, 5),
    (0, 5),
    (0, 1),
    (1, 6),
    (4, 6),
    (4, 5),
    (1, 3),
]
WORTH = np.array([9, 3, 5, 8, 8, 9, 2, 9, 2, 8, 8, 9])
ORDER = [3, 2, 2, 2, 0, 3, 3, 0, 2, 1, 2, 2]


@pytest.mark.parametrize("weights", [WORTH / 3, WORTH * 10**12 + np.arange(12), WORTH**0.99])
def test_exact_proves_the_true_optimum_of_any_weights(weights, monkeypatch):
    pytest.importorskip("ortools")
    for name in ("BASE_STEPS", "STEPS_PER_JOB", "FREE_ATTEMPTS"):
        monkeypatch.setattr(f"edgehue.algorithms.search.effort.{name}", 0)
    conditions = {"weights": weights.tolist(), "order": ORDER, "max_rounds": 4}
    plan = edgehue.schedule(HARD, exact=True, **conditions)
    best = BruteForce(HARD, conditions).heaviest(4)
    assert (plan.optimal, weights[plan.colors >= 0].sum()) == (True, pytest.approx(best, rel=1e-14))


def test_a_proof_that_the_plan_in_hand_contradicts_is_not_believed(monkeypatch):
    pytest.importorskip("ortools")
    empty = np.full(len(HARD), -1), True
    monkeypatch.setattr("edgehue.scheduling.encoding.Encoding.solve", lambda self, workers: empty)
    plan = edgehue.schedule(HARD, exact=True, weights=WORTH, order=ORDER, max_rounds=4)
    assert (plan.optimal, len(plan.left_out) < len(HARD)) == (False, True)


def test_only_a_job_with_a_last_round_may_be_missing():
    assert not edgehue.verify(J, [-1, -1], order=[0, 1], pinned=[None, None])
    assert not edgehue.verify(J, [-1, 0], order=[0, 1], latest=[None, 0])
    for weights in None, [1, 100]:
        plan = edgehue.schedule(J, order=[0, 1], latest=[None, 0], weights=weights)
        assert plan.colors.tolist() == [0, -1]
    with pytest.raises(edgehue.InputError, match="row 0: the job has no last round"):
        edgehue.schedule(J, order=[0, 1], pinned=[None, 0])


@pytest.mark.parametrize("exact", [False, True])
def test_a_job_of_no_weight_runs_where_it_fits(exact):
    pytest.importorskip("ortools")
    jobs, weights = [*HARD, (7, 8), (8, 9)], [*WORTH, 0, 0]
    plan = edgehue.schedule(jobs, weights=weights, order=[*ORDER, 0, 1], max_rounds=4, exact=exact)
    assert plan.colors[-2:].min() >= 0


def test_series_are_matched_by_their_index():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame({"u": ["a", "a", "x"], "v": ["b", "c", "y"], "pin": [0, 1, 2]})
    turned, ends = frame.iloc[::-1], {"columns": ("u", "v")}
    assert edgehue.schedule(turned, pinned=frame.pin, **ends).colors.tolist() == [2, 1, 0]
    assert not edgehue.verify(turned, pd.Series([0, 0, 1]), **ends)
    assert edgehue.rounds(turned, frame.pin, **ends)[0].v.tolist() == ["b"]
    with pytest.raises(edgehue.InputError, match="another index"):
        edgehue.schedule(turned, pinned=frame.pin.set_axis([5, 6, 7]), **ends)


def test_an_earlier_plan_is_matched_by_job():
    jobs = [*J, ("d", "a"), ("a", "b")]
    plan = edgehue.schedule(jobs, slots=list("wxyz"), places=3)
    changed = [("n", "m"), ("a", "d"), jobs[0], jobs[1], jobs[3]]
    again = edgehue.schedule(changed, slots=list("vwxyz"), places=3, previous=plan)
    assert again.slots[1:] == [plan.slots[at] for at in (2, 0, 1, 3)]
    assert again.places[1:] == [plan.places[at] for at in (2, 0, 1, 3)]
    assert not len(again.moved)


def test_a_goal_says_by_itself_whether_it_is_proven():
    star = [("a", other) for other in "bcd"]
    assert str(edgehue.schedule(star, previous=[0, 0, 0])).endswith("2 moves, not proven fewest")
    assert str(edgehue.schedule(star, previous=[0, 1, 7])).endswith("1 move, the fewest possible")
    pytest.importorskip("ortools")
    assert str(edgehue.schedule(star, previous=[0, 0, 0], exact=True)).endswith("fewest possible")


def test_a_pickle_explains_on_demand(monkeypatch):
    plan = edgehue.schedule([(0, leaf + 1) for leaf in range(20)], max_rounds=5)
    with monkeypatch.context() as patch:
        patch.setattr("edgehue.scheduling.obstacles.obstacle", None)
        copy = pickle.loads(pickle.dumps(plan))
    assert (
        copy.why(copy.left_out[0])
        == "Of its 5 rounds, from round 0 to round 4, vertex 0 is busy in 5."
    )


def test_a_handout_never_replaces_the_jobs(tmp_path):
    (path := tmp_path / "jobs.html").write_text("home,away\nann,bob\n")
    with pytest.raises(edgehue.OptionError, match="would overwrite"):
        edgehue.schedule(edgehue.read_edges(path)).handout(path)
    assert path.read_text() == "home,away\nann,bob\n"


@pytest.mark.parametrize("title", ["P&G league", "&[Picture]", "&G" * 100])
def test_any_title_heads_the_pages_of_a_workbook(title, tmp_path):
    pytest.importorskip("xlsxwriter")
    edgehue.schedule(J).handout(path := tmp_path / "plan.xlsx", title=title)
    assert b"<oddHeader>" in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")


def test_a_full_disk_under_a_workbook_is_a_plain_error():
    pytest.importorskip("xlsxwriter")

    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "full")

    plan = edgehue.schedule(J)
    with pytest.raises(OSError, match="full"):
        write_book(Full(), contents_of(plan.timetable(""), plan.durations, None, None, False))


def test_batches_keep_each_chunks_categories():
    pd = pytest.importorskip("pandas")
    chunks = [pd.DataFrame({"u": [u], "v": [-u], "k": pd.Categorical([u])}) for u in (1, 2)]
    kinds = [batch.k.dtype for batch in edgehue.batches(iter(chunks), columns=("u", "v"))]
    assert kinds == [chunk.k.dtype for chunk in chunks]


def test_ordered_refuses_what_would_break_its_order():
    with pytest.raises(edgehue.OptionError, match="order"):
        edgehue.Colorer("ordered", split=True)
