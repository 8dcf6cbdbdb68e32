import pickle
from collections import Counter

import numpy as np
import pytest
from support.cases import color_all, graph
from support.orders import DEGREE, ROOT, complete, in_every_order, run

from edgehue import Colorer
from edgehue.algorithms.edges import random_fit

pytestmark = pytest.mark.kernels


@in_every_order
def test_given_the_degree_it_comes_near_it(order):
    assert run(complete(order), "random", max_degree=DEGREE).colors <= DEGREE + 3.5 * ROOT


def test_without_the_degree_its_palette_grows():
    assert run(complete("sorted"), "random").colors <= DEGREE + 3.5 * ROOT
    assert run(complete("new vertex"), "random").colors <= 1.6 * DEGREE


@pytest.mark.parametrize("taken", [60, 106])
def test_a_draw_is_even_among_the_free_colors(taken):
    """With many free, a guess hits one. With few, they are counted."""
    colorer = Colorer("random", max_degree=100)
    used = set(colorer.color_star("hub", range(taken)).tolist())
    state, draws = pickle.dumps(colorer), Counter()
    for _ in range(20 * (110 - taken) + 400):
        colorer = pickle.loads(state)
        colorer.color(-1 - draws.total(), -1 - draws.total())  # It moves the seed's counter on.
        state = pickle.dumps(colorer)
        draws[colorer.color("hub", "new")] += 1
    assert set(draws) == set(range(110)) - used
    assert max(draws.values()) < 2.2 * draws.total() / len(draws)


def test_the_seed_decides_the_draws():
    edges = complete("sorted", 30)
    first, again, other = (color_all(edges, "random", seed=s)[0].tolist() for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("options", [{}, {"max_degree": 3000}])
def test_lists_and_rows_of_bits_give_the_same_colors(monkeypatch, options):
    star = np.stack([np.zeros(3000, int), np.arange(1, 3001)], axis=1)
    edges = np.concatenate([star, 1 + graph("multigraph", 100, 140_000, 0)])
    in_rows, stats = color_all(edges, "random", **options)
    monkeypatch.setattr(random_fit, "FREE_BYTES", 0)
    assert color_all(star, "random", **options)[1].state_bytes < stats.state_bytes / 5
    assert np.array_equal(color_all(edges, "random", **options)[0], in_rows)
