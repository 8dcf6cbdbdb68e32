"""Ctrl-C at any moment loses no color, and a fork at any moment leaves no lock behind."""

import contextlib
import copy
import gc
import itertools
import os
import signal
import sys
import threading
from collections import Counter
from functools import partial

import numpy as np
import pytest
from support.cases import ONLINE, assert_proper, for_each, graph, is_allowed, make_case

import edgehue
from edgehue.run.online import OnlineRun

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="needs POSIX timers and forks"),
    pytest.mark.timeout(method="thread"),  # The other method would take the timer.
]

INTERRUPTS = int(os.environ.get("EDGEHUE_EXAMPLES", 40)) * 5


@pytest.fixture
def interrupted():
    """Does some work under a timer, and returns the KeyboardInterrupt if it came in time."""
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)

    def interrupted(seconds, work):
        try:
            try:
                signal.setitimer(signal.ITIMER_REAL, seconds)
                work()
            finally:
                signal.setitimer(signal.ITIMER_REAL, 0)
                # Another thread may have taken the signal, and be slow to pass it on.
                signal.signal(signal.SIGALRM, lambda number, frame: None)
        except KeyboardInterrupt as error:
            return error
        return None

    def armed(seconds, work):
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        return interrupted(seconds, work)

    gc.disable()  # Python swallows an interrupt that lands in one of the collector's callbacks.
    yield armed
    gc.enable()
    signal.signal(signal.SIGALRM, before)


def calls(case, rng):
    """The stream as calls of every kind, each with the edges that it brings."""
    for piece in case.pieces(rng.integers(2**32), 30):
        if case.entry.arrival == "edges" and len(piece):
            yield piece[:1], lambda colorer, edges: colorer.color(*edges[0].tolist())
            piece = piece[1:]
        is_star = len(piece) and (piece[:, 0] == piece[0, 0]).all()
        if is_star:
            yield piece, lambda colorer, edges: colorer.color_star(edges[0, 0], edges[:, 1])
        elif len(piece):
            yield piece, lambda colorer, edges: colorer.color_many(*edges.T)


@for_each(ONLINE)
def test_every_edge_that_was_taken_has_its_color(entry, interrupted):
    case = make_case(entry, graph("multigraph", 30, 1500, 0), {})
    case.run()  # Whatever is imported on first use would never finish.
    rng, count = np.random.default_rng(0), 0
    while count < INTERRUPTS:
        colorer, colors = case.colorer(), []
        for edges, call in calls(case, rng):
            while len(edges):
                seconds = 10 ** rng.uniform(-6, -3) if rng.random() < 0.9 else 10
                error = interrupted(seconds, lambda: call(colorer, edges))  # noqa: B023
                taken = colorer.colors_since(len(colors)).tolist()
                colors += taken
                edges, count = edges[len(taken) :], count + bool(error)
                if hasattr(error, "colors"):
                    assert (error.colors.tolist(), error.edge) == (taken, len(colors))
        assert_proper(case.edges, colors, False)
        assert (colorer.stats.vertices, colorer.stats.colors) == (30, max(colors) + 1)


@for_each([entry for entry in ONLINE if entry.arrival == "edges"])
def test_a_long_batch_stops_midway_and_goes_on(entry, interrupted):
    edges = graph("multigraph", 3000, 100_000, 0)

    def stops_midway():
        colorer, colors = edgehue.Colorer(entry.name), []
        stops, seconds = set(), 1e-4
        while len(colors) < len(edges):
            interrupted(seconds, lambda: colorer.color_many(*edges[len(colors) :].T))  # noqa: B023
            colors += colorer.colors_since(len(colors)).tolist()
            stops.add(len(colors))
            seconds *= 1.1
        assert_proper(edges, colors, False)
        return stops - {0, len(edges)}

    # On a busy machine, a signal can come only after the whole batch.
    assert any(stops_midway() for _ in range(20))


@pytest.mark.parametrize("algorithm", ["auto", "greedy", "ordered"])
@pytest.mark.parametrize("is_timed", [False, True], ids=["larger jobs", "a clock"])
def test_jobs_get_the_same_rounds_however_they_are_interrupted(algorithm, is_timed, interrupted):
    rng, count = np.random.default_rng(0), 30_000
    # The vertices drift, so that a clock retires some.
    jobs = rng.integers(300, size=(count, 3)) + np.arange(count)[:, None] // 4
    options = {"capacity": 40, "exempt": [500]} if is_timed else {}

    def color(colorer, first):
        times = np.arange(first, count) // 20 if is_timed else None
        return colorer.color_jobs(jobs[first:], times=times)

    expected = color(edgehue.Colorer(algorithm, **options), 0).tolist()

    def stops_midway():
        colorer, colors, stops, seconds = edgehue.Colorer(algorithm, **options), [], set(), 1e-5
        while len(colors) < count:
            interrupted(seconds, partial(color, colorer, len(colors)))
            colors += colorer.colors_since(len(colors)).tolist()
            stops.add(len(colors))
            seconds *= 1.1
        assert colors == expected
        return stops - {0, count}

    assert any(stops_midway() for _ in range(20))


def interrupt_at(place, work):
    """Interrupt on entering a Python function: at the `place`-th of its 1st, 2nd, 4th... calls.

    Compiled code notices a signal only there, and where it asks. Returns whether it did so.
    """
    seen = set()

    def watch(frame, event, argument):
        if event == "call" and "edgehue" in frame.f_code.co_filename:
            calls[frame.f_code] += 1
            seen.add((frame.f_code, calls[frame.f_code].bit_length()))
            if len(seen) > place:
                raise KeyboardInterrupt

    calls, before = Counter(), sys.getprofile()
    sys.setprofile(watch)
    try:
        work()
    except KeyboardInterrupt:
        return True
    finally:
        sys.setprofile(before)
    return False


@for_each(ONLINE)
@pytest.mark.parametrize("shape", ["sorted", "bursts"])
@pytest.mark.parametrize(
    "variant",
    [{}, {"max_degree": "exact", "vertices": 200}, {"memory": "tight"}, {"split": True}],
    ids=lambda variant: "-".join(variant),
)
def test_a_kernel_is_sound_wherever_its_python_code_is_interrupted(entry, shape, variant):
    if not is_allowed(entry, variant):
        return
    case = make_case(entry, graph(shape, 200, 19_900 if entry.name == "auto" else 2000, 0), variant)
    for place in itertools.count():
        colorer = case.colorer()
        if not interrupt_at(place, partial(colorer.color_many, *case.edges.T)):
            break
        taken = colorer.colors_since(0)
        for one in copy.copy(colorer), colorer:
            rest = one.color_many(*case.edges[len(taken) :].T)
            assert_proper(case.edges, np.append(taken, rest), False)


@pytest.mark.parametrize("way", ["whole", "scanned", "lazy", "in batches"])
def test_what_a_function_tells_of_its_interrupt_is_true(way, interrupted):
    edges = graph("sorted", 200, 19_900, 0)
    options = {"max_degree": "scan"} if way == "scanned" else {}
    expected = edgehue.color_edges(edges, **options).tolist()
    for seconds in np.geomspace(1e-5, 2e-2, INTERRUPTS // 4):
        yielded = []

        def work(yielded=yielded):
            if way in ("whole", "scanned"):
                edgehue.color_edges(edges, **options)
            else:
                source = iter(edges) if way == "lazy" else edges
                yielded.extend(color for _, _, color in edgehue.color_stream(source))

        error = interrupted(seconds, work)
        assert yielded == expected[: len(yielded)]
        if hasattr(error, "colors"):
            assert error.colors.tolist() == expected[error.edge - len(error.colors) : error.edge]


def test_the_colors_of_a_trial_are_not_passed_off_as_answers(monkeypatch):
    def fill(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(OnlineRun, "_fill", fill)
    with pytest.raises(KeyboardInterrupt) as caught:
        edgehue.color_edges([(1, 2)], max_degree="scan")
    assert not hasattr(caught.value, "colors")


def test_a_call_that_never_began_does_not_claim_the_last_one_s_colors(monkeypatch):
    colorer = edgehue.Colorer()
    colorer.color_many([1, 2], [2, 3])

    class Awaited:
        """An engine that another thread holds until Ctrl-C."""

        attach = colorer._run.engine.attach

        def __enter__(self):
            raise KeyboardInterrupt

        def __exit__(self, *error):
            pass

    monkeypatch.setattr(colorer._run, "engine", Awaited())
    with pytest.raises(KeyboardInterrupt) as caught:
        colorer.color_many([3], [4])
    assert not hasattr(caught.value, "colors")


def test_colors_of_earlier_calls_are_not_kept():
    colorer = edgehue.Colorer()
    colorer.color_many([1, 2], [2, 3])
    colorer.color_many([2, 2], [4, 5])
    assert colorer.colors_since(3).tolist() == [3]
    for edges in 1, 5:
        with pytest.raises(edgehue.OptionError):
            colorer.colors_since(edges)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("use", ["color", "color_many", "__getstate__"])
def test_a_child_can_use_a_colorer_that_another_thread_was_using(use):
    colorer, is_done = edgehue.Colorer("greedy"), threading.Event()
    batch = graph("multigraph", 50_000, 20_000, 0).T
    arguments = {"color": (1, 2), "color_many": batch}.get(use, ())

    def work():
        while not is_done.is_set():
            getattr(colorer, use)(*arguments)

    thread = threading.Thread(target=work)
    thread.start()
    try:
        for _ in range(10):
            if not (child := os.fork()):
                with contextlib.suppress(BaseException):
                    signal.signal(signal.SIGALRM, signal.SIG_DFL)
                    signal.alarm(30)
                    assert use == "color" or colorer.stats.edges % 20_000 == 0
                    edges = np.array([(-1, -2), (-2, -3)])
                    assert_proper(edges, colorer.color_many(*edges.T), False)
                    edgehue.Colorer().color(1, 2)
                    os._exit(0)
                os._exit(1)
            assert os.waitpid(child, 0)[1] == 0
    finally:
        is_done.set()
        thread.join()
