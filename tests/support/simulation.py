"""Plain models of the online algorithms for jobs of any size, under their conditions."""

import itertools
from collections import Counter, defaultdict

import numpy as np


def simulated(jobs, algorithm="greedy", times=None, capacity=None, exempt=(), bipartite=False):
    used, sizes, now, colors = defaultdict(set), Counter(), 0, []
    for job, time in zip(jobs, itertools.repeat(0) if times is None else times, strict=False):
        now = max(now, int(time))
        needs = {(at * bipartite, x) for at, x in enumerate(job) if x not in exempt}
        floor = now
        if algorithm == "ordered":
            floor = max([now, *(max(used[need], default=-1) + 1 for need in needs)])
        color = next(
            color
            for color in itertools.count(floor)
            if sizes[color] != capacity and not any(color in used[need] for need in needs)
        )
        for need in needs:
            used[need].add(color)
        sizes[color] += 1
        colors.append(color)
    return colors


def random_jobs(count, resources, sizes=(0, 1, 2, 2, 3, 3, 4, 15), seed=0):
    rng = np.random.default_rng(seed)
    return [rng.integers(resources, size=size).tolist() for size in rng.choice(sizes, count)]


def in_pieces(colorer, jobs, times=None, seed=0, between=lambda colorer: colorer):
    """The colors by every way in: batches of any size, and single jobs and pairs."""
    cuts = sorted(np.random.default_rng(seed).integers(len(jobs) + 1, size=5).tolist())
    colors = []
    for number, (start, stop) in enumerate(itertools.pairwise([0, *cuts, len(jobs)])):
        colorer = between(colorer)
        if number % 3:
            piece = None if times is None else times[start:stop]
            colors += colorer.color_jobs(jobs[start:stop], times=piece).tolist()
            continue
        for row in range(start, stop):
            if times is not None:
                colorer.advance(times[row])
            colors.append(colorer.color_job(jobs[row]))
    return colors, colorer
