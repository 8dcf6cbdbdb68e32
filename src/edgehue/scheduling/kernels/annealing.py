# cython: initializedcheck=False
"""Simulated annealing over schedules that have no conflict, but may lack jobs.

A waiting job takes a place if it finds one, or else throws out jobs of about its own weight. A
subclass knows what conflicts, and supplies those two moves.
"""

import time
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.offline.signals import let_signals_through
from cython.cimports.edgehue.primitives.machine import const_i64s, i64, mix, scale, u64
from cython.cimports.libc.math import log

from edgehue.primitives.sorting import stable_order


class Annealer:
    """In `colors`, -1 marks a waiting job. `missing` is the weight of those."""

    def __init__(self, colors: Any, weights: Any, seed: u64) -> None:
        self.colors = colors
        self.weights = weights
        self.waiting = np.empty(len(colors), np.int64)
        self.waiting_count = self.missing = 0
        self.random_state = mix(seed)

    def settle(self, job: i64) -> cython.int:
        """Place a job without throwing any out, if that is quick. Returns whether it did."""
        raise NotImplementedError

    def force(self, job: i64) -> cython.int:
        """Try once to place a job, and `requeue` what must go. Returns whether it is placed."""
        raise NotImplementedError

    def anneal(self, effort: Any) -> cython.int:
        """Every waiting job is tried once, heaviest first, whatever the `Effort` allows."""
        jobs = np.flatnonzero(np.asarray(self.colors) == -1)
        order: const_i64s = jobs[stable_order(-np.asarray(self.weights)[jobs])]
        index: i64
        for index in range(order.shape[0]):
            if not self.settle(order[index]):
                self.requeue(order[index])
            self.pause()
        budget: i64 = effort.steps
        allowance: i64 = effort.allowance
        heat: cython.double = effort.heat
        self.steps = self.steps_at_pause = 0
        while self.waiting_count and self.missing > allowance and self.steps < budget:
            self.temperature = heat * (budget - self.steps) / budget
            index = self.draw(self.waiting_count)
            job: i64 = self.waiting[index]
            self.waiting_count -= 1
            self.waiting[index] = self.waiting[self.waiting_count]
            self.missing -= self.weights[job]
            if not self.force(job):
                self.requeue(job)
            if self.pause() and time.monotonic() > effort.deadline:
                break
        # The last moves may have made room.
        for index in range(self.waiting_count):
            self.settle(self.waiting[index])
            self.pause()
        return 0

    def pause(self) -> cython.int:
        """Count a step. Now and then, let Ctrl-C through and return True."""
        self.steps += 1
        if self.steps - self.steps_at_pause < 1 << 14:
            return False
        self.steps_at_pause = self.steps
        let_signals_through()
        return True

    def requeue(self, job: i64) -> cython.void:
        self.waiting[self.waiting_count] = job
        self.waiting_count += 1
        self.missing += self.weights[job]

    def tolerance(self) -> i64:
        """The weight that the next move may lose, by Metropolis's rule."""
        share: cython.double = (self.draw(1 << 30) + 1.0) / (1 << 30)
        return cython.cast(i64, -self.temperature * log(share))

    def random_word(self) -> u64:
        self.random_state += 1
        return mix(self.random_state)

    def draw(self, bound: i64) -> i64:
        return scale(self.random_word(), bound)
