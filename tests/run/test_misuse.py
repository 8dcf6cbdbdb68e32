"""No value given to a public name crashes the interpreter, or escapes as an obscure error."""

import contextlib
import itertools

import numpy as np
import pytest
from support.cases import ENTRIES, ONLINE, for_each

import edgehue
from edgehue import Colorer, EdgehueError, color_edges, verify

pytestmark = pytest.mark.kernels

CLEAR_ERRORS = (EdgehueError, TypeError, ValueError)
ODDITIES = [
    *(None, -1, 2**64, 1.5, float("inf"), "\ud800", b"\0", object(), Colorer),
    *([], [0], [None], [[0, 1]], [(), ()], {0: 0}, range(2**62, 2**62 + 2)),
    np.array(1),
    np.array([-(2**63), 2**63 - 1]),
    np.arange(4, dtype=">u2")[::-2],
    np.frombuffer(bytes(17), np.int64, offset=1),
    np.broadcast_to(np.uint64(2**64 - 1), (2, 2)),
    np.empty((2, 0), np.int8),
    np.zeros(2, [("a", "u1"), ("b", "f4")]),
    np.ma.masked_equal([0, 1], 1),
]
EXTREMES = {
    "max_degree": [1, 2**31, 2**62],
    "vertices": [1, 2**62],
    "memory": [1, 2**60],
    "failure_probability": [5e-324, 1 - 2**-53],
    "contract": [2**15],
    "permutations": ["thorp:1:1"],
}


@for_each(ONLINE)
def test_odd_arguments_to_a_colorer(entry):
    colorer = Colorer(entry.name)
    for first, second in itertools.product(ODDITIES, repeat=2):
        for method in (colorer.color, colorer.color_many, colorer.color_star):
            with contextlib.suppress(*CLEAR_ERRORS):
                method(first, second)
        for method in (colorer.reserve, colorer.release):
            with contextlib.suppress(*CLEAR_ERRORS):
                method(first, 0, second)
    assert len(set(colorer.color_star("last", [0, 0, -1]))) == 3


@for_each(ENTRIES)
@pytest.mark.parametrize("constants", ["practical", "paper"])
def test_extreme_options_are_refused_or_work(entry, constants):
    edges = [(0, 1), (0, 1), (0, 2), (1, 2), (2, 2)]
    for name in entry.options.intersection(EXTREMES):
        for value in EXTREMES[name]:
            options = {"constants": constants, "max_degree": 1000, name: value}
            with contextlib.suppress(edgehue.OptionError, edgehue.BudgetError):
                assert verify(edges, color_edges(edges, entry.name, **options))


@pytest.mark.parametrize(
    "name", ["color_edges", "color_stream", "color_mapping", "rounds", "verify"]
)
def test_odd_arguments_to_a_function(name):
    seconds = ODDITIES if name in ("rounds", "verify") else ["auto", "offline"]
    refused = 0
    for first, second in itertools.product(ODDITIES, seconds):
        try:
            result = getattr(edgehue, name)(first, second)
            list(result) if name == "color_stream" else str(result)
        except CLEAR_ERRORS:
            refused += 1
    assert refused


def test_a_colorer_that_was_never_initialized():
    with pytest.raises(AttributeError):
        Colorer.__new__(Colorer).color(1, 2)
