"""Streams and options for the tests that every catalog entry joins.

Everything here is derived from an entry's fields, never from its name.
"""

import contextlib
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st

from edgehue import BudgetError, Colorer, OptionError
from edgehue.algorithms.catalog import CATALOG, Entry
from edgehue.labels import Labels, Pairs
from edgehue.run import start_run
from edgehue.run.options import Options

ENTRIES = list(CATALOG.values())
ONLINE = [entry for entry in ENTRIES if entry.is_online]
SHAPES = ("simple", "sorted", "multigraph", "bursts", "hubs")
# The values of each option beside its default. `max_degree` and `memory` depend on the graph.
VARIANTS = {
    "max_degree": ["exact", "too small", "too large"],
    "memory": ["least", "tight"],
    "vertices": [3, 1000],
    "bipartite": [True],
    "seed": [2**128 - 1],
    "constants": ["paper"],
    "failure_probability": [0.5],
    "permutations": ["secure", "thorp:6:3"],
    "contract": [3],
    "split": [True],
    "capacity": [3],
    "balance": [True],
    "inner": [entry.name for entry in ENTRIES if entry.arrival == "vertices"],
}

# These properties run once per entry, so each takes a share of the usual examples.
few_examples = settings(max_examples=max(1, settings().max_examples // 4))


def color_all(edges, algorithm, **options):
    """The colors and the stats of an array of edges."""
    pairs = Pairs(*map(Labels.of, edges.T))
    run = start_run(Options.resolve(algorithm, options), lambda: [pairs])
    return run.color(pairs), run.stats


def for_each(entries):
    return pytest.mark.parametrize("entry", entries, ids=lambda entry: entry.name)


@dataclass(frozen=True)
class Case:
    entry: Entry
    edges: np.ndarray
    options: dict

    def _repr_pretty_(self, printer, cycle):
        """How Hypothesis shows a failing case."""
        edges = self.edges.tolist() if len(self.edges) < 50 else f"{len(self.edges)} edges"
        printer.text(f"Case({self.entry.name}, {self.options}, {edges})")

    @property
    def bipartite(self):
        return self.options.get("bipartite", False)

    def given(self, **options):
        return replace(self, options=self.options | options)

    def run(self):
        """The colors and stats of one uninterrupted call."""
        return color_all(self.edges, self.entry.name, **self.options)

    def colorer(self):
        return Colorer(self.entry.name, **self.options)

    def boundaries(self):
        """The places where a call to a colorer may end: anywhere but inside a star."""
        if self.entry.arrival != "vertices":
            return np.arange(len(self.edges) + 1)
        return np.flatnonzero(np.diff(self.edges[:, 0], prepend=-1, append=-2))

    def pieces(self, seed, count=4):
        """The stream, cut at random boundaries. Some pieces may be empty."""
        cuts = np.random.default_rng(seed).choice(self.boundaries(), count - 1)
        return np.split(self.edges, np.sort(cuts))


def graph(shape, vertices, edges, seed):
    rng = np.random.default_rng(seed)
    if shape in ("simple", "sorted"):
        pairs = np.stack(np.triu_indices(vertices, 1), axis=1)
        chosen = rng.permutation(len(pairs))[:edges]
        return pairs[np.sort(chosen)] if shape == "sorted" else rng.permuted(pairs[chosen], axis=1)
    if shape == "hubs":
        return (vertices * rng.random((edges, 2)) ** 4).astype(np.int64)
    pairs = rng.integers(vertices, size=(edges, 2))
    if shape == "bursts":
        return np.repeat(pairs, np.minimum(rng.zipf(1.6, edges), 100), axis=0)[:edges]
    return pairs


def incidences(edges, bipartite):
    """Each edge's row, twice or for a loop once, and its vertex there."""
    sources, targets = 2 * edges[:, 0], 2 * edges[:, 1] + bipartite
    others = np.flatnonzero(sources != targets)
    return np.append(np.arange(len(edges)), others), np.append(sources, targets[others])


def degrees(edges, bipartite):
    return np.unique(incidences(edges, bipartite)[1], return_counts=True)[1]


def assert_proper(edges, colors, bipartite):
    colors = np.asarray(colors, np.int64)
    assert colors.shape == (len(edges),)
    assert np.all(colors >= 0)
    rows, vertices = incidences(edges, bipartite)
    order = np.lexsort([colors[rows], vertices])
    clashes = (np.diff(vertices[order]) == 0) & (np.diff(colors[rows][order]) == 0)
    assert not clashes.any(), f"edge {rows[order][clashes.argmax()]} has a clash"


def is_allowed(entry, variant):
    try:
        numbers = {name: 1 for name in ("memory", "max_degree") if name in variant}
        Options.resolve(entry.name, variant | numbers)
    except OptionError:
        return False
    return True


def make_case(entry, edges, variant):
    """Put the edges in an order that the entry takes, and turn a variant's words into numbers."""
    if entry.arrival == "vertices":
        edges = edges[np.argsort(edges[:, 0], kind="stable")]
    # Secure permutations would otherwise draw a new seed for every run.
    case = Case(entry, edges, {"seed": 1} | variant)
    if "max_degree" in variant:
        exact = int(degrees(edges, case.bipartite).max(initial=1))
        declared = {"exact": exact, "too small": exact // 2 + 1, "too large": 4 * exact + 600}
        case = case.given(max_degree=declared[variant["max_degree"]])
    if "memory" in variant:
        least = _least_budget(case)
        case = case.given(memory=least if variant["memory"] == "least" else 2 * least)
    return case


def _least_budget(case):
    memory = 100
    while True:
        with contextlib.suppress(BudgetError):
            case.given(memory=memory).run()
            return memory
        memory += memory // 2


@st.composite
def graphs(draw):
    """Tiny graphs that shrink well, and seeded ones that fill words, blocks and budgets."""
    if draw(st.integers(0, 3)) == 3:
        pairs = draw(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=20))
        return np.array(pairs, np.int64).reshape(-1, 2)
    shape, seed = draw(st.sampled_from(SHAPES)), draw(st.integers(0, 2**32))
    vertices, edges = draw(st.sampled_from([(50, 1000), (8, 600), (150, 300), (3, 100)]))
    return graph(shape, vertices, edges, seed)


@st.composite
def cases(draw, entry, without=(), **fixed):
    variant = dict(fixed)
    for name, values in VARIANTS.items():
        if name in entry.options and name not in (*fixed, *without) and draw(st.booleans()):
            wider = variant | {name: draw(st.sampled_from(values))}
            variant = wider if is_allowed(entry, wider) else variant
    return make_case(entry, draw(graphs()), variant)


seeds = st.integers(0, 2**32)
