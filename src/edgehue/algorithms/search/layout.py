"""A model as the flat arrays that the `Board` works on."""

from typing import NamedTuple

import numpy as np

from edgehue.algorithms.search.model import NEVER, UNLIMITED, Model, Numbers, cell_keys
from edgehue.primitives.arrays import Integers, offsets_of, stable_order

# Every group gets a cell for each round if that takes no more cells than these.
FREE_CELLS, CELLS_PER_ENTRY = 2**20, 2


class Groups(NamedTuple):
    """The resources, and one more group that all jobs are in, for the capacity.

    Job i is in `entries[offsets[i] : offsets[i + 1]]`, less the resources that never hinder it.
    """

    entries: Numbers
    offsets: Integers
    limits: Integers
    rests: Integers
    shifts: Integers  # 2**shift rounds share a cell, since the rest allows them one job
    widths: Integers  # cells, a power of two

    @classmethod
    def of(cls, model: Model, rounds: int) -> "Groups":
        """`rounds` is about as many as will be used."""
        limits = np.append(model.ports, model.capacity or UNLIMITED)
        loads = np.append(model.loads, len(model))
        matters = loads > limits
        matters[model.absences[:, 0]] = matters[model.neighbors[:, 0]] = True
        if model.compact is not None:
            matters[:-1] |= model.compact
        entries, offsets = model.resources, model.offsets
        if not (is_kept := matters[entries]).all():
            entries, offsets = entries[is_kept], offsets_of(is_kept)[offsets]
        if matters[-1]:
            entries = np.insert(entries, offsets[1:], model.resource_count)
            offsets = offsets + np.arange(len(offsets))
        rests = np.zeros_like(limits) if model.rests is None else np.append(model.rests, 0)
        shifts = np.log2(rests + 1).astype(np.int64)
        whole = _power_of_two((rounds >> shifts) + 1) * matters
        widths = np.minimum(_power_of_two(loads), 2 * whole)
        if whole.sum() <= FREE_CELLS + CELLS_PER_ENTRY * len(entries):
            widths = np.maximum(widths, whole)
        return cls(entries, offsets, limits, rests, shifts, np.maximum(widths, 1))


class Tiers(NamedTuple):
    """`order` and `stages` as *sequences*: one for each resource, and one of all jobs.

    A *tier* has the jobs of one rank in a sequence, and runs before the sequence's next tier.
    """

    sequences: Integers  # of each tier, rising
    starts: Integers  # of each tier in `jobs`
    jobs: Integers
    offsets: Integers  # of each job in `memberships`
    memberships: Integers

    @classmethod
    def of(cls, model: Model) -> "Tiers":
        jobs = keys = np.empty(0, np.int64)
        if model.order is not None:
            owners = model.owners.astype(np.int64)
            is_ranked = (model.order[owners] >= 0) & (model.ports[model.resources] < UNLIMITED)
            jobs = owners[is_ranked]
            keys = cell_keys(model.resources[is_ranked], model.order[jobs])
        if model.stages is not None:
            staged = np.flatnonzero(model.stages >= 0)
            jobs = np.append(jobs, staged)
            keys = np.append(keys, model.resource_count << 32 | model.stages[staged])
        by_tier = stable_order(keys)
        is_first = np.diff(keys[by_tier], prepend=-1) != 0
        tiers = np.empty(len(keys), np.int64)
        tiers[by_tier] = np.cumsum(is_first, dtype=np.int64) - 1
        starts = np.append(np.flatnonzero(is_first), len(keys)).astype(np.int64)
        offsets = np.zeros(len(model) + 1, np.int64)
        if len(jobs):
            offsets = offsets_of(np.bincount(jobs, minlength=len(model)))
        sequences = keys[by_tier[is_first]] >> 32
        return cls(sequences, starts, jobs[by_tier], offsets, tiers[stable_order(jobs)])


def starts_of(rows: Integers, count: int) -> Integers:
    """Where each of `count` numbers starts, in rows that are sorted by their first column."""
    return offsets_of(np.bincount(rows[:, 0], minlength=count))


def _power_of_two(least: Integers) -> Integers:
    return np.int64(1) << np.ceil(np.log2(np.clip(least, 1, NEVER))).astype(np.int64)
