"""Fits jobs into a given number of rounds, under `pinned`, `forbidden`, `capacity` and `distance`.

Pins and absences both become *blocks*: rounds in which a stand-in can take no other job.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from edgehue.algorithms.offline.balance import balance_classes
from edgehue.primitives.ledger import Ledger
from edgehue.primitives.sorting import stable_order
from edgehue.scheduling.distance import silenced
from edgehue.scheduling.effort import Effort
from edgehue.scheduling.kernels.spacing import fit_apart
from edgehue.scheduling.kernels.swapping import fit_by_swaps
from edgehue.scheduling.ports import StandIns, deal
from edgehue.scheduling.problem import ASIDE, Integers, Problem, spans

# A move at distance 2 takes many steps, but each is quicker.
STEPS_APART = 8


class Search:
    def __init__(self, problem: Problem, stand_ins: StandIns) -> None:
        self.problem = problem
        self.stand_ins = stand_ins
        self._pins = np.flatnonzero(problem.pinned >= 0)

    @classmethod
    def dealt(cls, problem: Problem, order: Integers) -> "Search":
        """The pins are dealt first, by round, so that those of one round stay apart."""
        keys = problem.pinned[order]
        if (keys >= 0).any():
            order = order[stable_order(-keys)]
        return cls(problem, deal(problem, order))

    @classmethod
    def around(cls, problem: Problem, colors: Integers) -> "Search":
        """With stand-ins that the schedule `colors` suits."""
        return cls(problem, deal(problem, stable_order(colors)))

    def fit(
        self,
        colors: Integers,
        rounds: int,
        effort: Effort,
        weights: Integers | None = None,
        capacity: int | None = None,
    ) -> Integers:
        """A schedule within `rounds` that starts from `colors`. Jobs may be left `WAITING`."""
        problem, pins = self.problem, self._pins
        colors = colors.copy()
        colors[pins] = ASIDE
        capacity = (problem.capacity or len(problem)) if capacity is None else capacity
        room = capacity - np.bincount(problem.pinned[pins], minlength=rounds)
        weights = np.full(len(problem), 1000, np.int64) if weights is None else weights
        kernel = fit_by_swaps
        if problem.distance == 2:
            kernel, effort = fit_apart, replace(effort, steps=STEPS_APART * effort.steps)
        ends, count = self.stand_ins.ends.reshape(-1), self.stand_ins.count
        kernel(ends, count, colors, weights, self._blocks, room, effort)
        colors[pins] = problem.pinned[pins]
        return colors

    def spread(self, colors: Integers, rounds: int) -> Integers:
        """Even out the jobs that have a round, with no regard for blocks or distance."""
        colors, jobs = colors.copy(), np.flatnonzero(colors >= 0)
        placed, ends = colors[jobs], self.stand_ins.ends[jobs].reshape(-1)
        balance_classes(ends, self.stand_ins.count, placed, rounds, Ledger())
        colors[jobs] = placed
        return colors

    @cached_property
    def _blocks(self) -> Integers:
        """Rows of (stand-in, round)."""
        problem, stand_ins = self.problem, self.stand_ins
        absentees, rounds = problem.away.T
        vertices, absences = spans(stand_ins.firsts[absentees], stand_ins.shares[absentees])
        taken, jobs = stand_ins.ends[self._pins].reshape(-1), np.repeat(self._pins, 2)
        if problem.distance == 2 and len(jobs):
            taken, jobs = silenced(stand_ins.ends, self._pins)  # type: ignore[assignment]
        closed = np.concatenate([rounds[absences], problem.pinned[jobs]])
        return np.stack([np.concatenate([vertices, taken]), closed], axis=1)
