"""What must hold of any case. The property tests and the large graphs both call these."""

import copy
import pickle
from collections import Counter

import numpy as np
from support.cases import assert_proper, degrees

from edgehue import Colorer
from edgehue.labels import Labels, Pairs
from edgehue.run import start_run
from edgehue.run.options import Options


def assert_sound(case, colors, stats):
    """Proper, complete, inside the budget, and with figures that are true."""
    assert_proper(case.edges, colors, case.bipartite)
    counts = degrees(case.edges, case.bipartite)
    assert (stats.edges, stats.vertices) == (len(case.edges), len(counts))
    assert stats.max_degree == counts.max(initial=0)
    assert stats.colors == colors.max(initial=-1) + 1
    assert stats.state_bytes > 0 or not len(case.edges)
    assert stats.state_bytes <= case.options.get("memory", stats.state_bytes)
    excess = stats.max_degree - case.options.get("max_degree", stats.max_degree)
    assert max(0, excess) <= stats.spilled <= stats.edges


def assert_any_batching_agrees(case, colors, stats, seed):
    """A run takes batches that end anywhere, even inside a star."""
    run = start_run(Options.resolve(case.entry.name, case.options))
    cuts = np.random.default_rng(seed).integers(len(case.edges) + 1, size=5)
    batches = np.split(case.edges, np.sort([*cuts, cuts[0] + 1]))
    answers = [run.push(Pairs(*map(Labels.of, batch.T))) for batch in batches]
    answers += run.drain()
    batched = np.concatenate([np.empty(0, np.int64), *(part.colors for part in answers)])
    if case.entry.arrival == "deferred":
        named = [
            edge
            for part in answers
            for edge in zip(part.named.sources.tolist(), part.named.targets.tolist(), strict=True)
        ]
        expected = zip(map(tuple, case.edges.tolist()), colors.tolist(), strict=True)
        assert Counter(zip(named, batched.tolist(), strict=True)) == Counter(expected)
    else:
        assert np.array_equal(batched, colors)
    assert_same_figures(run.stats, stats)


def assert_checkpoints_agree(case, colors, stats, seed, path=None):
    """Pass the colorer through a pickle, a copy and, if there is a path, a file."""

    def through_file(colorer):
        colorer.save(path)
        return Colorer.load(path)

    restorers = [lambda colorer: pickle.loads(pickle.dumps(colorer)), copy.copy]
    restorers += [through_file] if path else []
    colorer, parts = case.colorer(), []
    for piece, restore in zip(
        case.pieces(seed, len(restorers) + 1), [*restorers, None], strict=True
    ):
        parts.append(colorer.color_many(*piece.T))
        if restore:
            before, colorer = colorer.stats, restore(colorer)
            assert (colorer.stats, colorer.stats.notes) == (before, before.notes)
    assert np.array_equal(np.concatenate(parts), colors)
    assert_same_figures(colorer.stats, stats)


def assert_same_figures(first, second):
    """All but `label_bytes`: the vertex table reads ahead by a batch."""
    assert vars(first) | {"label_bytes": 0} == vars(second) | {"label_bytes": 0}
