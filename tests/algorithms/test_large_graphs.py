"""Degrees in the hundreds, where the algorithms run their own machinery and budgets bite."""

import functools
import itertools

import numpy as np
import pytest
from support.cases import ENTRIES, ONLINE, VARIANTS, for_each, graph, is_allowed, make_case
from support.main_path import allowed_fallbacks, most_colors, on_main_path
from support.promises import assert_any_batching_agrees, assert_checkpoints_agree, assert_sound

from edgehue.generators import workload

pytestmark = pytest.mark.kernels

SIZES = {
    "sorted": (210, 20_000),
    "multigraph": (40, 8000),
    "simple": (210, 20_000),
    "bursts": (60, 10_000),
    "hubs": (3000, 6000),
}


@functools.cache
def large(shape):
    return graph(shape, *SIZES[shape], seed=7)


def variants(entry):
    """Each option's values in turn with Δ given, and the two that matter most with Δ unknown."""
    yield from [{}, {"constants": "paper"}, {"memory": "tight"}]
    for name, values in VARIANTS.items():
        if name in entry.options and name not in ("seed", "vertices", "failure_probability"):
            yield from ({"max_degree": "exact", name: value} for value in values)


def grid():
    for entry in ENTRIES:
        allowed = [variant for variant in variants(entry) if is_allowed(entry, variant)]
        for variant, shape in zip(allowed, itertools.cycle(SIZES)):
            name = "-".join([entry.name, shape, *(f"{k}={v}" for k, v in variant.items())])
            yield pytest.param(entry, shape, variant, id=name)


def assert_all_promises(case):
    colors, stats = case.run()
    assert_sound(case, colors, stats)
    assert_any_batching_agrees(case, colors, stats, seed=1)
    if case.entry in ONLINE:
        assert_checkpoints_agree(case, colors, stats, seed=2)
    return stats


@pytest.mark.parametrize(("entry", "shape", "variant"), list(grid()))
@pytest.mark.long
def test_every_variant_keeps_the_promises(entry, shape, variant):
    assert_all_promises(make_case(entry, large(shape), variant))


@for_each([entry for entry in ENTRIES if "memory" in entry.options])
@pytest.mark.parametrize("budget", [28, 40, 64])
@pytest.mark.parametrize("stream", ["stars", "traffic-bursty"])
@pytest.mark.long
def test_small_budgets_on_streams_that_punish_forgetting(entry, stream, budget):
    sizes = {"degree": 200} if stream == "stars" else {"edges": 40_000}
    edges = workload(stream, vertices=300, **sizes).astype(np.int64)
    case = make_case(entry, edges, {"max_degree": "exact", "bipartite": True})
    assert_all_promises(case.given(memory=600 * budget))


@for_each(ENTRIES)
@pytest.mark.parametrize("constants", ["practical", "paper"])
def test_the_algorithm_itself_runs_and_keeps_its_bound(entry, constants):
    case = on_main_path(entry, constants, centers=40, seed=7)
    stats = assert_all_promises(case)
    assert stats.fallback_edges <= allowed_fallbacks(entry, stats)
    if constants == "paper":
        assert stats.spilled == 0
        assert stats.colors <= most_colors(case)
