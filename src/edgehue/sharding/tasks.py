"""The Dask graph that colors the shards.

    part -> deal -> a hand per shard -> that shard's step -> the hand's colors -> gather

A shard is a chain of steps, each of which takes its hands from a *wave* of consecutive parts and
passes a checkpoint on. So no task holds a whole shard, and any task can run again after a failure.
"""

import itertools
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from operator import getitem
from typing import Any

import dask
import numpy as np
import numpy.typing as npt
from dask.delayed import Delayed, delayed
from dask.highlevelgraph import HighLevelGraph

from edgehue.run.checkpoint import Checkpoint
from edgehue.run.online import restore, start_online
from edgehue.sharding.dealer import Dealer
from edgehue.sharding.keys import Keys, narrowed
from edgehue.sharding.plan import Plan
from edgehue.stats import Stats

Colors = npt.NDArray[np.integer[Any]]

# The edges of one step: enough to outweigh the copying of a checkpoint.
STEP_EDGES = 2**22


@dataclass(frozen=True)
class Coloring:
    """`colors` has a delayed array for each part, which is cheap to compute."""

    colors: list[Any]
    stats: Stats


def color_parts(parts: list[Any], sizes: list[int], plan: Plan) -> Coloring:
    """Color delayed `Keys` of these sizes now. The colors stay with the workers."""
    stops = itertools.accumulate(sizes, initial=0)
    spans = list(itertools.starmap(range, itertools.pairwise(stops)))
    delayed_stats, *local_colors = dask.persist(*_build(parts, spans, plan))
    shards: list[Stats] = delayed_stats.compute()
    bases = list(itertools.accumulate((shard.colors for shard in shards), initial=0))
    stacked = [
        delayed(_stack)(plan.dealer, span, bases, colors)
        for span, colors in zip(spans, local_colors, strict=True)
    ]
    stats = Stats(
        edges=sum(sizes),
        vertices=plan.vertices,
        max_degree=plan.max_degree,
        colors=bases[-1],
        state_bytes=max(shard.state_bytes for shard in shards),
        label_bytes=max(shard.label_bytes for shard in shards),
        spilled=sum(shard.spilled for shard in shards),
        fallback_edges=sum(shard.fallback_edges for shard in shards),
        optimal=bases[-1] == plan.max_degree,
        notes=tuple(dict.fromkeys(note for shard in shards for note in shard.notes)),
    )
    return Coloring(stacked, stats)


def _build(parts: list[Any], spans: list[range], plan: Plan) -> list[Any]:
    """The delayed figures of the shards, and then each part's colors within its shards.

    The tasks are one layer, since `delayed` would take quadratic time to chain so many.
    """
    token = uuid.uuid4().hex
    deal, hand, step, state, answer, gather, figures = (
        f"{name}-{token}" for name in ("deal", "hand", "step", "state", "answer", "gather", "stats")
    )
    shards = range(plan.dealer.shards)
    tasks: dict[Any, Any] = {}
    states: list[Any] = [None for _ in shards]
    for number, wave in enumerate(_waves(spans, STEP_EDGES * len(shards))):
        for shard in shards:
            hands = [(hand, part, shard) for part in wave]
            tasks[step, number, shard] = (partial(_step, plan), states[shard], hands)
            tasks[state, number, shard] = (getitem, (step, number, shard), 0)
            states[shard] = (state, number, shard)
            for place, part in enumerate(wave, 1):
                tasks[hand, part, shard] = (getitem, (deal, part), shard)
                tasks[answer, part, shard] = (getitem, (step, number, shard), place)
    for part, span in enumerate(spans):
        tasks[deal, part] = (partial(_deal, plan.dealer, span), parts[part].key)
        answers = [(answer, part, shard) for shard in shards]
        tasks[gather, part] = (partial(_gather, plan.dealer, span), answers)
    for shard in shards:
        tasks[figures, shard] = (_stats, states[shard])
    tasks[figures] = (list, [(figures, shard) for shard in shards])
    graph = HighLevelGraph.from_collections(token, tasks, dependencies=parts)
    keys = [figures, *((gather, part) for part in range(len(parts)))]
    return [Delayed(key, graph, layer=token) for key in keys]


def _waves(spans: list[range], edges: int) -> Iterator[range]:
    """Runs of consecutive parts, each with at least `edges` edges, save the last."""
    first = 0
    for last, span in enumerate(spans):
        if span.stop - spans[first].start >= edges or last + 1 == len(spans):
            yield range(first, last + 1)
            first = last + 1


def _deal(dealer: Dealer, span: range, keys: Keys) -> list[Keys]:
    return keys.dealt(dealer.hands(span))


def _step(plan: Plan, checkpoint: bytes | None, hands: list[Keys]) -> list[bytes | Colors]:
    """The next checkpoint, and then the colors of each hand."""
    run = restore(Checkpoint.parse(checkpoint)) if checkpoint else start_online(plan.options)
    answers = [narrowed(run.color(hand.jobs)) for hand in hands]
    return [run.as_bytes(), *answers]


def _stats(checkpoint: bytes) -> Stats:
    return restore(Checkpoint.parse(checkpoint)).stats


def _gather(dealer: Dealer, span: range, answers: list[Colors]) -> Colors:
    colors = np.empty(len(span), np.result_type(*{answer.dtype for answer in answers}))
    for rows, answer in zip(dealer.hands(span), answers, strict=True):
        colors[rows] = answer
    return colors


def _stack(dealer: Dealer, span: range, bases: list[int], local_colors: Colors) -> Colors:
    colors = local_colors.astype(np.min_scalar_type(bases[-1]))
    for rows, base in zip(dealer.hands(span), bases, strict=False):
        colors[rows] += base
    return colors
