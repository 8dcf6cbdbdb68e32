"""Pairs under `ports` and `exempt`, as a plain graph: each vertex deals its jobs to *stand-ins*.

A stand-in has one port. That keeps a bipartite graph bipartite and a simple one simple, so Kőnig's
and Vizing's theorems carry over. If all ports are even, the stand-ins can be made bipartite in any
graph (Petersen).
"""

from dataclasses import dataclass

import numpy as np

from edgehue.algorithms.offline import Solution, color_graph
from edgehue.algorithms.offline.balance import balance_classes
from edgehue.algorithms.search.model import UNLIMITED, Model, Numbers
from edgehue.primitives.arrays import Integers, interruptibly
from edgehue.primitives.ledger import Ledger

# A coloring of stand-ins, once evened out, meets these parts of a model, or loses nothing by them.
SOLVES = {"limits", "capacity", "balance", "weights", "previous", "compact"}
# With these it is still a good start for the search.
STARTS = SOLVES | {"closed", "pinned", "horizon"}


def suits(model: Model, parts: set[str]) -> bool:
    return model.parts <= parts and model.ends is not None


@dataclass(frozen=True)
class StandIns:
    """The jobs as edges between so many stand-ins."""

    ends: Numbers
    count: int

    def color(self, seed: int, jobs: Integers | slice = slice(None)) -> Solution:
        return color_graph(self.ends[jobs], self.count, Ledger(), seed=seed, balance=False)

    def spread(self, rounds: Integers, length: int) -> Integers:
        """Even out the jobs that have a round. Those of one round must not share a stand-in."""
        rounds, jobs = rounds.copy(), np.flatnonzero(rounds >= 0)
        placed = rounds[jobs]
        balance_classes(self.ends[jobs].reshape(-1), self.count, placed, length, Ledger())
        rounds[jobs] = placed
        return rounds


def deal(model: Model, order: Integers | None, ports: Integers | None = None) -> StandIns:
    """Jobs that are neighbors in `order` at a vertex get different stand-ins there."""
    shares = np.clip(model.loads, 1, model.ports if ports is None else ports)
    if (shares == 1).all():
        return _joined(model, model.resources, len(shares))
    return _joined(model, _dealt(model, order, model.resources, shares), int(shares.sum()))


def deal_in_pairs(model: Model) -> StandIns:
    """With at most two jobs to a stand-in, the jobs form paths and cycles."""
    return deal(model, None, np.maximum((model.loads + 1) // 2, 1))


def deal_by_direction(model: Model, order: Integers | None) -> StandIns | None:
    """Bipartite stand-ins, if the ports are even: half for jobs out, and half for jobs in."""
    needs_all = model.ports < model.loads
    if not needs_all.any() or (model.ports[needs_all] % 2).any():
        return None
    pairs = _dealt(model, order, model.resources, (model.loads + 1) // 2)
    # Each job and each pair of ends gets one end of each direction.
    links = np.stack([model.owners, len(model) + pairs], axis=1).astype(np.uint32)
    directions = color_graph(links, int(links.max()) + 1, Ledger(), seed=0, balance=False).colors
    halves = np.where(needs_all, model.ports // 2, (model.loads + 1) // 2)
    dealt = _dealt(model, order, 2 * model.resources + directions, np.repeat(halves, 2))
    return _joined(model, dealt, 2 * int(halves.sum()))


def with_own_leaves(model: Model) -> tuple[Numbers, Integers]:
    """Ends and ports, with a new exempt leaf for each exempt end and each loop's second."""
    assert model.ends is not None
    is_loose = model.ports[model.ends] == UNLIMITED
    is_loose[:, 1] |= model.ends[:, 0] == model.ends[:, 1]
    ends, leaves = model.ends.copy(), int(is_loose.sum())
    ends[is_loose] = model.resource_count + np.arange(leaves)
    return ends, np.concatenate([model.ports, np.full(leaves, UNLIMITED)])


def _dealt(model: Model, order: Integers | None, holders: np.ndarray, shares: Integers) -> Integers:
    """The stand-in of each entry of `resources`, whose holders have `shares` stand-ins each."""
    ranks = np.arange(len(model), dtype=np.int64)
    if order is not None:
        ranks[order] = ranks.copy()
    by_holder = interruptibly(np.argsort, holders.astype(np.int64) << 31 | ranks[model.owners])
    turns = np.empty(len(holders), np.int64)
    turns[by_holder] = np.arange(len(holders))
    dealt: Integers = (np.cumsum(shares) - shares)[holders] + turns % shares[holders]
    return dealt


def _joined(model: Model, dealt: np.ndarray, count: int) -> StandIns:
    ends = Model(dealt.astype(np.uint32, copy=False), model.offsets, count).ends
    assert ends is not None
    return StandIns(ends, count)
