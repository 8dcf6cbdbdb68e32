"""`fallback_edges` counts what first-fit colored in an algorithm's place, and a note tells."""

import copy

import numpy as np
import pytest
from support.cases import color_all, graph
from support.driving import regular_stars

from edgehue import Colorer
from edgehue.algorithms.edges.block_shapes import practical_trackers
from edgehue.run.assembly import settings_of
from edgehue.run.options import Options

pytestmark = pytest.mark.kernels

PAIR = np.array([[0, 1]] * 300)
STAR = np.stack([np.zeros(300, int), np.arange(1, 301)], axis=1)
LOOPS = np.array([[0, 0]] * 7)
PAPER = {"constants": "paper", "vertices": 1024, "failure_probability": 1 / 64}


@pytest.mark.parametrize(
    ("algorithm", "edges", "options", "expected"),
    [
        ("greedy", PAIR, {}, 0),
        ("blocks", STAR[:63], {"max_degree": 63}, 63),
        ("blocks", STAR[:40], {}, 32),  # the first stage of doubling
        ("blocks", STAR[:10], {"max_degree": 10, "contract": 2}, 10),
        ("blocks", STAR[:4], {"max_degree": 4, "contract": 3, **PAPER}, 2),  # 2 are in 0's group
        ("blocks", STAR[:50], {"max_degree": 50, "split": True}, 50),
        ("greedy", np.concatenate([LOOPS, STAR]), {"split": True, **PAPER}, 7),
        ("pool", PAIR, {"max_degree": 100}, 300 - 199),
        ("pool", PAIR, {"max_degree": 50, "contract": 2}, 300 - 199),
        ("layers", PAIR, {"max_degree": 512}, 300 - 7),  # levels 0 to 2 have layers
        ("layers", PAIR[:15], {"max_degree": 15}, 15),
        ("stars", STAR[:50], {"max_degree": 50}, 50),
        ("stars", STAR, {"max_degree": 300, "bipartite": True}, 0),
        ("star-matching", STAR[:42], {"max_degree": 42, "bipartite": True, **PAPER}, 42),
        ("star-matching", STAR[:43], {"max_degree": 43, "bipartite": True, **PAPER}, 0),
        ("buffered", STAR, {"max_degree": 300, "bipartite": True}, 300 % 17),
        ("buffered", STAR, {"max_degree": 300, "bipartite": True, "inner": "star-matching"}, 300),
        ("buffered", STAR, {"max_degree": 256, "bipartite": True}, 300 - 256),
        (
            "buffered",
            np.concatenate([STAR[:17], PAIR]),
            {"max_degree": 317, "bipartite": True},
            300,
        ),
    ],
)
def test_the_count_and_the_note(algorithm, edges, options, expected):
    stats = color_all(edges, algorithm, **options)[1]
    assert stats.fallback_edges == expected
    note = f"{expected} of {len(edges)} edges took their colors from a first-fit fallback"
    assert any(note in each for each in stats.notes) == (2 * expected > len(edges))
    if algorithm != "buffered":
        colorer = Colorer(algorithm, **options)
        cut = len(edges) if algorithm.startswith("star") else len(edges) // 2
        colorer.color_many(*edges[:cut].T)
        colorer = copy.copy(colorer)
        colorer.color_many(*edges[cut:].T)
        assert copy.copy(colorer).stats.fallback_edges == expected


def test_the_overflow_of_blocks_is_what_lies_above_its_palette():
    colors, stats = color_all(graph("bursts", 30, 3000, 0), "blocks", max_degree=900)
    size = practical_trackers(settings_of(Options(max_degree=900))).palette_size
    assert stats.fallback_edges == np.sum(colors >= size) > 100


def test_a_matching_with_one_block_says_that_it_is_first_fit():
    options = {"max_degree": 32, "bipartite": True, **PAPER}
    stats = color_all(regular_stars(32, 32), "star-matching", **options)[1]
    assert "first-fit in each vertex's own order" in stats.notes[0]
