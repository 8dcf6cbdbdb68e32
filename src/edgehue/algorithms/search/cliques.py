"""Jobs that all conflict with each other, and so need a round each.

This is branch and bound over bit sets, pruned by a greedy coloring (Tomita and Seki), and cut short
after a fixed amount of work. A large model is first cut down to the jobs with the most conflicts.
"""

from collections import defaultdict

import numpy as np

from edgehue.algorithms.search.model import Model
from edgehue.primitives.arrays import Integers, stable_order

MOST_JOBS = 1500
MOST_STEPS = 300_000


def large_clique(model: Model, known: int) -> Integers:
    """More than `known` such jobs, or none."""
    loads = np.where(model.ports == 1, model.loads - 1, 0)
    np.add.at(loads, model.neighbors[:, 0], model.loads[model.neighbors[:, 1]])
    crowds = np.bincount(model.owners, loads[model.resources], len(model))
    jobs = stable_order(-crowds)[:MOST_JOBS]
    conflicts = _conflicts(model, jobs)
    # The coloring prunes best if it starts with the jobs that have the most conflicts.
    jobs = jobs[stable_order(-np.array([mask.bit_count() for mask in conflicts], np.int64))]
    conflicts = _conflicts(model, jobs)
    best: list[int] = []
    clique: list[int] = []
    candidates = [(1 << len(jobs)) - 1]
    branches, steps = [_by_color(candidates[0], conflicts)], 0
    while branches and steps < MOST_STEPS:
        if not branches[-1] or len(clique) + branches[-1][-1][1] <= known:
            del branches[-1], candidates[-1], clique[-1:]
            continue
        job = branches[-1].pop()[0]
        candidates[-1] ^= 1 << job
        clique.append(job)
        candidates.append(candidates[-1] & conflicts[job])
        branches.append(_by_color(candidates[-1], conflicts))
        steps += len(branches[-1]) + 1
        if branches[-1] and branches[-1][-1][1] == len(branches[-1]):  # They all conflict.
            found, branches[-1] = clique + [job for job, _ in branches[-1]], []
        else:
            found = clique
        if len(found) > known:
            best, known = list(found), len(found)
    return np.sort(jobs[best])


def _conflicts(model: Model, jobs: Integers) -> list[int]:
    """For each of the jobs, the bit set of the others that cannot share its round."""
    needs = [needs[model.ports[needs] == 1].tolist() for needs in map(model.needs, jobs)]
    users: dict[int, int] = defaultdict(int)
    for position, resources in enumerate(needs):
        for resource in resources:
            users[resource] |= 1 << position
    nearby = dict(users)
    links = model.neighbors[np.isin(model.neighbors, list(users)).all(axis=1)]
    for resource, neighbor in links.tolist():
        nearby[resource] |= users[neighbor]
    masks = [0] * len(jobs)
    for position, resources in enumerate(needs):
        for resource in resources:
            masks[position] |= nearby[resource]
        masks[position] &= ~(1 << position)
    return masks


def _by_color(jobs: int, conflicts: list[int]) -> list[tuple[int, int]]:
    """Each job with a color from 1, rising. No clique among those up to it is larger than that."""
    colored, color = [], 0
    while jobs:
        color, free = color + 1, jobs
        while free:
            lowest = free & -free
            job = lowest.bit_length() - 1
            colored.append((job, color))
            jobs ^= lowest
            free &= ~(conflicts[job] | lowest)
    return colored
