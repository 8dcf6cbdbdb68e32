"""`ports` and `exempt`: a vertex deals its jobs evenly to stand-ins, which have one port each.

That keeps a bipartite graph bipartite and a simple one simple, so Kőnig's and Vizing's theorems
carry over. If all ports are even, the stand-ins can be made bipartite in any graph (Petersen).
"""

from dataclasses import dataclass

import numpy as np

from edgehue.algorithms.offline import Solution, color_graph
from edgehue.primitives.ledger import Ledger
from edgehue.primitives.sorting import aside
from edgehue.scheduling.problem import Ends, Integers, Problem


@dataclass(frozen=True)
class StandIns:
    """The jobs between stand-ins. Those of a vertex are numbered from its entry in `firsts`."""

    ends: Ends
    firsts: Integers
    shares: Integers

    @property
    def count(self) -> int:
        return int(self.shares.sum())

    def color(self, seed: int, jobs: Integers | slice = slice(None)) -> Solution:
        return color_graph(self.ends[jobs], self.count, Ledger(), seed=seed, balance=False)


def deal(problem: Problem, order: Integers, ports: Integers | None = None) -> StandIns:
    """Jobs that are neighbors in `order` at a vertex get different stand-ins there."""
    shares = np.clip(problem.loads, 1, problem.ports if ports is None else ports)
    firsts = np.cumsum(shares) - shares
    if (shares == 1).all():
        return StandIns(problem.ends, firsts, shares)
    return StandIns(
        _joined(problem, _dealt(problem, order, problem.incidences[0], shares)), firsts, shares
    )


def deal_in_pairs(problem: Problem, order: Integers) -> StandIns:
    """With at most two jobs to a stand-in, the jobs form paths and cycles."""
    return deal(problem, order, np.maximum((problem.loads + 1) // 2, 1))


def deal_by_direction(problem: Problem, order: Integers) -> StandIns | None:
    """Bipartite stand-ins, if the ports are even: half for jobs out, and half for jobs in."""
    needs_all = problem.ports < problem.loads
    if not needs_all.any() or (problem.ports[needs_all] % 2).any():
        return None
    vertices, jobs = problem.incidences
    pairs = _dealt(problem, order, vertices, (problem.loads + 1) // 2)
    # Each job and each pair of ends gets one end of each direction.
    links = np.stack([jobs, len(problem) + pairs], axis=1).astype(np.uint32)
    directions = color_graph(links, int(links.max()) + 1, Ledger(), seed=0, balance=False).colors
    halves = np.where(needs_all, problem.ports // 2, (problem.loads + 1) // 2)
    dealt = _dealt(problem, order, 2 * vertices + directions, np.repeat(halves, 2))
    return StandIns(_joined(problem, dealt), np.cumsum(2 * halves) - 2 * halves, 2 * halves)


def _dealt(problem: Problem, order: Integers, holders: Integers, shares: Integers) -> Integers:
    """The stand-in of each of the incidences, whose holders have `shares` stand-ins each."""
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.arange(len(order))
    by_holder = aside(np.argsort, holders << 31 | ranks[problem.incidences[1]])
    turns = np.empty(len(holders), np.int64)
    turns[by_holder] = np.arange(len(holders))
    dealt: Integers = (np.cumsum(shares) - shares)[holders] + turns % shares[holders]
    return dealt


def _joined(problem: Problem, dealt: Integers) -> Ends:
    ends = np.repeat(dealt[: len(problem)].astype(np.uint32), 2).reshape(-1, 2)
    ends[problem.incidences[1][len(problem) :], 1] = dealt[len(problem) :]
    return ends
