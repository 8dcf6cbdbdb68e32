"""A user's whole job on threads: sparse assembly, matrix factorization, and transactions."""

from functools import partial
from typing import Any

import numba
import numpy as np
from scipy.spatial import Delaunay

import edgehue
from benchmarks.common import best_of, data_folder, in_turns, section, table
from benchmarks.public import read_graph


def tetrahedra(nodes: int) -> Any:
    """Cells and nodes are both along a Z-order curve, as a tuned solver keeps them."""

    def along_curve(points: Any) -> Any:
        cells, keys = (points * 1024).astype(np.int64), np.zeros(len(points), np.int64)
        for bit in range(9, -1, -1):
            keys = 8 * keys + (cells >> bit & 1) @ [1, 2, 4]
        return keys.argsort()

    points = np.random.default_rng(0).random((nodes, 3))
    points = points[along_curve(points)]
    cells = Delaunay(points).simplices.astype(np.int64)
    return cells[along_curve(points[cells].mean(axis=1))]


@numba.njit(fastmath=True)
def _assemble(entries: Any, first: int, last: int, matrix: Any) -> None:
    for cell in range(first, last):
        for corner in range(16):
            matrix[entries[cell, corner]] += corner * 0.5 * cell


@numba.njit(parallel=True)
def _assemble_all(entries: Any, starts: Any, rounds: Any, matrix: Any) -> None:
    for turn in range(len(rounds) - 1):
        for task in numba.prange(rounds[turn], rounds[turn + 1]):
            _assemble(entries, starts[task], starts[task + 1], matrix)


def _repeated(work: Any) -> None:
    """As a solver does, which keeps the threads awake."""
    for _ in range(4):
        work()


def _assembly(name: str, cells: Any) -> tuple[Any, ...]:
    pairs = (cells[:, :, None] << 32 | cells[:, None, :]).ravel()
    entries = np.unique(pairs, return_inverse=True)[1].reshape(-1, 16).astype(np.int32)
    matrix = np.zeros(entries.max() + 1)
    work = edgehue.tasks(cells, 2, "all")
    order, starts = edgehue.groups(edgehue.color_edges(cells, columns="all"))
    halves = np.sort(np.append(starts, (starts[:-1] + starts[1:]) // 2))
    serial, by_tasks, by_colors, call = in_turns(
        5,
        *(
            partial(_repeated, work)
            for work in (
                partial(_assemble, entries, 0, len(cells), matrix),
                partial(_assemble_all, entries[work.order], work.starts, work.rounds, matrix),
                partial(
                    _assemble_all, entries[order], halves, np.arange(0, len(halves), 2), matrix
                ),
                partial(edgehue.tasks, cells, 2, "all"),
            )
        ),
    )
    eight = edgehue.tasks(cells, 8, "all")
    return name, eight.span, len(eight), serial / by_tasks, serial / by_colors, call / serial


@numba.njit(fastmath=True)
def _descend(pairs: Any, stars: Any, users: Any, items: Any) -> None:
    for at in range(len(stars)):
        user, item, error = users[pairs[at, 0]], items[pairs[at, 1]], stars[at]
        for k in range(len(user)):
            error -= user[k] * item[k]
        step = np.float32(0.02) * error
        for k in range(len(user)):
            user[k], item[k] = user[k] + step * item[k], item[k] + step * user[k]


@numba.njit(parallel=True)
def _descend_all(pairs: Any, stars: Any, starts: Any, rounds: Any, users: Any, items: Any) -> None:
    for turn in range(len(rounds) - 1):
        for task in numba.prange(rounds[turn], rounds[turn + 1]):
            first, last = starts[task], starts[task + 1]
            _descend(pairs[first:last], stars[first:last], users, items)


def _factorization(count: int, epochs: int = 20) -> str:
    """The time includes the call and the reordering."""
    random, sizes = np.random.default_rng(0), (count // 100, count // 400)
    pairs = np.stack([(size * random.random(count) ** 3).astype(np.int32) for size in sizes], 1)
    tastes = [random.normal(0, 0.6, (size, 8)) for size in sizes]
    stars = (tastes[0][pairs[:, 0]] * tastes[1][pairs[:, 1]]).sum(1) + random.normal(0, 0.3, count)
    stars, held = stars.astype(np.float32), count // 20
    start = [random.normal(0, 0.1, (size, 32)).astype(np.float32) for size in sizes]

    def error(is_parallel: bool) -> float:
        users, items = (each.copy() for each in start)
        epoch = partial(_descend, pairs[held:], stars[held:])
        if is_parallel:
            work = edgehue.tasks(pairs[held:], 2, bipartite=True)
            rows = (each[held:].take(work.order, axis=0) for each in (pairs, stars))
            epoch = partial(_descend_all, *rows, work.starts, work.rounds)
        for _ in range(epochs):
            epoch(users, items)
        return float(
            np.std((users[pairs[:held, 0]] * items[pairs[:held, 1]]).sum(1) - stars[:held])
        )

    (serial, plain), (parallel, ours) = (best_of(3, partial(error, way)) for way in (False, True))
    return (
        f"Factorizing {count:,} skewed ratings by tasks, for {epochs} epochs and with the call, is "
        f"{serial / parallel:.2f} times as fast as the serial loop. Its error on unseen ratings is "
        f"{ours:.4f}, against {plain:.4f}."
    )


@numba.njit
def _chain(rows: Any, writes: int, keys: int) -> Any:
    written, used = np.zeros(keys, np.int64), np.zeros(keys, np.int64)
    rounds = np.empty(len(rows), np.int64)
    for row in range(len(rows)):
        first = 0
        for at in range(rows.shape[1]):
            first = max(first, used[rows[row, at]] if at < writes else written[rows[row, at]])
        for at in range(rows.shape[1]):
            used[rows[row, at]] = max(used[rows[row, at]], first + 1)
            if at < writes:
                written[rows[row, at]] = first + 1
        rounds[row] = first
    return rounds


def _transactions(rows: Any) -> str:
    ours = partial(edgehue.color_edges, rows, "ordered", columns=0, shared=(1, 2, 3))
    plain = partial(_chain, rows, 1, rows.max() + 1)
    assert np.array_equal(ours(), plain())
    seconds, theirs = in_turns(9, ours, plain)
    exclusive = edgehue.color_edges(rows, "ordered", columns="all").max() + 1
    return (
        f"{len(rows):,} skewed transactions, each of a write and three reads, take "
        f"{ours().max() + 1:,} rounds in order with `shared`, and {exclusive:,} without. That "
        f"takes {seconds / theirs:.2f} of the time of a Numba loop."
    )


def run(nodes: int = 300_000, ratings: int = 4_000_000) -> str:
    numba.set_num_threads(2)
    cells, random = tetrahedra(nodes), np.random.default_rng(0)
    rows = [_assembly(f"{len(cells):,} tetrahedra", cells)]
    rows.append(_assembly("The same, shuffled", random.permutation(cells)))
    transactions = (100_000 * random.random((100_000, 4)) ** 3).astype(np.int64)
    others = {"The transactions, all as writes": (transactions, False)}
    for name, sides in ("wiki-Vote.txt", False), ("sx-mathoverflow.txt.gz", True):
        if (folder := data_folder()) and (folder / name).exists():
            others[name + ", as two sides" * sides] = read_graph(folder / name), sides
    for name, (jobs, sides) in others.items():
        work = edgehue.tasks(jobs, 8, "all", sides)
        rows.append((name, work.span, len(work), "", "", ""))
    return section(
        "Threads",
        "The span and the rounds are for 8 workers. Assembly adds 16 values for each cell to a "
        "sparse matrix, in Numba on two threads, and its speed is over that of the serial loop. "
        "The call's time is in serial assemblies.",
        table(["Jobs", "Span", "Rounds", "By tasks", "By colors", "The call"], rows),
        _factorization(ratings),
        _transactions(transactions),
    )


if __name__ == "__main__":
    print(run())
