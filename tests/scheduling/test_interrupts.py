"""A signal's exception gets out of each long loop, instead of being swallowed or held back."""

import signal
import threading

import numpy as np
import pytest
from support import offline_graphs as graphs

import edgehue
from edgehue.primitives import arrays

pytestmark = pytest.mark.skipif(not hasattr(signal, "SIGVTALRM"), reason="needs a CPU timer")


@pytest.fixture
def interrupt_soon():
    """Arms a timer that raises KeyboardInterrupt after a little CPU time."""
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    yield lambda: signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, before)


@pytest.mark.parametrize("conditions", [{}, {"max_rounds": 3}, {"distance": 2}])
def test_an_endless_search_ends(interrupt_soon, monkeypatch, conditions):
    monkeypatch.setattr("edgehue.algorithms.search.effort.STEPS_PER_JOB", 2**50)
    jobs = graphs.cycle(7) if "distance" in conditions else graphs.petersen()
    interrupt_soon()
    with pytest.raises(KeyboardInterrupt):
        edgehue.schedule(jobs, **conditions)


def test_the_solver_is_stopped(interrupt_soon):
    """Thirty jobs do not fit into 29 rounds, but proving that takes the solver ages."""
    pytest.importorskip("ortools")
    from edgehue.scheduling import encoding

    model = encoding.cp_model.CpModel()
    cells = np.array([[model.new_bool_var("") for _ in range(29)] for _ in range(30)])
    for row in cells:
        model.add_bool_or(row)
    for column in cells.T:
        model.add_at_most_one(column)
    solver = encoding.cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = False
    solver.parameters.linearization_level = solver.parameters.symmetry_level = 0
    others = set(threading.enumerate())
    interrupt_soon()
    with pytest.raises(KeyboardInterrupt):
        encoding.on_a_thread(lambda: solver.solve(model), solver.stop_search)
    for thread in set(threading.enumerate()) - others:
        thread.join()


def test_a_long_sort_is_left_to_finish_alone(interrupt_soon):
    is_over = threading.Event()

    def sort(keys):
        while not is_over.is_set():
            np.sort(keys)

    keys = np.arange(arrays.QUICK_KEYS + 1)[::-1]
    assert np.array_equal(arrays.stable_order(keys), keys)
    interrupt_soon()
    with pytest.raises(KeyboardInterrupt):
        arrays.interruptibly(sort, keys)
    try:
        assert "edgehue" in [thread.name for thread in threading.enumerate()]
    finally:
        is_over.set()
