"""Matrix factorization on all cores, without locks and without lost updates.

Tasks of one round share no user and no item, and a task keeps its ratings in their shuffled order.
It needs Numba.
"""

import os
import time

import numba
import numpy as np

import edgehue

RATINGS, RANK, EPOCHS = int(os.environ.get("RATINGS", 2_000_000)), 32, 20
random = np.random.default_rng(0)

# Made-up ratings, which follow hidden tastes. Some users and items are far busier than others.
sizes = RATINGS // 100, RATINGS // 400
pairs = (random.random((RATINGS, 2)) ** 2 * sizes).astype(np.int32)
tastes, traits = (random.normal(0, 0.7, (size, 4)) for size in sizes)
stars = (tastes[pairs[:, 0]] * traits[pairs[:, 1]]).sum(axis=1) + random.normal(0, 0.3, RATINGS)
(unseen, pairs), (answers, stars) = (np.split(each, [RATINGS // 20]) for each in (pairs, stars))
start = [random.normal(0, 0.1, (size, RANK)).astype(np.float32) for size in sizes]


@numba.njit(fastmath=True)
def descend(users, items, pairs, stars):
    for at in range(len(stars)):
        user, item, guess = users[pairs[at, 0]], items[pairs[at, 1]], np.float32(0)
        for k in range(len(user)):
            guess += user[k] * item[k]
        step = np.float32(0.02 * (stars[at] - guess))
        for k in range(len(user)):
            user[k], item[k] = user[k] + step * item[k], item[k] + step * user[k]


@numba.njit(parallel=True)
def descend_by_tasks(users, items, pairs, stars, starts, rounds):
    for round in range(len(rounds) - 1):
        for task in numba.prange(rounds[round], rounds[round + 1]):
            first, last = starts[task], starts[task + 1]
            descend(users, items, pairs[first:last], stars[first:last])


def train(epoch, *data):
    users, items = (each.copy() for each in start)
    epoch(users, items, *data)  # The first call compiles, so it is not timed.
    began = time.perf_counter()
    for _ in range(EPOCHS):
        epoch(users, items, *data)
    guesses = (users[unseen[:, 0]] * items[unseen[:, 1]]).sum(axis=1)
    return time.perf_counter() - began, np.std(guesses - answers)


work = edgehue.tasks(pairs, workers=numba.get_num_threads(), bipartite=True)
serial, plain_error = train(descend, pairs, stars)
parallel, error = train(
    descend_by_tasks, pairs[work.order], stars[work.order], work.starts, work.rounds
)

print(f"{serial / parallel:.1f} times as fast as the plain loop")
print(f"error on unseen ratings: {error:.3f}, against {plain_error:.3f}")
